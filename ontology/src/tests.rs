use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

use oxrdf::{Term, Triple};
use oxrdfio::{RdfFormat, RdfParser};

use crate::{Definition, Entity, Inverse, Schema, Type};

fn schema(name: &str) -> &'static Schema {
    Schema::by_name(name).unwrap()
}

#[test]
fn every_table_parses_and_is_found_by_its_name() {
    let counts: Vec<_> = Schema::all().iter().map(|schema| schema.entities().len()).collect();
    assert_eq!(counts, [653, 776, 801, 816, 872, 872, 876, 876]);
    for known in Schema::all() {
        assert_eq!(schema(&known.name().to_lowercase()), known);
    }
    assert_eq!(Schema::main().map(Schema::name), ["IFC2X3", "IFC4", "IFC4X3"]);
    assert_eq!(schema("IFC4X3_ADD2").name(), "IFC4X3");
    assert_eq!(Schema::by_name("IFC5"), None);
}

#[test]
fn attributes_are_inherited_in_record_order() {
    let ifc4 = schema("IFC4");
    let unit = ifc4.entity("ifcsiunit").unwrap();
    let attributes: Vec<_> = unit.attributes().iter().map(|a| (a.property_name(), a.optional, a.derived)).collect();
    let expected = [
        ("dimensions_IfcNamedUnit", false, true),
        ("unitType_IfcNamedUnit", false, false),
        ("prefix_IfcSIUnit", true, false),
        ("name_IfcSIUnit", false, false),
    ];
    assert_eq!(attributes, expected.map(|(name, optional, derived)| (name.to_owned(), optional, derived)));
    let parent = &ifc4[unit.supertype().unwrap()];
    assert!(parent.is_abstract() && !parent.attributes()[0].derived && parent.supertype().is_none());
}

#[test]
fn a_minor_release_adds_changes_and_drops_declarations() {
    let attributes = |name: &str| schema(name).entity("IfcObjectPlacement").unwrap().attributes().len();
    assert_eq!((attributes("IFC4X1"), attributes("IFC4X2")), (0, 1));
    assert!(schema("IFC4").entity("IfcAlignment").is_none() && schema("IFC4X1").entity("IfcAlignment").is_some());
    assert!(schema("IFC4X3_FIRST").entity("IfcMapConversionScaled").is_none());
}

#[test]
fn selects_are_flattened_and_defined_types_resolved() {
    let ifc4 = schema("IFC4");
    let named = |name: &str| ifc4.named_type(name).unwrap();
    assert!(matches!(&named("IfcValue").definition, Definition::Select(members) if members.len() == 3));
    assert!(ifc4.choices(named("IfcValue").id).contains(&Type::Named(named("IfcLabel").id)));
    let admits = |entity: &str| ifc4.admits(&Type::Named(named("IfcUnit").id), ifc4.entity(entity).unwrap());
    assert!(admits("IfcSIUnit") && !admits("IfcWall"));
    let underlying = |name: &str| ifc4.describe(ifc4.underlying(&Type::Named(named(name).id)));
    assert_eq!(underlying("IfcPositiveLengthMeasure"), "REAL");
    assert_eq!(underlying("IfcArcIndex"), "LIST OF IfcPositiveInteger");
}

/// A triple as three local names, or `None` if it has a blank node.
fn words(triple: &Triple) -> Option<String> {
    let word = |term: Term| match term {
        Term::NamedNode(node) => node.as_str().rsplit('#').next().map(str::to_owned),
        Term::Literal(literal) => Some(literal.value().to_owned()),
        _ => None,
    };
    let Triple { subject, predicate, object } = triple.clone();
    Some([word(subject.into())?, word(predicate.into())?, word(object)?].join(" "))
}

fn ontology_words(name: &str) -> BTreeSet<String> {
    schema(name).ontology().iter().filter_map(words).collect()
}

#[test]
fn the_ontology_describes_classes_properties_and_individuals() {
    let ontology = ontology_words("IFC4X3");
    for expected in [
        "IfcWall subClassOf IfcBuiltElement",
        "IfcLabel subClassOf STRING",
        "IfcLabel subClassOf IfcSimpleValue",
        "MOVABLE type IfcWallTypeEnum",
        "name_IfcRoot label Name",
        "name_IfcRoot domain IfcRoot",
        "coordList_IfcCartesianPointList3D range IfcLengthMeasure_List_List",
        "IfcLengthMeasure_List subClassOf OWLList",
        "relatedObjects_IfcRelAggregates range IfcObjectDefinition",
        "hasOpenings_IfcElement inverseOf relatingBuildingElement_IfcRelVoidsElement",
    ] {
        assert!(ontology.contains(expected), "{expected}");
    }
    assert!(!ontology.contains("relatedObjects_IfcRelAggregates type FunctionalProperty"));
}

#[test]
#[ignore = "reads the corpus"]
fn the_ontologies_agree_with_the_published_ones() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(std::env::var_os("PURLIN_SHARED").unwrap_or("../shared".into()))
        .join("corpus/ontologies");
    for (name, file) in [("IFC2X3", "IFC2X3_TC1.ttl"), ("IFC4", "IFC4_ADD2.ttl")] {
        let parser = RdfParser::from_format(RdfFormat::Turtle).lenient();
        let quads = parser.for_reader(File::open(folder.join(file)).unwrap());
        let published: BTreeSet<_> = quads.filter_map(|quad| words(&quad.unwrap().into())).collect();
        let ours = ontology_words(name);
        // The published files leave out the inverses that refer through a select or a list, and treat some
        // aggregate inverses as functional, so inverses are compared by domain and range where they have them.
        let inverses: BTreeSet<_> =
            schema(name).entities().iter().flat_map(Entity::inverses).map(Inverse::property_name).collect();
        let is_compared = |triple: &&String| {
            let words: Vec<_> = triple.split(' ').collect();
            let is_term = !words[0].is_empty() && !words[0].contains('/') && words[0] != "IfcStrippedOptional";
            let predicates: &[_] = match inverses.contains(words[0]) {
                true if ours.contains(*triple) => &[],
                true => &["domain", "range"],
                false => &["type", "subClassOf", "label", "domain", "range"],
            };
            is_term && predicates.contains(&words[1]) && words[2] != "AnnotationProperty"
        };
        let differences: Vec<_> = published.symmetric_difference(&ours).filter(is_compared).collect();
        assert!(published.len() > 10_000 && differences.is_empty(), "{name}: {differences:#?}");
    }
}
