//! Attribute values, as views into a model.

use std::fmt;

use purlin_ontology::{Definition, NamedType, TypeId};

use crate::arena::{Cell, Span};
use crate::{Instance, Model};

#[derive(Clone, Debug)]
pub enum Value<'m> {
    /// Unset, or derived. Never an item of an aggregate.
    Null,
    Integer(i64),
    /// Always finite.
    Real(f64),
    Boolean(bool),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    Text(&'m str),
    /// Upper-case hexadecimal digits as STEP writes them: the first counts the unused bits.
    Binary(&'m str),
    Enumeration(&'static str),
    Instance(Instance<'m>),
    /// A LIST, ARRAY, SET or BAG.
    Aggregate(Items<'m>),
    Typed(Typed<'m>),
}

impl<'m> Value<'m> {
    fn new(model: &'m Model, cell: Cell) -> Self {
        match cell {
            Cell::Integer(number) => Self::Integer(number),
            Cell::Real(number) => Self::Real(number),
            Cell::Boolean(truth) => Self::Boolean(truth),
            Cell::Logical(truth) => Self::Logical(truth),
            Cell::Text(span) => Self::Text(model.arena.text(span)),
            Cell::Binary(span) => Self::Binary(model.arena.text(span)),
            Cell::Item(id, index) => match &model.schema()[id].definition {
                Definition::Enumeration(items) => Self::Enumeration(items[usize::from(index)]),
                _ => Self::Null,
            },
            Cell::Instance(index) => Self::Instance(model.instance_at(index as usize)),
            Cell::List(span) => Self::Aggregate(Items::new(model, span)),
            Cell::Typed(choice, slot) => Self::Typed(Typed { model, choice, slot }),
            Cell::Null | Cell::Id(_) | Cell::Word(_) | Cell::NegativeZero | Cell::Unreadable => Self::Null,
        }
    }
}

/// The items of an aggregate, or the values of an instance.
#[derive(Clone)]
pub struct Items<'m> {
    model: &'m Model,
    cells: std::slice::Iter<'m, Cell>,
}

impl<'m> Items<'m> {
    pub(crate) fn new(model: &'m Model, span: Span) -> Self {
        Self { model, cells: model.arena.cells(span).iter() }
    }
}

impl<'m> Iterator for Items<'m> {
    type Item = Value<'m>;

    fn next(&mut self) -> Option<Value<'m>> {
        self.nth(0)
    }

    fn nth(&mut self, n: usize) -> Option<Value<'m>> {
        self.cells.nth(n).map(|cell| Value::new(self.model, *cell))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.cells.size_hint()
    }
}

impl ExactSizeIterator for Items<'_> {}

impl fmt::Debug for Items<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// A value of a select, with the type that the file chose for it.
#[derive(Clone, Copy)]
pub struct Typed<'m> {
    model: &'m Model,
    choice: TypeId,
    slot: u32,
}

impl<'m> Typed<'m> {
    pub fn choice(self) -> &'static NamedType {
        &self.model.schema()[self.choice]
    }

    pub fn value(self) -> Value<'m> {
        Value::new(self.model, self.model.arena.cells[self.slot as usize])
    }
}

impl fmt::Debug for Typed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.choice().name).field(&self.value()).finish()
    }
}
