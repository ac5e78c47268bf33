//! Aligned columns for people to read.

use crate::formats::short_text;
use oxrdf::Literal;
use oxrdf::vocab::xsd;
use purlin_query::QueryError;
use spareval::QuerySolutionIter;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// Columns are as wide as these first rows need, so that the rest can stream.
const ROWS_MEASURED: usize = 1000;
/// A longer cell is shown whole, and pushes its own row out of line.
const WIDEST_COLUMN: usize = 80;

pub(crate) fn is_number(literal: &Literal) -> bool {
    [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype())
        && literal.value().parse::<f64>().is_ok()
}

pub(crate) fn write(solutions: QuerySolutionIter<'_>, out: &mut dyn Write) -> Result<(), QueryError> {
    let header = solutions.variables().iter().map(|variable| variable.as_str().to_owned()).collect();
    let rows = solutions.map(|solution| {
        Ok(solution?
            .values()
            .iter()
            .map(|term| term.as_ref().map(|term| short_text(term.as_ref())).unwrap_or_default())
            .collect())
    });
    let count = write_rows::<QueryError>(header, rows, out)?;
    Ok(writeln!(out, "({count} {})", if count == 1 { "row" } else { "rows" })?)
}

/// Gives the number of rows.
pub(crate) fn write_rows<E: From<io::Error>>(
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
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}
