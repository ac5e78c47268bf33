//! XML text has no types and often no brackets. The declared type gives it both.

use purlin_ontology::{Definition, EntityId, NamedType, Schema, Simple, Type};

use crate::arena::{Arena, Cell};
use crate::error::excerpt;
use crate::step::number;
use crate::warning::{Fault, Position, Report};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leaf {
    Simple(Simple),
    Enumeration,
    Select,
    Entity(EntityId),
}

/// `depth` aggregates around a leaf.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) depth: u8,
    pub(super) leaf: Leaf,
    /// The length of the inner lists, for a list of lists that is written flat.
    pub(super) row: Option<usize>,
}

/// A value within an element, and its `pos`: one index, or a row and a column.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) cell: Cell,
    pub(super) position: [Option<u32>; 2],
}

/// Where values go, and what was wrong with them.
pub(super) struct Output<'a> {
    pub(super) arena: &'a mut Arena,
    pub(super) report: &'a mut Report,
    pub(super) position: Position,
}

impl Output<'_> {
    fn unreadable(&mut self, fault: Fault, cause: impl FnOnce() -> String) -> Cell {
        self.report.add(fault, "", self.position, || format!("{}; the value is left out", cause()));
        Cell::Unreadable
    }

    /// Some exporters write numbers as their user's language does.
    fn number(&mut self, word: &str, may_have_comma: bool) -> Cell {
        if let Some(cell) = number(word) {
            return cell;
        }
        let could_be_thousands = |whole: &str, fraction: &str| {
            fraction.len() == 3
                && matches!(whole.trim_start_matches('-').as_bytes(), [b'1'..=b'9', rest @ ..] if rest.len() < 3)
        };
        let with_point = word
            .split_once(',')
            .filter(|(whole, fraction)| may_have_comma && !could_be_thousands(whole, fraction))
            .and_then(|(whole, fraction)| number(&format!("{whole}.{fraction}")));
        let Some(cell) = with_point else {
            return self.unreadable(Fault::Number, || format!("{} is not a finite number", excerpt(word)));
        };
        self.report.add(Fault::Number, ",", self.position, || {
            format!("{} has a comma; it is read as a decimal point", excerpt(word))
        });
        cell
    }

    fn list(&mut self, items: &[Item]) -> Cell {
        Cell::List(self.arena.add_cells(items.iter().map(|item| item.cell)))
    }
}

impl Shape {
    pub(super) fn new(depth: u8, leaf: Leaf) -> Self {
        Self { depth, leaf, row: None }
    }

    pub(super) fn of(schema: &Schema, declared: &Type) -> Self {
        match declared {
            Type::Simple(simple) => Self::new(0, Leaf::Simple(*simple)),
            Type::Entity(id) => Self::new(0, Leaf::Entity(*id)),
            Type::Named(id) => Self::of_named(schema, &schema[*id]),
            Type::List(item) | Type::Set(item) => {
                let item = Self::of(schema, item);
                Self::new(item.depth + 1, item.leaf)
            }
        }
    }

    pub(super) fn of_named(schema: &Schema, named: &NamedType) -> Self {
        match &named.definition {
            Definition::Defined(underlying) => Self::of(schema, underlying),
            Definition::Enumeration(_) => Self::new(0, Leaf::Enumeration),
            Definition::Select(_) => Self::new(0, Leaf::Select),
        }
    }

    pub(super) fn of_attribute(schema: &Schema, entity: EntityId, position: usize) -> Self {
        let attribute = &schema[entity].attributes()[position];
        // The schemas fix these lengths, and the tables hold no bounds.
        let row = match (attribute.owner, attribute.name) {
            ("IfcCartesianPointList2D", "CoordList") | (_, "TexCoordsList") => Some(2),
            (_, "CoordList" | "CoordIndex" | "Normals" | "ColourList" | "TexCoordIndex") => Some(3),
            _ => None,
        };
        Self { row, ..Self::of(schema, &attribute.declared) }
    }

    pub(super) fn read_text(self, text: &str, out: &mut Output<'_>) -> Cell {
        if self.depth == 0 {
            return self.read_leaf(text, true, out);
        }
        let count = text.split_ascii_whitespace().count();
        if !out.arena.has_room_for(count) {
            return Cell::Unreadable;
        }
        // Without a blank, `1,5` may be a list of two.
        let item = |word| Item { cell: self.read_leaf(word, count > 1, out), position: [None; 2] };
        let mut items: Vec<_> = text.split_ascii_whitespace().map(item).collect();
        self.gather(&mut items, out)
    }

    fn read_leaf(self, text: &str, may_have_comma: bool, out: &mut Output<'_>) -> Cell {
        let word = text.trim();
        match self.leaf {
            Leaf::Simple(Simple::String) => Cell::Text(out.arena.add_text(text)),
            Leaf::Simple(Simple::Binary) if word.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                Cell::Binary(out.arena.add_text(&format!("0{}", word.to_ascii_uppercase())))
            }
            _ if word.is_empty() => Cell::Null,
            Leaf::Simple(Simple::Integer | Simple::Number | Simple::Real) => out.number(word, may_have_comma),
            Leaf::Simple(Simple::Boolean | Simple::Logical) if matches!(word, "0" | "1") => {
                Cell::Word(out.arena.add_text(if word == "1" { "T" } else { "F" }))
            }
            Leaf::Simple(Simple::Boolean | Simple::Logical) | Leaf::Enumeration => Cell::Word(out.arena.add_text(word)),
            _ => number(word).unwrap_or_else(|| Cell::Text(out.arena.add_text(text))),
        }
    }

    /// The value of an element that holds `items`.
    pub(super) fn gather(self, items: &mut [Item], out: &mut Output<'_>) -> Cell {
        if items.iter().all(|item| item.position[0].is_some()) {
            items.sort_by_key(|item| item.position);
        }
        let is_list = |item: &Item| matches!(item.cell, Cell::List(_));
        match (self.depth, &*items) {
            (0, [only]) => only.cell,
            // A defined list type in an element of its own name.
            (1, [only]) if is_list(only) => only.cell,
            (2.., [_, ..]) if !items.iter().any(is_list) => self.gather_rows(items, out),
            _ => out.list(items),
        }
    }

    fn gather_rows(self, items: &[Item], out: &mut Output<'_>) -> Cell {
        let count = items.len();
        let rows: Vec<_> = match self.row {
            _ if items.iter().all(|item| item.position[1].is_some()) => {
                items.chunk_by(|a, b| a.position[0] == b.position[0]).map(|row| out.list(row)).collect()
            }
            Some(length) if count.is_multiple_of(length) => items.chunks(length).map(|row| out.list(row)).collect(),
            Some(length) => {
                return out.unreadable(Fault::WrongType, || format!("{count} values make no rows of {length}"));
            }
            None => {
                return out.unreadable(Fault::WrongType, || "a list of lists does not say where its rows end".into());
            }
        };
        Cell::List(out.arena.add_cells(rows))
    }
}
