//! A model as bytes, to hand it to another process of the same program. That is many times as fast as writing STEP and
//! parsing it again. It is no file format: it has no version, and leaves out the header and the warnings.
//!
//! Numbers are written seven bits to a byte, lowest first. A value is a tag and what that tag needs.

use purlin_ontology::Schema;

use super::{Header, Loss, Model};
use crate::LoadOptions;
use crate::arena::{Arena, Cell, Record, Span};

const NULL: u8 = 0;
const INTEGER: u8 = 1;
const REAL: u8 = 2;
const BOOLEAN: u8 = 3;
const LOGICAL: u8 = 4;
const TEXT: u8 = 5;
const BINARY: u8 = 6;
const ITEM: u8 = 7;
const INSTANCE: u8 = 8;
const LIST: u8 = 9;
const TYPED: u8 = 10;

impl Model {
    /// Only [`from_image`](Self::from_image) of the same build can read this.
    #[doc(hidden)]
    pub fn to_image(&self) -> Vec<u8> {
        let mut image = Writer(Vec::with_capacity(6 * self.arena.cells.len() + self.arena.text.len()));
        image.text(self.schema.name());
        image.text(&self.arena.text);
        image.number(self.records.len() as u64);
        for record in &self.records {
            image.number(record.id);
            image.number(record.entity.index() as u64);
            image.span(record.values);
        }
        image.number(self.losses.len() as u64);
        for loss in &self.losses {
            image.number(loss.record.into());
            image.number(loss.attribute.into());
        }
        image.number(self.arena.cells.len() as u64);
        self.arena.cells.iter().for_each(|&cell| image.cell(cell));
        image.0
    }

    /// `None` if the bytes end early.
    #[doc(hidden)]
    pub fn from_image(bytes: &[u8]) -> Option<Self> {
        let mut image = Reader(bytes);
        let schema = Schema::by_name(image.text()?)?;
        let mut arena = Arena::new(&LoadOptions::default());
        arena.text = image.text()?.to_owned();
        let records = image.list(|image| {
            let id = image.number()?;
            let entity = schema.entities().get(image.small()? as usize)?.id();
            Some(Record { id, entity, line: 0, offset: 0, values: image.span()? })
        })?;
        let losses = image.list(|image| Some(Loss { record: image.small()?, attribute: image.small()? }))?;
        arena.cells = image.list(|image| image.cell(schema))?;
        Some(Self { losses, ..Self::new(schema, Header::default(), records, arena, None) })
    }
}

struct Writer(Vec<u8>);

impl Writer {
    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn span(&mut self, span: Span) {
        self.number(span.start.into());
        self.number(span.len.into());
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.0.extend(text.as_bytes());
    }

    #[inline]
    fn tagged<const N: usize>(&mut self, tag: u8, numbers: [u64; N]) {
        self.0.push(tag);
        numbers.into_iter().for_each(|number| self.number(number));
    }

    fn cell(&mut self, cell: Cell) {
        let ends = |span: Span| [span.start.into(), span.len.into()];
        match cell {
            Cell::Null | Cell::Id(_) | Cell::Word(_) | Cell::NegativeZero | Cell::Unreadable => self.0.push(NULL),
            Cell::Integer(number) => self.tagged(INTEGER, [number.cast_unsigned()]),
            Cell::Real(number) => {
                self.0.push(REAL);
                self.0.extend(number.to_le_bytes());
            }
            Cell::Boolean(truth) => self.tagged(BOOLEAN, [truth.into()]),
            Cell::Logical(truth) => self.tagged(LOGICAL, [truth.map_or(2, u64::from)]),
            Cell::Text(span) => self.tagged(TEXT, ends(span)),
            Cell::Binary(span) => self.tagged(BINARY, ends(span)),
            Cell::Item(id, index) => self.tagged(ITEM, [id.index() as u64, index.into()]),
            Cell::Instance(index) => self.tagged(INSTANCE, [index.into()]),
            Cell::List(span) => self.tagged(LIST, ends(span)),
            Cell::Typed(id, slot) => self.tagged(TYPED, [id.index() as u64, slot.into()]),
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    #[inline]
    fn small(&mut self) -> Option<u32> {
        self.number()?.try_into().ok()
    }

    #[inline]
    fn span(&mut self) -> Option<Span> {
        Some(Span { start: self.small()?, len: self.small()? })
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.small()? as usize;
        str::from_utf8(self.0.split_off(..length)?).ok()
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.small()? as usize;
        let mut items = Vec::with_capacity(count.min(self.0.len()));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Some(items)
    }

    #[inline]
    fn cell(&mut self, schema: &Schema) -> Option<Cell> {
        let named_type = |index: u32| Some(schema.types().get(index as usize)?.id);
        Some(match *self.0.split_off_first()? {
            NULL => Cell::Null,
            INTEGER => Cell::Integer(self.number()?.cast_signed()),
            REAL => Cell::Real(f64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?)),
            BOOLEAN => Cell::Boolean(self.number()? == 1),
            LOGICAL => Cell::Logical(Some(self.number()?).filter(|&truth| truth < 2).map(|truth| truth == 1)),
            TEXT => Cell::Text(self.span()?),
            BINARY => Cell::Binary(self.span()?),
            ITEM => Cell::Item(named_type(self.small()?)?, self.small()?.try_into().ok()?),
            INSTANCE => Cell::Instance(self.small()?),
            LIST => Cell::List(self.span()?),
            TYPED => Cell::Typed(named_type(self.small()?)?, self.small()?),
            _ => return None,
        })
    }
}
