//! Tables that are no report's, such as a take-off's, for spreadsheets.

use super::rows::Cell;
use super::{csv, xlsx};
use rust_xlsxwriter::{Format, Workbook};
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

    /// For people to fill in. Its columns of texts are formatted as text, so that 007 and 1-2 stay as they are typed.
    pub fn write_form(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut book = Workbook::new();
        let mut fill = || {
            xlsx::add_sheet(&mut book, self.name, &self.header, self.cells())?;
            let is_of_numbers = |column: &usize| self.rows.iter().any(|row| row[*column].is_number());
            for column in (0..self.header.len()).filter(|it| !is_of_numbers(it)) {
                book.worksheet_from_index(0)?.set_column_format(column as u16, &Format::new().set_num_format("@"))?;
            }
            book.save_to_buffer()
        };
        out.write_all(&fill().map_err(io::Error::other)?)
    }

    pub fn write_xlsx(sheets: &[Self], out: &mut dyn Write) -> io::Result<()> {
        let mut book = Workbook::new();
        for sheet in sheets {
            xlsx::add_sheet(&mut book, sheet.name, &sheet.header, sheet.cells()).map_err(io::Error::other)?;
        }
        out.write_all(&book.save_to_buffer().map_err(io::Error::other)?)
    }
}
