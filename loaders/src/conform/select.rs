//! Values of selects, which must name their type, and values that name it without need.

use purlin_ontology::{Definition, Type, TypeId};

use super::{Conformer, Doubt, describe, simple};
use crate::arena::Cell;
use crate::warning::Fault;

impl Conformer<'_> {
    pub(super) fn choice(&mut self, cell: Cell, declared: &Type, select: TypeId) -> Option<Cell> {
        let schema = self.schema;
        let is_trusted = self.site.doubt == Doubt::None;
        let Cell::Typed(written, inner) = cell else {
            let Some(choice) = self.plainest_choice(cell, select).filter(|_| is_trusted) else {
                return self.misfit(cell, declared);
            };
            self.warn(Fault::Untyped, |arena| {
                format!("is {} without a type; it is read as {}", describe(cell, schema, arena), schema[choice].name)
            });
            return self.named(cell, choice).map(|value| self.arena.add_typed(choice, value));
        };
        let value = self.arena.cells[inner as usize];
        // A type within a type would let the file choose how deep this recurses.
        if matches!(value, Cell::Typed(..)) || matches!(schema[written].definition, Definition::Select(_)) {
            return self.misfit(cell, declared);
        }
        if !schema.choices(select).contains(&Type::Named(written)) {
            if !is_trusted || matches!(value, Cell::List(_)) {
                return self.misfit(cell, declared);
            }
            self.warn(Fault::WrongType, |_| {
                format!("takes {}, not {}; it is kept", schema[select].name, schema[written].name)
            });
        }
        if matches!(value, Cell::Unreadable) {
            return None;
        }
        self.arena.cells[inner as usize] = self.named(value, written)?;
        Some(cell)
    }

    pub(super) fn needlessly_typed(&mut self, written: TypeId, inner: u32, declared: &'static Type) -> Option<Cell> {
        let schema = self.schema;
        let value = self.arena.cells[inner as usize];
        let is_in_place = self.site.doubt == Doubt::None || *declared == Type::Named(written);
        if matches!(value, Cell::Typed(..)) || !is_in_place {
            return self.misfit(Cell::Typed(written, inner), declared);
        }
        let value = self.value(value, declared)?;
        self.warn(Fault::WrongType, |_| {
            format!(
                "is wrapped in {} but is no select; it is read as {}",
                schema[written].name,
                schema.describe(declared)
            )
        });
        Some(value)
    }

    /// The one choice that can hold an untyped value, else the one that claims least about it.
    fn plainest_choice(&self, cell: Cell, select: TypeId) -> Option<TypeId> {
        let schema = self.schema;
        let holds = |choice: &Type| match (schema.underlying(choice), cell) {
            (Type::Simple(simple), _) => simple::convert(cell, *simple, self.arena).is_some(),
            (Type::List(_) | Type::Set(_), Cell::List(_)) => true,
            (Type::Named(id), Cell::Word(word)) => matches!(&schema[*id].definition, Definition::Enumeration(items)
                if items.iter().any(|item| item.eq_ignore_ascii_case(self.arena.text(word)))),
            _ => false,
        };
        let fitting = || {
            schema.choices(select).iter().filter(|choice| holds(choice)).filter_map(|choice| match choice {
                Type::Named(id) => Some(*id),
                _ => None,
            })
        };
        let plain: &[&str] = match cell {
            Cell::Real(_) => &["IfcReal"],
            Cell::Integer(_) => &["IfcInteger"],
            Cell::Text(_) => &["IfcText", "IfcLabel"],
            Cell::Word(_) => &["IfcBoolean", "IfcLogical"],
            // IfcValue can hold any two numbers as a complex number, which is seldom what was meant.
            Cell::List(_) if schema[select].name == "IfcValue" => return None,
            _ => &[],
        };
        let only = fitting().next().filter(|_| fitting().count() == 1);
        only.or_else(|| plain.iter().find_map(|name| fitting().find(|id| schema[*id].name == *name)))
    }
}
