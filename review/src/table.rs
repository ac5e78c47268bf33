//! Aligned columns for people to read, and text that stays text in a terminal or a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// Columns are as wide as these first rows need, so that the rest can stream.
const ROWS_MEASURED: usize = 1000;
/// A longer cell is shown whole, and pushes its own row out of line.
const WIDEST_COLUMN: usize = 80;

/// Gives the number of rows.
pub fn write_rows<E: From<io::Error>>(
    header: Vec<String>,
    rows: impl Iterator<Item = Result<Vec<String>, E>>,
    out: &mut dyn Write,
) -> Result<usize, E> {
    let mut rows = rows.map(|row| Ok::<Vec<_>, E>(row?.iter().map(|cell| printable(cell)).collect()));
    let first = rows.by_ref().take(ROWS_MEASURED).collect::<Result<Vec<_>, E>>()?;
    let width = |column: usize| {
        first.iter().chain([&header]).map(|row| row[column].width()).max().unwrap_or(0).min(WIDEST_COLUMN)
    };
    let widths: Vec<_> = (0..header.len()).map(width).collect();
    let mut line = |cells: &[String]| {
        let padded = cells
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()))));
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())
    };
    line(&header)?;
    line(&widths.iter().map(|&width| "-".repeat(width)).collect::<Vec<_>>())?;
    let mut count = 0;
    for row in first.into_iter().map(Ok).chain(rows) {
        line(&row?)?;
        count += 1;
    }
    Ok(count)
}

/// Spells out control characters, which would move a terminal's cursor or change its colours.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub fn as_cell_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}").into() } else { text.into() }
}
