//! What comes with the selected instances, and what does not.

use super::{Part, element, extract, hall, pmess};
use crate::support::{office, root, shared, step_file};
use std::fs;
use std::path::Path;

fn changed(model: &Path, change: impl FnOnce(String) -> String, selection: &str) -> Part {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, change(fs::read_to_string(model).unwrap())).unwrap();
    extract(file.path(), selection)
}

fn rewritten(model: &Path) -> String {
    let mut text = Vec::new();
    purlin_loaders::load(&fs::read(model).unwrap(), &Default::default()).unwrap().write_step(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn a_wall_comes_with_all_that_describes_it_and_nothing_else() {
    let part = extract(&hall(), pmess(&element("WallStandardCase", "")));
    let project_and_georeferencing = 1..=9;
    let spatial_elements = [10, 12, 14, 15, 18];
    let wall_and_opening = [21, 22, 32];
    let type_and_material = [44, 45, 47, 49, 50, 51, 53, 54, 55, 56, 57, 58];
    let shape_style_and_layer = 70..=80;
    let expected = project_and_georeferencing.chain(spatial_elements).chain(wall_and_opening).chain(type_and_material);
    assert_eq!(part.ids(), Vec::from_iter(expected.chain(shape_style_and_layer)));
    part.assert_has("#21=IFCWALLSTANDARDCASE('0000000000000000000021',$,'Front',$,$,#70,#71,$,$);");
    for trimmed in ["#10,(#12));", "(#21),#12);", "(#21),#44);", "#1,(#44));", "'Structure',$,(#72),$);"] {
        part.assert_has(trimmed);
    }
}

#[test]
fn a_whole_brings_its_parts_but_a_part_not_its_siblings() {
    assert_eq!(extract(&hall(), pmess(&element("ElementAssembly", ""))).elements(), ["Truss", "Chord", "Strut"]);
    let part = extract(&hall(), pmess(&element("Beam", "")));
    assert_eq!(part.elements(), ["Truss", "Chord"]);
    assert_eq!(part.names("IfcSpatialElement"), ["Hall", "Ground"]);
}

#[test]
fn a_place_comes_without_its_contents() {
    let part = extract(&hall(), pmess(&element("BuildingStorey", "")));
    assert_eq!(part.names("IfcProduct"), ["Hall", "Cellar", "Ground"]);
}

#[test]
fn a_connection_comes_only_with_both_its_ends() {
    let connections = |classes: &[&str]| {
        let part = extract(&hall(), pmess(&classes.iter().map(|class| element(class, "")).collect::<String>()));
        Vec::from_iter(part.ids().into_iter().filter(|id| [33, 37, 38, 39].contains(id)))
    };
    assert_eq!(connections(&["WallStandardCase", "Pump"]), [0; 0]);
    assert_eq!(connections(&["Wall"]), [38]);
    assert_eq!(connections(&["WallStandardCase", "Door", "Space"]), [33, 39]);
}

#[test]
fn an_optional_reference_to_an_absent_element_is_unset() {
    let part = extract(&hall(), pmess(&(element("Pump", "") + &element("SpaceHeater", ""))));
    assert_eq!(part.names("IfcPort"), ["Outlet", "Inlet"]);
    part.assert_has("#30,#31,$);");
}

#[test]
fn a_member_brings_its_groups_and_a_group_alone_its_members() {
    let part = extract(&hall(), pmess(&element("SpaceHeater", "")));
    assert_eq!((part.elements(), part.names("IfcGroup")), (vec!["Radiator"], vec!["Heating", "Circuit"]));
    assert_eq!(extract(&hall(), pmess(&element("DistributionCircuit", ""))).elements(), ["Radiator"]);
}

#[test]
fn a_selected_relationship_brings_all_its_ends() {
    let part = extract(&hall(), pmess(&element("RelConnectsElements", "")));
    assert_eq!(part.elements(), ["Retaining", "Front", "Doorway"]);
}

#[test]
fn what_cannot_stand_alone_brings_its_owner() {
    assert_eq!(extract(&hall(), pmess(&element("OpeningElement", ""))).elements(), ["Front", "Doorway"]);
    assert_eq!(
        extract(&hall(), pmess(&element("ShapeRepresentation", "<where><id>#84</id></where>"))).elements(),
        ["Column"]
    );
    assert_eq!(extract(&hall(), pmess(&element("MaterialLayer", ""))).names("IfcMaterialLayerSet").len(), 1);
}

#[test]
fn what_lies_in_no_place_still_has_a_project() {
    let part = extract(&hall(), pmess(&element("Material", "")));
    assert_eq!((part.names("IfcProject"), part.names("IfcProduct")), (vec!["Project"], vec![]));
}

#[test]
fn a_door_without_its_wall_is_filed_where_the_wall_was() {
    let door = element("Door", "");
    let alone = extract(&hall(), pmess(&door));
    assert_eq!(alone.elements(), ["Tür"]);
    alone.assert_has("(#23),#12);");
    extract(&hall(), pmess(&(door + &element("Wall", "")))).assert_has("(#21),#12);");
}

#[test]
fn in_ifc2x3_a_door_stays_in_its_spot_without_the_placement_of_its_wall() {
    let model = root("tests/extraction/models/door2x3.ifc");
    let part = extract(&model, pmess(&element("Door", "")));
    assert_eq!(part.names("IfcLocalPlacement").len(), part.names("IfcProduct").len());
    part.assert_has(
        "#45=IFCCARTESIANPOINT((9.5,3.,0.25));\n#46=IFCDIRECTION((0.,0.,1.));\n#47=IFCDIRECTION((-1.,0.,0.));\n\
         #48=IFCAXIS2PLACEMENT3D(#45,#46,#47);\n#41=IFCLOCALPLACEMENT(#13,#48);",
    );
    let with_wall = extract(&model, pmess(&(element("Door", "") + &element("Wall", ""))));
    with_wall.assert_has("#41=IFCLOCALPLACEMENT(#31,#42);");
}

#[test]
fn a_placement_whose_axes_make_no_frame_stays_with_its_product() {
    let model = root("tests/extraction/models/door2x3.ifc");
    let parallel = |text: String| text.replace("(#23,#24,#25)", "(#23,#24,#24)");
    let part = changed(&model, parallel, &pmess(&element("Door", "")));
    assert_eq!(part.elements(), ["Wall", "Opening", "Door"]);
    part.assert_has("#41=IFCLOCALPLACEMENT(#31,#42);");
}

#[test]
fn an_assembly_that_is_its_own_part_comes_to_an_end() {
    let circle = |text: String| text.replace("#26,(#27,#28)", "#26,(#27,#28,#26)");
    let assemblies = element("SET", "<relation><relationtype>assembly</relationtype></relation>");
    assert_eq!(changed(&hall(), circle, &pmess(&assemblies)).elements(), ["Truss", "Chord", "Strut"]);
}

#[test]
fn a_long_chain_does_not_use_up_the_stack() {
    let chain = (3..200_000).map(|id| format!("#{id}=IFCLOCALPLACEMENT(#{},#200001);\n", id + 1)).collect::<String>();
    let ends = "#1=IFCWALL('0000000000000000000001',$,$,$,$,#3,$,$,$);\n\
        #2=IFCSLAB('0000000000000000000002',$,$,$,$,$,$,$,$);\n#200000=IFCLOCALPLACEMENT($,#200001);\n\
        #200001=IFCAXIS2PLACEMENT3D(#200002,$,$);\n#200002=IFCCARTESIANPOINT((0.,0.,0.));";
    let part = changed(&hall(), |_| step_file("IFC4", &(chain + ends)), &pmess(&element("Wall", "")));
    assert_eq!(part.model.len(), 200_001);
}

#[test]
fn ifc4x3_keeps_surface_features_positions_and_facility_parts() {
    let records = [
        "PROJECT(G,$,'Project',$,$,$,$,$,$)",
        "ROAD(G,$,'Road',$,$,$,$,$,$,$)",
        "PAVEMENT(G,$,'Pavement',$,$,$,$,$,$)",
        "SURFACEFEATURE(G,$,'Marking',$,$,$,$,$,$)",
        "REFERENT(G,$,'Station',$,$,$,$,$)",
        "KERB(G,$,'Kerb',$,$,$,$,$,$)",
        "RELAGGREGATES(G,$,$,$,#1,(#2))",
        "RELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#3,#6),#2)",
        "RELADHERESTOELEMENT(G,$,$,$,#3,(#4))",
        "RELPOSITIONS(G,$,$,$,#5,(#3,#6))",
    ];
    let record = |(text, id): (&&str, u32)| format!("#{id}=IFC{};\n", text.replace("(G,", &format!("('{id:022}',")));
    let file = step_file("IFC4X3_ADD2", &records.iter().zip(1..).map(record).collect::<String>());
    let part = changed(&hall(), |_| file, &pmess(&element("Pavement", "")));
    assert_eq!(part.ids(), [1, 2, 3, 4, 5, 7, 8, 9, 10]);
    part.assert_has("#5,(#3));");
}

#[test]
fn selecting_everything_gives_back_the_model() {
    for model in [hall(), office(), root("tests/extraction/models/door2x3.ifc")] {
        for everything in [pmess(&element("*", "")), "SELECT ?s { ?s ?p ?o }".to_owned()] {
            assert!(extract(&model, &everything).text == rewritten(&model), "{} {everything}", model.display());
        }
    }
}

#[test]
fn extracting_from_a_part_changes_nothing() {
    for class in ["Wall", "Door", "Space", "DuctSegment"] {
        let selection = pmess(&element(class, ""));
        let part = extract(&office(), &selection).text;
        assert!(changed(&office(), |_| part.clone(), &selection).text == part, "{class}");
    }
}

#[test]
#[ignore = "reads the corpus"]
fn no_part_of_a_real_building_has_a_dangling_reference() {
    let selection = pmess(&["Wall", "Door", "Beam", "BuildingElementProxy", "Site"].map(|it| element(it, "")).concat());
    for entry in fs::read_dir(shared("corpus/buildings")).unwrap() {
        let path = entry.unwrap().path();
        let text = super::extracting(&path, &selection, crate::support::stdout);
        let part = purlin_loaders::load(text.as_bytes(), &Default::default()).unwrap();
        let has = |id: &str| id.parse().is_ok_and(|id| part.instance(id).is_some());
        // Every other piece is within a string.
        let mut outside_strings = text.split('\'').step_by(2).flat_map(|piece| piece.split('#').skip(1));
        assert!(outside_strings.all(|rest| rest.split(['=', ',', ')']).next().is_some_and(has)), "{}", path.display());
    }
}
