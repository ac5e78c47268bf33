//! The differences between two revisions, in each format that is not made for findings.

use super::rows::{Cell, number, text};
use super::text::{table, write_doubts};
use super::{csv, html, xlsx};
use crate::Differences;
use crate::diff::{Change, Datum, Status};
use crate::text::{escaped, shortened};
use rust_xlsxwriter::Workbook;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// With more changes, the table has their counts by class first.
const MANY: usize = 20;
const CLAUSES_SHOWN: usize = 2;
const COUNTS: [&str; 4] = ["class", "added", "removed", "changed"];
const COLUMNS: [&str; 17] = [
    "status",
    "class",
    "name",
    "storey",
    "kind",
    "detail",
    "oldValue",
    "newValue",
    "x",
    "y",
    "z",
    "matchedBy",
    "doubt",
    "oldGlobalId",
    "newGlobalId",
    "old",
    "new",
];

/// With `is_expanded`, each detail of a change has a line.
pub fn write_table(differences: &Differences, is_expanded: bool, out: &mut dyn Write) -> io::Result<()> {
    let changes = &differences.changes;
    if changes.len() > MANY {
        write_doubts(&differences.warnings, out)?;
        writeln!(out, "{}\n", differences.verdict())?;
        table(
            COUNTS,
            counts(differences)
                .map(|(class, [a, b, c])| [class.to_owned(), a.to_string(), b.to_string(), c.to_string()]),
            out,
        )?;
        writeln!(out)?;
    }
    let rows = changes.iter().flat_map(|change| {
        let Change { status, subject, .. } = change;
        let what = change.sentence(if is_expanded { 1 } else { CLAUSES_SHOWN });
        let storey = shortened(subject.storey.as_deref().unwrap_or_default(), 24);
        let first = [
            status.name().to_owned(),
            shortened(&subject.resource.to_string(), 50),
            subject.identity().to_owned(),
            storey,
            what,
        ];
        let rest = change.clauses().into_iter().skip(1).filter(|_| is_expanded);
        [first]
            .into_iter()
            .chain(rest.map(|clause| [String::new(), String::new(), String::new(), String::new(), clause]))
    });
    if !changes.is_empty() {
        table(["status", "product", "GlobalId", "storey", "change"], rows, out)?;
        writeln!(out)?;
    }
    write_doubts(&differences.warnings, out)?;
    if !is_expanded && changes.iter().any(|change| change.clauses().len() > CLAUSES_SHOWN) {
        writeln!(out, "--expand lists every detail.")?;
    }
    matches(differences).iter().try_for_each(|sentence| writeln!(out, "{sentence}"))?;
    writeln!(out, "{}", differences.verdict())
}

/// A sentence on how the pairs were found, if there are any.
fn matches(differences: &Differences) -> Option<String> {
    let rounds: Vec<_> = differences.matched_by.iter().map(|(round, count)| format!("{count} by {round}")).collect();
    (!rounds.is_empty()).then(|| format!("Products matched: {}.", rounds.join(", ")))
}

/// By class, in the order of [`COUNTS`].
fn counts(differences: &Differences) -> impl Iterator<Item = (&str, [usize; 3])> {
    let mut counts = BTreeMap::<_, [usize; 3]>::new();
    for Change { status, subject, .. } in &differences.changes {
        counts.entry(subject.resource.class.as_deref().unwrap_or_default()).or_default()[*status as usize] += 1;
    }
    counts.into_iter()
}

pub fn write_csv(differences: &Differences, out: &mut dyn Write) -> io::Result<()> {
    csv::write_cells(&COLUMNS.map(str::to_owned), rows(differences), out)
}

pub fn write_xlsx(differences: &Differences, out: &mut dyn Write) -> io::Result<()> {
    let mut book = Workbook::new();
    let by_class = counts(differences)
        .map(|(class, counts)| [vec![text(Some(class))], counts.map(|it| Cell::Number(it as f64)).into()].concat());
    xlsx::add_sheet(&mut book, "Changes", &COLUMNS, rows(differences))
        .and_then(|()| xlsx::add_sheet(&mut book, "Counts", &COUNTS, by_class))
        .and_then(|()| book.save_to_buffer())
        .map_err(io::Error::other)
        .and_then(|bytes| out.write_all(&bytes))
}

/// One for each warning, for each added or removed product, and for each detail of a changed one.
fn rows(differences: &Differences) -> impl Iterator<Item = Vec<Cell>> {
    let warnings = differences.warnings.iter().map(|warning| {
        let cell = |column| {
            text([("status", "doubt"), ("doubt", warning)].iter().find(|(own, _)| *own == column).map(|(_, it)| it))
        };
        COLUMNS.map(cell).into()
    });
    let of_changes = differences.changes.iter().flat_map(|change| {
        let details = change.comparison.details.iter().map(Some);
        details.chain((change.status != Status::Changed).then_some(None)).map(move |detail| {
            let resource = &change.subject.resource;
            let mut cells = vec![text(Some(change.status.name()))];
            cells.extend([&resource.class, &resource.name, &change.subject.storey].map(|it| text(it.as_ref())));
            cells.extend([detail.map(|it| it.kind.name()), detail.map(|it| it.name.as_str())].map(text));
            cells.extend([detail.and_then(|it| it.old.as_ref()), detail.and_then(|it| it.new.as_ref())].map(|value| {
                match value {
                    Some(&Datum::Real(real)) => Cell::Number(real),
                    _ => text(value),
                }
            }));
            cells.extend([0, 1, 2].map(|axis| number(change.comparison.vector.map(|vector| vector[axis]))));
            cells.extend([change.matched_by, change.comparison.doubt.as_deref()].map(text));
            let both = [change.old(), change.new_one()].map(|it| it.map(|it| &it.resource));
            cells.extend(both.map(|it| text(it.and_then(|it| it.global_id.as_ref()))));
            cells.extend(both.map(|it| text(it.map(|it| &it.iri))));
            cells
        })
    });
    warnings.chain(of_changes)
}

pub fn write_html(differences: &Differences, out: &mut dyn Write) -> io::Result<()> {
    let [(old, _), (new, _)] = &differences.models;
    let remark = matches(differences).map(|sentence| format!(" {sentence}")).unwrap_or_default();
    html::begin_page(
        &format!("Changes from {old} to {new}"),
        &differences.verdict(),
        &remark,
        None,
        &differences.warnings,
        out,
    )?;
    if !differences.is_empty() {
        writeln!(out, r#"<table class="counts"><tr>{}</tr>"#, COUNTS.map(|name| format!("<th>{name}</th>")).concat())?;
        for (class, counts) in counts(differences) {
            writeln!(
                out,
                "<tr><th>{}</th>{}</tr>",
                escaped(class),
                counts.map(|count| format!("<td>{count}</td>")).concat()
            )?;
        }
        writeln!(out, "</table>")?;
    }
    for changes in differences.changes.chunk_by(|a, b| a.status == b.status) {
        writeln!(out, "<h2>{} {}</h2>", changes.len(), changes[0].status.name())?;
        for change in changes {
            let subject = &change.subject;
            let matched = change.matched_by.map(|round| format!("matched by {round}"));
            let doubt = change.comparison.doubt.as_ref().map(|doubt| format!("approximate: {doubt}"));
            let facts: Vec<_> = [Some(subject.identity().to_owned()), subject.storey.clone(), matched, doubt]
                .into_iter()
                .flatten()
                .collect();
            let clauses: String =
                change.clauses().iter().map(|clause| format!("<li>{}</li>", escaped(clause))).collect();
            let [name, facts] = [subject.resource.to_string(), facts.join(" · ")].map(|text| escaped(&text));
            writeln!(out, "<article><div><h3>{name}<small>{facts}</small></h3><ul>{clauses}</ul></div></article>")?;
        }
    }
    writeln!(out, "</body>\n</html>")
}
