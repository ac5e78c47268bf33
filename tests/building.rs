//! Quantities, take-offs and plans, on prisms that are turned and far from the origin.

use crate::support::{Server, root, shared, step_file};
use serde_json::{Value, json};
use std::fmt::Write;
use std::fs;

/// In metres. Its storey is turned, 400 km from the origin, and 7 m up.
struct Model {
    records: String,
    last: u32,
}

const UPRIGHT: &str = "#7";
/// For a prism whose profile stands in the XZ plane, and that runs toward -Y.
const LYING: &str = "#15";

fn rectangle([x, y]: [f64; 2], [length, width]: [f64; 2]) -> Vec<[f64; 2]> {
    vec![[x, y], [x + length, y], [x + length, y + width], [x, y + width]]
}

/// A band around the origin, between two radii, through a quarter of a turn.
fn quarter(inner: f64, outer: f64) -> Vec<[f64; 2]> {
    let arc = |radius: f64| {
        (0..=90).map(move |step| f64::from(step).to_radians()).map(move |it| [radius * it.cos(), radius * it.sin()])
    };
    arc(outer).chain(arc(inner).rev()).collect()
}

impl Model {
    fn new() -> Self {
        let records = "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#2=IFCSIUNIT(*,.VOLUMEUNIT.,$,.CUBIC_METRE.);#3=IFCUNITASSIGNMENT((#1,#2));
            #4=IFCPROJECT('0000000000000000000004',$,$,$,$,$,$,(#8),#3);#5=IFCCARTESIANPOINT((0.,0.,0.));#6=IFCDIRECTION((0.,0.,1.));
            #7=IFCAXIS2PLACEMENT3D(#5,$,$);#8=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#7,$);
            #9=IFCCARTESIANPOINT((400000.,-30000.,7.));#10=IFCDIRECTION((0.8,0.6,0.));#11=IFCAXIS2PLACEMENT3D(#9,#6,#10);
            #12=IFCLOCALPLACEMENT($,#11);#13=IFCBUILDINGSTOREY('0000000000000000000013',$,'Main',$,$,#12,$,$,$,$);
            #14=IFCDIRECTION((0.,-1.,0.));#15=IFCAXIS2PLACEMENT3D(#5,#14,$);\n";
        Self { records: records.to_owned(), last: 15 }
    }

    fn add(&mut self, record: &str) -> String {
        self.last += 1;
        writeln!(self.records, "#{}={};", self.last, record.replace("GUID", &format!("'{:022}',$", self.last)))
            .unwrap();
        format!("#{}", self.last)
    }

    fn prism(&mut self, class: &str, name: &str, corners: &[[f64; 2]], depth: f64, frame: &str) -> String {
        let points =
            Vec::from_iter(corners.iter().map(|[x, y]| self.add(&format!("IFCCARTESIANPOINT(({x:.9},{y:.9}))"))));
        let outline = self.add(&format!("IFCPOLYLINE(({},{}))", points.join(","), points[0]));
        let profile = self.add(&format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{outline})"));
        let solid = self.add(&format!("IFCEXTRUDEDAREASOLID({profile},{frame},#6,{depth:?})"));
        let body = self.add(&format!("IFCSHAPEREPRESENTATION(#8,'Body','SweptSolid',({solid}))"));
        let shape = self.add(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"));
        let rest = if class == "SPACE" { "$,$,$,$" } else { "$,$" };
        self.add(&format!("IFC{class}(GUID,'{name}',$,$,#12,{shape},{rest})"))
    }

    /// 6 m long, 0.2 m thick, with a gable and a door.
    fn gable_wall(&mut self) -> String {
        let wall =
            self.prism("WALL", "gable", &[[0.0, 0.0], [6.0, 0.0], [6.0, 2.5], [2.0, 4.5], [0.0, 2.5]], 0.2, LYING);
        let door = self.prism("OPENINGELEMENT", "door", &rectangle([1.0, -0.5], [0.9, 1.2]), 2.0, UPRIGHT);
        self.add(&format!("IFCRELVOIDSELEMENT(GUID,$,$,{wall},{door})"));
        wall
    }

    fn state(&mut self, product: &str, quantities: &[&str]) {
        let quantities = Vec::from_iter(quantities.iter().map(|it| self.add(it))).join(",");
        let set = self.add(&format!("IFCELEMENTQUANTITY(GUID,'BaseQuantities',$,$,({quantities}))"));
        self.add(&format!("IFCRELDEFINESBYPROPERTIES(GUID,$,$,({product}),{set})"));
    }

    fn served(&self) -> Server {
        let server = Server::start(&[]);
        server.upload("m", step_file("IFC4", &self.records)).expect(201);
        server
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, what: &str) {
    assert!((found - expected).abs() <= 1e-3 * expected.abs(), "{what} is {found}, not {expected}");
}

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
fn a_plan_has_what_is_cut_and_keeps_a_rooms_name_as_text() {
    let mut model = Model::new();
    let wall = model.gable_wall();
    let plinth = model.prism("WALL", "plinth", &rectangle([0.0, 3.0], [6.0, 0.2]), 0.5, UPRIGHT);
    model.prism("SPACE", "<b>&", &rectangle([0.0, 0.0], [6.0, 3.0]), 2.5, UPRIGHT);
    let server = model.served();
    let is_cut = |svg: &str, product: &str| svg.contains(&format!("data-global-id=\"{:0>22}\"", &product[1..]));
    let svg = server.get("/plan?storey=Main").expect(200).text();
    assert!(is_cut(&svg, &wall) && !is_cut(&svg, &plinth));
    assert!(svg.contains(">&lt;b&gt;&amp;<") && svg.contains("18.0 m²"));
    assert!(is_cut(&server.get("/plan?storey=Main&height=0.3").text(), &plinth));
    assert!(server.get(&format!("/plan?storey=Main&format=dxf&mark={:0>22}", &wall[1..])).text().contains("MARKED"));
    assert!(server.get("/plan?storey=Main&mark=absent").warnings().contains("nothing to mark"));
    server.get("/plan?storey=Attic").expect_problem(404, "\"Main\"");
    let area = |z| {
        let query = format!("SELECT (geof:metricArea(spatial:section(?w, {z})) AS ?m2) {{ ?w sbim:name 'gable' }}");
        server.rows("simplebim", &query)[0].parse::<f64>().ok()
    };
    assert_near(area(8.0).unwrap(), 1.02, "the cut through the door");
    assert_near(area(10.5).unwrap(), 0.6, "the cut through the gable");
    assert_eq!(area(12.0), None);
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
