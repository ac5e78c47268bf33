//! A report as a workbook, with a sheet each for its groups, its findings and its checks, and for any specifications and
//! exempted pairs.

use super::rows::{Cell, header, number, rows, text};
use crate::findings::{Exemption, Group, Report, SpecificationResult, Status, Subject, Tally};
use crate::text::shortened;
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use std::io::{self, Write};

/// A cell holds 32,767 units of UTF-16, and a character may take two.
const LONGEST_CELL: usize = 16_000;
/// In pixels.
const WIDEST_COLUMN: u32 = 600;
/// What a sheet holds below its header.
const MOST_ROWS: usize = 1_048_575;

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&workbook(report).map_err(io::Error::other)?)
}

fn workbook(report: &Report) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    let groups = report.groups();
    if !report.specifications.is_empty() {
        let columns =
            ["result", "specification", "applicable", "failed", "file", "applies to", "requirements", "faults"];
        add_sheet(&mut book, "Specifications", &columns, report.specifications.iter().map(specification))?;
    }
    let doubts =
        report.doubts().into_iter().map(|doubt| vec![text(Some("doubt")), Cell::Empty, Cell::Empty, text(Some(doubt))]);
    let columns = [
        "severity",
        "check",
        "status",
        "message",
        "findings",
        "depth",
        "models",
        "storey",
        "group",
        "specification",
        "volume",
        "size",
        "room",
        "grid",
    ];
    add_sheet(&mut book, "Groups", &columns, doubts.chain(groups.iter().map(group)))?;
    add_sheet(
        &mut book,
        "Findings",
        &header(),
        rows(report, groups.iter().flat_map(|group| group.members.iter().copied())),
    )?;
    let checks = report.checks.iter().map(|check| {
        let counts = report.counts_of(check);
        let numbers = [counts.errors, counts.warnings, report.unchecked_by(check).count()]
            .map(|count| Cell::Number(count as f64));
        let failure = check.failure.iter().map(|failure| format!("Incomplete: {failure}"));
        let notes = failure.chain(check.notes.iter().cloned()).reduce(|a, b| a + "\n" + &b);
        [&[text(Some(&check.name))], &numbers[..], &[text(Some(&check.description)), text(notes)]].concat()
    });
    add_sheet(&mut book, "Checks", &["check", "errors", "warnings", "unchecked", "rule", "notes"], checks)?;
    if !report.exempted.is_empty() {
        let columns = ["rule", "element", "elementGlobalId", "elementModel", "other", "otherGlobalId", "otherModel"];
        add_sheet(&mut book, "Exempted", &columns, report.exempted.iter().map(exemption))?;
    }
    book.save_to_buffer()
}

fn group(group: &Group<'_>) -> Vec<Cell> {
    let worst = group.worst();
    vec![
        text(Some(worst.severity.name())),
        text(Some(&worst.check)),
        text(worst.status.map(Status::name)),
        text(Some(worst.sentence())),
        Cell::Number(group.members.len() as f64),
        number(worst.depth()),
        text(Some(worst.models())),
        text(worst.location.storey.as_ref()),
        text(Some(group.id)),
        text(worst.specification()),
        number(group.volume()),
        text(worst.size()),
        text(worst.location.room.as_ref()),
        text(worst.location.grid.as_ref()),
    ]
}

fn exemption(Exemption { rule, element, other, .. }: &Exemption) -> Vec<Cell> {
    let cells =
        |it: &Subject| [text(Some(&it.resource)), text(it.resource.global_id.as_ref()), text(it.model.as_ref())];
    [&[text(Some(rule))][..], &cells(element), &cells(other)].concat()
}

fn specification(result: &SpecificationResult) -> Vec<Cell> {
    let Tally { applicable, failed } = result.tally();
    let requirements = result.requirements.iter().map(|it| format!("{} ({} failed)", it.description, it.failed));
    vec![
        text(Some(result.verdict())),
        text(Some(&result.name)),
        Cell::Number(applicable as f64),
        Cell::Number(failed as f64),
        text(Some(&result.file)),
        text(Some(&result.applicability)),
        text(requirements.reduce(|a, b| a + "\n" + &b)),
        text(result.faults.iter().cloned().reduce(|a, b| a + "\n" + &b)),
    ]
}

/// Rows that one sheet cannot hold go on in `Name 2`, and so on.
pub(super) fn add_sheet(
    book: &mut Workbook,
    name: &str,
    header: &[impl AsRef<str>],
    rows: impl Iterator<Item = Vec<Cell>>,
) -> Result<(), XlsxError> {
    let mut rows = rows.peekable();
    add_one_sheet(book, name, header, rows.by_ref().take(MOST_ROWS))?;
    let mut number = 1;
    while rows.peek().is_some() {
        number += 1;
        add_one_sheet(book, &format!("{name} {number}"), header, rows.by_ref().take(MOST_ROWS))?;
    }
    Ok(())
}

/// Text is written as text, so no spreadsheet runs it as a formula.
fn add_one_sheet(
    book: &mut Workbook,
    name: &str,
    header: &[impl AsRef<str>],
    rows: impl Iterator<Item = Vec<Cell>>,
) -> Result<(), XlsxError> {
    let sheet = book.add_worksheet().set_name(name)?;
    sheet.write_row_with_format(0, 0, header.iter().map(AsRef::as_ref), &Format::new().set_bold())?;
    let mut last_row = 0;
    for cells in rows {
        last_row += 1;
        for (cell, column) in cells.into_iter().zip(0..) {
            match cell {
                Cell::Empty => continue,
                Cell::Text(text) => sheet.write_string(last_row, column, shortened(&text, LONGEST_CELL))?,
                Cell::Number(number) => sheet.write_number(last_row, column, number)?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, header.len() as u16 - 1)?;
    sheet.set_autofit_max_width(WIDEST_COLUMN).autofit();
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_beyond_a_sheets_end_go_on_in_another() {
        let mut book = Workbook::new();
        let rows = (0..=MOST_ROWS).map(|row| if row + 2 > MOST_ROWS { vec![Cell::Number(1.0)] } else { Vec::new() });
        add_sheet(&mut book, "Changes", &["depth"], rows).unwrap();
        assert_eq!(Vec::from_iter(book.worksheets().iter().map(|sheet| sheet.name())), ["Changes", "Changes 2"]);
    }
}
