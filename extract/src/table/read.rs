//! The cells of a CSV or an XLSX file, as any spreadsheet saves them.

use super::GLOBAL_ID;
use super::cells::{Cell, as_text};
use crate::EditError;
use calamine::{DataRef, Reader, Xlsx};
use encoding_rs::Encoding;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// So many rows of titles may stand over the headings.
const MOST_TITLES: usize = 50;
const MOST_CELLS: usize = 5_000_000;
const MOST_UNPACKED: u64 = 512 << 20;

/// The cells that are not empty, by their row and then their column, both from 0.
pub(super) type Cells = BTreeMap<usize, BTreeMap<usize, Cell>>;

pub(super) struct Sheet {
    /// Of a workbook's.
    pub(super) name: Option<String>,
    pub(super) headings: BTreeMap<usize, String>,
    pub(super) heading_row: usize,
    pub(super) rows: Cells,
}

pub struct Table {
    pub(super) sheets: Vec<Sheet>,
    /// Commas part its cells, so its numbers have decimal points.
    pub(super) has_decimal_points: bool,
    pub warnings: Vec<String>,
}

impl Table {
    /// `encoding` is that of a CSV file, and is otherwise detected.
    pub fn read(bytes: &[u8], encoding: Option<&str>) -> Result<Self, EditError> {
        let table = match bytes {
            [b'P', b'K', 3, 4, ..] => workbook(bytes),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                Err(EditError("it is an old or a locked workbook: save it as XLSX or CSV, with no password".to_owned()))
            }
            _ => separated(bytes, encoding),
        }?;
        if table.sheets.is_empty() {
            return Err(EditError(format!("none of its first {MOST_TITLES} rows has the heading {GLOBAL_ID}")));
        }
        Ok(table)
    }
}

impl Sheet {
    /// `None` if it has no row of headings.
    fn of(name: Option<String>, mut cells: Cells) -> Option<Self> {
        let is_the_key = |cell: &Cell| matches!(cell, Cell::Text(text) if text.trim().eq_ignore_ascii_case(GLOBAL_ID));
        let (&heading_row, _) = cells.iter().take(MOST_TITLES).find(|(_, row)| row.values().any(is_the_key))?;
        let rows = cells.split_off(&(heading_row + 1));
        let heading = |(column, cell): (usize, Cell)| (column, as_text(&cell).trim().to_owned());
        Some(Self { name, headings: cells.remove(&heading_row)?.into_iter().map(heading).collect(), heading_row, rows })
    }

    /// `row 3, column C (Name)`.
    pub(super) fn position(&self, row: usize, column: usize) -> String {
        let mut letters = String::new();
        let mut rest = column + 1;
        while rest > 0 {
            letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        let sheet = self.name.as_ref().map(|name| format!("sheet {name:?}, ")).unwrap_or_default();
        let heading = self.headings.get(&column).map(|it| format!(" ({it})")).unwrap_or_default();
        format!("{sheet}row {}, column {letters}{heading}", row + 1)
    }
}

fn too_large() -> EditError {
    EditError(format!("it has more than {MOST_CELLS} cells, or unpacks to more than {} MB", MOST_UNPACKED >> 20))
}

fn separated(bytes: &[u8], label: Option<&str>) -> Result<Table, EditError> {
    let mut warnings = Vec::new();
    let encoding = match (Encoding::for_bom(bytes), label) {
        (Some((marked, _)), _) => marked,
        (None, Some(label)) => Encoding::for_label(label.as_bytes())
            .ok_or_else(|| EditError(format!("the encoding {label:?} is unknown")))?,
        _ if bytes.get(1) == Some(&0) => encoding_rs::UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => {
            let mut detector = chardetng::EncodingDetector::new();
            detector.feed(bytes, true);
            let guess = detector.guess(None, false);
            warnings.push(format!(
                "the table is not UTF-8, and is read as {}: name another with --table-encoding",
                guess.name()
            ));
            guess
        }
    };
    let (text, _, has_errors) = encoding.decode(bytes);
    if has_errors {
        return Err(EditError(format!("it is not {}: save it as UTF-8", encoding.name())));
    }
    let mut best = None::<(Sheet, u8)>;
    for separator in SEPARATORS {
        let headings = Sheet::of(None, cells_of(&text, separator, MOST_TITLES)?);
        best = best.into_iter().chain(headings.map(|it| (it, separator))).rev().max_by_key(|(it, _)| it.headings.len());
    }
    let separator = best.map_or(b',', |(_, separator)| separator);
    let sheet = Sheet::of(None, cells_of(&text, separator, usize::MAX)?);
    // A quote that is never closed takes the rows after it into its cell.
    let has_rows_in_it = |cell: &Cell| matches!(cell, Cell::Text(it) if it.split('\n').skip(1).any(|line| line.as_bytes().get(22) == Some(&separator) && !line.as_bytes()[..22].contains(&b' ')));
    if let Some(sheet) = &sheet
        && let Some((row, column)) =
            sheet.rows.iter().find_map(|(row, cells)| Some((row, cells.iter().find(|it| has_rows_in_it(it.1))?.0)))
    {
        return Err(EditError("its quote is not closed".to_owned()).within(sheet.position(*row, *column)));
    }
    Ok(Table { sheets: Vec::from_iter(sheet), has_decimal_points: separator == b',', warnings })
}

fn cells_of(text: &str, separator: u8, most_rows: usize) -> Result<Cells, EditError> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut cells, mut count, mut row) = (Cells::new(), 0, 0);
    for record in reader.into_records().take(most_rows) {
        let record = record.map_err(|error| EditError(error.to_string()))?;
        // The reader passes over empty lines, which a spreadsheet counts as rows.
        let start = record.position().map_or(0, |it| it.byte() as usize);
        let before =
            text.as_bytes()[start..].iter().take_while(|it| b"\r\n".contains(it)).filter(|&&it| it == b'\n').count();
        row += before.saturating_sub(usize::from(start > 0 && text.as_bytes()[start - 1] == b'\r'));
        for (column, field) in record.iter().enumerate().filter(|(_, field)| !field.trim().is_empty()) {
            cells.entry(row).or_default().insert(column, Cell::Text(field.to_owned()));
            count += 1;
            if count > MOST_CELLS {
                return Err(too_large());
            }
        }
        row += 1;
    }
    Ok(cells)
}

fn workbook(bytes: &[u8]) -> Result<Table, EditError> {
    let unreadable = |cause: &dyn ToString| EditError(format!("it cannot be read as XLSX: {}", cause.to_string()));
    let (mut archive, mut left) =
        (zip::ZipArchive::new(Cursor::new(bytes)).map_err(|it| unreadable(&it))?, MOST_UNPACKED);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|it| unreadable(&it))?;
        left -= io::copy(&mut entry.take(left), &mut io::sink()).map_err(|it| unreadable(&it))?;
        if left == 0 {
            return Err(too_large());
        }
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|it| unreadable(&it))?;
    let (mut table, mut count) = (Table { sheets: Vec::new(), has_decimal_points: false, warnings: Vec::new() }, 0);
    for name in book.sheet_names() {
        // A chart has no cells.
        let Ok(mut reader) = book.worksheet_cells_reader(&name) else { continue };
        let mut cells = Cells::new();
        while let Some(found) = reader.next_cell().map_err(|it| unreadable(&it))? {
            let cell = match found.get_value() {
                DataRef::Int(number) => Cell::Number(*number as f64),
                DataRef::Float(number) => Cell::Number(*number),
                DataRef::Bool(truth) => Cell::Truth(*truth),
                DataRef::String(text) if !text.trim().is_empty() => Cell::Text(text.clone()),
                DataRef::SharedString(text) if !text.trim().is_empty() => Cell::Text((*text).to_owned()),
                DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => Cell::Spoilt(
                    "the spreadsheet has made a date or a time of it: format the cell as text, and type it again",
                ),
                DataRef::Error(_) => Cell::Spoilt("its formula has an error"),
                _ => continue,
            };
            let (row, column) = found.get_position();
            cells.entry(row as usize).or_default().insert(column as usize, cell);
            count += 1;
            if count > MOST_CELLS {
                return Err(too_large());
            }
        }
        let is_empty = cells.is_empty();
        match Sheet::of(Some(name.clone()), cells) {
            Some(sheet) => table.sheets.push(sheet),
            None if is_empty => {}
            None => table.warnings.push(format!("the sheet {name:?} has no heading {GLOBAL_ID}, and is not read")),
        }
    }
    Ok(table)
}
