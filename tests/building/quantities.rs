use super::{LYING, Model, UPRIGHT, assert_near, quarter, rectangle};
use crate::support::{Server, root, shared, step_file};
use serde_json::{Value, json};
use std::fs;

#[test]
fn each_form_is_measured_in_its_own_directions() {
    let mut model = Model::new();
    model.gable_wall();
    model.prism("WALL", "curved", &quarter(3.9, 4.1), 3.0, UPRIGHT);
    model.prism("SLAB", "pitched", &[[0.0, 0.0], [4.0, 3.0], [4.0, 3.25], [0.0, 0.25]], 7.0, LYING);
    model.prism(
        "SLAB",
        "folded",
        &[[0.0, 0.0], [4.0, 3.0], [7.0, -1.0], [7.0, -0.8], [4.0, 3.2], [0.0, 0.2]],
        2.0,
        LYING,
    );
    model.prism("BEAM", "bent", &quarter(1.95, 2.05), 0.3, UPRIGHT);
    model.prism("PIPESEGMENT", "riser", &rectangle([0.0, 0.0], [0.05, 0.04]), 3.0, UPRIGHT);
    model.prism("DUCTSEGMENT", "stub", &rectangle([0.0, 0.0], [1.2, 0.3]), 0.1, LYING);
    model.prism("SPACE", "attic", &[[0.0, 0.0], [4.0, 0.0], [4.0, 1.0], [0.0, 4.0]], 6.0, LYING);
    let (server, quarter_turn) = (model.served(), std::f64::consts::FRAC_PI_2);
    for (name, quantities) in [
        (
            "gable",
            &[("Length", 6.0), ("Width", 0.2), ("Height", 4.5), ("GrossSideArea", 21.0), ("NetSideArea", 19.2)][..],
        ),
        ("door", &[("Width", 0.9), ("Height", 2.0), ("Depth", 0.2), ("Volume", 0.36)]),
        ("curved", &[("Length", 4.0 * quarter_turn), ("Width", 0.2), ("NetSideArea", 12.0 * quarter_turn)]),
        ("pitched", &[("Width", 0.2), ("NetArea", 35.0), ("Perimeter", 24.0), ("Length", 7.0), ("Depth", 5.0)]),
        ("folded", &[("NetArea", 20.0)]),
        ("bent", &[("Length", 2.0 * quarter_turn), ("CrossSectionArea", 0.03)]),
        ("riser", &[("Length", 3.0), ("OuterSurfaceArea", 0.54)]),
        ("stub", &[("Length", 0.1), ("GrossCrossSectionArea", 0.36)]),
        ("attic", &[("NetFloorArea", 24.0), ("NetCeilingArea", 30.0), ("NetVolume", 60.0), ("GrossWallArea", 50.0)]),
    ] {
        for (quantity, expected) in quantities {
            let found = server.rows("simplebim", &format!("SELECT ?v {{ [] sbim:name '{name}' ; qto:{quantity} ?v }}"));
            assert_eq!(found.len(), 1, "{quantity} of {name}");
            assert_near(found[0].parse().unwrap(), *expected, &format!("{quantity} of {name}"));
        }
    }
}

#[test]
fn a_quantity_that_has_no_meaning_is_missing_and_the_query_is_told() {
    let mut model = Model::new();
    model.prism("SLAB", "tapered", &[[0.0, 0.0], [5.0, 0.0], [5.0, 0.1], [0.0, 0.3]], 4.0, LYING);
    let server = model.served();
    let answer = server.query("profile=simplebim", "SELECT * { ?slab qto:Width ?width }").expect(200);
    assert_eq!(answer.json()["results"]["bindings"], json!([]));
    assert!(answer.warnings().contains("qto:Width is missing for 1 product"), "{}", answer.warnings());
    assert_eq!(server.query("profile=simplebim", "SELECT * { ?slab qto:NetVolume ?m3 }").warnings(), "");
    assert!(
        server.query("profile=simplebim", "SELECT * { ?slab qto:NetVolum ?m3 }").warnings().contains("qto:NetVolume?")
    );
}

#[test]
fn a_takeoff_counts_each_bit_of_matter_once_and_lists_what_it_lacks() {
    let mut model = Model::new();
    let wall = model.gable_wall();
    let layers = [("Brick", 0.15), ("Wool", 0.05)].map(|(name, thickness)| {
        let material = model.add(&format!("IFCMATERIAL('{name}',$,$)"));
        model.add(&format!("IFCMATERIALLAYER({material},{thickness},$,$,$,$,$)"))
    });
    let set = model.add(&format!("IFCMATERIALLAYERSET(({}),$,$)", layers.join(",")));
    let roof = model.add("IFCROOF(GUID,'roof',$,$,$,$,$,$)");
    let slab = model.prism("SLAB", "deck", &rectangle([0.0, 0.0], [5.0, 2.0]), 0.2, UPRIGHT);
    model.add(&format!("IFCRELAGGREGATES(GUID,$,$,{roof},({slab}))"));
    model.add(&format!("IFCRELASSOCIATESMATERIAL(GUID,$,$,({wall},{roof}),{set})"));
    let server = model.served();
    model.add("IFCCOLUMN(GUID,'=unshaped',$,$,$,$,$,$)");
    model.prism("BEAM", "new", &rectangle([0.0, 0.0], [0.1, 0.3]), 4.0, LYING);
    server.upload("later", step_file("IFC4", &model.records)).expect(201);

    let sums = server.get("/takeoff?model=m&by=class,material").expect(200).json();
    let row = |class, material, volume, area, length: Option<f64>| json!({"class": class, "material": material, "count": 1, "volume": volume, "area": area, "length": length});
    let expected = [
        row("Slab", "Brick", 1.5, 10.0, None),
        row("Slab", "Wool", 0.5, 10.0, None),
        row("Wall", "Brick", 2.88, 19.2, Some(6.0)),
        row("Wall", "Wool", 0.96, 19.2, Some(6.0)),
    ];
    assert_eq!(sums["rows"], json!(expected));

    let changes = server.get("/takeoff?since=m").expect(200);
    let each =
        |field: &str| Value::from_iter(changes.json()["rows"].as_array().unwrap().iter().map(|row| row[field].clone()));
    assert_eq!(each("class"), json!(["Beam", "Column", "Slab", "Wall"]));
    assert_eq!(each("volumeChange"), json!([0.12, null, 0.0, 0.0]));
    assert_eq!(changes.json()["unmeasured"][0]["element"], "Column \"=unshaped\"");
    assert!(changes.warnings().contains("the sums lack something for 1 product"));
    assert!(server.get("/takeoff?format=csv&by=Colour").text().contains("no element has a value for"));
    assert!(server.get("/takeoff?format=xlsx").expect(200).body.starts_with(b"PK"));
    server.get("/takeoff?by=class,class").expect_problem(400, "different keys");
}

#[test]
fn wrong_quantities_are_grouped_by_class_and_name_and_near_ones_pass() {
    let mut model = Model::new();
    for height in [4.58, 4.6] {
        let wall = model.gable_wall();
        let height = format!("IFCQUANTITYLENGTH('Height',$,$,{height},$)");
        model.state(
            &wall,
            &["IFCQUANTITYVOLUME('NetVolume',$,$,4.2,$)", "IFCQUANTITYVOLUME('GrossVolume',$,$,4.2,$)", &height],
        );
    }
    let report = model.served().get("/report?only=quantity").expect(200).json();
    let mut found = Vec::from_iter(report["findings"].as_array().unwrap().iter());
    found.sort_by_key(|finding| finding["relation"].as_str());
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it["relation"])), ["Height", "NetVolume", "NetVolume"]);
    assert!(found[1]["group"] == found[2]["group"] && found[0]["group"] != found[1]["group"]);
}

#[test]
#[ignore = "reads the corpus"]
fn the_cookbooks_rooms_have_the_areas_that_archicad_states() {
    let server = Server::start(&[]);
    server.upload("m", fs::read(shared("corpus/buildings/AC20-FZK-Haus.ifc")).unwrap()).expect(201);
    let rooms = server.rows("simplebim", &fs::read_to_string(root("examples/cookbook/04-rooms.rq")).unwrap());
    assert_eq!(rooms.len(), 7);
    for room in rooms {
        let cells = Vec::from_iter(room.split('|'));
        let stated = server.rows("simplebim", &format!("SELECT ?m2 {{ <{}> si:GrossFloorArea ?m2 }}", cells[0]));
        assert_near(cells[4].parse().unwrap(), stated[0].parse().unwrap(), &room);
    }
}

#[test]
#[ignore = "reads the corpus"]
fn the_cookbooks_sums_are_those_of_the_takeoff() {
    for (file, rooms, walls) in [("AC20-FZK-Haus.ifc", 7.0, 13.0), ("Ifc2x3_Duplex_Architecture.ifc", 21.0, 57.0)] {
        let server = Server::start(&[]);
        server.upload("m", fs::read(shared(&format!("corpus/buildings/{file}"))).unwrap()).expect(201);
        let sum = |query: &str, column: usize| -> f64 {
            let rows =
                server.rows("simplebim", &fs::read_to_string(root(&format!("examples/cookbook/{query}.rq"))).unwrap());
            rows.iter().map(|row| row.rsplit('|').nth(column).unwrap().parse::<f64>().unwrap()).sum()
        };
        let takeoff = server.get("/takeoff").json();
        let rows = || takeoff["rows"].as_array().unwrap().iter();
        assert_near(sum("02-materials-by-storey", 0), rows().filter_map(|row| row["volume"].as_f64()).sum(), file);
        assert_eq!([sum("05-floor-area", 1), sum("09-wall-lengths", 1)], [rooms, walls]);
        let length = rows().find(|row| row["class"] == "Wall").unwrap()["length"].as_f64().unwrap();
        assert!((sum("09-wall-lengths", 0) - length).abs() < 0.3, "{file}");
        // The roof of the Duplex has its material on the whole, and its shape in a part.
        let bare = "SELECT ?slab { ?slab a sbim:Slab ; qto:portion ?it FILTER NOT EXISTS { ?it qto:material [] } }";
        assert_eq!(server.rows("simplebim", bare), [""; 0], "{file}");
    }
}
