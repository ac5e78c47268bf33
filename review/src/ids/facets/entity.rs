//! The entity facet: a class, without its subclasses, and perhaps a predefined type.

use super::Candidate;
use crate::ids::constraint::Constraint;
use crate::text::quoted;
use purlin_loaders::Instance;
use purlin_ontology::{Entity, Schema};
use purlin_semantics::Semantics;
use std::fmt;

pub(in crate::ids) struct EntityFacet {
    pub(in crate::ids) name: Constraint,
    pub(in crate::ids) predefined_type: Option<Constraint>,
}

impl EntityFacet {
    pub(super) fn may_hold_for(&self, schema: &Schema, entity: &Entity) -> bool {
        self.names(entity.name())
            || told_by_type(schema).any(|(occurrence, name)| occurrence == entity.name() && self.names(name))
    }

    fn names(&self, class: &str) -> bool {
        self.name.allows_text(&class.to_ascii_uppercase())
    }

    fn has_class<'m>(&self, instance: Instance<'m>, semantics: &Semantics<'m>) -> bool {
        let own = instance.entity().name();
        let is_told = |type_object: &Instance<'_>| {
            later_class(instance.schema(), type_object.entity())
                .is_some_and(|(occurrence, name)| occurrence == own && self.names(name))
        };
        self.names(own) || semantics.types(instance).iter().any(is_told)
    }

    pub(super) fn holds<'m>(&self, instance: Instance<'m>, semantics: &Semantics<'m>) -> bool {
        let has_type = |wanted: &Constraint| {
            semantics
                .predefined_type(instance)
                .is_some_and(|it| wanted.allows_text(it.item) || wanted.allows_text(it.name()))
        };
        self.has_class(instance, semantics) && self.predefined_type.as_ref().is_none_or(has_type)
    }

    pub(super) fn witness(&self, &Candidate { instance, semantics, .. }: &Candidate<'_, '_>) -> Option<String> {
        self.holds(instance, semantics).then(|| format!("it is an {}", instance.entity().name()))
    }

    pub(super) fn fault(&self, &Candidate { instance, semantics, .. }: &Candidate<'_, '_>) -> Option<String> {
        if !self.has_class(instance, semantics) {
            return Some(format!("it is an {}, but must be an {}", instance.entity().name(), self.name.as_name()));
        }
        let wanted = self.predefined_type.as_ref().filter(|_| !self.holds(instance, semantics))?;
        let found = semantics.predefined_type(instance).map_or("not set".to_owned(), |it| quoted(it.name()));
        Some(format!("its predefined type is {found}, but must be {wanted}"))
    }
}

impl fmt::Display for EntityFacet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name.as_name())?;
        self.predefined_type.iter().try_for_each(|wanted| write!(f, " of the predefined type {}", wanted.as_name()))
    }
}

/// All that an entity facet can name in a model of the schema.
pub(in crate::ids) fn class_names(schema: &Schema) -> impl Iterator<Item = &'static str> {
    let concrete = schema.entities().iter().filter(|entity| !entity.is_abstract()).map(Entity::name);
    concrete.chain(told_by_type(schema).map(|(_, name)| name))
}

fn told_by_type(schema: &Schema) -> impl Iterator<Item = (&'static str, &'static str)> {
    let entities = if schema.name() == "IFC2X3" { schema.entities() } else { &[] };
    entities.iter().filter_map(|entity| later_class(schema, entity))
}

/// IFC2X3 has no `IfcAirTerminal`, so IDS takes an `IfcFlowTerminal` with an `IfcAirTerminalType` for one. Of such a
/// type, this gives the class of its occurrences, and the class that they count as.
fn later_class(schema: &Schema, type_entity: &Entity) -> Option<(&'static str, &'static str)> {
    let name = type_entity.name().strip_suffix("Type").filter(|_| schema.name() == "IFC2X3")?;
    if schema.entity(name).is_some() {
        return None;
    }
    let parent = schema[type_entity.supertype()?].name().strip_suffix("Type")?;
    Some((if name == "IfcVibrationIsolator" { "IfcEquipmentElement" } else { parent }, name))
}
