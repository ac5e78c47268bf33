//! Tables that are no report's, such as a take-off's, for spreadsheets.

use super::rows::Cell;
use super::{csv, xlsx};
use rust_xlsxwriter::Workbook;
use serde_json::Value;
use std::io::{self, Write};

pub struct Sheet {
    pub name: &'static str,
    pub header: Vec<String>,
    /// Of texts, numbers and nulls.
    pub rows: Vec<Vec<Value>>,
}

impl Sheet {
    fn cells(&self) -> impl Iterator<Item = Vec<Cell>> {
        let cell = |value: &Value| match value {
            Value::String(text) => Cell::Text(text.clone()),
            _ => value.as_f64().map_or(Cell::Empty, Cell::Number),
        };
        self.rows.iter().map(move |row| row.iter().map(cell).collect())
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // A user's key is a heading.
        let header = Vec::from_iter(self.header.iter().map(|name| csv::field(&Cell::Text(name.clone()))));
        csv::write_cells(&header, self.cells(), out)
    }

    pub fn write_xlsx(sheets: &[Self], out: &mut dyn Write) -> io::Result<()> {
        let mut book = Workbook::new();
        for sheet in sheets {
            xlsx::add_sheet(&mut book, sheet.name, &sheet.header, sheet.cells()).map_err(io::Error::other)?;
        }
        out.write_all(&book.save_to_buffer().map_err(io::Error::other)?)
    }
}
