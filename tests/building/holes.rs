use super::{Model, assert_near};
use serde_json::Value;

/// A wall 0.2 m thick and 3 m high, and ducts along Y by their spans in X, Y and Z.
fn wall_with(ducts: &[[[f64; 2]; 3]]) -> Model {
    let mut model = Model::new();
    model.block("WALL", "wall", [[0.0, 8.0], [0.0, 0.2], [0.0, 3.0]]);
    for &duct in ducts {
        model.block("DUCTSEGMENT", "duct", duct);
    }
    model
}

fn holes(model: &Model) -> Vec<Value> {
    model.served().get("/holes?format=json").expect(200).json()["holes"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_size(hole: &Value, expected: [f64; 3]) {
    for (name, size) in ["width", "height", "depth"].into_iter().zip(expected) {
        assert_near(hole[name].as_f64().unwrap(), size, name);
    }
}

#[test]
fn a_run_with_a_joint_in_the_wall_needs_one_hole_and_one_that_ends_or_lies_there_none() {
    let found = holes(&wall_with(&[
        [[1.0, 1.4], [-1.0, 0.07], [2.0, 2.15]],
        [[1.0, 1.4], [0.07, 2.0], [2.0, 2.15]],
        [[3.0, 3.4], [-1.0, 0.15], [2.0, 2.15]],
        [[4.0, 7.0], [0.05, 0.1], [1.0, 1.1]],
    ]));
    let [hole] = &found[..] else { panic!("{found:?}") };
    assert_size(hole, [0.45, 0.2, 0.2]);
    assert_eq!((hole["services"].as_array().unwrap().len(), &hole["concern"]), (2, &Value::Null));
    assert_near(hole["overFloor"].as_f64().unwrap(), 2.075, "its height");
}

#[test]
fn a_slanting_crossing_gets_the_hole_that_both_faces_need() {
    let mut model = wall_with(&[]);
    let foot = model.add("IFCCARTESIANPOINT((0.,0.,1.))");
    let frame = model.add(&format!("IFCAXIS2PLACEMENT3D({foot},$,$)"));
    model.prism("DUCTSEGMENT", "duct", &[[1.0, -1.0], [1.3, -1.0], [4.3, 2.0], [4.0, 2.0]], 0.1, &frame);
    assert_size(&holes(&model)[0], [0.55, 0.15, 0.2]);
}

#[test]
fn neighbours_are_merged_and_a_hole_at_an_edge_is_marked() {
    let through = |x: f64, z: f64| [[x, x + 0.2], [-1.0, 1.0], [z, z + 0.1]];
    let mut found = holes(&wall_with(&[through(1.0, 1.0), through(1.34, 1.0), through(1.7, 1.0), through(5.0, 2.89)]));
    found.sort_by(|a, b| b["width"].as_f64().unwrap().total_cmp(&a["width"].as_f64().unwrap()));
    assert_size(&found[0], [0.59, 0.15, 0.2]);
    assert_eq!(Vec::from_iter(found.iter().map(|it| it["concern"].is_string())), [false, false, true]);
}

#[test]
fn an_opening_that_fits_needs_no_hole_and_one_that_is_too_small_does() {
    for (top, count) in [(2.2, 0), (2.1, 1)] {
        let mut model = Model::new();
        let wall = model.block("WALL", "wall", [[0.0, 8.0], [0.0, 0.2], [0.0, 3.0]]);
        model.block("DUCTSEGMENT", "duct", [[1.0, 1.4], [-1.0, 1.0], [2.0, 2.15]]);
        let opening = model.block("OPENINGELEMENT", "opening", [[0.9, 1.5], [-0.1, 0.3], [1.9, top]]);
        model.add(&format!("IFCRELVOIDSELEMENT(GUID,$,$,{wall},{opening})"));
        assert_eq!(holes(&model).len(), count);
    }
}

#[test]
fn a_hole_keeps_its_global_id_when_its_service_moves_and_its_provision_ends_the_clash() {
    let at = |x: f64| wall_with(&[[[x, x + 0.4], [-1.0, 1.0], [2.0, 2.15]]]);
    assert_eq!(holes(&at(1.0))[0]["globalId"], holes(&at(1.5))[0]["globalId"]);
    let server = at(1.0).served();
    let clashes =
        || server.get("/report?only=clash&format=json").expect(200).json()["findings"].as_array().unwrap().len();
    assert_eq!(clashes(), 1);
    server.upload("voids", server.get("/holes?format=ifc").expect(200).body).expect(201);
    assert_eq!(clashes(), 0);
}

#[test]
fn a_beam_gets_a_hole_for_the_engineer_and_a_mullion_none() {
    for (class, concerns) in [("BEAM", &["It is in a beam"][..]), ("MEMBER", &[])] {
        let mut model = Model::new();
        model.block(class, "host", [[0.0, 6.0], [0.0, 0.2], [2.0, 2.6]]);
        model.block("DUCTSEGMENT", "duct", [[1.0, 1.2], [-1.0, 1.0], [2.2, 2.3]]);
        assert_eq!(Vec::from_iter(holes(&model).iter().map(|it| it["concern"].as_str().unwrap())), concerns);
    }
}

#[test]
fn no_holes_for_want_of_services_is_said() {
    let answer = wall_with(&[]).served().get("/holes?format=json").expect(200).json();
    assert!(answer["warnings"][0].as_str().unwrap().contains("no pipes, ducts"), "{answer}");
}
