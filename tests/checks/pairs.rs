//! The checks of two things that should meet, or should not.

use super::house::{Extent, House, cube, report};
use serde_json::{Value, json};

const WALL: Extent = ([1.0, 5.0, 0.0], [15.0, 5.3, 3.0]);
const NONE: [&str; 0] = [];

/// As thick as the wall, and `off` metres north of it.
fn panel(x: f64, off: f64) -> Extent {
    ([x, 5.0 + off, 1.0], [x + 1.0, 5.3 + off, 2.0])
}

#[test]
fn an_opening_that_misses_its_host_is_found() {
    let mut house = House::new();
    let wall = house.element(house.ground, "IfcWall", "Wall", WALL);
    house.opening(wall, "Fits", panel(2.0, 0.0));
    house.opening(wall, "In the first", ([2.3, 5.0, 1.3], [2.7, 5.3, 1.7]));
    house.opening(wall, "Near", panel(4.0, 0.5));
    house.opening(wall, "Far", panel(6.0, 2.0));
    let sketch = house.product("IfcWall", "Sketch", 0.0, None);
    house.opening(sketch, "Floating", panel(8.0, 5.0));
    assert_eq!(house.findings("opening", &[]), ["error, Far, Wall", "warning, Near, Wall"]);
    assert_eq!(house.unchecked("opening"), ["Floating, Sketch"]);
}

#[test]
fn a_window_outside_its_opening_is_found() {
    let mut house = House::new();
    let wall = house.element(house.ground, "IfcWall", "Wall", WALL);
    for (name, x, off) in
        [("Proud", 2.0, Some(0.1)), ("Near", 4.0, Some(0.5)), ("Far", 6.0, Some(2.0)), ("Idea", 8.0, None)]
    {
        let opening = house.opening(wall, "Hole", panel(x, 0.0));
        let window = house.product("IfcWindow", name, 0.0, off.map(|off| panel(x, off)));
        house.relate("IfcRelFillsElement", &format!("#{opening},#{window}"));
    }
    assert_eq!(house.findings("filling", &[]), ["error, Far, Hole", "warning, Near, Hole"]);
    assert_eq!(house.unchecked("filling"), ["Idea, Idea"]);
}

#[test]
fn a_boundary_away_from_its_space_is_found() {
    let mut house = House::new();
    let room = house.space(house.ground, "Room", ([1.0, 1.0, 0.0], [5.0, 5.0, 3.0]));
    let elements = [
        house.element(house.ground, "IfcWall", "Wall", WALL),
        house.element(house.ground, "IfcWall", "Far", cube(9.0, 9.0, 0.0)),
        house.product("IfcVirtualElement", "Line", 0.0, None),
        house.product("IfcWall", "Idea", 0.0, None),
    ];
    for element in elements {
        house.relate("IfcRelSpaceBoundary", &format!("#{room},#{element},$,.PHYSICAL.,.INTERNAL."));
    }
    assert_eq!(house.findings("boundary", &[]), ["error, Far, Room"]);
    assert_eq!(house.unchecked("boundary"), ["Idea, Idea"]);
}

#[test]
fn connected_elements_that_are_apart_are_found_once() {
    let mut house = House::new();
    let wall = house.element(house.ground, "IfcWall", "Wall", WALL);
    for (name, x, y) in [("Joined", 2.0, 5.3), ("Near", 5.0, 5.5), ("Far", 9.0, 9.0)] {
        let column = house.element(house.ground, "IfcColumn", name, cube(x, y, 0.0));
        house.relate("IfcRelConnectsElements", &format!("$,#{wall},#{column}"));
        house.relate("IfcRelConnectsElements", &format!("$,#{column},#{wall}"));
    }
    assert_eq!(house.findings("connection", &[]), ["error, Far, Wall", "warning, Near, Wall"]);
}

#[test]
fn walls_may_be_parted_by_a_third_that_runs_through_their_junction() {
    let mut house = House::new();
    let through = house.element(house.ground, "IfcWall", "Wall", WALL);
    let south = house.element(house.ground, "IfcWall", "South", ([2.0, 1.0, 0.0], [2.3, 5.0, 3.0]));
    let north = house.element(house.ground, "IfcWall", "North", ([2.0, 5.3, 0.0], [2.3, 9.0, 3.0]));
    house.relate("IfcRelConnectsElements", &format!("$,#{south},#{north}"));
    assert_eq!(house.findings("connection", &[]), ["warning, South, North"]);
    house.relate("IfcRelConnectsElements", &format!("$,#{south},#{through}"));
    assert_eq!(house.findings("connection", &[]), NONE);
}

#[test]
fn ports_connect_their_elements() {
    let mut house = House::new();
    let [inlet, outlet] = [("IfcDuctFitting", "Bend", 1.0), ("IfcDuctSegment", "Duct", 5.0)].map(|(class, name, x)| {
        let element = house.element(house.ground, class, name, cube(x, 1.0, 1.0));
        let port = house.product("IfcDistributionPort", "Port", 0.0, None);
        house.relate("IfcRelNests", &format!("#{element},(#{port})"));
        port
    });
    house.relate("IfcRelConnectsPorts", &format!("#{inlet},#{outlet}"));
    assert_eq!(house.findings("connection", &[]), ["error, Bend, Duct"]);
}

#[test]
fn a_copy_in_the_same_place_is_a_duplicate_and_no_clash() {
    let mut house = House::new();
    house.element(house.ground, "IfcColumn", "Post", cube(1.0, 1.0, 0.0));
    house.element(house.ground, "IfcColumn", "Post", cube(1.0, 1.0, 0.0));
    house.element(house.ground, "IfcColumn", "Neighbour", cube(2.0, 1.0, 0.0));
    house.space(house.ground, "Shaft", cube(2.0, 1.0, 0.0));
    assert_eq!(house.findings("duplicate", &[]), ["error, Post, Post"]);
    assert_eq!(house.findings("clash", &[]), NONE);
}

#[test]
fn a_duct_through_a_beam_is_an_error_and_through_a_wall_a_warning() {
    let mut house = House::new();
    house.element(house.ground, "IfcWall", "Wall", WALL);
    house.element(house.ground, "IfcBeam", "Beam", ([1.0, 8.0, 1.0], [15.0, 8.3, 2.0]));
    house.element(house.ground, "IfcDuctSegment", "Duct", ([2.0, 1.0, 1.2], [2.4, 10.0, 1.6]));
    house.element(house.ground, "IfcDuctSegment", "Grazing", ([4.0, 7.0, 1.99], [4.4, 10.0, 2.4]));
    let beam = "error, Beam, Duct";
    let wall = "warning, Duct, Wall";
    assert_eq!(house.findings("clash", &[]), [beam, wall]);
    assert_eq!(house.findings("clash", &["--set", "clash.depth=0.002"]), [beam, "error, Beam, Grazing", wall]);
}

#[test]
fn a_rough_junction_of_the_fabric_is_a_warning_if_it_is_deep() {
    let mut house = House::new();
    house.element(house.ground, "IfcWall", "Wall", WALL);
    house.element(house.ground, "IfcSlab", "Shallow", ([1.0, 1.0, 2.95], [4.0, 9.0, 3.3]));
    house.element(house.ground, "IfcSlab", "Deep", ([5.0, 1.0, 2.7], [9.0, 9.0, 3.0]));
    assert_eq!(house.findings("clash", &[]), ["warning, Deep, Wall"]);
}

#[test]
fn what_the_model_relates_does_not_clash() {
    let mut house = House::new();
    let wall = house.element(house.ground, "IfcWall", "Wall", WALL);
    let crossing = house.element(house.ground, "IfcWall", "Crossing", ([2.0, 1.0, 0.0], [2.3, 9.0, 3.0]));
    let opening = house.opening(wall, "Hole", panel(5.0, 0.0));
    let window = house.element(house.ground, "IfcWindow", "Window", ([4.5, 4.8, 0.5], [6.5, 5.5, 2.5]));
    let truss = house.product("IfcElementAssembly", "Truss", 0.0, None);
    let members = [9.0, 9.5].map(|x| house.solid("IfcMember", "Member", cube(x, 9.0, 0.0)));
    assert_eq!(
        house.findings("clash", &[]),
        ["warning, Member, Member", "warning, Wall, Crossing", "warning, Wall, Window"]
    );
    house.relate("IfcRelConnectsElements", &format!("$,#{crossing},#{wall}"));
    house.relate("IfcRelFillsElement", &format!("#{opening},#{window}"));
    members.into_iter().for_each(|member| house.aggregate(truss, member));
    assert_eq!(house.findings("clash", &[]), NONE);
}

#[test]
fn what_is_meant_to_be_inside_a_wall_does_not_clash() {
    let mut house = House::new();
    house.element(house.ground, "IfcWall", "Wall", WALL);
    house.element(house.ground, "IfcMember", "Stud", ([2.0, 5.0, 0.0], [2.3, 5.3, 3.0]));
    house.element(house.ground, "IfcPipeSegment", "Riser", ([4.0, 5.1, 0.0], [4.1, 5.2, 3.0]));
    house.element(house.ground, "IfcOutlet", "Socket", ([6.0, 4.99, 1.0], [6.1, 5.1, 1.1]));
    house.element(house.ground, "IfcReinforcingBar", "Starter", ([8.0, 5.0, 2.0], [8.3, 5.3, 4.0]));
    assert_eq!(house.findings("clash", &[]), NONE);
}

#[test]
fn a_solid_within_another_is_cast_in_if_it_is_small_and_an_error_if_it_is_large() {
    let mut house = House::new();
    house.element(house.ground, "IfcBeam", "Beam", ([1.0, 1.0, 1.0], [9.0, 2.0, 2.0]));
    house.element(house.ground, "IfcBeam", "Anchor", ([1.1, 1.3, 1.3], [1.4, 1.35, 1.35]));
    house.element(house.ground, "IfcBeam", "Block", cube(2.0, 1.0, 1.0));
    house.element(house.ground, "IfcBeam", "Shorter", ([4.0, 1.0, 1.0], [9.0, 2.0, 2.0]));
    assert_eq!(house.findings("clash", &[]), ["error, Shorter, Beam", "warning, Beam, Block"]);
}

#[test]
fn like_pairs_of_copies_clash_each_in_its_own_place() {
    let mut house = House::new();
    let beams = [("A", [2.0, 3.0, 1.0]), ("B", [9.0, 5.0, 2.0]), ("C", [2.0, 8.0, 1.0])];
    house.copies("IfcBeam", ([0.0; 3], [4.0, 0.3, 0.5]), &beams);
    let ducts = [("a", [3.0, 2.0, 1.44]), ("b", [10.0, 4.0, 2.44]), ("c, lower", [3.0, 7.0, 1.438])];
    house.copies("IfcDuctSegment", ([0.0; 3], [0.4, 2.0, 0.2]), &ducts);
    let report = report(house.text(), &["--only", "clash"]);
    let measures = |found: &Value| json!([found["depth"], found["point"], found["box"][0]]);
    let found = Vec::from_iter(report["findings"].as_array().unwrap().iter().map(measures));
    let expected = [
        json!([0.06, [3.2, 3.15, 1.47], [3.0, 3.0, 1.44]]),
        json!([0.06, [10.2, 5.15, 2.47], [10.0, 5.0, 2.44]]),
        json!([0.062, [3.2, 8.15, 1.469], [3.0, 8.0, 1.438]]),
    ];
    assert!(found.len() == 3 && expected.iter().all(|each| found.contains(each)), "{}", json!(found));
}
