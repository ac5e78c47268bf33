//! The axioms of the Building Topology Ontology from which something follows.

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{BlankNode, NamedNode, NamedNodeRef, NamedOrBlankNode, Term, TripleRef};
use purlin_ontology::vocab::{BOT, OWL};
use purlin_store::{Segment, SegmentBuilder, StoreError};
use std::sync::{Arc, OnceLock};

const ZONES: [&str; 4] = ["Site", "Building", "Storey", "Space"];

/// Each with the property above it, its domain and its range, as far as it has those.
#[rustfmt::skip]
const PROPERTIES: [(&str, [&str; 3]); 14] = [
    ("containsZone",        ["",             "Zone",      "Zone"]),
    ("adjacentZone",        ["",             "Zone",      "Zone"]),
    ("intersectsZone",      ["",             "Zone",      "Zone"]),
    ("hasBuilding",         ["containsZone", "Zone",      "Building"]),
    ("hasStorey",           ["containsZone", "Zone",      "Storey"]),
    ("hasSpace",            ["containsZone", "Zone",      "Space"]),
    ("hasElement",          ["",             "Zone",      "Element"]),
    ("containsElement",     ["hasElement",   "",          ""]),
    ("adjacentElement",     ["hasElement",   "",          ""]),
    ("intersectingElement", ["hasElement",   "",          ""]),
    ("hasSubElement",       ["",             "Element",   "Element"]),
    ("hostsElement",        ["",             "Element",   "Element"]),
    ("interfaceOf",         ["",             "Interface", ""]),
    ("hasZeroPoint",        ["",             "Site",      ""]),
];

const KINDS: [(&str, &str); 3] = [
    ("containsZone", "TransitiveProperty"),
    ("adjacentZone", "SymmetricProperty"),
    ("intersectsZone", "SymmetricProperty"),
];

pub fn bot_axioms() -> Result<Arc<Segment>, StoreError> {
    static KNOWN: OnceLock<Arc<Segment>> = OnceLock::new();
    if let Some(known) = KNOWN.get() {
        return Ok(Arc::clone(known));
    }
    let [bot, owl] =
        [BOT, OWL].map(|namespace| move |name: &str| NamedNode::new_unchecked(format!("{namespace}{name}")));
    let mut axioms = SegmentBuilder::default();
    let mut add = |subject: NamedOrBlankNode, property: NamedNodeRef<'_>, object: Term| {
        axioms.insert(TripleRef::new(&subject, property, &object));
    };
    for zone in ZONES {
        add(bot(zone).into(), rdfs::SUB_CLASS_OF, bot("Zone").into());
    }
    for (property, values) in PROPERTIES {
        for (axiom, value) in [rdfs::SUB_PROPERTY_OF, rdfs::DOMAIN, rdfs::RANGE].into_iter().zip(values) {
            if !value.is_empty() {
                add(bot(property).into(), axiom, bot(value).into());
            }
        }
    }
    for (property, kind) in KINDS {
        add(bot(property).into(), rdf::TYPE, owl(kind).into());
    }
    // A zone has the elements of the zones that it contains.
    for property in ["containsElement", "hasElement"] {
        let [first, second] = [(); 2].map(|()| BlankNode::default());
        add(bot(property).into(), owl("propertyChainAxiom").as_ref(), first.clone().into());
        add(first.clone().into(), rdf::FIRST, bot("containsZone").into());
        add(first.into(), rdf::REST, second.clone().into());
        add(second.clone().into(), rdf::FIRST, bot(property).into());
        add(second.into(), rdf::REST, rdf::NIL.into());
    }
    let axioms = Arc::new(axioms.finish(None)?);
    Ok(Arc::clone(KNOWN.get_or_init(|| axioms)))
}
