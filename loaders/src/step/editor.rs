//! Changes some records of a STEP file, and leaves every other byte as it is.
//!
//! The model knows where each record begins in the decoded text. From there the loader's own parser finds the
//! record's values again. Only at the end are the offsets in the text turned into offsets in the file.

use std::io;
use std::ops::Range;

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE};
use purlin_ontology::Entity;

use super::cursor::Cursor;
use super::records::{Field, write_record};
use super::values::ValueParser;
use super::written::{Written, write_named};
use crate::arena::{Arena, Cell, StepLayout};
use crate::encoding::{self, Decoded};
use crate::warning::Report;
use crate::{Instance, LoadOptions, Model, container};

pub struct StepEditor<'a> {
    bytes: &'a [u8],
    decoded: Decoded<'a>,
    options: &'a LoadOptions,
    layout: StepLayout,
    line_break: &'static str,
    edits: Vec<Edit>,
}

struct Edit {
    span: Range<usize>,
    /// In ASCII.
    text: Vec<u8>,
}

/// A record as it stands in the text.
struct WrittenRecord {
    /// From its `#` to its `;`.
    span: Range<usize>,
    values: Vec<WrittenValue>,
}

struct WrittenValue {
    /// With the blanks around it.
    span: Range<usize>,
    /// The ids in it, if it is a list.
    references: Vec<u64>,
}

/// A method gives `None` if the instance or its attribute is not in the text. Change each attribute at most once,
/// and none of a record that is removed.
impl<'a> StepEditor<'a> {
    /// `model` must have been loaded from `bytes`, with these options. `None` for an archive or ifcXML.
    pub fn new(model: &Model, bytes: &'a [u8], options: &'a LoadOptions) -> Option<Self> {
        let layout = model.layout.filter(|_| !container::is_archive(bytes))?;
        let decoded = encoding::decode(bytes, options.encoding.as_deref(), &mut Report::default()).ok()?;
        Some(Self {
            bytes,
            line_break: line_break(decoded.text.as_bytes()),
            decoded,
            options,
            layout,
            edits: Vec::new(),
        })
    }

    /// The ids in a list as it is written, with those that the loader has left out.
    pub fn references(&self, instance: Instance<'_>, attribute: &str) -> Option<Vec<u64>> {
        Some(self.value(instance, attribute)?.references)
    }

    pub fn set_references(&mut self, instance: Instance<'_>, attribute: &str, ids: &[u64]) -> Option<()> {
        self.set(instance, attribute, &Written::references(ids.iter().copied()))
    }

    pub fn set(&mut self, instance: Instance<'_>, attribute: &str, value: &Written) -> Option<()> {
        let (span, mut text) = (self.value(instance, attribute)?.span, Vec::new());
        value.write(&mut text).ok()?;
        self.edits.push(Edit { span, text });
        Some(())
    }

    /// A record that has a line to itself takes the line with it.
    pub fn remove(&mut self, instance: Instance<'_>) -> Option<()> {
        let Range { mut start, end } = self.record(instance)?.span;
        let line_break = self.line_break;
        if self.decoded.text[..start].ends_with(line_break) && self.decoded.text[end..].starts_with(line_break) {
            start -= line_break.len();
        }
        self.edits.push(Edit { span: start..end, text: Vec::new() });
        Some(())
    }

    /// The id that the next added record gets. `None` if there is none left.
    pub fn next_id(&self) -> Option<u64> {
        self.layout.highest_id.checked_add(1)
    }

    /// Adds a record after the last. `fields` has one for each of the entity's attributes.
    pub fn add(&mut self, entity: &Entity, fields: &[Field<'_>]) -> io::Result<()> {
        self.append(|id, text| write_record(id, entity, fields, text))
    }

    /// The same, where an attribute for which no value is named is unset.
    pub fn add_named(&mut self, entity: &Entity, values: &[(&str, Written)]) -> io::Result<()> {
        self.append(|id, text| write_named(id, entity, values, text))
    }

    fn append(&mut self, write: impl FnOnce(u64, &mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        self.layout.highest_id = self.next_id().ok_or_else(|| io::Error::other("the file has used up its ids"))?;
        let mut text = Vec::from(self.line_break);
        write(self.layout.highest_id, &mut text)?;
        let end = self.layout.end_of_records;
        self.edits.push(Edit { span: end..end, text });
        Ok(())
    }

    /// The changed file.
    pub fn finish(mut self) -> Vec<u8> {
        self.edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
        let mut offsets = FileOffsets::new(self.bytes, self.decoded.encoding);
        let mut file = Vec::with_capacity(self.bytes.len());
        let mut copied = 0;
        for Edit { span, text } in self.edits {
            file.extend(&self.bytes[copied..offsets.of(span.start)]);
            match self.decoded.encoding {
                wide if wide == UTF_16LE => file.extend(text.into_iter().flat_map(|byte| [byte, 0])),
                wide if wide == UTF_16BE => file.extend(text.into_iter().flat_map(|byte| [0, byte])),
                _ => file.extend(text),
            }
            copied = offsets.of(span.end);
        }
        file.extend(&self.bytes[copied..]);
        file
    }

    fn value(&self, instance: Instance<'_>, attribute: &str) -> Option<WrittenValue> {
        self.record(instance)?.values.into_iter().nth(instance.entity().position(attribute)?)
    }

    fn record(&self, instance: Instance<'_>) -> Option<WrittenRecord> {
        let start = instance.record().offset as usize;
        if !self.decoded.text.get(start..)?.starts_with('#') {
            return None;
        }
        let cursor = Cursor { offset: start, ..Cursor::new(&self.decoded.text) };
        let mut arena = Arena::new(self.options);
        let mut reported_before = Report::default();
        let schema = Some(instance.schema());
        let mut parser = ValueParser::new(cursor, schema, self.options.max_depth, &mut arena, &mut reported_before);
        let _id = parser.cursor.word();
        parser.cursor.expect(b'=').ok()?;
        let _entity = parser.cursor.word();
        parser.cursor.expect(b'(').ok()?;
        let mut values = Vec::new();
        loop {
            let start = parser.cursor.offset;
            let items =
                if let Cell::List(items) = parser.whole_value().ok()? { parser.arena.cells(items) } else { &[] };
            let references = items.iter().filter_map(|item| if let Cell::Id(id) = item { Some(*id) } else { None });
            parser.cursor.peek();
            values.push(WrittenValue { span: start..parser.cursor.offset, references: references.collect() });
            if !parser.cursor.eat(b',') {
                break;
            }
        }
        parser.cursor.expect(b')').and_then(|()| parser.cursor.expect(b';')).ok()?;
        Some(WrittenRecord { span: start..parser.cursor.offset, values })
    }
}

fn line_break(text: &[u8]) -> &'static str {
    match memchr::memchr2(b'\r', b'\n', text).map(|first| &text[first..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// Turns ascending offsets in the decoded text into offsets in the file, by decoding up to each.
struct FileOffsets<'a> {
    bytes: &'a [u8],
    decoder: Decoder,
    in_file: usize,
    in_text: usize,
    discarded: Vec<u8>,
}

impl<'a> FileOffsets<'a> {
    /// No byte gives more bytes of UTF-8 than this.
    const MOST_GROWTH: usize = 4;
    const LONGEST_STEP: usize = 1 << 12;

    fn new(bytes: &'a [u8], encoding: &'static Encoding) -> Self {
        let mark_length = bytes.len() - encoding::without_mark(bytes).1.len();
        let discarded = vec![0; 2 * Self::MOST_GROWTH * Self::LONGEST_STEP];
        Self {
            bytes,
            decoder: encoding.new_decoder_without_bom_handling(),
            in_file: mark_length,
            in_text: 0,
            discarded,
        }
    }

    fn of(&mut self, text_offset: usize) -> usize {
        while self.in_text < text_offset && self.in_file < self.bytes.len() {
            // Each step is short enough to stop before the offset, and the last ones are single bytes.
            let step = ((text_offset - self.in_text) / (2 * Self::MOST_GROWTH)).clamp(1, Self::LONGEST_STEP);
            let end = (self.in_file + step).min(self.bytes.len());
            let (_, read, written, _) =
                self.decoder.decode_to_utf8(&self.bytes[self.in_file..end], &mut self.discarded, false);
            self.in_file += read;
            self.in_text += written;
        }
        self.in_file
    }
}
