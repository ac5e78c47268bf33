//! What shapes mean as a building, on prisms that are turned and far from the origin.

mod design_rules;
mod holes;
mod plans;
mod quantities;
mod walking;

use crate::support::{Server, root, step_file};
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
        let rest = match class {
            "SPACE" => "$,$,$,$",
            "DOOR" | "WINDOW" => "$,$,$,$,$,$",
            _ => "$,$",
        };
        self.add(&format!("IFC{class}(GUID,'{name}',$,$,#12,{shape},{rest})"))
    }

    /// A box, by its spans along X, Y and Z.
    fn block(&mut self, class: &str, name: &str, [x, y, z]: [[f64; 2]; 3]) -> String {
        let foot = self.add(&format!("IFCCARTESIANPOINT((0.,0.,{:?}))", z[0]));
        let frame = self.add(&format!("IFCAXIS2PLACEMENT3D({foot},$,$)"));
        self.prism(class, name, &rectangle([x[0], y[0]], [x[1] - x[0], y[1] - y[0]]), z[1] - z[0], &frame)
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

/// The sample that breaks each design rule, turned and 500 km from the origin.
fn clinic() -> Server {
    let server = Server::start(&[]);
    server.upload("m?turn=37&offset=500000,5400000,120", fs::read(root("examples/clinic.ifc")).unwrap()).expect(201);
    server
}
