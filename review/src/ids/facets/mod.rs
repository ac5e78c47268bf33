//! The six facets. Each answers two questions of an instance:
//!
//! - `witness`: does it have anything that fits? That decides applicability, and breaks a prohibition.
//! - `fault`: does all that the facet names fit? That decides a requirement.
//!
//! The two differ only where a name is a pattern or a list, and so names several attributes or properties.

mod attribute;
mod classification;
mod entity;
mod material;
mod part_of;
mod property;

pub(super) use attribute::AttributeFacet;
pub(super) use classification::ClassificationFacet;
pub(super) use entity::{EntityFacet, class_names};
pub(super) use material::MaterialFacet;
pub(super) use part_of::{PartOfFacet, Relation};
pub(super) use property::PropertyFacet;

use super::constraint::Constraint;
use purlin_loaders::Instance;
use purlin_ontology::{Entity, Schema};
use purlin_semantics::{Property, Semantics};
use std::cell::OnceCell;
use std::fmt;

#[derive(Clone)]
pub(super) enum Facet {
    Entity(EntityFacet),
    Attribute(AttributeFacet),
    Property(PropertyFacet),
    Classification(ClassificationFacet),
    Material(MaterialFacet),
    PartOf(PartOfFacet),
}

/// An instance under test. It keeps what many specifications ask for.
pub(super) struct Candidate<'s, 'm> {
    instance: Instance<'m>,
    semantics: &'s Semantics<'m>,
    properties: OnceCell<Vec<Property<'m>>>,
    set_names: OnceCell<Vec<&'m str>>,
}

impl<'s, 'm> Candidate<'s, 'm> {
    pub(super) fn new(instance: Instance<'m>, semantics: &'s Semantics<'m>) -> Self {
        Self { instance, semantics, properties: OnceCell::new(), set_names: OnceCell::new() }
    }

    fn properties(&self) -> &[Property<'m>] {
        self.properties.get_or_init(|| self.semantics.properties(self.instance))
    }

    fn set_names(&self) -> &[&'m str] {
        self.set_names.get_or_init(|| {
            let mut names = self.semantics.property_set_names(self.instance);
            names.sort_unstable();
            names.dedup();
            names
        })
    }
}

impl Facet {
    /// False if no instance of the entity can have a witness. Most of a file is geometry, which this passes over.
    pub(super) fn may_hold_for(&self, schema: &Schema, entity: &Entity) -> bool {
        match self {
            Self::Entity(facet) => facet.may_hold_for(schema, entity),
            Self::Attribute(facet) => entity.attributes().iter().any(|it| facet.name.allows_text(it.name)),
            _ => !schema.is_a(entity, "IfcRepresentationItem"),
        }
    }

    /// The same, with no regard to letter case and spaces.
    pub(super) fn loosened(&self) -> Self {
        let mut loose = self.clone();
        let constraints: Vec<&mut Constraint> = match &mut loose {
            Self::Entity(facet) | Self::PartOf(PartOfFacet { whole: facet, .. }) => {
                facet.predefined_type.iter_mut().chain([&mut facet.name]).collect()
            }
            Self::Attribute(facet) => facet.value.iter_mut().chain([&mut facet.name]).collect(),
            Self::Property(facet) => facet.value.iter_mut().chain([&mut facet.set, &mut facet.name]).collect(),
            Self::Classification(facet) => facet.value.iter_mut().chain(&mut facet.system).collect(),
            Self::Material(facet) => facet.value.iter_mut().collect(),
        };
        constraints.into_iter().for_each(|constraint| constraint.is_loose = true);
        loose
    }

    /// What the instance has that fits, in words.
    pub(super) fn witness(&self, candidate: &Candidate<'_, '_>) -> Option<String> {
        match self {
            Self::Entity(facet) => facet.witness(candidate),
            Self::Attribute(facet) => facet.witness(candidate),
            Self::Property(facet) => facet.witness(candidate),
            Self::Classification(facet) => facet.witness(candidate),
            Self::Material(facet) => facet.witness(candidate),
            Self::PartOf(facet) => facet.witness(candidate),
        }
    }

    /// What is required and what was found, unless they agree. What is optional may be absent, but not wrong.
    pub(super) fn fault(&self, candidate: &Candidate<'_, '_>, is_optional: bool) -> Option<String> {
        match self {
            Self::Entity(facet) => facet.fault(candidate),
            Self::Attribute(facet) => facet.fault(candidate, is_optional),
            Self::Property(facet) => facet.fault(candidate, is_optional),
            Self::Classification(facet) => facet.fault(candidate, is_optional),
            Self::Material(facet) => facet.fault(candidate, is_optional),
            Self::PartOf(facet) => facet.fault(candidate, is_optional),
        }
    }
}

impl fmt::Display for Facet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Entity(facet) => write!(f, "class {facet}"),
            Self::Attribute(facet) => facet.fmt(f),
            Self::Property(facet) => facet.fmt(f),
            Self::Classification(facet) => facet.fmt(f),
            Self::Material(facet) => facet.fmt(f),
            Self::PartOf(facet) => facet.fmt(f),
        }
    }
}

/// `a, b, c and 4 more`.
fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 4;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = Vec::new();
    while shown.len() < MOST
        && let Some(item) = items.next()
    {
        if !shown.contains(&item) {
            shown.push(item);
        }
    }
    match items.filter(|item| !shown.contains(item)).count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
