//! XML text has no types and often no brackets. The declared type gives it both.

use purlin_ontology::{Definition, EntityId, NamedType, Schema, Simple, Type};

use crate::arena::{Arena, Cell};
use crate::error::excerpt;
use crate::step::number;
use crate::warning::Fault;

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

pub(super) type Reading = Result<Cell, (Fault, String)>;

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

    pub(super) fn read_text(self, text: &str, arena: &mut Arena) -> Reading {
        if self.depth == 0 {
            return self.read_leaf(text, arena);
        }
        let item = |word| Ok(Item { cell: self.read_leaf(word, arena)?, position: [None; 2] });
        let mut items = text.split_ascii_whitespace().map(item).collect::<Result<Vec<_>, _>>()?;
        self.gather(&mut items, arena)
    }

    fn read_leaf(self, text: &str, arena: &mut Arena) -> Reading {
        let word = text.trim();
        Ok(match self.leaf {
            Leaf::Simple(Simple::String) => Cell::Text(arena.add_text(text)),
            Leaf::Simple(Simple::Binary) if word.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                Cell::Binary(arena.add_text(&format!("0{}", word.to_ascii_uppercase())))
            }
            _ if word.is_empty() => Cell::Null,
            Leaf::Simple(Simple::Integer | Simple::Number | Simple::Real) => {
                number(word).ok_or_else(|| (Fault::Number, format!("{} is not a finite number", excerpt(word))))?
            }
            Leaf::Simple(Simple::Boolean | Simple::Logical) if matches!(word, "0" | "1") => {
                Cell::Word(arena.add_text(if word == "1" { "T" } else { "F" }))
            }
            Leaf::Simple(Simple::Boolean | Simple::Logical) | Leaf::Enumeration => Cell::Word(arena.add_text(word)),
            _ => number(word).unwrap_or_else(|| Cell::Text(arena.add_text(text))),
        })
    }

    /// The value of an element that holds `items`.
    pub(super) fn gather(self, items: &mut [Item], arena: &mut Arena) -> Reading {
        if items.iter().all(|item| item.position[0].is_some()) {
            items.sort_by_key(|item| item.position);
        }
        let is_list = |item: &Item| matches!(item.cell, Cell::List(_));
        match (self.depth, &*items) {
            (0, [only]) => Ok(only.cell),
            // A defined list type in an element of its own name.
            (1, [only]) if is_list(only) => Ok(only.cell),
            (2.., [_, ..]) if !items.iter().any(is_list) => self.gather_rows(items, arena),
            _ => Ok(list(items, arena)),
        }
    }

    fn gather_rows(self, items: &[Item], arena: &mut Arena) -> Reading {
        let rows: Vec<_> = match self.row {
            _ if items.iter().all(|item| item.position[1].is_some()) => {
                items.chunk_by(|a, b| a.position[0] == b.position[0]).map(|row| list(row, arena)).collect()
            }
            Some(length) if items.len().is_multiple_of(length) => {
                items.chunks(length).map(|row| list(row, arena)).collect()
            }
            Some(length) => return Err((Fault::WrongType, format!("{} values make no rows of {length}", items.len()))),
            None => return Err((Fault::WrongType, "a list of lists does not say where its rows end".to_owned())),
        };
        Ok(Cell::List(arena.add_cells(rows)))
    }
}

fn list(items: &[Item], arena: &mut Arena) -> Cell {
    Cell::List(arena.add_cells(items.iter().map(|item| item.cell)))
}
