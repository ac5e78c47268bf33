//! A review as a table for people to read: a row for each group, the worst first.

use crate::findings::{Counts, Entry, Group, Kind, Review, Status, Tally};
use crate::table::{printable, write_rows};
use crate::text::{counted, short_id, shortened};
use purlin_rules::checks::Checklist;
use std::io::{self, Write};

/// So few findings are always shown in full.
const FEW: usize = 10;
/// With more groups, the counts come first too, since the end is off the first screen.
const MANY: usize = 20;
const KINDS_SHOWN: usize = 6;
const LONGEST_STOREY: usize = 24;
const LONGEST_SPECIFICATION: usize = 32;

/// With `is_expanded`, each finding of a group is listed, with its elements.
pub fn write(review: &Review, is_expanded: bool, out: &mut dyn Write) -> io::Result<()> {
    let groups = review.groups();
    let is_expanded = is_expanded || review.entries.len() <= FEW;
    let doubts = review.doubts();
    if groups.len() > MANY {
        write_doubts(&doubts, out)?;
        write_overview(review, out)?;
    }
    if !groups.is_empty() {
        write_groups(review, &groups, is_expanded, out)?;
        writeln!(out)?;
    }
    let counts = review.report.outcomes.iter().map(|outcome| {
        let Counts { errors, warnings, .. } = review.counts_of(&outcome.check);
        [outcome.check.name.clone(), errors.to_string(), warnings.to_string(), outcome.unchecked.len().to_string()]
    });
    if review.specifications.is_empty() || review.report.outcomes.len() > 1 {
        table(["check", "errors", "warnings", "unchecked (no shape)"], counts, out)?;
        writeln!(out)?;
    }
    write_specifications(review, out)?;
    review.excuses().iter().try_for_each(|excuses| writeln!(out, "{excuses}"))?;
    write_doubts(&doubts, out)?;
    if !is_expanded {
        writeln!(out, "A row is a group, and shows its worst finding. --expand lists them all, with their GlobalIds.")?;
    }
    review.verdict_on_specifications().iter().try_for_each(|verdict| writeln!(out, "{verdict}"))?;
    writeln!(out, "{}", review.verdict())
}

fn write_specifications(review: &Review, out: &mut dyn Write) -> io::Result<()> {
    let Some(first) = review.specifications.first() else { return Ok(()) };
    let has_several_files = review.specifications.iter().any(|it| it.file != first.file);
    let rows = review.specifications.iter().map(|it| {
        let Tally { applicable, failed } = it.tally();
        let name = if has_several_files { format!("{}: {}", it.file, it.name) } else { it.name.clone() };
        [it.verdict().to_owned(), applicable.to_string(), failed.to_string(), name]
    });
    table(["result", "applicable", "failed", "specification"], rows, out)?;
    writeln!(out)
}

pub(super) fn write_doubts(doubts: &[String], out: &mut dyn Write) -> io::Result<()> {
    doubts.iter().try_for_each(|doubt| writeln!(out, "Warning: {}", printable(doubt)))
}

fn write_overview(review: &Review, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{} in {}\n", review.verdict(), counted(review.counts().groups, "group"))?;
    let kind = |Kind { model, class }| {
        if review.models.0.len() > 1 { format!("{class} of {model}") } else { class.to_owned() }
    };
    let matrix = Counts::matrix(&review.entries);
    let rows = matrix.iter().take(KINDS_SHOWN).map(|&([intruder, obstacle], Counts { errors, warnings, groups })| {
        [kind(intruder), kind(obstacle), errors.to_string(), warnings.to_string(), groups.to_string()]
    });
    if !matrix.is_empty() {
        table(["most often", "runs into", "errors", "warnings", "groups"], rows, out)?;
        writeln!(out)?;
    }
    Ok(())
}

struct Column {
    name: &'static str,
    /// Of a finding, the id that it is shown by, and how many findings the row stands for.
    cell: fn(&Entry, &str, Option<usize>) -> String,
}

const COLUMNS: [Column; 10] = [
    Column { name: "severity", cell: |entry, _, count| count.map_or("", |_| entry.severity.name()).to_owned() },
    Column { name: "status", cell: |entry, _, _| entry.status.map_or("", Status::name).to_owned() },
    Column { name: "check", cell: |entry, _, count| count.map_or("", |_| &entry.check).to_owned() },
    Column {
        name: "specification",
        cell: |entry, _, count| shortened(count.and(entry.specification()).unwrap_or_default(), LONGEST_SPECIFICATION),
    },
    Column { name: "id", cell: |_, id, _| short_id(id).to_owned() },
    Column { name: "findings", cell: |_, _, count| count.map(|count| count.to_string()).unwrap_or_default() },
    Column {
        name: "depth",
        cell: |entry, _, _| entry.depth().map(|it| format!("{:.0} mm", it * 1000.0)).unwrap_or_default(),
    },
    Column { name: "storey", cell: |entry, _, _| shortened(entry.storey().unwrap_or_default(), LONGEST_STOREY) },
    Column { name: "models", cell: |entry, _, _| entry.models() },
    Column { name: "message", cell: |entry, _, _| entry.sentence() },
];

fn write_groups(review: &Review, groups: &[Group<'_>], is_expanded: bool, out: &mut dyn Write) -> io::Result<()> {
    let says_something = |column: &&Column| match column.name {
        "models" => review.models.0.len() > 1,
        "check" => review.entries.iter().any(|entry| entry.unmet.is_none()),
        "specification" | "status" | "depth" | "storey" => {
            review.entries.iter().any(|entry| !(column.cell)(entry, "", Some(1)).is_empty())
        }
        _ => true,
    };
    let columns: Vec<_> = COLUMNS.iter().filter(says_something).collect();
    let row = |entry, id, count| columns.iter().map(|column| (column.cell)(entry, id, count)).collect::<Vec<_>>();
    let detail = |text: String| [vec![String::new(); columns.len() - 1], vec![format!("  {text}")]].concat();
    let rows = groups.iter().flat_map(|group| {
        let count = Some(group.open_count()).filter(|&open| open > 0).unwrap_or(group.members.len());
        let mut rows = vec![row(group.worst(), group.shown_id(), Some(count))];
        for &entry in group.members.iter().filter(|_| is_expanded) {
            rows.extend((group.members.len() > 1).then(|| row(entry, &entry.id, None)));
            rows.extend(entry.subjects().map(|subject| detail(subject.in_full())));
            rows.extend(entry.comments.iter().map(|comment| detail(comment.to_string())));
        }
        rows
    });
    write_rows(columns.iter().map(|column| column.name.to_owned()).collect(), rows.map(Ok), out).map(drop)
}

/// The checks, and then their parameters.
pub fn write_checklist(checklist: &Checklist, out: &mut dyn Write) -> io::Result<()> {
    let checks = checklist.checks().map(|check| {
        [check.name.clone(), if check.is_enabled { "on" } else { "off" }.to_owned(), check.description.clone()]
    });
    table(["check", "state", "rule"], checks, out)?;
    writeln!(out)?;
    let parameters = checklist.checks().flat_map(|check| {
        let parameters = check.parameters.iter();
        parameters.map(|it| [format!("{}.{}", check.name, it.name), it.value.to_string(), it.description.clone()])
    });
    table(["parameter", "value", "meaning"], parameters, out)
}

pub(super) fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_rows(header.map(str::to_owned).into(), rows.map(|row| Ok(row.into())), out).map(drop)
}
