//! The flat storage behind a model: no value has an allocation of its own.

use std::ops::Range;

use purlin_ontology::{EntityId, TypeId};

use crate::warning::Position;
use crate::{LoadError, LoadOptions};

/// A run of cells, or of bytes of text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

impl Span {
    pub(crate) fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, len: range.len() as u32 }
    }

    pub(crate) fn shifted(self, by: u32) -> Self {
        Self { start: self.start + by, ..self }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// One value. Readers write `Id`, `Word`, `NegativeZero` and `Unreadable`; `conform` leaves none of them in a model.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell {
    Null,
    Integer(i64),
    Real(f64),
    Boolean(bool),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    Text(Span),
    /// Hexadecimal digits, the first of which counts the unused bits.
    Binary(Span),
    /// An enumeration and the index of one of its items.
    Item(TypeId, u16),
    /// The index of a record.
    Instance(u32),
    List(Span),
    /// A select's choice, and the index of its value.
    Typed(TypeId, u32),
    /// A reference by STEP id.
    Id(u64),
    /// An enumeration item or a truth value, as written.
    Word(Span),
    /// `-0`, whose sign counts in a latitude or a longitude.
    NegativeZero,
    /// A value that has been warned of already.
    Unreadable,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub(crate) id: u64,
    pub(crate) entity: EntityId,
    pub(crate) line: u32,
    /// Of its `#` in the decoded text of a STEP file.
    pub(crate) offset: u32,
    pub(crate) values: Span,
}

impl Record {
    pub(crate) fn position(&self) -> Position {
        Position { line: self.line, instance: Some(self.id) }
    }
}

/// What must be known of a STEP file to add records to it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StepLayout {
    /// Of all that are defined or only referred to.
    pub(crate) highest_id: u64,
    /// The offset after the last record, in the decoded text.
    pub(crate) end_of_records: usize,
}

/// The size limit allows a value for every so many bytes. Real files spend more, but `#1=IFCDOOR();` stands for
/// thirteen values, so bytes alone do not bound memory.
const BYTES_PER_VALUE: u64 = 4;
const VALUES_ALWAYS_ALLOWED: u64 = 1 << 16;

pub(crate) struct Arena {
    pub(crate) cells: Vec<Cell>,
    pub(crate) text: String,
    most_cells: usize,
    is_full: bool,
}

impl Arena {
    pub(crate) fn new(options: &LoadOptions) -> Self {
        let most_cells = (options.max_bytes / BYTES_PER_VALUE).clamp(VALUES_ALWAYS_ALLOWED, u32::MAX.into()) as usize;
        Self { cells: Vec::new(), text: String::new(), most_cells, is_full: false }
    }

    /// Makes room for so much STEP text. Room that stays unused is never touched, but growing would copy.
    pub(crate) fn reserve_for(&mut self, bytes: usize, records: &mut Vec<Record>) {
        // It only saves time.
        let _ = (records.try_reserve(bytes / 40), self.cells.try_reserve(bytes / 10));
    }

    /// Gives the index at which the other's cells now begin, or `None` if the two together would be past the bounds.
    pub(crate) fn append(&mut self, other: &Self) -> Option<u32> {
        if self.cells.len() + other.cells.len() > self.most_cells
            || self.text.len() + other.text.len() > u32::MAX as usize
        {
            return None;
        }
        let (first_cell, first_byte) = (self.cells.len() as u32, self.text.len() as u32);
        self.text.push_str(&other.text);
        self.cells.extend(other.cells.iter().map(|&cell| match cell {
            Cell::Text(span) => Cell::Text(span.shifted(first_byte)),
            Cell::Binary(span) => Cell::Binary(span.shifted(first_byte)),
            Cell::Word(span) => Cell::Word(span.shifted(first_byte)),
            Cell::List(span) => Cell::List(span.shifted(first_cell)),
            Cell::Typed(choice, value) => Cell::Typed(choice, value + first_cell),
            cell => cell,
        }));
        Some(first_cell)
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(crate) fn cells(&self, span: Span) -> &[Cell] {
        &self.cells[span.range()]
    }

    pub(crate) fn add_text(&mut self, text: &str) -> Span {
        let start = self.text.len();
        self.text.push_str(text);
        Span::new(start..self.text.len())
    }

    pub(crate) fn add_cells(&mut self, cells: impl IntoIterator<Item = Cell>) -> Span {
        let start = self.cells.len();
        self.cells.extend(cells);
        Span::new(start..self.cells.len())
    }

    pub(crate) fn add_typed(&mut self, choice: TypeId, value: Cell) -> Cell {
        Cell::Typed(choice, self.add_cells([value]).start)
    }

    /// Once this has said no, `check` fails.
    pub(crate) fn has_room_for(&mut self, cells: usize) -> bool {
        self.is_full |= self.cells.len() + cells > self.most_cells;
        !self.is_full
    }

    /// Fails if the arena is past its bounds, or would be with `coming` more cells.
    #[inline]
    pub(crate) fn check(&mut self, coming: usize) -> Result<(), LoadError> {
        match (self.has_room_for(coming), u32::try_from(self.text.len())) {
            (false, _) => Err(LoadError::too_many_values(self.most_cells)),
            (_, Err(_)) => Err(LoadError::beyond_capacity()),
            _ => Ok(()),
        }
    }
}
