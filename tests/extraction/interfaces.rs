//! The route, the command, selections by query, and the examples.

use super::{Part, element, extracting, hall, pmess};
use crate::support::{Answer, Server, office, purlin, refusal, root, stdout};
use std::fs;

const XML: &str = "application/xml";
const SPARQL: &str = "application/sparql-query";

fn server_with_hall(parameters: &str) -> Server {
    let server = Server::start(&[]);
    server.upload(&format!("hall?{parameters}"), fs::read(hall()).unwrap()).expect(201);
    server
}

fn post(server: &Server, parameters: &str, media_type: &str, selection: &str) -> Answer {
    server.send("POST", &format!("/models/hall/extract?{parameters}"), &[("Content-Type", media_type)], selection)
}

fn values(names: &[&str]) -> String {
    let iris: String = names.iter().map(|name| format!("<http://localhost:7878/models/{name}> ")).collect();
    format!("SELECT ?x {{ VALUES ?x {{ {iris} }} }}")
}

#[test]
fn the_route_gives_the_file_that_the_command_writes() {
    let selection = pmess(&element("Wall", ""));
    let folder = tempfile::tempdir().unwrap();
    let answer = post(&server_with_hall(""), "", XML, &selection).expect(200);
    assert_eq!((answer.header("content-type"), answer.header("purlin-selected")), ("application/x-step", "2"));
    assert!(answer.header("content-disposition").ends_with("hall-part.ifc"));
    let output = folder.path().join("walls.ifc");
    extracting(&hall(), selection, |command| stdout(command.arg("-o").arg(&output)));
    assert_eq!(fs::read_to_string(output).unwrap(), answer.text());
}

#[test]
fn the_route_tells_what_is_wrong() {
    let server = server_with_hall("");
    let problem = post(&server, "", XML, "<PMESS>\n<selct/></PMESS>").expect_problem(400, "did you mean <select>?");
    assert_eq!(problem["line"], 2);
    assert_eq!(post(&server, "", SPARQL, "SELECT ?x\n{ ?x a }").expect(400).json()["line"], 2);
    post(&server, "", XML, &pmess(&element("Roof", ""))).expect_problem(422, "the selection is empty");
    post(&server, "profile=simple", XML, &pmess(&element("Wall", ""))).expect_problem(400, "simplebim");
    server.send("POST", "/models/other/extract", &[], pmess("")).expect_problem(404, "no model");
}

#[test]
fn a_query_selects_this_models_instances_in_every_column() {
    let server = server_with_hall("");
    server.upload("office", fs::read(office()).unwrap()).expect(201);
    let query =
        "SELECT ?column ?pump ?name { { ?column a sbim:Column } UNION { ?pump a sbim:Pump ; sbim:name ?name } }";
    let answer = post(&server, "profile=simplebim", SPARQL, query).expect(200);
    assert_eq!(Part::read(answer.text()).elements(), ["Column", "Pump"]);
    // The second is another model's, and the third has the number of a wall but is the node of a value.
    let query = values(&["hall/IfcPump_25", "office/IfcColumn_24", "hall/IfcLabel_20"]);
    let answer = post(&server, "", SPARQL, &query).expect(200);
    assert_eq!(Part::read(answer.text()).elements(), ["Pump"]);
    assert!(answer.header("purlin-warnings").contains("IfcLabel_20"));
}

#[test]
fn a_query_selects_by_the_names_that_the_model_was_loaded_with() {
    let server = server_with_hall("iris=guid");
    let query = values(&["hall/0000000000000000000025", "hall/IfcMaterial_49"]);
    let part = Part::read(post(&server, "", SPARQL, &query).expect(200).text());
    assert_eq!((part.elements(), part.names("IfcMaterial")), (vec!["Pump"], vec!["Brick"]));
}

#[test]
fn a_query_may_list_very_many_instances() {
    let names: Vec<_> = (0..50_000).map(|id| format!("hall/IfcPump_{id}")).collect();
    let query = values(&Vec::from_iter(names.iter().map(String::as_str)));
    assert_eq!(post(&server_with_hall(""), "", SPARQL, &query).expect(200).header("purlin-selected"), "1");
}

#[test]
fn the_schema_is_served() {
    let answer = Server::start(&[]).get("/pmess.xsd").expect(200);
    assert_eq!(answer.text(), fs::read_to_string(root("extract/pmess.xsd")).unwrap());
}

#[test]
fn the_command_writes_over_no_input_and_under_no_other_formats_name() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("hall.ifc");
    fs::copy(hall(), &model).unwrap();
    for (output, words) in [("hall.ifc", "is an input"), ("part.ifczip", "is a STEP file")] {
        let run = |command: &mut std::process::Command| refusal(command.arg("-o").arg(folder.path().join(output)));
        assert!(extracting(&model, pmess(&element("Wall", "")), run).contains(words));
    }
}

#[test]
fn each_example_gives_its_elements() {
    let part = |name: &str| {
        let selection = root("examples/selections").join(name);
        Part::read(stdout(purlin().arg("extract").arg(office()).args(["-p", "simplebim", "-s"]).arg(selection)))
    };
    let fillings = part("doors-and-windows.xml");
    assert_eq!(
        [fillings.names("IfcDoor"), fillings.names("IfcWindow"), fillings.elements()].map(|it| it.len()),
        [13, 24, 37]
    );
    let lower = part("lower-storeys.xml");
    assert_eq!((lower.names("IfcBuildingStorey"), lower.names("IfcWall").len()), (vec!["Ground floor"], 10));
    assert_eq!(
        part("upper-facade.xml").names("IfcWall"),
        ["West wall 2", "East wall 2", "South wall 2", "North wall 2"]
    );
    assert_eq!(part("concrete-columns.xml").elements().len(), 8);
    assert_eq!(part("near-a-duct.rq").names("IfcWall"), ["East wall 1", "East wall 2"]);
}
