//! Models that are not written in the same coordinates.

use super::house::House;
use super::project::{Project, column, fabric, services, warnings};
use crate::support::{Server, refusal, stdout};
use serde_json::json;

const MUNICH: [f64; 2] = [691_000.0, 5_335_000.0];
const CLASH: [&str; 1] = ["0.13, [2.1,8.065,1.25]"];
const PLACE: &[&str] = &["depth", "point"];

/// The duct that goes 130 mm into the beam, in coordinates whose origin is at (40, -30) and whose X is the fabric's Y.
fn turned_services() -> House {
    let mut house = House::of_discipline(2);
    house.element(house.ground, "IfcDuctSegment", "Duct", ([37.0, 37.8, 1.2], [38.13, 38.0, 1.3]));
    house
}

/// The fabric's X points north.
fn on_the_map() -> [House; 2] {
    let (mut fabric, mut services) = (fabric(), turned_services());
    fabric.put_on_map("EPSG:25832", MUNICH, 90.0);
    services.put_on_map("EPSG:25832", [MUNICH[0] + 30.0, MUNICH[1] + 40.0], 180.0);
    [fabric, services]
}

#[test]
fn models_that_lie_apart_are_warned_of_until_they_are_moved() {
    let project = Project::of(&fabric(), &turned_services());
    let apart = project.report(&[]);
    assert!(warnings(&apart)[0].starts_with("services lies apart from fabric"), "{apart}");
    for format in ["table", "csv", "html"] {
        assert!(
            String::from_utf8(project.output(&["-f", format])).unwrap().contains("services lies apart"),
            "{format}"
        );
    }
    let moved = project.report(&["--turn", "services.ifc=90", "--offset", "services=40,-30,0"]);
    assert_eq!((column(&moved, PLACE), warnings(&moved)), (CLASH.map(str::to_owned).into(), vec![]));
    for (flags, words) in [
        (["--offset", "services=1,2"], "an offset is X,Y,Z"),
        (["--turn", "services=inf"], "a turn is in degrees"),
        (["--turn", "heating=1"], "does not name one of the models"),
        (["--align", "--between"], "has no georeferencing"),
    ] {
        assert!(refusal(&mut project.check(&flags)).contains(words), "{flags:?}");
    }
}

#[test]
fn georeferences_that_differ_are_warned_of_until_they_are_aligned() {
    let [fabric, services] = on_the_map();
    let project = Project::of(&fabric, &services);
    assert!(warnings(&project.report(&[]))[0].starts_with("the georeferences of fabric and services differ"));
    let aligned = project.report(&["--align"]);
    assert_eq!((column(&aligned, PLACE), warnings(&aligned)), (CLASH.map(str::to_owned).into(), vec![]));
    let both_moved = project.report(&["--align", "--offset", "fabric=100,0,1", "--turn", "fabric=180"]);
    assert_eq!(column(&both_moved, PLACE), ["0.13, [97.9,-8.065,2.25]"]);
}

#[test]
fn models_that_share_their_coordinates_but_not_their_place_on_the_map_stay_put() {
    let (mut fabric, mut services) = (fabric(), services(&[("Duct", 2.0, [7.0, 8.13])]));
    fabric.put_on_map("EPSG:25832", MUNICH, 0.0);
    services.put_on_map("EPSG:25832", [MUNICH[0] + 0.25, MUNICH[1]], 0.0);
    let report = Project::of(&fabric, &services).report(&[]);
    assert_eq!(column(&report, PLACE), CLASH);
    assert!(warnings(&report)[0].ends_with("would move services by 0.250 m"), "{report}");
}

/// The positions on the second map are PROJ's.
#[test]
fn a_model_is_aligned_from_one_map_to_another() {
    let (mut fabric, mut post) = (fabric(), House::of_discipline(2));
    fabric.put_on_map("EPSG:25833", [244_658.0, 5_337_511.0], 0.0);
    post.element(post.ground, "IfcColumn", "Post", ([2.9, 6.9, 0.0], [3.1, 7.1, 1.0]));
    post.put_on_map("urn:ogc:def:crs:EPSG::25832", MUNICH, 0.0);
    let project = Project::of(&fabric, &post);
    let query = "SELECT (ROUND(1000 * spatial:distance(spatial:centroid(?post), 'POINT Z (4.49246 7.15060 0.5)'^^geo:wktLiteral)) AS ?mm) { ?post a ifc:IfcColumn }";
    let command = || project.command(&["query", "fabric.ifc", "services.ifc", "--align", "-f", "csv", "-q", query]);
    assert_eq!(stdout(&mut command()).lines().nth(1), Some("0"));
    project.write("services.ifc", post.text().replace("urn:ogc:def:crs:EPSG::25832", "Site grid"));
    assert!(refusal(&mut command()).contains(r#"the reference system "Site grid" is not known"#));
}

#[test]
fn a_placing_is_stored_with_its_model_and_moves_its_wkt_too() {
    let [fabric, services] = on_the_map();
    let mut server = Server::start(&[]);
    server.upload("services?align=fabric", services.text()).expect_problem(400, "there is no model");
    let summary = server.upload("fabric", fabric.text()).expect(201).json();
    let stated = json!({"crs": "EPSG:25832", "eastings": MUNICH[0], "northings": MUNICH[1], "height": 12.0, "rotation": 90.0, "scale": 1.0});
    assert_eq!((&summary["georeference"], &summary["placing"]), (&stated, &json!(null)));
    server.upload("services?align=fabric", services.text()).expect(201);
    for _ in 0..2 {
        assert_eq!(column(&server.get("/report?only=clash").json(), PLACE), CLASH);
        server.restart(&[]);
    }
    assert_eq!(server.get("/models/services").json()["placing"]["align"], "fabric");
    let query = "SELECT (ROUND(100 * spatial:maxY(?wkt)) AS ?end) { ?duct a sbim:DuctSegment ; geo:hasGeometry/geo:asWKT ?wkt }";
    assert_eq!(server.rows("simplebim-wkt", query), ["813"]);
}

/// The longitudes and latitudes are PROJ's.
#[test]
fn a_footprint_is_put_on_the_globe_wherever_its_model_was_moved() {
    let server = Server::start(&[]);
    let query = "SELECT (spatial:geoFootprint(?post) AS ?footprint) { ?post a sbim:Column }";
    for (crs, origin, corner) in [
        ("EPSG:25832", MUNICH, [11.567_408_576, 48.139_587_415]),
        ("EPSG:28992", [155_007.0, 462_997.0], [5.387_203_508, 52.155_172_301]),
        ("EPSG:27700", [530_007.0, 179_997.0], [-0.128_353_940, 51.503_990_828]),
        ("EPSG:2263", [301_759.603_5, 64_005.128], [-73.979_249_493, 40.743_076_185]),
    ] {
        let mut house = House::of_discipline(1);
        house.element(house.ground, "IfcColumn", "Post", ([3.0, 7.0, 0.0], [9.0, 18.0, 1.0]));
        house.put_on_map(crs, origin, 90.0);
        server.upload("house?offset=500,20,3&turn=33", house.text());
        let wkt = server.rows("simplebim", query).concat();
        let (system, positions) = wkt.trim_end_matches(')').rsplit_once('(').unwrap();
        let is_the_corner = |position: &str| {
            position
                .split_whitespace()
                .zip(corner)
                .all(|(own, known)| (own.parse::<f64>().unwrap() - known).abs() < 1e-6)
        };
        assert!(system.contains("CRS84> ") && positions.split(',').any(is_the_corner), "{crs}: {wkt}");
        server.upload("house", house.text().replace(crs, "EPSG:1"));
        server.query("profile=simplebim", query).expect_problem(400, "is not known");
    }
}
