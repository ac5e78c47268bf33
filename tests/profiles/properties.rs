//! Every kind of property, as `prop:` triples.

use super::{Graph, model};

const WALL: &str = "IfcWallStandardCase_1";

fn ifc4() -> Graph {
    Graph::of(model("properties4.ifc"), "simplebim")
}

#[test]
fn single_enumerated_and_reference_values_are_plain_triples() {
    let graph = ifc4();
    assert_eq!(graph.objects(WALL, "prop:Fire%20Rating%2F%C3%A9"), ["'EI 60'"]);
    assert_eq!(graph.objects(WALL, "prop:Sure"), ["true"]);
    assert_eq!(graph.objects(WALL, "prop:Unsure"), ["'UNKNOWN'"]);
    assert_eq!(graph.objects(WALL, "prop:Status"), ["'NEW'", "'TEMPORARY'"]);
    assert_eq!(graph.objects(WALL, "prop:Finish"), ["IfcMaterial_5"]);
    assert_eq!(graph.objects(WALL, "prop:Length"), ["4000"]);
    assert!(!graph.mentions("prop:Empty"));
    for replaced in ["IfcPropertySet_23", "IfcPropertySingleValue_10", "IfcRelDefinesByProperties_24", "'OLD'"] {
        assert!(!graph.mentions(replaced), "{replaced}");
    }
}

#[test]
fn values_of_several_parts_are_lists_and_nodes() {
    let graph = ifc4();
    assert_eq!(graph.list(WALL, "prop:Courses"), ["3", "1", "3"]);
    let range = graph.objects(WALL, "prop:Range")[0];
    let bounds = ["sbim:lowerBoundValue", "sbim:setPointValue", "sbim:upperBoundValue"];
    assert_eq!(bounds.map(|bound| graph.objects(range, bound)), [["10"], ["20"], ["30"]]);
    let table = graph.objects(WALL, "prop:Loss")[0];
    assert_eq!(graph.list(table, "sbim:definingValues"), ["100", "200"]);
    assert_eq!(graph.list(table, "sbim:definedValues"), ["20", "42"]);
    let colour = graph.objects(WALL, "prop:Colour")[0];
    assert_eq!(graph.about(colour, "prop:"), ["prop:Gloss IfcComplexProperty_21", "prop:Red 255"]);
    assert_eq!(graph.about("IfcComplexProperty_21", "prop:"), ["prop:Level 4"]);
    assert_eq!(graph.about(graph.objects(WALL, "prop:Leaf")[0], "prop:"), ["prop:Width 100"]);
}

#[test]
fn an_occurrence_overrides_its_type_by_set_and_name() {
    let graph = ifc4();
    assert_eq!(graph.objects(WALL, "prop:IsExternal"), ["false"]);
    assert_eq!(graph.objects(WALL, "prop:LoadBearing"), ["true"]);
    assert_eq!(graph.objects(WALL, "prop:Reference"), ["'its own'", "'of the type'"]);
    assert!(graph.objects(WALL, "prop:Blanked").is_empty());
    assert_eq!(graph.about("IfcWall_2", "prop:").len(), 4);
    assert_eq!(graph.about("IfcWall_2", "prop:"), graph.about("IfcWallType_3", "prop:"));
}

#[test]
fn a_predefined_set_gives_properties_and_stays() {
    let graph = ifc4();
    let lining = ["prop:LiningDepth 120", "prop:LiningThickness 25"];
    let panel = ["prop:PanelDepth 40", "prop:PanelOperation 'SWINGING'", "prop:PanelPosition 'LEFT'"];
    assert_eq!(graph.about("IfcDoor_7", "prop:"), [&lining[..], &panel].concat());
    let sets = graph.objects("IfcDoorType_8", "sbim:hasPropertySet");
    assert_eq!(sets, ["IfcDoorLiningProperties_60", "IfcDoorPanelProperties_61"]);
    assert_eq!(graph.objects(sets[0], "sbim:liningDepth"), ["120"]);
}

#[test]
fn materials_have_properties() {
    assert_eq!(ifc4().about("IfcMaterial_5", "prop:"), ["prop:MassDensity 1800"]);
    let older = Graph::of(model("properties2x3.ifc"), "simplebim");
    assert_eq!(older.about("IfcMaterial_20", "prop:"), ["prop:Kiln 'north'", "prop:MassDensity 1800"]);
}

#[test]
fn what_no_triple_can_replace_stays_as_a_node() {
    let graph = ifc4();
    assert_eq!(graph.about("IfcPropertySet_80", "prop:"), ["prop:Stray 1"]);
    assert_eq!(graph.objects("IfcPropertySingleValue_82", "sbim:nominalValue"), ["2"]);
    assert_eq!(graph.objects("IfcPropertySingleValue_71", "sbim:name"), ["'MassDensity'"]);
    let costed = graph.list("IfcCostItem_86", "sbim:costQuantities");
    assert_eq!(graph.objects(costed[0], "sbim:countValue"), ["500"]);
    assert_eq!(graph.objects(costed[1], "sbim:lengthValue"), ["4000"]);
}

#[test]
fn an_override_replaces_a_shared_property_for_one_object() {
    let graph = Graph::of(model("properties2x3.ifc"), "simplebim-psets");
    assert_eq!(graph.about(WALL, "prop:"), ["prop:Coats 2", "prop:Colour 'green'"]);
    assert_eq!(graph.about("IfcWall_2", "prop:"), ["prop:Coats 2", "prop:Colour 'white'"]);
    let members = graph.objects(graph.objects(WALL, "sbim:hasPropertySet")[0], "sbim:hasProperty");
    assert_eq!(members, ["IfcPropertySingleValue_11", "IfcPropertySingleValue_14"]);
}

#[test]
fn simplebim_psets_adds_the_sets_to_simplebim() {
    let graph = Graph::of(model("properties4.ifc"), "simplebim-psets");
    assert!(ifc4().0.iter().all(|triple| graph.0.binary_search(triple).is_ok()));
    let sets = ["IfcElementQuantity_33", "IfcPropertySet_23", "IfcPropertySet_50"];
    assert_eq!(graph.objects(WALL, "sbim:hasPropertySet"), sets);
    assert_eq!(graph.objects("IfcPropertySet_23", "sbim:hasProperty").len(), 10);
    assert_eq!(graph.objects("IfcMaterial_5", "sbim:hasPropertySet"), ["IfcMaterialProperties_70"]);
    let choices = graph.objects("IfcPropertyEnumeratedValue_14", "sbim:enumerationReference")[0];
    assert_eq!(graph.list(choices, "sbim:enumerationValues"), ["'OLD'", "'NEW'", "'TEMPORARY'"]);
    let length = ["sbim:measure 'LengthMeasure'", "sbim:name 'Width'", "sbim:value 100"];
    assert_eq!(graph.about("IfcQuantityLength_32", "sbim:"), length);
}
