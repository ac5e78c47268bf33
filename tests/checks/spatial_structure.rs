//! The checks of what a spatial element contains, or has as a part.

use super::house::{House, cube};

const NONE: [&str; 0] = [];

#[test]
fn an_element_in_another_storey_is_an_error_with_that_storey_proposed() {
    let mut house = House::new();
    house.element(house.ground, "IfcColumn", "Right", cube(1.0, 1.0, 1.0));
    house.element(house.ground, "IfcColumn", "High", cube(3.0, 1.0, 7.0));
    house.element(house.second, "IfcWall", "Tall", ([5.0, 1.0, -0.2], [6.0, 2.0, 5.0]));
    assert_eq!(house.findings("containment", &[]), ["error, High, Ground, Second", "error, Tall, Second, Ground"]);
}

#[test]
fn a_near_miss_is_a_warning_until_the_margin_is_less() {
    let mut house = House::new();
    house.element(house.first, "IfcColumn", "Short", ([1.0, 1.0, 0.0], [2.0, 2.0, 2.7]));
    house.element(house.first, "IfcColumn", "Flush", ([3.0, 1.0, 0.0], [4.0, 2.0, 3.0]));
    let flush = "warning, Flush, First, Ground";
    assert_eq!(house.findings("containment", &[]), [flush, "warning, Short, First, Ground"]);
    assert_eq!(house.findings("containment", &["--set", "margin=0.2"]), ["error, Short, First, Ground", flush]);
}

#[test]
fn what_carries_a_storey_hangs_below_its_level() {
    let mut house = House::new();
    house.element(house.first, "IfcCovering", "Screed", ([1.0, 1.0, 2.9], [9.0, 9.0, 3.0]));
    house.element(house.first, "IfcBeam", "Deep beam", ([1.0, 1.0, 2.0], [9.0, 1.3, 2.7]));
    assert_eq!(house.findings("containment", &[]), NONE);
}

#[test]
fn what_is_under_the_lowest_storey_has_no_better_place() {
    let mut house = House::new();
    house.element(house.ground, "IfcPipeSegment", "Drain", cube(1.0, 1.0, -3.0));
    house.element(house.ground, "IfcPipeSegment", "Stray", cube(1.0, 1.0, -30.0));
    house.element(house.first, "IfcPipeSegment", "Sewer", cube(3.0, 1.0, -3.0));
    assert_eq!(house.findings("containment", &[]), ["error, Sewer, First, Ground", "warning, Stray, Ground"]);
}

#[test]
fn a_storey_above_everything_holds_nothing() {
    let mut house = House::new();
    let roof = house.storey(house.building, "Roof", 12.0);
    house.element(roof, "IfcColumn", "Low", cube(1.0, 1.0, 1.0));
    assert_eq!(house.findings("containment", &[]), ["error, Low, Roof, Ground"]);
}

#[test]
fn overlapping_is_the_projects_choice() {
    let mut house = House::new();
    house.element(house.first, "IfcWall", "Proud", ([1.0, 1.0, 3.0], [2.0, 2.0, 6.3]));
    assert_eq!(house.findings("containment", &[]), NONE);
    assert_eq!(house.findings("containment", &["--set", "overlap=false"]), ["error, Near corner, Ground"]);
}

#[test]
fn furniture_is_proposed_for_the_room_that_it_is_in_or_else_its_storey() {
    let mut house = House::new();
    let kitchen = house.space(house.ground, "Kitchen", ([0.0; 3], [4.0, 4.0, 3.0]));
    house.space(house.ground, "Hall", ([5.0, 0.0, 0.0], [9.0, 4.0, 3.0]));
    house.element(kitchen, "IfcFurniture", "Stove", cube(1.0, 1.0, 0.0));
    house.element(kitchen, "IfcFurniture", "Coat stand", cube(6.0, 1.0, 0.0));
    house.element(kitchen, "IfcFurniture", "Bed", cube(1.0, 1.0, 6.0));
    assert_eq!(house.findings("containment", &[]), ["error, Bed, Kitchen, Second", "error, Coat stand, Kitchen, Hall"]);
}

#[test]
fn terrain_holds_what_is_over_and_under_it() {
    let mut house = House::on_terrain(Some(([-10.0, -10.0, -1.1], [30.0, 30.0, -1.0])));
    house.element(house.site, "IfcPipeSegment", "Under", cube(-5.0, 0.0, -5.0));
    house.element(house.site, "IfcColumn", "Over", cube(-5.0, 0.0, 2.0));
    house.element(house.site, "IfcColumn", "Beside", cube(40.0, 0.0, 0.0));
    assert_eq!(house.findings("containment", &[]), ["warning, Beside, Site"]);
    assert_eq!(house.findings("aggregation", &[]), NONE);
}

#[test]
fn a_building_off_its_terrain_is_found() {
    let beside = House::on_terrain(Some(([30.0, 0.0, -1.0], [60.0, 30.0, 0.0])));
    assert_eq!(beside.findings("aggregation", &[]), ["error, House, Site"]);
    let astride = House::on_terrain(Some(([10.0, -10.0, -1.0], [60.0, 30.0, 0.0])));
    assert_eq!(astride.findings("aggregation", &[]), ["warning, House, Site"]);
}

#[test]
fn a_space_belongs_to_the_storey_that_it_stands_on() {
    let mut house = House::new();
    house.space(house.ground, "Atrium", ([0.0; 3], [4.0, 4.0, 9.0]));
    house.space(house.ground, "Attic", ([5.0, 0.0, 6.0], [9.0, 4.0, 9.0]));
    house.space(house.first, "Stairwell", ([10.0, 0.0, 0.0], [14.0, 4.0, 9.0]));
    assert_eq!(
        house.findings("aggregation", &[]),
        ["error, Attic, Ground, Second", "warning, Stairwell, First, Ground"]
    );
}

#[test]
fn a_part_of_a_space_keeps_within_it() {
    let mut house = House::new();
    let flat = house.space(house.ground, "Flat", ([0.0; 3], [8.0, 8.0, 3.0]));
    house.space(flat, "Bath", cube(1.0, 1.0, 0.0));
    house.space(flat, "Porch", ([7.0, 0.0, 0.0], [10.0, 2.0, 3.0]));
    assert_eq!(house.findings("aggregation", &[]), ["error, Porch, Flat"]);
}

#[test]
fn nested_storeys_lie_within_the_storey_that_they_are_part_of() {
    let mut house = House::new();
    let mezzanine = house.storey(house.ground, "Mezzanine", 1.0);
    house.storey(house.ground, "Gallery", 2.0);
    house.element(house.ground, "IfcFurniture", "Lamp", ([1.0, 1.0, 2.2], [2.0, 2.0, 2.8]));
    house.element(mezzanine, "IfcFurniture", "Desk", cube(3.0, 1.0, 1.0));
    assert_eq!(house.findings("aggregation", &[]), NONE);
    assert_eq!(house.findings("containment", &[]), NONE);
    house.storey(house.ground, "Loft", 7.5);
    assert_eq!(house.findings("aggregation", &[]), ["error, Loft, Ground"]);
}

#[test]
fn an_element_filed_twice_is_proposed_for_the_place_that_fits_best() {
    let mut house = House::new();
    let room = house.space(house.first, "Room", ([0.0, 0.0, 3.0], [4.0, 4.0, 6.0]));
    let column = house.element(house.ground, "IfcColumn", "Post", cube(9.0, 1.0, 4.0));
    house.file(house.first, column);
    let desk = house.element(house.first, "IfcFurniture", "Desk", cube(1.0, 1.0, 3.0));
    house.file(room, desk);
    assert_eq!(
        house.findings("filed-twice", &[]),
        ["error, Desk, First, Room, Room", "error, Post, Ground, First, First"]
    );
}

#[test]
fn an_element_filed_nowhere_is_found_but_not_its_parts_or_openings() {
    let mut house = House::new();
    let wall = house.solid("IfcWall", "Lost", ([1.0, 1.0, 3.0], [5.0, 1.2, 6.0]));
    let opening = house.opening(wall, "Hole", ([2.0, 1.0, 3.0], [3.0, 1.2, 5.0]));
    let door = house.solid("IfcDoor", "Door", ([2.0, 1.0, 3.0], [3.0, 1.2, 5.0]));
    house.relate("IfcRelFillsElement", &format!("#{opening},#{door}"));
    let stair = house.product("IfcStair", "Stair", 0.0, None);
    let flight = house.solid("IfcStairFlight", "", cube(8.0, 8.0, 0.0));
    house.aggregate(stair, flight);
    house.product("IfcBeam", "Idea", 0.0, None);
    assert_eq!(
        house.findings("filed-nowhere", &[]),
        ["error, Idea", "error, Lost, First", "error, Stair, Ground", "warning, Door, First"]
    );
}

#[test]
fn what_has_no_shape_is_counted() {
    let mut house = House::new();
    let (idea, room) = (house.product("IfcBeam", "Idea", 0.0, None), house.product("IfcSpace", "Room", 0.0, None));
    house.file(house.ground, idea);
    house.aggregate(house.ground, room);
    assert_eq!(house.unchecked("containment"), ["Idea, Idea"]);
    assert_eq!(house.unchecked("aggregation"), ["Room, Room"]);
    assert_eq!(house.unchecked("clash"), ["Idea, Idea"]);
    assert_eq!(house.unchecked("duplicate"), ["Idea, Idea", "Room, Room"]);
}
