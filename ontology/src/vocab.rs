//! Namespaces, and the prefixes that stand for them.

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const EXPRESS: &str = "https://w3id.org/express#";
pub const LIST: &str = "https://w3id.org/list#";
pub const SBIM: &str = "urn:purlin:sbim:";
pub const PROP: &str = "urn:purlin:prop:";
pub const SI: &str = "urn:purlin:si:";
pub const QTO: &str = "urn:purlin:qto:";
pub const SPATIAL: &str = "urn:purlin:spatial:";
pub const BCF: &str = "urn:purlin:bcf:";
pub const GEO: &str = "http://www.opengis.net/ont/geosparql#";
pub const GEOF: &str = "http://www.opengis.net/def/function/geosparql/";
pub const UOM: &str = "http://www.opengis.net/def/uom/OGC/1.0/";
pub const BOT: &str = "https://w3id.org/bot#";
pub const SH: &str = "http://www.w3.org/ns/shacl#";
pub const FN: &str = "http://www.w3.org/2005/xpath-functions#";
pub const MATH: &str = "http://www.w3.org/2005/xpath-functions/math#";
pub const IFC2X3: &str = "https://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#";
pub const IFC4: &str = "https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2/OWL#";
pub const IFC4X3: &str = "https://w3id.org/ifc/IFC4X3_ADD2#";

/// The prefixes that a query need not declare. `ifc:` is not among them: it depends on the loaded models.
pub const PREFIXES: &[(&str, &str)] = &[
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("xsd", XSD),
    ("owl", OWL),
    ("ifc2x3", IFC2X3),
    ("ifc4", IFC4),
    ("ifc4x3", IFC4X3),
    ("express", EXPRESS),
    ("list", LIST),
    ("sbim", SBIM),
    ("prop", PROP),
    ("si", SI),
    ("qto", QTO),
    ("spatial", SPATIAL),
    ("bcf", BCF),
    ("geo", GEO),
    ("geof", GEOF),
    ("uom", UOM),
    ("bot", BOT),
    ("beo", "https://pi.pauwel.be/voc/buildingelement#"),
    ("mep", "https://pi.pauwel.be/voc/distributionelement#"),
    ("furn", "http://pi.pauwel.be/voc/furniture#"),
    ("props", "http://lbd.arch.rwth-aachen.de/props#"),
    ("fso", "https://w3id.org/fso#"),
    ("sh", SH),
    ("fn", FN),
    ("math", MATH),
];
