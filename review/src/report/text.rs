//! A report as a table for people to read: a row for each group, the worst first.

use crate::findings::{Counts, Finding, Group, Kind, Report, Status, Tally};
use crate::table::{printable, write_rows};
use crate::text::{counted, short_id, shortened, volume_in_words};
use purlin_rules::checks::Checklist;
use std::io::{self, Write};

/// So few findings are always shown in full.
const FEW: usize = 10;
/// With more groups, the counts come first too, since the end is off the first screen.
const MANY: usize = 20;
const KINDS_SHOWN: usize = 6;
const LONGEST_LOCATION: usize = 40;
const LONGEST_SPECIFICATION: usize = 32;

/// With `is_expanded`, each finding of a group is listed with its elements, and so is each exempted pair.
pub(super) fn write(report: &Report, is_expanded: bool, out: &mut dyn Write) -> io::Result<()> {
    let groups = report.groups();
    let lists_exempted = is_expanded && !report.exempted.is_empty();
    let is_expanded = is_expanded || report.findings.len() <= FEW;
    let doubts = report.doubts();
    if groups.len() > MANY {
        write_doubts(&doubts, out)?;
        write_overview(report, out)?;
    }
    if !groups.is_empty() {
        write_groups(report, &groups, is_expanded, out)?;
        writeln!(out)?;
    }
    if lists_exempted {
        let rows = report.exempted.iter().map(|it| [it.rule.clone(), it.element.in_full(), it.other.in_full()]);
        table(["exempted by", "element", "other"], rows, out)?;
        writeln!(out)?;
    }
    if report.specifications.is_empty() || report.checks.len() > 1 {
        write_checks(report, out)?;
    }
    write_specifications(report, out)?;
    if let Some(exemptions) = report.exemptions_in_words() {
        writeln!(out, "{exemptions}{}", if lists_exempted { "" } else { " --expand lists them." })?;
    }
    write_doubts(&doubts, out)?;
    if !is_expanded {
        writeln!(out, "A row is a group, and shows its worst finding. --expand lists them all, with their GlobalIds.")?;
    }
    report.verdict_on_specifications().iter().try_for_each(|verdict| writeln!(out, "{verdict}"))?;
    writeln!(out, "{}", report.verdict())
}

fn write_checks(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Vec::new();
    for check in &report.checks {
        let Counts { errors, warnings, .. } = report.counts_of(check);
        let mut notes = report.notes_of(check);
        if check.failure.is_some() {
            notes.insert(0, "Incomplete.".to_owned());
        }
        let counts = [errors, warnings, report.unchecked_by(check).count()].map(|count| count.to_string());
        rows.push([std::slice::from_ref(&check.name), &counts[..], &[notes.join(" ")]].concat());
    }
    let mut header = ["check", "errors", "warnings", "unchecked", "note"].map(str::to_owned).to_vec();
    if rows.iter().all(|row| row[4].is_empty()) {
        header.pop();
    }
    write_rows(header, rows.into_iter().map(Ok::<_, io::Error>), out)?;
    writeln!(out)
}

fn write_specifications(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Some(first) = report.specifications.first() else { return Ok(()) };
    let has_several_files = report.specifications.iter().any(|it| it.file != first.file);
    let rows = report.specifications.iter().map(|it| {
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

fn write_overview(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{} in {}\n", report.verdict(), counted(report.counts().groups, "group"))?;
    let kind = |Kind { model, class }| {
        if report.models.len() > 1 { format!("{class} of {model}") } else { class.to_owned() }
    };
    let matrix = Counts::matrix(&report.findings);
    let rows = matrix.iter().take(KINDS_SHOWN).map(|&([intruder, obstacle], Counts { errors, warnings, groups })| {
        [kind(intruder), kind(obstacle), errors.to_string(), warnings.to_string(), groups.to_string()]
    });
    if !matrix.is_empty() {
        table(["most often", "runs into", "errors", "warnings", "groups"], rows, out)?;
        writeln!(out)?;
    }
    Ok(())
}

/// A group, or one of its findings.
struct Row<'r> {
    finding: &'r Finding,
    id: &'r str,
    volume: Option<f64>,
    /// How many findings it stands for, if it is a group's.
    count: Option<usize>,
}

impl Row<'_> {
    /// What all the findings of a group have in common is said once.
    fn of_group(&self, text: &str) -> String {
        if self.count.is_some() { text.to_owned() } else { String::new() }
    }
}

struct Column {
    name: &'static str,
    cell: fn(&Row<'_>) -> String,
}

const COLUMNS: [Column; 11] = [
    Column { name: "severity", cell: |row| row.of_group(row.finding.severity.name()) },
    Column { name: "status", cell: |row| row.finding.status.map_or("", Status::name).to_owned() },
    Column { name: "check", cell: |row| row.of_group(&row.finding.check) },
    Column {
        name: "specification",
        cell: |row| row.of_group(&shortened(row.finding.specification().unwrap_or_default(), LONGEST_SPECIFICATION)),
    },
    Column { name: "id", cell: |row| short_id(row.id).to_owned() },
    Column { name: "findings", cell: |row| row.count.map(|count| count.to_string()).unwrap_or_default() },
    Column { name: "volume", cell: |row| row.volume.map(volume_in_words).unwrap_or_default() },
    Column { name: "size", cell: |row| row.finding.size().unwrap_or_default() },
    Column { name: "where", cell: |row| shortened(&row.finding.location.to_string(), LONGEST_LOCATION) },
    Column { name: "models", cell: |row| row.finding.models() },
    Column { name: "message", cell: |row| row.finding.sentence() },
];

fn write_groups(report: &Report, groups: &[Group<'_>], is_expanded: bool, out: &mut dyn Write) -> io::Result<()> {
    let says_something = |column: &&Column| match column.name {
        "models" => report.models.len() > 1,
        "check" => report.findings.iter().any(|finding| finding.unmet.is_none()),
        "message" => true,
        _ => report.findings.iter().any(|finding| {
            !(column.cell)(&Row { finding, id: &finding.id, volume: finding.volume, count: Some(1) }).is_empty()
        }),
    };
    let columns: Vec<_> = COLUMNS.iter().filter(says_something).collect();
    let cells = |row: Row<'_>| columns.iter().map(|column| (column.cell)(&row)).collect::<Vec<_>>();
    let detail = |text: String| [vec![String::new(); columns.len() - 1], vec![format!("  {text}")]].concat();
    let rows = groups.iter().flat_map(|group| {
        let count = Some(group.open_count()).filter(|&open| open > 0).unwrap_or(group.members.len());
        let mut rows = vec![cells(Row {
            finding: group.worst(),
            id: group.shown_id(),
            volume: group.volume(),
            count: Some(count),
        })];
        for &finding in group.members.iter().filter(|_| is_expanded) {
            if group.members.len() > 1 {
                rows.push(cells(Row { finding, id: &finding.id, volume: finding.volume, count: None }));
            }
            rows.extend(finding.subjects().map(|subject| detail(subject.in_full())));
            rows.extend(finding.comments.iter().map(|comment| detail(comment.to_string())));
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
