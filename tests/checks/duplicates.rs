//! Elements and models that are there more than once.

use super::house::House;
use super::project::{Project, column, fabric, services};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const ONLY: [&str; 2] = ["--only", "duplicate"];

/// Posts in one place. The earlier ones have the lower GlobalIds, whichever are left out.
fn posts(present: &[bool]) -> House {
    let mut house = House::of_discipline(1);
    for (&is_present, name) in present.iter().zip(["A", "B", "C", "D"]) {
        let class = if is_present { "IfcColumn" } else { "IfcVirtualElement" };
        let x = if is_present { 1.0 } else { f64::from(name.as_bytes()[0]) };
        house.element(house.ground, class, name, ([x, 2.0, 0.0], [x + 0.3, 2.5, 3.0]));
    }
    house
}

fn statuses(project: &Project, flags: &[&str]) -> Vec<String> {
    let report = serde_json::from_slice(&project.output(&[&ONLY[..], &["-f", "json"], flags].concat())).unwrap();
    let name = |row: String| {
        let mut cells: Vec<_> = row.split(", ").map(str::to_owned).collect();
        cells[..2].sort();
        cells.join(" ")
    };
    let mut rows: Vec<_> = column(&report, &["elementName", "otherName", "status"]).into_iter().map(name).collect();
    rows.sort();
    rows
}

#[test]
fn a_thousand_in_one_place_are_one_group_with_a_finding_each() {
    let mut house = House::of_discipline(1);
    for _ in 0..1000 {
        house.element(house.ground, "IfcColumn", "Post", ([1.0, 2.0, 0.0], [1.3, 2.5, 3.0]));
    }
    let report = Project::of(&house, &services(&[])).report(&ONLY);
    let counts = ["findings", "groups", "exempted"].map(|key| report[key].as_array().unwrap().len());
    assert_eq!((counts, &report["summary"]["complete"]), ([999, 1, 999], &json!(true)));
    assert!((report["groups"][0]["volume"].as_f64().unwrap() - 999.0 * 0.45).abs() < 1e-6);
}

#[test]
fn a_model_that_is_delivered_twice_is_one_group_and_its_own_clash_is_told_once() {
    let mut model = fabric();
    model.element(model.ground, "IfcWall", "Joining", ([3.0, 1.0, 0.0], [3.2, 5.05, 3.0]));
    model.element(model.ground, "IfcBeam", "Crossing", ([12.0, 7.0, 1.1], [12.3, 9.0, 1.5]));
    let project = Project::of(&model, &model);
    let report = project.report(&ONLY);
    let expected = ["clash, fabric, fabric"].into_iter().chain(["duplicate, fabric, services"; 4]);
    assert_eq!(column(&report, &["check", "elementModel", "otherModel"]), Vec::from_iter(expected));
    assert_eq!(report["groups"].as_array().unwrap().len(), 2);

    // The nearest real fault: only the wall is repeated, and the second model runs another into it.
    let mut second = fabric();
    second.element(second.ground, "IfcWall", "Joining", ([3.0, 1.0, 0.0], [3.2, 5.05, 3.0]));
    assert_eq!(column(&Project::of(&fabric(), &second).report(&[]), &["elementName", "otherName"]), ["Wall, Joining"]);
}

#[test]
fn duplicates_of_one_class_in_one_model_are_one_group() {
    let mut house = House::of_discipline(1);
    for (class, x) in [("IfcMechanicalFastener", 1.0), ("IfcMechanicalFastener", 2.0), ("IfcColumn", 3.0)].repeat(2) {
        house.element(house.ground, class, "Twice", ([x, 2.0, 0.0], [x + 0.1 * x, 2.5, 3.0]));
    }
    let report = Project::of(&house, &services(&[])).report(&ONLY);
    let sizes = report["groups"].as_array().unwrap().iter().map(|group| group["findings"].as_array().unwrap().len());
    assert_eq!(BTreeSet::from_iter(sizes), BTreeSet::from([1, 2]));
}

#[test]
fn an_accepted_duplicate_stays_accepted_as_copies_come_and_go() {
    let project = Project::of(&posts(&[false, true, true, true]), &services(&[]));
    let group = project.report(&ONLY)["groups"][0]["id"].as_str().unwrap().to_owned();
    project.write(
        "first.json",
        project.output(&[&ONLY[..], &["-f", "json", "--accept", &group, "--comment", "Phases"]].concat()),
    );
    let from_the_baseline = ["--data", "elsewhere", "--baseline", "first.json"];
    assert_eq!(statuses(&project, &[]), ["B C accepted", "B D accepted"]);

    project.write("fabric.ifc", posts(&[true; 4]).renumbered());
    assert_eq!(statuses(&project, &[]), ["A B accepted", "A C accepted", "A D null"]);
    assert_eq!(statuses(&project, &from_the_baseline), ["A B accepted", "A C accepted", "A D new"]);

    project.write("fabric.ifc", posts(&[false, false, true, true]).text());
    assert_eq!(statuses(&project, &[]), ["C D accepted"]);
}

#[test]
fn a_pair_that_an_older_report_had_is_not_resolved_while_its_two_are_equal() {
    let project = Project::of(&posts(&[false, true, true]), &services(&[]));
    let mut earlier: Value = project.report(&ONLY);
    earlier["findings"][0]["status"] = json!("accepted");
    project.write("earlier.json", earlier.to_string());
    project.write("fabric.ifc", posts(&[true; 3]).text());
    assert_eq!(statuses(&project, &["--baseline", "earlier.json"]), ["A B new", "A C accepted"]);
}
