use super::{Model, clinic};
use crate::support::{Server, step_file};

fn between(server: &Server, function: &str, [from, to]: [&str; 2]) -> Option<f64> {
    let query = format!("SELECT (spatial:{function}(?a, ?b) AS ?m) {{ ?a sbim:name '{from}' . ?b sbim:name '{to}' }}");
    server.rows("simplebim", &query)[0].parse().ok()
}

#[track_caller]
fn assert_about(found: Option<f64>, expected: f64) {
    assert!(found.is_some_and(|it| (it - expected).abs() < 0.1 + 0.01 * expected), "{found:?}, not {expected}");
}

/// A slab of 10 by 6 m with a small stool near each end.
fn floor() -> Model {
    let mut model = Model::new();
    model.block("SLAB", "slab", [[0.0, 10.0], [0.0, 6.0], [-0.2, 0.0]]);
    model.block("FURNITURE", "west", [[0.99, 1.01], [0.99, 1.01], [0.0, 0.4]]);
    model.block("FURNITURE", "east", [[8.99, 9.01], [0.99, 1.01], [0.0, 0.4]]);
    model
}

#[test]
fn a_walk_goes_around_the_walls_of_another_model_and_through_no_crack() {
    let server = floor().served();
    assert_about(between(&server, "walkingDistance", ["west", "east"]), 8.0);
    let mut structure = Model::new();
    structure.block("WALL", "screen", [[4.9, 5.1], [0.0, 4.0], [0.0, 2.5]]);
    server.upload("structure", step_file("IFC4", &structure.records)).expect(201);
    assert_about(between(&server, "walkingDistance", ["west", "east"]), 2.0 * 3.9_f64.hypot(3.0) + 0.2);
    structure.block("RAILING", "glass", [[5.0, 5.008], [4.1, 6.0], [0.0, 1.0]]);
    server.upload("structure", step_file("IFC4", &structure.records)).expect(200);
    assert_eq!(between(&server, "walkingDistance", ["west", "east"]), None);
}

#[test]
fn a_walk_crosses_a_joint_and_a_step_but_no_gap_and_no_drop() {
    let walk = |start: f64, top: f64| {
        let mut model = floor();
        model.block("SLAB", "next", [[start, 14.0], [0.0, 6.0], [top - 0.2, top]]);
        model.block("FURNITURE", "beyond", [[12.99, 13.01], [0.99, 1.01], [top, top + 0.4]]);
        between(&model.served(), "walkingDistance", ["east", "beyond"])
    };
    assert_about(walk(10.03, 0.0), 4.0);
    assert_about(walk(10.0, -0.2), 4.0);
    assert_eq!([walk(10.3, 0.0), walk(10.0, -0.5)], [None; 2]);
}

#[test]
fn a_way_out_follows_the_stair_and_a_door_has_the_rooms_at_its_faces() {
    let server = clinic();
    let escape = server.rows("simplebim", "SELECT (spatial:escapeDistance(?room) AS ?m) { ?room sbim:name 'Hall' }");
    // From the hall's far corner past the railing's end, down the stair, through its door and along the corridor.
    let legs = [8.96_f64.hypot(7.04), 0.2, 3.84_f64.hypot(3.2), 1.2, 9.7_f64.hypot(2.0), 0.1];
    assert!((escape[0].parse::<f64>().unwrap() - legs.iter().sum::<f64>()).abs() < 0.4, "{escape:?}");
    let rooms = |door| {
        server.rows(
            "simplebim",
            &format!("SELECT ?name {{ [] sbim:name '{door}' ; sbim:opensTo/sbim:name ?name }} ORDER BY ?name"),
        )
    };
    assert_eq!([rooms("WC door"), rooms("Entrance")], [vec!["Corridor", "WC"], vec!["Corridor"]]);
    let named = |name: &str| format!("?{name} sbim:name '{name}' .");
    let gaps = format!(
        "SELECT (spatial:verticalGap(?Stair, ?Roof) AS ?up) (spatial:verticalGap(?Roof, ?Stair) AS ?down) {{ {} {} }}",
        named("Stair"),
        named("Roof")
    );
    assert_eq!(server.rows("simplebim", &gaps), ["3|"]);
}

#[test]
fn the_filters_on_a_building_use_the_index_and_give_what_a_scan_gives() {
    let server = clinic();
    for test in [
        "spatial:opensTo(?a, ?b)",
        "spatial:verticalGap(?a, ?b) < 2.5",
        "spatial:headroom(?a, ?b) <= 3",
        "spatial:depthBefore(?a, ?b) < 2.1",
        "spatial:sharedFloor(?a, ?b) > 0.01",
    ] {
        let query = |test: &str| {
            format!(
                "SELECT ?a ?b {{ ?a sbim:isA sbim:Product . ?b sbim:isA sbim:Product FILTER ({test}) }} ORDER BY ?a ?b"
            )
        };
        assert!(server.query("profile=simplebim&explain=true", &query(test)).text().contains("R-tree"), "{test}");
        let found = server.rows("simplebim", &query(test));
        assert!(!found.is_empty() && found == server.rows("simplebim", &query(&format!("COALESCE({test})"))), "{test}");
    }
}
