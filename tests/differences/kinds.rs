//! What counts as a change, and of which kind.

use super::{ELL, Element, Export, FIRST, OTHER, changes, diff};
use crate::support::{models_under, purlin, shared};
use serde_json::{Value, json};
use std::fs;

/// The one change, in an export that differs in every other way too, if the GlobalIds are kept.
#[track_caller]
fn change_to(new: Element, export: Export) -> Value {
    let report = diff(&FIRST.write(&[Element::at("A", 0.0, 0.0)]), &Export { seed: 0, ..export }.write(&[new]));
    assert!(report["changes"].as_array().unwrap().len() <= 1, "{report}");
    report["changes"][0].clone()
}

#[test]
fn another_schema_unit_order_and_triangulation_are_no_change() {
    let elements: Vec<_> = (0..5).map(|index| Element::at("A", f64::from(index) * 7.0, 1.0)).collect();
    let mut with_idle_corner = elements.clone();
    with_idle_corner[2].outline.insert(1, [1.1, 0.0]);
    for export in [OTHER, Export { seed: 0, ..OTHER }] {
        let report = diff(&FIRST.write(&elements), &export.write(&with_idle_corner));
        assert_eq!(report["summary"], json!({"added": 0, "removed": 0, "changed": 0, "unchanged": 7}), "{report}");
    }
}

#[test]
fn each_kind_has_its_old_and_new_value() {
    let a = || Element::at("A", 0.0, 0.0);
    let cases = [
        (
            Element { class: "IFCMEMBER", ..a() },
            json!({"kind": "class", "name": "class", "old": "Column", "new": "Member"}),
        ),
        (Element { tag: Some("C7"), ..a() }, json!({"kind": "attribute", "name": "Tag", "old": null, "new": "C7"})),
        (Element { span: 1.201, ..a() }, json!({"kind": "property", "name": "Sizes.Span", "old": 1.2, "new": 1.201})),
        (Element { type_name: "M", ..a() }, json!({"kind": "type", "name": "type", "old": "L", "new": "M"})),
        (
            Element { material: "Oak", ..a() },
            json!({"kind": "material", "name": "material", "old": "Steel", "new": "Oak"}),
        ),
        (
            Element { storey: "Upper", ..a() },
            json!({"kind": "container", "name": "container", "old": "BuildingStorey \"Ground\"", "new": "BuildingStorey \"Upper\""}),
        ),
    ];
    for (new, detail) in cases {
        assert_eq!(change_to(new, OTHER)["details"], json!([detail]));
    }
}

#[test]
fn a_service_of_ifc2x3_is_of_its_own_class_and_of_its_types() {
    let pipe = |export: Export, class| {
        export.write(&[Element { class, ..Element::at("A", 0.0, 0.0) }]).replace("COLUMNTYPE", "PIPESEGMENTTYPE")
    };
    let old = pipe(OTHER, "IFCFLOWSEGMENT");
    assert_eq!(changes(&diff(&old, &pipe(FIRST, "IFCPIPESEGMENT"))), [""; 0]);
    assert_eq!(changes(&diff(&old, &pipe(FIRST, "IFCFLOWSEGMENT").replace(",$,$);\n#101=", ",$);\n#101="))), [""; 0]);
    assert_eq!(changes(&diff(&old, &pipe(FIRST, "IFCDUCTSEGMENT"))), ["A changed class by place"]);
}

#[test]
fn a_move_has_its_vector_and_its_turn_however_the_shape_is_meshed() {
    for export in [FIRST, OTHER] {
        let moved = |at| change_to(Element { at, ..Element::at("A", 0.0, 0.0) }, export);
        assert_eq!(moved([0.0004, -0.0003, 0.0]), Value::Null);
        for vector in [[0.002, 0.0, 0.0], [-4.5, 0.03, 1.25]] {
            let change = moved(vector);
            assert_eq!((&change["kinds"], &change["vector"]), (&json!(["moved"]), &json!(vector)));
        }
        let turned = change_to(Element { degrees: 135.0, ..Element::at("A", 2.0, 0.0) }, export);
        assert_eq!((&turned["kinds"], &turned["details"][1]["new"]), (&json!(["moved"]), &json!(110.0)));
    }
}

#[test]
fn what_no_motion_explains_is_reshaped() {
    let with = |outline: Vec<[f64; 2]>, at| change_to(Element { outline, at, ..Element::at("A", 0.0, 0.0) }, OTHER);
    let longer = || ELL.iter().map(|&[x, y]| [if x == 3.0 { 3.5 } else { x }, y]).collect();
    let change = with(longer(), [0.0; 3]);
    assert_eq!(change["kinds"], json!(["reshaped"]));
    let volume = change["details"].as_array().unwrap().iter().find(|detail| detail["name"] == "volume").unwrap();
    assert!(
        ["old", "new"].iter().zip([5.625, 6.125]).all(|(age, m3)| (volume[age].as_f64().unwrap() - m3).abs() < 1e-6)
    );
    assert_eq!(with(longer(), [0.0, 0.0, 3.0])["kinds"], json!(["moved", "reshaped"]));

    // Neither changes the box, and the second keeps the volume and the area too.
    let mut notched = ELL.to_vec();
    notched[3] = [0.695, 0.395];
    assert_eq!(with(notched, [0.0; 3])["kinds"], json!(["reshaped"]));
    let mirrored = ELL.iter().rev().map(|&[x, y]| [3.0 - x, y]).collect();
    assert!(with(mirrored, [0.0; 3])["kinds"].as_array().unwrap().contains(&json!("reshaped")));
}

#[test]
fn a_shape_that_was_not_compared_is_told() {
    let old = FIRST.write(&[Element::at("A", 0.0, 0.0)]);
    let report = diff(&old, &old.replace("SOLID(#108,", "SOLID($,"));
    assert_eq!(changes(&report), [""; 0]);
    assert!(
        report["warnings"][0]["message"]
            .as_str()
            .unwrap()
            .starts_with("new has 1 product (1 Column) whose shapes are missing"),
        "{report}"
    );
}

#[test]
#[ignore = "reads the corpus"]
fn no_public_file_differs_from_its_complete_extraction() {
    let folder = tempfile::tempdir().unwrap();
    let (selection, part) = (folder.path().join("all.rq"), folder.path().join("the-part.ifc"));
    fs::write(&selection, "SELECT ?x { ?x a/rdfs:subClassOf* ifc:IfcProduct }").unwrap();
    let mut compared = 0;
    for path in models_under(&shared("corpus")).iter().filter(|path| path.metadata().unwrap().len() < 3_000_000) {
        let extracted =
            purlin().arg("extract").arg(path).arg("-s").arg(&selection).arg("-o").arg(&part).output().unwrap();
        if extracted.status.success() {
            let output = purlin().arg("diff").arg(path).arg(&part).output().unwrap();
            assert!(output.status.success(), "{}: {}", path.display(), String::from_utf8_lossy(&output.stdout));
            compared += 1;
        }
    }
    assert!(compared > 150);
}

#[test]
fn a_change_that_only_reaches_a_product_through_other_records_is_found() {
    let old = FIRST.write(&[Element::at("Column", 0.0, 0.0), Element::at("Other", 9.0, 0.0)]);
    let cutter = "#20=IFCOPENINGELEMENT('9000000000000000000020',$,'Hole',$,$,#21,#205,$,$);
        #21=IFCLOCALPLACEMENT(#101,#22); #22=IFCAXIS2PLACEMENT3D(#23,$,$); #23=IFCCARTESIANPOINT((2.,0.1,1.));
        #24=IFCRELVOIDSELEMENT('9000000000000000000024',$,$,$,#100,#20);\n#8=";
    let with_hole = old.replacen("#8=", cutter, 1);
    let moved_hole = with_hole.replace("(2.,0.1,1.)", "(2.,0.1,2.)");
    assert_eq!(
        changes(&diff(&with_hole, &moved_hole)),
        ["Column changed reshaped by globalId", "Hole changed moved by globalId"]
    );

    let in_centimetres = old.replace(".LENGTHUNIT.,$", ".LENGTHUNIT.,.CENTI.");
    assert!(
        changes(&diff(&old, &in_centimetres)).contains(&"Other changed property moved reshaped by globalId".to_owned())
    );
}
