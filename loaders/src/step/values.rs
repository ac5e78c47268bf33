//! Parses a record's values into the arena. It does not recurse, so no depth of nesting can overflow the stack.

use encoding_rs::Encoding;
use purlin_ontology::{Schema, TypeId};

use super::cursor::Cursor;
use super::strings;
use crate::LoadError;
use crate::arena::{Arena, Cell, Span};
use crate::error::excerpt;
use crate::warning::{Fault, Position, Report};

/// What an open parenthesis began.
#[derive(Clone, Copy)]
enum Group {
    List,
    Typed(TypeId),
    Unreadable,
}

pub(super) struct ValueParser<'a, 'r> {
    pub(super) cursor: Cursor<'a>,
    pub(super) arena: &'r mut Arena,
    pub(super) report: &'r mut Report,
    /// `None` while in the header.
    schema: Option<&'static Schema>,
    /// What the bytes of `\X\` and `\S\` escapes are in, if not ISO 8859.
    pub(super) escaped_as: Option<&'static Encoding>,
    /// Of all that have been read, in a reference or before a record.
    pub(super) highest_id: u64,
    max_depth: usize,
    instance: Option<u64>,
    /// The values of all open groups, and where each group's begin.
    pending: Vec<Cell>,
    groups: Vec<(Group, usize)>,
}

impl<'a, 'r> ValueParser<'a, 'r> {
    pub(super) fn new(
        cursor: Cursor<'a>,
        schema: Option<&'static Schema>,
        max_depth: usize,
        arena: &'r mut Arena,
        report: &'r mut Report,
    ) -> Self {
        Self {
            cursor,
            arena,
            report,
            schema,
            escaped_as: None,
            highest_id: 0,
            max_depth,
            instance: None,
            pending: Vec::new(),
            groups: Vec::new(),
        }
    }

    /// Reads from `(` to its `)`.
    pub(super) fn values(&mut self, instance: Option<u64>) -> Result<Span, LoadError> {
        self.instance = instance;
        self.open(Group::List)?;
        Ok(if let Cell::List(values) = self.rest_of_group()? { values } else { Span::default() })
    }

    /// Reads one value, with all that is nested in it.
    pub(super) fn whole_value(&mut self) -> Result<Cell, LoadError> {
        self.value()?.map_or_else(|| self.rest_of_group(), Ok)
    }

    /// Reads on until no group is open.
    #[inline]
    fn rest_of_group(&mut self) -> Result<Cell, LoadError> {
        loop {
            self.arena.check(self.pending.len())?;
            let is_first = self.groups.last().is_some_and(|(_, start)| *start == self.pending.len());
            if !(is_first && self.cursor.peek() == Some(b')')) {
                match self.value()? {
                    Some(cell) => self.pending.push(cell),
                    None => continue,
                }
            }
            while !self.cursor.eat(b',') {
                if !self.cursor.eat(b')') {
                    return Err(self.cursor.unexpected("`,` or `)`"));
                }
                match self.close() {
                    cell if self.groups.is_empty() => return Ok(cell),
                    cell => self.pending.push(cell),
                }
            }
        }
    }

    fn open(&mut self, group: Group) -> Result<(), LoadError> {
        self.cursor.expect(b'(')?;
        if self.groups.len() >= self.max_depth {
            return Err(LoadError::too_deep(self.cursor.line, self.max_depth));
        }
        self.groups.push((group, self.pending.len()));
        Ok(())
    }

    fn close(&mut self) -> Cell {
        let Some((group, start)) = self.groups.pop() else { return Cell::Unreadable };
        let values = self.arena.add_cells(self.pending.drain(start..));
        match group {
            Group::List => Cell::List(values),
            Group::Typed(choice) if values.len == 1 => Cell::Typed(choice, values.start),
            Group::Typed(_) => self.unreadable(Fault::WrongType, "", || format!("a type holds {} values", values.len)),
            Group::Unreadable => Cell::Unreadable,
        }
    }

    /// The next value, or `None` if it opens a group.
    #[inline]
    fn value(&mut self) -> Result<Option<Cell>, LoadError> {
        Ok(Some(match self.cursor.peek() {
            Some(b'(') => return self.open(Group::List).map(|()| None),
            Some(b'$' | b'*') => {
                let rest = self.cursor.rest();
                let marks = rest.bytes().take_while(|byte| matches!(byte, b'$' | b'*')).count();
                self.cursor.offset += marks;
                match marks {
                    1 => Cell::Null,
                    _ => self.unreadable(Fault::Layout, "marks", || format!("{} is no value", excerpt(&rest[..marks]))),
                }
            }
            Some(b'\'') => self.string()?,
            Some(b'"') => self.binary()?,
            Some(b',' | b')') => self.unreadable(Fault::Layout, "gap", || "a comma has no value beside it".to_owned()),
            _ => return self.bare_value(),
        }))
    }

    #[inline]
    fn bare_value(&mut self) -> Result<Option<Cell>, LoadError> {
        let word = self.cursor.word();
        Ok(Some(match word.as_bytes() {
            [] => return Err(self.cursor.unexpected("a value")),
            [b'#', ..] => match word[1..].parse() {
                Ok(id) => {
                    self.highest_id = self.highest_id.max(id);
                    Cell::Id(id)
                }
                Err(_) => self.unreadable(Fault::Dangling, "", || format!("{} is no instance id", excerpt(&word))),
            },
            [b'.', .., b'.'] => Cell::Word(self.arena.add_text(&word[1..word.len() - 1])),
            _ => match number(&word) {
                Some(cell) => cell,
                None if self.cursor.peek() == Some(b'(') => return self.open_typed(&word).map(|()| None),
                None => self.unreadable(Fault::Number, "", || format!("{} is not a finite number", excerpt(&word))),
            },
        }))
    }

    fn open_typed(&mut self, name: &str) -> Result<(), LoadError> {
        let Some(named) = self.schema.and_then(|schema| schema.named_type(name)) else {
            // Microsoft's C library prints `-nan(ind)`.
            if name.trim_start_matches('-').eq_ignore_ascii_case("nan") {
                self.unreadable(Fault::Number, "", || format!("{} is not a finite number", excerpt(name)));
            } else {
                self.unreadable(Fault::WrongType, name, || format!("the schema has no type {}", excerpt(name)));
            }
            return self.open(Group::Unreadable);
        };
        self.open(Group::Typed(named.id))
    }

    fn string(&mut self) -> Result<Cell, LoadError> {
        let rest = &self.cursor.rest()[1..];
        let length = strings::length(rest).ok_or_else(|| self.endless())?;
        let written = &rest[..length];
        if strings::is_plain(written) {
            self.cursor.offset += length + 2;
            return Ok(Cell::Text(self.arena.add_text(written)));
        }
        let start = self.arena.text.len();
        if let Some(fault) = strings::decode(written, self.escaped_as, &mut self.arena.text) {
            self.report.add(Fault::Text, fault, self.position(), || format!("'{}' has {fault}", excerpt(written)));
        }
        self.cursor.advance(length + 2);
        Ok(Cell::Text(Span::new(start..self.arena.text.len())))
    }

    fn binary(&mut self) -> Result<Cell, LoadError> {
        let (written, _) = self.cursor.rest()[1..].split_once('"').ok_or_else(|| self.endless())?;
        let digits = written.replace(['\n', '\r'], "").to_ascii_uppercase();
        let cell = if digits.starts_with(['0', '1', '2', '3']) && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            Cell::Binary(self.arena.add_text(&digits))
        } else {
            self.unreadable(Fault::Text, "binary", || format!("\"{}\" is not binary data", excerpt(written)))
        };
        self.cursor.advance(written.len() + 2);
        Ok(cell)
    }

    fn endless(&self) -> LoadError {
        LoadError::at(self.cursor.line, "a string begins here and never ends; the file may be cut off")
    }

    fn position(&self) -> Position {
        Position { line: self.cursor.line, instance: self.instance }
    }

    #[cold]
    fn unreadable(&mut self, fault: Fault, subject: &str, cause: impl FnOnce() -> String) -> Cell {
        if !matches!(self.groups.last(), Some((Group::Unreadable, _))) {
            self.report.add(fault, subject, self.position(), || format!("{}; the value is left out", cause()));
        }
        Cell::Unreadable
    }
}

#[inline]
pub(crate) fn number(word: &str) -> Option<Cell> {
    match word.parse() {
        Ok(0) if word.starts_with('-') => Some(Cell::NegativeZero),
        Ok(whole) => Some(Cell::Integer(whole)),
        Err(_) => fast_float2::parse(word).ok().filter(|real: &f64| real.is_finite()).map(Cell::Real),
    }
}
