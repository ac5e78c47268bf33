//! Uploading, replacing, reading and deleting models.

use crate::support::{Server, office, purlin, root, shared, stdout, step_file};
use std::fs;

const NAMES: &str = "SELECT ?name { ?material a sbim:Material ; sbim:name ?name }";

fn material(schema: &str, name: &str) -> String {
    step_file(schema, &format!("#1=IFCMATERIAL('{name}'{});", if schema == "IFC2X3" { "" } else { ",$,$" }))
}

#[test]
fn a_model_its_profiles_and_its_solids_survive_a_restart() {
    let mut server = Server::start(&[]);
    let summary = server.upload("office", fs::read(office()).unwrap()).expect(201).json();
    assert_eq!((&summary["iri"], &summary["schema"]), (&"http://localhost:7878/models/office".into(), &"IFC4".into()));
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let query = fs::read_to_string(root("examples/queries/03-external-walls-on-slabs.rq")).unwrap();
    let before = server.sorted_rows("simplebim", &query);
    assert_eq!(before.len(), 16);

    server.restart(&["--base-iri", "http://elsewhere.example/"]);
    assert_eq!(server.sorted_rows("simplebim", &query), before);
    assert_eq!(server.rows("ifcowl", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"), [summary["triples"].to_string()]);
    assert_eq!(server.get("/models").json()[0]["geometry"]["state"], "ready");
    assert_eq!(server.get("/models/office/source").body, fs::read(office()).unwrap());
    assert!(server.log().contains("--base-iri is ignored"));
}

#[test]
fn a_damaged_upload_names_its_line_and_leaves_the_model_that_it_was_to_replace() {
    let mut server = Server::start(&[]);
    server.upload("m", material("IFC4", "Oak")).expect(201);
    let problem = server
        .upload("m", step_file("IFC4", "#1=IFCMATERIAL('Ash',$,$);\n#2=IFCMATERIAL('Elm',$,$"))
        .expect(400)
        .json();
    assert!([9, 10].map(Into::into).contains(&problem["line"]), "{problem}");
    server
        .upload("m?strict=true", step_file("IFC4", "#1=IFCMATERIALLAYER(#9,1.,$,$,$,$,$);"))
        .expect_problem(400, "#9");
    server.upload("m", "").expect_problem(400, "empty");
    server.restart(&[]);
    assert_eq!(server.rows("simplebim", NAMES), ["Oak"]);
}

#[test]
fn replacing_and_deleting_leave_no_triples_and_no_files() {
    let mut server = Server::start(&[]);
    server.upload("a", material("IFC4", "Oak")).expect(201);
    server.upload("b", material("IFC2X3", "Ash")).expect(201);
    assert_eq!(server.sorted_rows("simplebim", NAMES), ["Ash", "Oak"]);
    server.query("", "ASK { ?x a ifc:IfcMaterial }").expect_problem(400, "ifc2x3: or ifc4:");
    server.upload("a", material("IFC4X3_ADD2", "Elm")).expect(200);
    server.send("DELETE", "/models/b", &[], "").expect(204);
    assert_eq!(server.rows("simplebim", NAMES), ["Elm"]);
    server.get("/models/b").expect_problem(404, "no model");
    server.restart(&[]);
    assert_eq!(server.rows("simplebim", NAMES), ["Elm"]);
    assert_eq!(["uploads", "cache"].map(|part| fs::read_dir(server.data().join(part)).unwrap().count()), [1, 1]);
}

#[test]
fn one_query_mixes_profiles() {
    let server = Server::start(&[]);
    server.upload("m", material("IFC4", "Oak")).expect(201);
    let query = "SELECT ?class ?name { ?x a ?class GRAPH <models/m?profile=simplebim> { ?x sbim:name ?name } }";
    assert_eq!(
        server.rows("ifcowl", query),
        ["https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2/OWL#IfcMaterial|Oak"]
    );
    server.query("profile=simple", query).expect_problem(400, "ifcowl, bot,");
}

#[test]
fn a_form_uploads_under_its_files_stem_whatever_the_characters() {
    let server = Server::start(&[]);
    let disposition = "Content-Disposition: form-data; name=\"file\"; filename=\"Büro <1> #2.ifc\"";
    let form = format!("--B\r\n{disposition}\r\n\r\n{}\r\n--B--\r\n", material("IFC4", "<img src=x>"));
    let answer =
        server.send("POST", "/models", &[("Content-Type", "multipart/form-data; boundary=B")], form).expect(201);
    let route = answer.header("location");
    assert_eq!((&answer.json()["name"], route), (&"Büro <1> #2".into(), "/models/B%C3%BCro%20%3C1%3E%20%232"));

    let page = server.send("GET", &format!("{route}/IfcMaterial_1"), &[("Accept", "text/html")], "").expect(200).text();
    assert!(page.contains("&lt;img src=x&gt;") && page.contains("Büro &lt;1&gt;") && !page.contains("<img"));
    assert!(server.get(&format!("{route}/IfcMaterial_1")).text().contains("express:hasString \"<img src=x>\""));
    assert!(server.send("GET", route, &[("Accept", "text/turtle")], "").text().contains("inst:IfcMaterial_1 "));
    server.get(&format!("{route}/IfcMaterial_2")).expect_problem(404, "IfcMaterial_2");
    server.upload("..%2F..%2Fescape", material("IFC4", "Oak")).expect_problem(400, "no name for a model");
}

#[test]
fn instances_can_be_named_by_their_global_id() {
    let server = Server::start(&[]);
    server.upload("m?iris=guid", fs::read(office()).unwrap()).expect(201);
    let rows = server.rows(
        "simplebim",
        "SELECT ?wall (spatial:maxZ(?wall) AS ?top) { ?wall sbim:name 'South wall 1' ; a sbim:Wall }",
    );
    let (wall, top) = rows[0].split_once('|').unwrap();
    assert!(wall.ends_with("361urL3CfKsh8TS9WdxLgl") && top == "3", "{rows:?}");
    server.get(wall.strip_prefix("http://localhost:7878").unwrap()).expect(200);
}

#[test]
fn a_file_past_a_limit_is_refused_with_the_flag() {
    let nested = step_file("IFC4", &format!("#1=IFCMATERIAL({}{},$,$);", "(".repeat(9), ")".repeat(9)));
    let server = Server::start(&["--max-file-size", "2kB", "--max-depth", "8", "--max-triples", "5"]);
    server.upload("m", " ".repeat(3000)).expect_problem(413, "--max-file-size");
    assert!(server.upload("m", nested).text().contains("--max-depth"));
    server.upload("m", step_file("IFC4", "#1=IFCMATERIAL('a','b','c');")).expect_problem(413, "--max-triples");
    assert_eq!(fs::read_dir(server.data().join("uploads")).unwrap().count(), 0);
}

#[test]
fn the_ontologies_are_served() {
    let server = Server::start(&[]);
    let has = |schema: &str, triple: &str| {
        server.get(&format!("/ontology/{schema}?format=nt")).expect(200).text().contains(triple)
    };
    assert!(has("ifc2x3", "#IfcWallStandardCase> <http://www.w3.org/2000/01/rdf-schema#subClassOf>"));
    assert!(has("IFC4X3", "#IfcAlignment>") && !has("IFC4", "#IfcAlignment>"));
    assert!(has("sbim", "<urn:purlin:sbim:Wall>"));
    server.get("/ontology/IFC9").expect_problem(404, "IFC2X3");
}

#[test]
#[ignore = "reads the corpus"]
fn other_queries_answer_while_a_model_is_meshed_and_its_meshing_ends() {
    let server = Server::with_office(&["--mesh-timeout", "20s"]);
    server.upload("track", fs::read(shared("corpus/buildings/ACCA_RFI_Track_01_Cancello.ifc")).unwrap()).expect(201);
    assert_eq!(server.rows("ifcowl", "SELECT ?p { GRAPH <models/track> { ?p a ifc4x3:IfcProject } }").len(), 1);
    assert_eq!(
        server.rows("simplebim", "SELECT * FROM <models/office> { ?a a sbim:Beam ; spatial:overlaps ?b }").len(),
        1
    );
    server.rows("ifcowl", "SELECT * FROM <models/track> { ?a spatial:equals ?a } LIMIT 1");
    let state = &server.get("/models/track").json()["geometry"]["state"];
    assert!(state == "ready" || state == "partial", "{state}");
}

#[test]
fn the_summary_and_info_give_the_header() {
    let header = r"FILE_DESCRIPTION(('ViewDefinition [CoordinationView, QuantityTakeOffAddOnView]','Option [x]'),'2;1');
        FILE_NAME('a;b.ifc','2024-02-29T10:11:12',('J\X2\00F6\X0\rg'),('O''Hare'),'Toolkit 3','Modeller 24.1',$);";
    let file = format!(
        "ISO-10303-21;HEADER;{header}FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCMATERIAL('Oak',$,$);ENDSEC;END-ISO-10303-21;"
    );
    let expected = serde_json::json!({
        "originatingSystem": "Modeller 24.1",
        "preprocessor": "Toolkit 3",
        "viewDefinitions": ["CoordinationView", "QuantityTakeOffAddOnView"],
        "timeStamp": "2024-02-29T10:11:12",
        "name": "a;b.ifc",
        "description": ["ViewDefinition [CoordinationView, QuantityTakeOffAddOnView]", "Option [x]"],
        "authors": ["Jörg"],
        "organizations": ["O'Hare"],
        "authorization": "",
    });
    let mut server = Server::start(&[]);
    assert_eq!(server.upload("m", &file).expect(201).json()["header"], expected);
    server.restart(&[]);
    assert_eq!(server.get("/models").json()[0]["header"], expected);

    let copy = tempfile::NamedTempFile::new().unwrap();
    fs::write(&copy, file).unwrap();
    let info: serde_json::Value = serde_json::from_str(&stdout(purlin().arg("info").arg(copy.path()))).unwrap();
    assert_eq!(info["header"], expected);
}

#[test]
fn a_request_parses_the_file_once_for_its_graphs_solids_and_outlines() {
    let mut server = Server::with_office(&[]);
    server.kill();
    fs::remove_dir_all(server.data().join("cache")).unwrap();
    server.restart_with_log_level("debug");
    let query = "SELECT (COUNT(spatial:volume(?wall)) AS ?n) { ?wall a sbim:Wall ; geo:hasDefaultGeometry [] }";
    assert_eq!(server.rows("simplebim-wkt", query), ["20"]);
    assert_eq!(server.log().matches("parsing the upload again").count(), 1, "{}", server.log());
}
