//! Holds each value against the type of its attribute: mends what has one reading, and drops the rest with a warning.

mod ids;
mod select;
mod simple;

use purlin_ontology::{Attribute, Definition, Schema, Simple, Type, TypeId};

use self::ids::Ids;
use crate::arena::{Arena, Cell, Record, Span};
use crate::error::excerpt;
use crate::warning::{Fault, Position, Report};

/// Why a record's values may not be in the order of its entity's attributes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Doubt {
    #[default]
    None,
    BorrowedTables,
    WrongCount(u32),
}

/// The attribute at hand.
#[derive(Clone, Copy, Default)]
struct Site {
    position: Position,
    entity: &'static str,
    attribute: &'static str,
    /// The attribute's position.
    index: usize,
    doubt: Doubt,
}

pub(crate) struct Conformer<'a> {
    schema: &'static Schema,
    records: &'a [Record],
    ids: Ids<'a>,
    arena: &'a mut Arena,
    report: &'a mut Report,
    site: Site,
    /// Whether the record at hand has had a value of a kind that its attribute cannot hold.
    has_misfit: bool,
    /// The positions of its attributes of which something was left out.
    lost: Vec<usize>,
}

impl<'a> Conformer<'a> {
    pub(crate) fn new(
        schema: &'static Schema,
        records: &'a [Record],
        arena: &'a mut Arena,
        report: &'a mut Report,
    ) -> Self {
        let ids = Ids::new(records);
        Self { schema, records, ids, arena, report, site: Site::default(), has_misfit: false, lost: Vec::new() }
    }

    /// Returns the positions of the attributes of which something was left out.
    pub(crate) fn record(&mut self, record: &Record, doubt: Doubt) -> &[usize] {
        self.lost.clear();
        self.values_of(record, doubt);
        self.lost.dedup();
        &self.lost
    }

    fn values_of(&mut self, record: &Record, doubt: Doubt) {
        let entity = &self.schema[record.entity];
        self.site = Site { position: record.position(), entity: entity.name(), attribute: "", index: 0, doubt };
        self.has_misfit = false;
        for (position, (slot, attribute)) in record.values.range().zip(entity.attributes()).enumerate() {
            self.site.attribute = attribute.name;
            self.site.index = position;
            self.arena.cells[slot] = match self.arena.cells[slot] {
                Cell::Null => continue,
                cell => self.value(cell, &attribute.declared).unwrap_or_else(|| {
                    self.lost.push(position);
                    Cell::Null
                }),
            };
            if let (Doubt::WrongCount(written), true) = (doubt, self.has_misfit) {
                return self.drop_shifted(record, written, position);
            }
        }
        if let Doubt::WrongCount(written) = doubt {
            let too_few = written < record.values.len;
            self.warn_of_count(record, written, if too_few { "the last are unset" } else { "the last are left out" });
        }
    }

    /// A value is missing or extra at or before `misfit`. Strings and numbers would fit their neighbours' places
    /// too, so only a reference, an enumeration item or the GlobalId shows that all is well up to it.
    fn drop_shifted(&mut self, record: &Record, written: u32, misfit: usize) {
        let attributes = self.schema[record.entity].attributes();
        let is_in_place = |(cell, attribute): (&Cell, &Attribute)| {
            matches!(cell, Cell::Instance(_) | Cell::Item(..)) || attribute.name == "GlobalId"
        };
        let before = self.arena.cells(record.values)[..misfit].iter().zip(attributes);
        let first = before.map(is_in_place).rposition(|is| is).map_or(0, |last| last + 1);
        for (position, cell) in self.arena.cells[record.values.range()].iter_mut().enumerate().skip(first) {
            if !matches!(std::mem::replace(cell, Cell::Null), Cell::Null) {
                self.lost.push(position);
            }
        }
        let outcome = format!("they are out of place, so {} and those after it are unset", attributes[first].name);
        self.warn_of_count(record, written, &outcome);
    }

    fn warn_of_count(&mut self, record: &Record, written: u32, outcome: &str) {
        let Site { entity, position, .. } = self.site;
        let schema = self.schema.identifier();
        self.report.add(Fault::AttributeCount, entity, position, || {
            let attributes = if written == 1 { "attribute" } else { "attributes" };
            format!("{entity} has {written} {attributes} where {schema} has {}; {outcome}", record.values.len)
        });
    }

    /// `(-0,7,30)` is west of Greenwich, but an integer cannot keep that sign. IFC gives it to every part.
    fn pass_on_sign(&mut self, parts: Span) {
        let parts = &mut self.arena.cells[parts.range()];
        let from = parts.iter().position(|part| !matches!(part, Cell::Integer(0))).unwrap_or(0);
        if let [Cell::NegativeZero, rest @ ..] = &mut parts[from..] {
            for part in rest {
                if let Cell::Integer(number @ 1..) = part {
                    *number = -*number;
                }
            }
        }
    }

    /// `None` for a value that is dropped.
    fn value(&mut self, cell: Cell, declared: &'static Type) -> Option<Cell> {
        match (cell, declared) {
            (Cell::Unreadable, _) => None,
            (Cell::NegativeZero, _) => self.value(Cell::Integer(0), declared),
            (Cell::Id(id), _) => self.reference(id, declared),
            (_, Type::Named(id)) if matches!(self.schema[*id].definition, Definition::Select(_)) => {
                self.choice(cell, declared, *id)
            }
            (Cell::Typed(written, inner), _) => self.needlessly_typed(written, inner, declared),
            (Cell::List(parts), Type::Named(id)) if self.schema[*id].name == "IfcCompoundPlaneAngleMeasure" => {
                self.pass_on_sign(parts);
                self.named(cell, *id)
            }
            (_, Type::Named(id)) => self.named(cell, *id),
            (_, Type::Simple(simple)) => {
                simple::convert(cell, *simple, self.arena).or_else(|| self.misfit(cell, declared))
            }
            (Cell::List(items), Type::List(item) | Type::Set(item)) => {
                // Closing a gap in a list of numbers would turn a y into an x, or point an index at another vertex.
                let may_close_gaps = matches!(declared, Type::Set(_)) || matches!(**item, Type::Entity(_));
                self.aggregate(items, item, may_close_gaps)
            }
            _ => self.misfit(cell, declared),
        }
    }

    fn named(&mut self, cell: Cell, id: TypeId) -> Option<Cell> {
        match (&self.schema[id].definition, cell) {
            (Definition::Defined(underlying), _) => self.value(cell, underlying),
            (Definition::Enumeration(items), Cell::Word(span)) => {
                let word = self.arena.text(span);
                if let Some(index) = items.iter().position(|item| item.eq_ignore_ascii_case(word)) {
                    return Some(Cell::Item(id, index as u16));
                }
                let name = self.schema[id].name;
                self.has_misfit = true;
                self.warn(Fault::Enumeration, |arena| {
                    format!("is .{}., which {name} does not have; it is left out", excerpt(arena.text(span)))
                });
                None
            }
            _ => self.misfit(cell, &Type::Named(id)),
        }
    }

    fn aggregate(&mut self, items: Span, item: &'static Type, may_close_gaps: bool) -> Option<Cell> {
        // Coordinates are most of a file, and need no mending.
        if matches!(self.schema.underlying(item), Type::Simple(Simple::Real))
            && self.arena.cells(items).iter().all(|cell| matches!(cell, Cell::Real(_)))
        {
            return Some(Cell::List(items));
        }
        let mut kept = items.range().start;
        for slot in items.range() {
            match self.value(self.arena.cells[slot], item) {
                Some(cell) => {
                    self.arena.cells[kept] = cell;
                    kept += 1;
                }
                None if may_close_gaps => self.lost.push(self.site.index),
                None => return None,
            }
        }
        let kept = Span::new(items.range().start..kept);
        (kept.len > 0 || items.len == 0).then_some(Cell::List(kept))
    }

    fn reference(&mut self, id: u64, declared: &'static Type) -> Option<Cell> {
        let schema = self.schema;
        let takes_instances = match declared {
            Type::Entity(_) => true,
            Type::Named(select) => schema.choices(*select).iter().any(|choice| matches!(choice, Type::Entity(_))),
            _ => false,
        };
        if !takes_instances {
            return self.misfit(Cell::Id(id), declared);
        }
        let Some(index) = self.ids.index_of(id) else {
            self.warn(Fault::Dangling, |_| format!("refers to #{id}, which is not in the model; that is left out"));
            return None;
        };
        let target = &schema[self.records[index as usize].entity];
        if schema.admits(declared, target) {
            return Some(Cell::Instance(index));
        }
        let is_kept = self.site.doubt == Doubt::None;
        self.has_misfit = true;
        self.warn(Fault::WrongClass, |_| {
            let outcome = if is_kept { "kept" } else { "left out" };
            format!("takes {}, but #{id} is {}; it is {outcome}", schema.describe(declared), target.name())
        });
        is_kept.then_some(Cell::Instance(index))
    }

    fn misfit(&mut self, cell: Cell, declared: &Type) -> Option<Cell> {
        let schema = self.schema;
        self.has_misfit = true;
        self.warn(Fault::WrongType, |arena| {
            format!("takes {}, not {}; it is left out", schema.describe(declared), describe(cell, schema, arena))
        });
        None
    }

    fn warn(&mut self, fault: Fault, message: impl FnOnce(&Arena) -> String) {
        let Site { position, entity, attribute, .. } = self.site;
        self.report.add(fault, attribute, position, || format!("{entity}.{attribute} {}", message(self.arena)));
    }
}

fn describe(cell: Cell, schema: &Schema, arena: &Arena) -> String {
    match cell {
        Cell::Null => "$".to_owned(),
        Cell::Integer(number) => number.to_string(),
        Cell::Real(number) => format!("{number:?}"),
        Cell::Text(span) => format!("'{}'", excerpt(arena.text(span))),
        Cell::Word(span) => format!(".{}.", excerpt(arena.text(span))),
        Cell::Id(id) => format!("#{id}"),
        Cell::Typed(id, _) => schema[id].name.to_owned(),
        Cell::Binary(_) => "binary data".to_owned(),
        Cell::List(_) => "a list".to_owned(),
        _ => "this value".to_owned(),
    }
}
