//! A report as CSV for spreadsheets.

use super::rows::{Cell, exemption, header, rows};
use crate::findings::Report;
use crate::table::as_cell_text;
use std::io::{self, Write};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    write_cells(&header(), rows(report, report.findings.iter()).chain(report.exempted.iter().map(exemption)), out)
}

pub(super) fn write_cells(
    header: &[String],
    mut rows: impl Iterator<Item = Vec<Cell>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    // Without the mark, spreadsheets read UTF-8 as the system's code page.
    write!(out, "\u{feff}{}\r\n", header.join(","))?;
    rows.try_for_each(|row| write!(out, "{}\r\n", Vec::from_iter(row.iter().map(field)).join(",")))
}

pub(super) fn field(cell: &Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Number(number) => number.to_string(),
        Cell::Text(text) => {
            let text = as_cell_text(text);
            // Semicolons and tabs part the cells in some locales, so they are quoted too.
            let needs_quotes = text.contains([',', ';', '"', '\t', '\r', '\n']);
            if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.into() }
        }
    }
}
