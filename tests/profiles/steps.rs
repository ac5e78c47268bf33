//! The chain of simplifications, and its first two links.

use super::{Graph, corpus, model, office, rows};
use std::collections::BTreeSet;
use std::path::Path;

const STEPS: [&str; 5] = ["ifcowl", "no-geometry", "unwrapped", "direct-properties", "simplebim"];

fn reduction(file: &Path) -> f64 {
    let sizes = STEPS.map(|profile| Graph::of(file, profile).0.len());
    assert!(sizes.is_sorted_by(|before, after| before > after), "{sizes:?}");
    1.0 - sizes[4] as f64 / sizes[0] as f64
}

#[test]
fn each_step_shrinks_the_graph() {
    assert!(reduction(&office()) > 0.5);
}

#[test]
#[ignore = "reads the corpus"]
fn the_duplex_shrinks_by_nine_tenths() {
    assert!(reduction(&corpus("Ifc2x3_Duplex_Architecture.ifc")) > 0.9);
}

#[test]
fn no_profile_links_to_a_node_that_it_leaves_out() {
    let others = ["simplebim-psets", "wkt", "wkt-points", "bot"];
    for file in [office(), model("properties4.ifc"), model("properties2x3.ifc"), model("shapes.ifc")] {
        for profile in STEPS[1..].iter().chain(&others) {
            let graph = Graph::of(&file, profile);
            let subjects = BTreeSet::from_iter(graph.0.iter().map(|[subject, ..]| subject));
            let is_node = |term: &str| term.starts_with(char::is_uppercase) && term.contains('_');
            let dangling = graph.0.iter().find(|[.., object]| is_node(object) && !subjects.contains(object));
            assert_eq!(dangling, None, "{profile} of {}", file.display());
        }
    }
}

#[test]
fn no_geometry_is_a_part_of_ifcowl_and_leaves_out_only_geometry() {
    let [whole, part] = ["ifcowl", "no-geometry"].map(|profile| Graph::of(model("properties4.ifc"), profile));
    assert!(part.0.iter().all(|triple| whole.0.binary_search(triple).is_ok()));
    let gone = whole.0.iter().filter(|triple| part.0.binary_search(triple).is_err());
    let classes = gone.filter(|[_, predicate, _]| predicate == "rdf:type").map(|[.., class]| class.as_str());
    let expected = [
        "ifc4:IfcAxis2Placement2D",
        "ifc4:IfcCartesianPoint",
        "ifc4:IfcDimensionCount",
        "ifc4:IfcGeometricRepresentationContext",
        "ifc4:IfcLabel",
        "ifc4:IfcLengthMeasure_List",
    ];
    assert_eq!(BTreeSet::from_iter(classes), BTreeSet::from(expected));
}

#[test]
fn only_a_cross_section_that_a_material_names_stays() {
    let named = Graph::of(model("properties4.ifc"), "simplebim");
    assert_eq!(named.objects("IfcIShapeProfileDef_76", "sbim:profileName"), ["'IPE 240'"]);
    assert!(!Graph::of(model("shapes.ifc"), "no-geometry").mentions("IfcArbitraryClosedProfileDef_18"));
}

#[test]
fn unwrapped_has_plain_values_and_ordered_lists() {
    let graph = Graph::of(model("properties4.ifc"), "unwrapped");
    let wall = ["rdf:type sbim:Wall", "sbim:globalId '0000000000000000000001'", "sbim:name 'Wall'"];
    assert_eq!(graph.about("IfcWallStandardCase_1", ""), [&wall[..], &["sbim:predefinedType 'SHEAR'"]].concat());
    let layers = graph.list("IfcMaterialLayerSet_74", "sbim:materialLayers");
    assert_eq!(layers, ["IfcMaterialLayer_73", "IfcMaterialLayer_72"]);
    assert_eq!(graph.objects("IfcMapConversion_102", "sbim:eastings"), ["155000"]);
    assert!(!graph.0.iter().flatten().any(|term| ["ifc4:", "express:", "list:"].iter().any(|p| term.starts_with(p))));
}

#[test]
fn one_class_name_serves_every_schema() {
    let count = |file, class| {
        rows(model(file), "simplebim", &format!("SELECT (COUNT(*) AS ?n) {{ ?x a/rdfs:subClassOf* sbim:{class} }}"))
    };
    assert_eq!(count("properties4.ifc", "BuildingElement"), ["3"]);
    assert_eq!(count("properties4.ifc", "BuiltElement"), ["3"]);
    assert_eq!(count("properties2x3.ifc", "SpatialElement"), ["1"]);
    assert_eq!(count("properties2x3.ifc", "DoorType"), ["1"]);
}
