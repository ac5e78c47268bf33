//! The simpleBIM vocabulary: one name for each IFC entity and attribute, whichever schema declares it.

use crate::folder;
use crate::simplebim_terms::ADDED_PROPERTIES;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, Triple};
use purlin_ontology::vocab::{OWL, SBIM};
use purlin_ontology::{Attribute, Entity, Schema};
use purlin_query::Shortcut;
use purlin_semantics::later_class;
use std::collections::HashSet;
use std::iter;

/// Subtypes that only restrict how their parent's shape is written.
const FOLDED_SUFFIXES: [&str; 2] = ["StandardCase", "ElementedCase"];

const SHORTCUT_NOTE: &str = "It is a shortcut, and is answered only to a pattern that names it.";

/// A class, and a name that another schema has for it or for its parent. These let one query serve every schema.
const BRIDGES: [(&str, &str); 8] = [
    ("BuildingElement", "BuiltElement"),
    ("BuiltElement", "BuildingElement"),
    ("BuildingElementType", "BuiltElementType"),
    ("BuiltElementType", "BuildingElementType"),
    ("SpatialStructureElement", "SpatialElement"),
    ("SpatialStructureElementType", "SpatialElementType"),
    ("DoorStyle", "DoorType"),
    ("WindowStyle", "WindowType"),
];

/// What a type of IFC2X3 is named for, where IFC4 has merged that into another class.
const MERGED_IN_IFC4: [(&str, &str); 2] = [("IfcElectricHeater", "IfcSpaceHeater"), ("IfcGasTerminal", "IfcBurner")];

fn sbim(local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{SBIM}{local}"))
}

/// `Wall` for `IfcWall` and for `IfcWallStandardCase`.
pub fn class_name(schema: &Schema, entity: &Entity) -> &'static str {
    match entity.supertype() {
        Some(parent) if FOLDED_SUFFIXES.iter().any(|suffix| entity.name().ends_with(suffix)) => {
            class_name(schema, &schema[parent])
        }
        _ => entity.name().trim_start_matches("Ifc"),
    }
}

pub(crate) fn class(schema: &Schema, entity: &Entity) -> NamedNode {
    sbim(class_name(schema, entity))
}

/// The IFC4 class that a type of IFC2X3 stands for, and its superclasses there.
pub(crate) fn later_classes(schema: &Schema, type_entity: &Entity) -> Vec<NamedNode> {
    let Some(((_, named), ifc4)) = later_class(schema, type_entity).zip(Schema::by_name("IFC4")) else {
        return Vec::new();
    };
    let name = MERGED_IN_IFC4.iter().find(|(old, _)| *old == named).map_or(named, |(_, merged)| merged);
    let lineage = iter::successors(ifc4.entity(name), |entity| Some(&ifc4[entity.supertype()?]));
    lineage.map(|entity| class(ifc4, entity)).collect()
}

pub(crate) fn property(attribute: &Attribute) -> NamedNode {
    let (first, rest) = attribute.name.split_at(1);
    sbim(&format!("{}{rest}", first.to_ascii_lowercase()))
}

/// The `rdfs:subClassOf` triples of one schema's classes.
pub(crate) fn hierarchy(schema: &Schema) -> impl Iterator<Item = Triple> {
    let declared = schema
        .entities()
        .iter()
        .filter_map(|entity| Some((class_name(schema, entity), class_name(schema, &schema[entity.supertype()?]))));
    let has = |name: &str| schema.entity(&format!("Ifc{name}")).is_some();
    let bridges = BRIDGES.into_iter().filter(move |(child, parent)| has(child) && !has(parent));
    let pairs = declared.filter(|(child, parent)| child != parent).chain(bridges);
    pairs.map(|(child, parent)| Triple::new(sbim(child), rdfs::SUB_CLASS_OF, sbim(parent)))
}

/// The classes and properties of the simpleBIM profiles, for all schemas together.
///
/// Attributes have no `rdfs:domain`: unrelated entities share them, and several domains would mean their intersection.
pub fn simplebim_ontology() -> Vec<Triple> {
    let mut triples = Vec::new();
    let mut seen = HashSet::new();
    let mut add = |subject: &NamedNode, predicate: NamedNodeRef<'_>, object: Term| {
        triples.push(Triple::new(subject.clone(), predicate, object));
    };
    let owl = |local: &str| Term::from(NamedNode::new_unchecked(format!("{OWL}{local}")));
    let text = |text: &str| Term::from(Literal::from(text));

    add(&sbim(""), rdf::TYPE, owl("Ontology"));
    add(&sbim(""), rdfs::LABEL, text("simpleBIM"));
    for (name, meaning) in ADDED_PROPERTIES {
        add(&sbim(name), rdf::TYPE, rdf::PROPERTY.into());
        add(&sbim(name), rdfs::LABEL, text(name));
        add(&sbim(name), rdfs::COMMENT, text(meaning));
    }
    // The manifest is compiled in, and the tests read it.
    let shortcuts = folder::shortcuts().unwrap_or_default();
    for &shortcut in Shortcut::ALL {
        let term = NamedNode::new_unchecked(shortcut.iri());
        add(&term, rdf::TYPE, if shortcut == Shortcut::Si { owl("Ontology") } else { rdf::PROPERTY.into() });
        add(&term, rdfs::LABEL, text(shortcut.name()));
        if let Some(rules) = shortcuts.get(shortcut.name()) {
            add(&term, rdfs::COMMENT, text(&format!("{} {SHORTCUT_NOTE}", rules.description)));
        }
    }
    for schema in Schema::all() {
        let ifc = |local: &str| Term::from(NamedNode::new_unchecked(format!("{}{local}", schema.namespace())));
        for entity in schema.entities() {
            let class = class(schema, entity);
            add(&class, rdf::TYPE, owl("Class"));
            add(&class, rdfs::LABEL, text(class_name(schema, entity)));
            add(&class, rdfs::SEE_ALSO, ifc(entity.name()));
            for attribute in entity.own_attributes() {
                let property = property(attribute);
                add(&property, rdf::TYPE, rdf::PROPERTY.into());
                add(&property, rdfs::LABEL, text(attribute.name));
                add(&property, rdfs::SEE_ALSO, ifc(&attribute.property_name()));
            }
        }
    }
    triples.extend(Schema::all().iter().flat_map(hierarchy));
    triples.retain(|triple| seen.insert(triple.clone()));
    // Each subject's triples together, so that Turtle abbreviates them.
    triples.sort_by_cached_key(|triple| triple.subject.to_string());
    triples
}
