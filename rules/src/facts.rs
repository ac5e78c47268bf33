//! What rules and queries know about a schema.

use crate::simplebim;
use oxrdf::vocab::rdfs;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Triple};
use purlin_ontology::Schema;
use purlin_store::{Segment, SegmentBuilder, StoreError};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// From an entity's ifcOWL class to its simpleBIM class. Values and list cells have none.
const SIMPLE_CLASS: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:purlin:schema:simpleClass");
/// From an attribute's ifcOWL property to its simpleBIM property.
const SIMPLE_PROPERTY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:purlin:schema:simpleProperty");
/// From the simpleBIM class of a type of IFC2X3 to each IFC4 class that its occurrences count as.
const STANDS_FOR: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:purlin:schema:standsFor");

#[derive(Clone)]
struct Known {
    facts: Arc<Segment>,
    classes: Arc<Segment>,
}

/// The graph that rules read as `<urn:purlin:schema>`.
pub(crate) fn schema_facts(schema: &'static Schema) -> Result<Arc<Segment>, StoreError> {
    Ok(known(schema)?.facts)
}

/// The `rdfs:subClassOf` triples that queries see for a model of this schema, of both ifcOWL and simpleBIM.
pub fn classes(schema: &'static Schema) -> Result<Arc<Segment>, StoreError> {
    Ok(known(schema)?.classes)
}

fn known(schema: &'static Schema) -> Result<Known, StoreError> {
    static CACHE: Mutex<BTreeMap<&'static str, Known>> = Mutex::new(BTreeMap::new());
    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = cache.get(schema.name()) {
        return Ok(known.clone());
    }
    let facts = facts(schema);
    let classes = segment(facts.iter().filter(|triple| triple.predicate == rdfs::SUB_CLASS_OF))?;
    Ok(cache.entry(schema.name()).or_insert(Known { facts: segment(facts.iter())?, classes }).clone())
}

fn facts(schema: &'static Schema) -> Vec<Triple> {
    let mut facts = schema.ontology();
    facts.extend(simplebim::hierarchy(schema));
    let ifc = |local: &str| NamedNode::new_unchecked(format!("{}{local}", schema.namespace()));
    for entity in schema.entities() {
        facts.push(Triple::new(ifc(entity.name()), SIMPLE_CLASS, simplebim::class(schema, entity)));
        for later in simplebim::later_classes(schema, entity) {
            facts.push(Triple::new(simplebim::class(schema, entity), STANDS_FOR, later));
        }
        for attribute in entity.own_attributes() {
            let simple = simplebim::property(attribute);
            facts.push(Triple::new(ifc(&attribute.property_name()), SIMPLE_PROPERTY, simple.clone()));
            facts.push(Triple::new(simple, rdfs::LABEL, Literal::from(attribute.name)));
        }
    }
    facts
}

fn segment<'t>(triples: impl Iterator<Item = &'t Triple>) -> Result<Arc<Segment>, StoreError> {
    let mut builder = SegmentBuilder::default();
    triples.for_each(|triple| builder.insert(triple.as_ref()));
    Ok(Arc::new(builder.finish(None)?))
}
