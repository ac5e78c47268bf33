//! The header and the data sections of a STEP file.

use std::thread;

use encoding_rs::Encoding;

use super::cursor::Cursor;
use super::escaped_bytes;
use super::instance::record;
use super::read_ahead::{ReadAhead, Source};
use super::values::ValueParser;
use crate::arena::{Arena, Cell, StepLayout};
use crate::draft::Draft;
use crate::encoding::is_padding;
use crate::error::excerpt;
use crate::model::Header;
use crate::schema_name::Tables;
use crate::warning::{Fault, Position, Report};
use crate::{LoadError, LoadOptions};

const RECORDS_PER_PROGRESS_REPORT: usize = 4096;

/// A file whose header has been read.
pub(crate) struct File<'a> {
    pub(crate) schema: String,
    pub(crate) schema_line: u32,
    pub(crate) header: Header,
    after_header: Cursor<'a>,
    escaped_as: Option<&'static Encoding>,
    options: &'a LoadOptions,
}

impl<'a> File<'a> {
    pub(crate) fn open(text: &'a str, options: &'a LoadOptions, report: &mut Report) -> Result<Self, LoadError> {
        let mut arena = Arena::new(options);
        let mut header = Header::default();
        let mut schema = None;
        // Nothing of the model depends on the header's values, and a bare Windows path is all but normal there.
        let mut unreported = Report::default();
        let mut parser = ValueParser::new(Cursor::new(text), None, options.max_depth, &mut arena, &mut unreported);
        let escaped_as = escaped_bytes::encoding_of(text, options.encoding.as_deref(), report)?;
        parser.escaped_as = escaped_as;
        statement(&mut parser.cursor, "ISO-10303-21")?;
        statement(&mut parser.cursor, "HEADER")?;
        while !parser.cursor.eat_keyword("ENDSEC") {
            let name = parser.cursor.word().to_ascii_uppercase();
            let line = parser.cursor.line;
            if name.is_empty() || name == "DATA" {
                return Err(parser.cursor.unexpected("a header entry or ENDSEC"));
            }
            let values = parser.values(None)?;
            parser.cursor.expect(b';')?;
            let values = parser.arena.cells(values);
            // Each call gives the entry's next attribute.
            let mut attributes = values.iter().map(|cell| texts(*cell, parser.arena));
            let mut next = || attributes.next().unwrap_or_default();
            match name.as_str() {
                "FILE_DESCRIPTION" => header.description = next(),
                "FILE_NAME" => {
                    header.name = next().concat();
                    header.time_stamp = next().concat();
                    header.authors = next();
                    header.organizations = next();
                    header.preprocessor = next().concat();
                    header.originating_system = next().concat();
                    header.authorization = next().concat();
                }
                "FILE_SCHEMA" => schema = first_schema(next(), line, report).map(|name| (name, line)),
                _ => {}
            }
        }
        parser.cursor.expect(b';')?;
        let unnamed = || LoadError::at(parser.cursor.line, "the header has no FILE_SCHEMA that names a schema");
        let (schema, schema_line) = schema.ok_or_else(unnamed)?;
        Ok(Self { schema, schema_line, header, after_header: parser.cursor, escaped_as, options })
    }

    pub(crate) fn read(&self, tables: Tables, report: Report) -> Result<Draft, LoadError> {
        let source =
            Source { text: self.after_header.text, tables, escaped_as: self.escaped_as, options: self.options };
        thread::scope(|scope| self.read_data(tables, report, ReadAhead::begin(scope, source)))
    }

    fn read_data(&self, tables: Tables, report: Report, mut ahead: ReadAhead) -> Result<Draft, LoadError> {
        let mut draft = Draft::new(tables, self.header.clone(), report, self.options);
        draft.arena.reserve_for(self.after_header.text.len(), &mut draft.records);
        let cursor = self.after_header.clone();
        let max_depth = self.options.max_depth;
        let mut parser = ValueParser::new(cursor, Some(tables.schema), max_depth, &mut draft.arena, &mut draft.report);
        parser.escaped_as = self.escaped_as;
        if !parser.cursor.eat_keyword("DATA") {
            return Err(parser.cursor.unexpected("DATA"));
        }
        let mut end_of_records = 0;
        loop {
            if parser.cursor.peek() == Some(b'(') {
                parser.values(None)?;
            }
            parser.cursor.expect(b';')?;
            while parser.cursor.peek() == Some(b'#') {
                let was_read_ahead = ahead.hand_over(&mut parser, &mut draft.records).is_some();
                if !was_read_ahead {
                    draft.records.extend(record(&mut parser, tables)?);
                }
                end_of_records = parser.cursor.offset;
                if was_read_ahead || draft.records.len().is_multiple_of(RECORDS_PER_PROGRESS_REPORT) {
                    self.options.report_progress(parser.cursor.offset, parser.cursor.text.len());
                }
            }
            if !parser.cursor.eat_keyword("ENDSEC") {
                return Err(parser.cursor.unexpected("an instance or ENDSEC"));
            }
            parser.cursor.expect(b';')?;
            if !parser.cursor.eat_keyword("DATA") {
                break;
            }
        }
        draft.layout = Some(StepLayout { highest_id: parser.highest_id, end_of_records });
        ending(parser.cursor, &mut draft.report)?;
        Ok(draft)
    }
}

fn statement(cursor: &mut Cursor<'_>, keyword: &str) -> Result<(), LoadError> {
    if cursor.eat_keyword(keyword) { cursor.expect(b';') } else { Err(cursor.unexpected(keyword)) }
}

/// A string, or the strings of a list.
fn texts(cell: Cell, arena: &Arena) -> Vec<String> {
    let cells = if let Cell::List(items) = cell { arena.cells(items) } else { &[cell] };
    let text = |cell: &Cell| if let Cell::Text(span) = cell { Some(arena.text(*span).to_owned()) } else { None };
    cells.iter().filter_map(text).collect()
}

fn first_schema(names: Vec<String>, line: u32, report: &mut Report) -> Option<String> {
    if let [first, _, ..] = &names[..] {
        report.add(Fault::Layout, "schemas", Position::line(line), || {
            format!("the header names {} schemas; the first, {}, is used", names.len(), excerpt(first))
        });
    }
    names.into_iter().next().filter(|name| !name.trim().is_empty())
}

fn ending(mut cursor: Cursor<'_>, report: &mut Report) -> Result<(), LoadError> {
    let is_marked = cursor.eat_keyword("END-ISO-10303-21") && cursor.eat(b';');
    cursor.peek();
    let rest = cursor.rest().trim_matches(is_padding);
    let position = Position::line(cursor.line);
    if rest.starts_with('#') || rest.get(..12).is_some_and(|start| start.eq_ignore_ascii_case("ISO-10303-21")) {
        return Err(LoadError::at(cursor.line, "more instances follow the end of the model; split the file in two"));
    }
    if !is_marked {
        report.add(Fault::Layout, "end", position, || "END-ISO-10303-21; is missing after the data".to_owned());
    } else if !rest.is_empty() {
        report.add(Fault::Layout, "end", position, || format!("`{}` follows the end, and is ignored", excerpt(rest)));
    }
    Ok(())
}
