use purlin_loaders::Naming;

use crate::graph::Graph;
use crate::support::{model, step, step_in};

fn graph(data: &str) -> Graph {
    Graph::of(&model(step(data)), Naming::StepId).0
}

/// Instance 1 has exactly these attribute triples.
#[track_caller]
fn check(data: &str, expected: &[&str]) {
    let statements = graph(data).statements();
    let own = statements.iter().filter_map(|statement| statement.split_once("_1 ")).filter(|(s, _)| !s.contains(' '));
    let found: Vec<_> = own.map(|(_, rest)| rest).filter(|rest| !rest.starts_with("type")).collect();
    assert_eq!(found, expected);
}

#[test]
fn any_number_of_writers_gives_the_same_graph_with_the_same_names() {
    let empty_lists = step("#1=IFCCARTESIANPOINTLIST3D(((),(1.,2.,1.)));#2=IFCCARTESIANPOINTLIST3D(((2.,3.,4.),()));");
    for file in [include_str!("../../../examples/office.ifc"), &empty_lists] {
        let model = model(file);
        for naming in [Naming::StepId, Naming::GlobalId] {
            let whole = Graph::of(&model, naming).0.triples;
            for parts in [1, 2, 3, 7] {
                assert!(Graph::triples_in_parts(&model, naming, parts) == whole, "{parts} parts, {naming:?}");
            }
        }
    }
}

#[test]
fn terms_are_in_their_namespaces() {
    let (graph, _) = Graph::of(&model(step_in("IFC2X3", "#7=IFCDIRECTION((1.,0.));")), Naming::StepId);
    let expected = [
        "http://example.org/m",
        "http://example.org/m/IfcDirection_7",
        "http://example.org/m/REAL_1",
        "http://example.org/m/REAL_2",
        "http://example.org/m/REAL_List_1",
        "http://example.org/m/REAL_List_2",
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#type",
        "http://www.w3.org/2002/07/owl#Ontology",
        "http://www.w3.org/2002/07/owl#imports",
        "https://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#",
        "https://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#IfcDirection",
        "https://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#directionRatios_IfcDirection",
        "https://w3id.org/express#REAL",
        "https://w3id.org/express#REAL_List",
        "https://w3id.org/express#hasDouble",
        "https://w3id.org/list#hasContents",
        "https://w3id.org/list#hasNext",
    ];
    assert_eq!(Vec::from_iter(graph.iris), expected);
}

#[test]
fn each_simple_type_has_its_property() {
    for (written, node) in [
        ("IFCLABEL('a=''b''')", r#"[IfcLabel hasString "a='b'"]"#),
        ("IFCLENGTHMEASURE(2)", "[IfcLengthMeasure hasDouble 2.0]"),
        ("IFCCOUNTMEASURE(3)", "[IfcCountMeasure hasDouble 3.0]"),
        ("IFCINTEGER(-4)", "[IfcInteger hasInteger -4]"),
        ("IFCBOOLEAN(.F.)", "[IfcBoolean hasBoolean false]"),
        ("IFCLOGICAL(.U.)", "[IfcLogical hasLogical UNKNOWN]"),
        ("IFCLOGICAL(.T.)", "[IfcLogical hasLogical TRUE]"),
        ("IFCBINARY(\"23ab\")", "[IfcBinary hasHexBinary 0x03AB]"),
    ] {
        check(&format!("#1=IFCMEASUREWITHUNIT({written},$);"), &[&format!("valueComponent_IfcMeasureWithUnit {node}")]);
    }
}

#[test]
fn unset_derived_and_empty_attributes_give_no_triple() {
    check("#1=IFCSIUNIT(*,$,$,.METRE.);", &["name_IfcSIUnit METRE"]);
    check("#1=IFCPOLYLINE(());", &[]);
    check("#1=IFCUNITASSIGNMENT(());", &[]);
}

#[test]
fn equal_values_share_a_node_only_within_a_class() {
    let graph = graph("#1=IFCMATERIAL('Oak','Oak','Oak'); #2=IFCMATERIAL('Oak',$,'Ash');");
    assert_eq!((graph.count_of("IfcLabel"), graph.count_of("IfcText")), (2, 1));
}

#[test]
fn a_set_repeats_its_property_and_a_list_is_a_chain() {
    check(
        "#1=IFCUNITASSIGNMENT((#2,#3)); #2=IFCMONETARYUNIT($); #3=IFCMONETARYUNIT($);",
        &["units_IfcUnitAssignment IfcMonetaryUnit_2", "units_IfcUnitAssignment IfcMonetaryUnit_3"],
    );
    check(
        "#1=IFCPOLYLINE((#3,#2)); #2=IFCCARTESIANPOINT($); #3=IFCCARTESIANPOINT($);",
        &["points_IfcPolyline [IfcCartesianPoint_List hasContents IfcCartesianPoint_3 \
           hasNext [IfcCartesianPoint_List hasContents IfcCartesianPoint_2]]"],
    );
}

#[test]
fn an_empty_inner_list_keeps_its_place() {
    check(
        "#1=IFCCARTESIANPOINTLIST2D(((),(5.)));",
        &["coordList_IfcCartesianPointList2D [IfcLengthMeasure_List_List hasContents [IfcLengthMeasure_EmptyList] \
           hasNext [IfcLengthMeasure_List_List hasContents \
           [IfcLengthMeasure_List hasContents [IfcLengthMeasure hasDouble 5.0]]]]"],
    );
}

#[test]
fn a_set_of_property_sets_is_a_chain_of_its_own_class() {
    check(
        "#1=IFCRELDEFINESBYPROPERTIES($,$,$,$,$,IFCPROPERTYSETDEFINITIONSET((#2))); #2=IFCPROPERTYSET($,$,$,$,$);",
        &["relatingPropertyDefinition_IfcRelDefinesByProperties \
           [IfcPropertySetDefinitionSet hasContents IfcPropertySet_2]"],
    );
}

#[test]
fn global_ids_name_instances_and_repeats_are_kept_apart() {
    let model = model(step(
        "#1=IFCGROUP('0aaaaaaaaaaaaaaaaaa$_1',$,$,$,$);
         #2=IFCGROUP('0aaaaaaaaaaaaaaaaaa$_1',$,$,$,$);
         #3=IFCGROUP('not a global id',$,$,$,$);
         #4=IFCGROUP('IfcLengthMeasure_12345',$,$,$,$);
         #5=IFCMATERIAL('0bbbbbbbbbbbbbbbbbbbbb',$,$);",
    ));
    let names = ["0aaaaaaaaaaaaaaaaaa$_1", "IfcGroup_2", "IfcGroup_3", "IfcGroup_4", "IfcMaterial_5"];
    let (graph, warnings) = Graph::of(&model, Naming::GlobalId);
    for (id, name) in (1..).zip(names) {
        assert_eq!(model.local_name(id, Naming::GlobalId).unwrap(), name);
        assert!(graph.iris.contains(&format!("http://example.org/m/{name}")), "{name}");
    }
    assert_eq!(warnings.iter().map(|warning| warning.instance.unwrap()).collect::<Vec<_>>(), [2, 3, 4]);
    assert!(
        warnings[0].to_string().starts_with("line 7: #2: the GlobalId '0aaaaaaaaaaaaaaaaaa$_1' also belongs to #1")
    );
    assert_eq!(model.local_name(1, Naming::StepId).unwrap(), "IfcGroup_1");
    assert_eq!(model.local_name(6, Naming::StepId), None);
    assert_eq!(Graph::of(&model, Naming::StepId).1, []);
}
