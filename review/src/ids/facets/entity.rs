//! The entity facet: a class, without its subclasses, and perhaps a predefined type.

use super::Candidate;
use crate::ids::constraint::Constraint;
use crate::text::quoted;
use purlin_loaders::Instance;
use purlin_ontology::{Entity, Schema};
use purlin_semantics::{Semantics, later_class};
use std::fmt;
use std::sync::OnceLock;

#[derive(Clone)]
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
        self.names(instance.entity().name()) || semantics.later_class(instance).is_some_and(|name| self.names(name))
    }

    pub(super) fn holds<'m>(&self, instance: Instance<'m>, semantics: &Semantics<'m>) -> bool {
        let has_type = |wanted: &Constraint| {
            semantics
                .predefined_type_by_type_first(instance)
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
        let found =
            semantics.predefined_type_by_type_first(instance).map_or("not set".to_owned(), |it| quoted(it.name()));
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
    static OF_IFC2X3: OnceLock<Vec<(&str, &str)>> = OnceLock::new();
    let all = || schema.entities().iter().filter_map(|entity| later_class(schema, entity)).collect();
    (schema.name() == "IFC2X3").then(|| OF_IFC2X3.get_or_init(all)).into_iter().flatten().copied()
}
