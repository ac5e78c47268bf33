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
        Self::at(server, &format!("/models/{model}/geometry.glb"))
    }

    fn at(server: &Server, route: &str) -> Self {
        let answer = server.get(route).expect(200);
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

/// Three copies of a red and a clear blue block: one plain, one turned and mirrored, one far off. A fourth product has
/// the colour of its material.
const COPIES: &str = "#1=IFCCARTESIANPOINT((0.,0.,0.)); #2=IFCAXIS2PLACEMENT3D(#1,$,$);
    #3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,$); #4=IFCLOCALPLACEMENT($,#2);
    #5=IFCBLOCK(#2,3.,1.,0.5); #6=IFCCARTESIANPOINT((0.,0.,2.)); #7=IFCAXIS2PLACEMENT3D(#6,$,$); #8=IFCBLOCK(#7,1.,2.,0.25);
    #9=IFCSHAPEREPRESENTATION(#3,'Body','CSG',(#5,#8)); #10=IFCREPRESENTATIONMAP(#2,#9);
    #11=IFCCOLOURRGB($,1.,0.,0.); #12=IFCSURFACESTYLESHADING(#11,$); #13=IFCSURFACESTYLE($,.BOTH.,(#12)); #14=IFCSTYLEDITEM(#5,(#13),$);
    #15=IFCCOLOURRGB($,0.,0.,1.); #16=IFCSURFACESTYLESHADING(#15,0.6); #17=IFCSURFACESTYLE($,.BOTH.,(#16));
    #18=IFCPRESENTATIONSTYLEASSIGNMENT((#17)); #19=IFCSTYLEDITEM(#8,(#18),$);
    #20=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,$,$); #21=IFCMAPPEDITEM(#10,#20);
    #22=IFCSHAPEREPRESENTATION(#3,'Body','MappedRepresentation',(#21)); #23=IFCPRODUCTDEFINITIONSHAPE($,$,(#22));
    #24=IFCFURNITURE('0000000000000000000024',$,'Plain',$,$,#4,#23,$,$);
    #30=IFCDIRECTION((0.,1.,0.)); #31=IFCDIRECTION((1.,0.,0.)); #32=IFCCARTESIANTRANSFORMATIONOPERATOR3D(#30,#31,#6,$,$);
    #33=IFCMAPPEDITEM(#10,#32); #34=IFCSHAPEREPRESENTATION(#3,'Body','MappedRepresentation',(#33));
    #35=IFCPRODUCTDEFINITIONSHAPE($,$,(#34)); #36=IFCFURNITURE('0000000000000000000036',$,'Mirrored',$,$,#4,#35,$,$);
    #40=IFCCARTESIANPOINT((431000.001,5712000.,48.)); #41=IFCAXIS2PLACEMENT3D(#40,$,$); #42=IFCLOCALPLACEMENT($,#41);
    #43=IFCFURNITURE('0000000000000000000043',$,'Far',$,$,#42,#23,$,$);
    #50=IFCBLOCK(#2,1.,1.,1.); #51=IFCSHAPEREPRESENTATION(#3,'Body','CSG',(#50)); #52=IFCPRODUCTDEFINITIONSHAPE($,$,(#51));
    #53=IFCWALL('0000000000000000000053',$,'Brick wall',$,$,#4,#52,$,$); #54=IFCMATERIAL('Brick',$,$);
    #55=IFCRELASSOCIATESMATERIAL('0000000000000000000055',$,$,$,(#53),#54); #56=IFCSTYLEDITEM($,(#13),$);
    #57=IFCSTYLEDREPRESENTATION(#3,$,$,(#56)); #58=IFCMATERIALDEFINITIONREPRESENTATION($,$,(#57),#54);";

#[test]
fn the_compact_layout_has_a_repeated_shape_once_and_in_the_files_colours() {
    let server = Server::start(&[]);
    server.upload("m", step_file("IFC4", COPIES)).expect(201);
    let glb = Glb::at(&server, "/models/m/geometry.glb?compact=true");
    let [plain, mirrored, far] = ["Plain", "Mirrored", "Far"].map(|name| glb.node(name));
    assert!(plain["mesh"] == mirrored["mesh"] && plain["mesh"] == far["mesh"] && plain["mesh"].is_number());
    assert_eq!(
        [&far["translation"], &mirrored["translation"]],
        [&json!([431_000.001, 5_712_000.0, 48.0]), &json!([0.0, 0.0, 2.0])]
    );
    assert!(mirrored["scale"].as_array().unwrap().iter().map(|it| it.as_f64().unwrap()).product::<f64>() < 0.0);
    let colours = |node: &Value| {
        let colour = |primitive: &Value| {
            let factors =
                &glb.json["materials"][number(&primitive["material"])]["pbrMetallicRoughness"]["baseColorFactor"];
            [0, 1, 2, 3].map(|channel| (factors[channel].as_f64().unwrap() * 10.0).round() as u8)
        };
        Vec::from_iter(glb.json["meshes"][number(&node["mesh"])]["primitives"].as_array().unwrap().iter().map(colour))
    };
    assert_eq!(colours(plain), [[0, 0, 10, 4], [10, 0, 0, 10]]);
    assert_eq!(colours(glb.node("Brick wall")), [[10, 0, 0, 10]]);
    assert_eq!(Glb::of(&server, "m").json["meshes"].as_array().unwrap().len(), 4);
}

#[test]
fn a_viewer_that_has_the_meshes_is_not_sent_them_again() {
    let server = Server::with_office(&[]);
    let route = "/models/office/geometry.glb?compact=true";
    let plain = server.get(route).expect(200);
    let packed = server.send("GET", route, &[("Accept-Encoding", "br, gzip;q=0.5")], "").expect(200);
    let mut unpacked = Vec::new();
    std::io::copy(&mut flate2::read::GzDecoder::new(&packed.body[..]), &mut unpacked).unwrap();
    assert_eq!((packed.header("content-encoding"), &unpacked), ("gzip", &plain.body));

    let known = [("If-None-Match", plain.header("etag"))];
    assert!(server.send("GET", route, &known, "").expect(304).body.is_empty());
    server.send("PUT", "/models/office/placing?turn=30", &[], "").expect(200);
    server.send("GET", route, &known, "").expect(200);
}
