//! Each way in which a rule lets something pass is tested beside the nearest fault that it must still find.

use super::{LYING, Model, clinic};
use crate::support::{Server, purlin, root};
use serde_json::Value;

/// The element's name and the measure of each finding, sorted.
fn findings(server: &Server, parameters: &str) -> Vec<String> {
    let report = server.get(&format!("/report?{parameters}")).expect(200).json();
    assert_eq!(report["summary"]["complete"], true, "{}", report["checks"]);
    let measure = |it: &Value| it["measured"].as_f64().map_or("none".to_owned(), |it| format!("{it:.2}"));
    let described = |it: &Value| format!("{} {}", it["elementName"].as_str().unwrap(), measure(it));
    let mut found = Vec::from_iter(report["findings"].as_array().unwrap().iter().map(described));
    found.sort();
    found
}

fn unchecked(server: &Server, check: &str) -> Vec<String> {
    let report = server.get(&format!("/report?only={check}")).expect(200).json();
    report["unchecked"].as_array().unwrap().iter().map(|it| it["reason"].as_str().unwrap().to_owned()).collect()
}

/// A room of 6 by 4 m on its slab, without walls.
fn room(name: &str, height: f64) -> Model {
    let mut model = Model::new();
    model.block("SLAB", "slab", [[0.0, 6.0], [0.0, 4.0], [-0.2, 0.0]]);
    model.block("SPACE", name, [[0.0, 6.0], [0.0, 4.0], [0.0, height]]);
    model
}

#[test]
fn the_clinic_breaks_each_rule_by_what_it_was_built_with() {
    let server = clinic();
    for (check, expected) in [
        ("door-clearance", &["Surgery door 0.60"][..]),
        ("turning-circle", &["Stairs 1.00", "WC 1.30"]),
        ("headroom", &["Duct 1.95"]),
        ("stair-riser", &["Stair 0.20"]),
        ("stair-tread", &["Stair 0.24"]),
        ("ramp", &["Ramp 0.10"]),
        ("guarding", &["Upper slab 0.80"]),
        ("escape", &["Archive none"]),
        ("support", &["Post 0.25"]),
        ("room-overlap", &["Office 0.09"]),
        ("unallocated", &["First floor 5.20"]),
        ("daylight", &["Office 0.06", "Stairs 0.00"]),
    ] {
        assert_eq!(findings(&server, &format!("only={check}")), expected, "{check}");
    }
    let report = server.get("/report?only=design").json();
    let is_whole =
        |it: &Value| it["required"].is_number() && it["shown"].is_string() && it["location"]["storey"].is_string();
    assert_eq!(report["findings"].as_array().unwrap().iter().filter(|it| is_whole(it)).count(), 14);
    // A route is located where it begins.
    let hall = server.get("/report?only=escape&set=travel=25").json();
    assert!(
        hall["findings"]
            .as_array()
            .unwrap()
            .iter()
            .any(|it| it["elementName"] == "Hall" && it["location"]["room"] == "Hall")
    );
    assert!(server.get("/report").json()["findings"].as_array().unwrap().iter().all(|it| it["required"].is_null()));
}

#[test]
fn rooms_are_chosen_by_a_pattern_and_a_pattern_that_fits_none_is_no_pass() {
    let server = clinic();
    assert_eq!(findings(&server, "only=turning-circle&set=diameter=9&rooms=^(wc|HALL)$").len(), 2);
    assert_eq!(
        unchecked(&server, "daylight&rooms=attic"),
        ["has nothing in the set daylit-rooms whose name fits \"attic\""]
    );
    server.get("/report?only=daylight&rooms=(").expect_problem(400, "a regular expression");
}

#[test]
fn a_rule_that_lacks_what_it_needs_says_so() {
    let mut model = Model::new();
    model.prism("STAIR", "slope", &[[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]], 1.0, LYING);
    let server = model.served();
    assert_eq!(unchecked(&server, "stair-riser"), ["has no steps that can be told from its shape"]);
    assert_eq!(unchecked(&server, "guarding"), ["has nothing in the set all-rooms"]);
    model.block("SPACE", "afloat", [[10.0, 14.0], [0.0, 3.0], [0.0, 2.5]]);
    assert_eq!(unchecked(&model.served(), "turning-circle"), ["has no floor under it in these models"]);
    let server = room("shut", 2.5).served();
    assert_eq!(unchecked(&server, "escape"), ["cannot be left, since the models have no external door"]);
    let answer = server.query("profile=simplebim", "SELECT (spatial:slope(?it) AS ?slope) { ?it a sbim:Slab }");
    assert!(answer.warnings().contains("has no sloping surface"), "{}", answer.warnings());
}

#[test]
fn a_cupboard_needs_no_daylight_and_a_bathroom_does() {
    assert_eq!(findings(&room("Linen cupboard", 2.5).served(), "only=daylight"), [""; 0]);
    let mut model = room("Bathroom", 2.5);
    model.block("SPACE", "cavity", [[7.0, 7.4], [0.0, 4.0], [0.0, 2.5]]);
    model.block("SPACE", "narrow", [[8.0, 8.6], [0.0, 4.0], [0.0, 2.5]]);
    assert_eq!(findings(&model.served(), "only=daylight"), ["Bathroom 0.00", "narrow 0.00"]);
}

#[test]
fn eaves_and_what_runs_along_a_wall_pass_and_a_crawl_space_and_a_low_pipe_do_not() {
    let roofed = |ridge: f64| {
        let mut model = room("attic", ridge);
        let edge = model.add("IFCCARTESIANPOINT((0.,4.,0.))");
        let frame = model.add(&format!("IFCAXIS2PLACEMENT3D({edge},#14,$)"));
        model.prism("ROOF", "roof", &[[0.0, 0.5], [6.0, ridge], [6.0, ridge + 0.2], [0.0, 0.7]], 4.0, &frame);
        model.block("PIPESEGMENT", "along the wall", [[0.0, 6.0], [0.02, 0.1], [0.3, 0.38]]);
        model.block("FURNITURE", "shelf", [[4.0, 5.0], [3.4, 4.0], [1.2, 1.3]]);
        model
    };
    assert_eq!(findings(&roofed(3.5).served(), "only=headroom"), [""; 0]);
    let mut model = roofed(1.9);
    model.block("PIPESEGMENT", "across", [[0.0, 6.0], [2.0, 2.1], [0.3, 0.4]]);
    assert_eq!(findings(&model.served(), "only=headroom"), ["across 0.30", "roof 1.90"]);
}

#[test]
fn balusters_guard_an_edge_until_two_are_missing() {
    let gallery = |missing: &[u32]| {
        let mut model = room("gallery", 2.5);
        model.block("SLAB", "below", [[-3.0, 9.0], [-3.0, 7.0], [-3.2, -3.0]]);
        for span in [[[-0.2, 0.0], [0.0, 4.0]], [[6.0, 6.2], [0.0, 4.0]], [[0.0, 6.0], [4.0, 4.2]]] {
            model.block("WALL", "wall", [span[0], span[1], [0.0, 2.5]]);
        }
        for index in (0..50).filter(|it| !missing.contains(it)) {
            let x = 0.05 + 0.12 * f64::from(index);
            model.block("MEMBER", "baluster", [[x, x + 0.02], [0.05, 0.07], [0.0, 1.05]]);
        }
        model.block("BEAM", "overhead", [[0.0, 6.0], [-0.1, 0.2], [2.1, 2.5]]);
        findings(&model.served(), "only=guarding")
    };
    assert_eq!(gallery(&[]), [""; 0]);
    assert_eq!(gallery(&[20, 21, 22]), ["slab 0.00"]);
}

#[test]
fn a_balcony_is_checked_though_it_has_no_room() {
    let mut model = room("flat", 2.5);
    model.block("SLAB", "yard", [[-9.0, 0.0], [-3.0, 7.0], [-3.2, -3.0]]);
    model.block("SLAB", "balcony", [[-2.0, 0.0], [0.0, 4.0], [-0.2, 0.0]]);
    assert_eq!(findings(&model.served(), "only=guarding"), [""; 0]);
    model.block("DOOR", "door", [[-0.03, 0.03], [1.0, 2.0], [0.0, 2.1]]);
    assert_eq!(findings(&model.served(), "only=guarding"), ["balcony 0.00"]);
}

#[test]
fn the_first_riser_counts_from_the_finish_and_the_last_up_to_the_floor() {
    let stair = |finish: f64, upper: f64| {
        let mut model = Model::new();
        model.block("SLAB", "lower", [[-2.0, 0.0], [-1.0, 0.0], [-0.2, finish]]);
        model.block("SLAB", "upper", [[0.84, 3.0], [-1.0, 0.0], [0.0, upper]]);
        let outline = [
            [0.0, 0.0],
            [0.84, 0.0],
            [0.84, 0.61],
            [0.56, 0.61],
            [0.56, 0.43],
            [0.28, 0.43],
            [0.28, 0.25],
            [0.0, 0.25],
        ];
        model.prism("STAIR", "stair", &outline, 1.0, LYING);
        findings(&model.served(), "only=stair-riser,stair-tread")
    };
    assert_eq!(stair(0.07, 0.79), [""; 0]);
    assert_eq!(stair(0.0, 0.79), ["stair 0.25"]);
    assert_eq!(stair(0.07, 0.83), ["stair 0.22"]);
}

#[test]
fn a_bed_of_mortar_bears_and_a_gap_does_not() {
    let mut model = room("room", 2.5);
    model.block("WALL", "bedded", [[0.0, 3.0], [1.0, 1.2], [0.03, 2.5]]);
    model.block("WALL", "afloat", [[0.0, 3.0], [2.0, 2.2], [0.08, 2.5]]);
    model.block("WALL", "on the ground", [[0.0, 3.0], [-0.2, 0.0], [0.0, 2.5]]);
    assert_eq!(findings(&model.served(), "only=support"), ["afloat 0.00"]);
    assert_eq!(unchecked(&model.served(), "support").len(), 1);
    model.block("SLAB", "cellar", [[0.0, 6.0], [0.0, 4.0], [-3.2, -3.0]]);
    assert_eq!(findings(&model.served(), "only=support"), ["afloat 0.00", "on the ground 0.00"]);
}

#[test]
fn insulation_needs_no_support_and_an_insulated_wall_does() {
    let mut model = room("room", 2.5);
    let [wool, brick] = ["Mineral wool", "Brick"].map(|name| model.add(&format!("IFCMATERIAL('{name}',$,$)")));
    let both = model.add(&format!("IFCMATERIALLIST(({wool},{brick}))"));
    for (name, y, material) in [("insulation", 1.0, wool), ("insulated", 2.0, both)] {
        let wall = model.block("WALL", name, [[0.0, 3.0], [y, y + 0.1], [0.4, 2.5]]);
        model.add(&format!("IFCRELASSOCIATESMATERIAL(GUID,$,$,({wall}),{material})"));
    }
    assert_eq!(findings(&model.served(), "only=support"), ["insulated 0.00"]);
}

#[test]
fn a_proxy_at_hand_height_is_furniture_and_one_at_head_height_is_not() {
    let mut model = room("room", 2.5);
    let proxies = [("basin", 0.7), ("sign", 1.8)]
        .map(|(name, z)| model.block("BUILDINGELEMENTPROXY", name, [[z, z + 0.5], [1.0, 1.5], [z, z + 0.2]]));
    model.add(&format!("IFCRELCONTAINEDINSPATIALSTRUCTURE(GUID,$,$,({}),#13)", proxies.join(",")));
    let building = model.add("IFCBUILDING(GUID,$,$,$,#12,$,$,$,$,$,$)");
    model.add(&format!("IFCRELAGGREGATES(GUID,$,$,{building},(#13))"));
    assert_eq!(findings(&model.served(), "only=headroom"), ["sign 1.80"]);
}

#[test]
fn a_door_with_no_shape_closes_its_opening_and_an_empty_opening_is_open() {
    let mut model = room("lobby", 2.5);
    model.block("SLAB", "pit", [[-3.0, 0.0], [0.0, 4.0], [-3.2, -3.0]]);
    for span in [[[0.0, 6.0], [-0.2, 0.0]], [[6.0, 6.2], [0.0, 4.0]], [[0.0, 6.0], [4.0, 4.2]]] {
        model.block("WALL", "wall", [span[0], span[1], [0.0, 2.5]]);
    }
    let wall = model.block("WALL", "shaft", [[-0.2, 0.0], [0.0, 4.0], [0.0, 2.5]]);
    let opening = model.block("OPENINGELEMENT", "opening", [[-0.2, 0.0], [1.0, 2.0], [0.0, 2.1]]);
    model.add(&format!("IFCRELVOIDSELEMENT(GUID,$,$,{wall},{opening})"));
    assert_eq!(findings(&model.served(), "only=guarding"), ["slab 0.00"]);
    let door = model.add("IFCDOOR(GUID,'lift',$,$,$,$,$,$,$,$,$,$)");
    model.add(&format!("IFCRELFILLSELEMENT(GUID,$,$,{opening},{door})"));
    assert_eq!(findings(&model.served(), "only=guarding"), [""; 0]);
}

#[test]
fn an_acceptance_lapses_when_the_measure_changes() {
    let folder = tempfile::tempdir().unwrap();
    let (model, report) = (folder.path().join("clinic.ifc"), folder.path().join("report.json"));
    let text = std::fs::read_to_string(root("examples/clinic.ifc")).unwrap();
    let status = |text: &str, flags: &[&str]| {
        std::fs::write(&model, text).unwrap();
        purlin()
            .current_dir(folder.path())
            .args(["check", "clinic.ifc", "--only", "headroom", "-o", "report.json"])
            .args(flags)
            .output()
            .unwrap();
        serde_json::from_slice::<Value>(&std::fs::read(&report).unwrap()).unwrap()["findings"][0].clone()
    };
    let id = status(&text, &[])["id"].as_str().unwrap().to_owned();
    assert_eq!(status(&text, &["--accept", &id])["status"], "accepted");
    assert_eq!(status(&text, &["--baseline", "report.json"])["status"], "accepted");
    let lowered = status(&text.replace("(0.,0.,1.95)", "(0.,0.,1.7)"), &["--baseline", "report.json"]);
    assert!(lowered["measured"] == 1.7 && lowered["status"] != "accepted", "{lowered}");
}
