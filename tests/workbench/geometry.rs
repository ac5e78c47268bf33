//! `geometry.glb`, read as a glTF viewer would.

use crate::support::{Server, step_file};
use serde_json::{Value, json};

struct Glb {
    json: Value,
    binary: Vec<u8>,
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or_default() as usize
}

impl Glb {
    fn of(server: &Server, model: &str) -> Self {
        let answer = server.get(&format!("/models/{model}/geometry.glb")).expect(200);
        assert_eq!(answer.header("content-type"), "model/gltf-binary");
        let bytes = answer.body;
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(4), word(8), word(12) % 4), (&b"glTF"[..], 2, bytes.len(), 0));
        let end = 20 + word(12);
        let binary = bytes.get(end + 8..).unwrap_or_default().to_vec();
        assert!(end == bytes.len() || word(end) == binary.len());
        Self { json: serde_json::from_slice(&bytes[20..end]).unwrap(), binary }
    }

    fn node(&self, name: &str) -> &Value {
        self.json["nodes"].as_array().unwrap().iter().find(|node| node["name"] == name).unwrap()
    }

    fn words(&self, accessor: &Value, width: usize) -> Vec<[u8; 4]> {
        let accessor = &self.json["accessors"][number(accessor)];
        let view = &self.json["bufferViews"][number(&accessor["bufferView"])];
        let bytes = &self.binary[number(&view["byteOffset"])..][..number(&view["byteLength"])];
        bytes[number(&accessor["byteOffset"])..].as_chunks().0[..number(&accessor["count"]) * width].to_vec()
    }

    /// The corners of the node's triangles, from its translation.
    fn corners(&self, node: &Value) -> Vec<[f64; 3]> {
        let primitive = &self.json["meshes"][number(&node["mesh"])]["primitives"][0];
        let positions = self.words(&primitive["attributes"]["POSITION"], 3);
        let corner = |index| {
            let first = u32::from_le_bytes(index) as usize * 3;
            [0, 1, 2].map(|axis| f64::from(f32::from_le_bytes(positions[first + axis])))
        };
        self.words(&primitive["indices"], 1).into_iter().map(corner).collect()
    }
}

/// Positive if the triangles face outward.
fn volume(corners: &[[f64; 3]]) -> f64 {
    let determinant = |[a, b, c]: &[[f64; 3]; 3]| {
        (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f64>()
    };
    corners.as_chunks().0.iter().map(determinant).sum::<f64>() / 6.0
}

#[test]
fn each_product_has_its_name_its_iri_and_its_parent() {
    let server = Server::with_office(&[]);
    let glb = Glb::of(&server, "office");
    let beam = glb.node("Beam 104");
    let storey = glb.node("Ground floor");
    let iri = beam["extras"]["iri"].as_str().unwrap();
    let named = format!("ASK {{ <{iri}> a sbim:Beam ; sbim:name 'Beam 104' }}");
    assert_eq!(server.query("profile=simplebim", &named).json()["boolean"], true);
    assert_eq!((&beam["extras"]["class"], &beam["extras"]["parent"]), (&json!("IfcBeam"), &storey["extras"]["iri"]));
    assert_eq!(beam["extras"]["storey"], storey["extras"]["iri"]);
    assert!(storey["mesh"].is_null() && storey["extras"]["box"].is_array(), "{storey}");
    server.get("/models/absent/geometry.glb").expect_problem(404, "absent");
}

#[test]
fn a_plate_at_map_coordinates_keeps_its_millimetres() {
    let records = "#1=IFCCARTESIANPOINT((691000.123,5334000.456,512.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);
        #3=IFCLOCALPLACEMENT($,#2);#4=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,0.2,0.004);#5=IFCDIRECTION((0.,0.,1.));
        #6=IFCEXTRUDEDAREASOLID(#4,$,#5,3.);#7=IFCCARTESIANPOINT((0.,0.,0.));#8=IFCAXIS2PLACEMENT3D(#7,$,$);
        #9=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#8,$);
        #10=IFCSHAPEREPRESENTATION(#9,'Body','SweptSolid',(#6));#11=IFCPRODUCTDEFINITIONSHAPE($,$,(#10));
        #12=IFCPLATE('0123456789012345678901',$,$,$,$,#3,#11,$,$);
        #13=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#14=IFCUNITASSIGNMENT((#13));
        #15=IFCPROJECT('1123456789012345678901',$,'Far',$,$,$,$,(#9),#14);";
    let server = Server::start(&[]);
    server.upload("far?iris=guid", step_file("IFC4", records)).expect(201);
    let glb = Glb::of(&server, "far");
    let plate = glb.node("IfcPlate #12");
    assert_eq!(plate["extras"]["iri"], "http://localhost:7878/models/far/0123456789012345678901");
    let corners = glb.corners(plate);
    for (axis, highest) in [691_000.223, 5_334_000.458, 515.0].into_iter().enumerate() {
        let found = corners.iter().map(|corner| corner[axis]).fold(f64::MIN, f64::max);
        assert!((plate["translation"][axis].as_f64().unwrap() + found - highest).abs() < 1e-5, "{plate} {found}");
    }
    assert!((volume(&corners) - 0.2 * 0.004 * 3.0).abs() < 1e-6);
}

#[test]
fn a_model_without_shapes_has_none_of_the_empty_arrays_that_gltf_forbids() {
    let server = Server::start(&[]);
    server.upload("bare", step_file("IFC4", "#1=IFCMATERIAL('Oak',$,$);")).expect(201);
    let glb = Glb::of(&server, "bare");
    assert_eq!(glb.json["scenes"], json!([{"nodes": [0]}]));
    assert!(!glb.json.to_string().contains("[]") && glb.json["buffers"].is_null(), "{}", glb.json);
}
