//! The sample's two revisions: in each format, over HTTP, in SPARQL, and behind a baseline.

use super::changes;
use crate::support::{Server, office, purlin, refusal, root};
use serde_json::Value;
use std::fs;
use std::process::Command;

const CHANGES: [&str; 6] = [
    "Branch 102 added",
    "Branch 103 changed material by place",
    "Branch 104 changed reshaped by name",
    "Flow changed moved by name",
    "Return changed moved by name",
    "Void for the mains changed moved by name",
];

fn in_examples(arguments: &[&str]) -> Command {
    let mut command = purlin();
    command.current_dir(root("examples")).args(arguments);
    command
}

fn server() -> Server {
    let server = Server::with_office(&[]);
    for name in ["heating", "heating-2"] {
        server.upload(name, fs::read(root(&format!("examples/{name}.ifc"))).unwrap());
    }
    server
}

fn statuses(report: &Value) -> Vec<String> {
    let line = |it: &Value| {
        format!("{} {}", it["message"].as_str().unwrap().split('"').nth(1).unwrap(), it["status"].as_str().unwrap())
    };
    let mut lines: Vec<_> = report["findings"].as_array().unwrap().iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn each_format_has_the_changes() {
    let written = |format| {
        let output = in_examples(&["diff", "heating.ifc", "heating-2.ifc", "--format", format]).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8_lossy(&output.stdout).into_owned()
    };
    assert_eq!(changes(&serde_json::from_str(&written("json")).unwrap()), CHANGES);
    for format in ["table", "html", "junit"] {
        assert!(written(format).contains("moved 250 mm by (0, 0, -250)"), "{format}");
    }
    assert!(written("csv").contains("changed,PipeSegment,Branch 103,Ground floor,material,material,Copper,Steel,"));
    assert!(written("xlsx").contains("sheet2.xml"));
    // Each name is in an archive twice.
    assert_eq!(written("bcf").matches("snapshot.png").count(), 2 * CHANGES.len());
    assert!(in_examples(&["diff", "office.ifc", "office.ifc"]).output().unwrap().status.success());
    assert!(refusal(&mut in_examples(&["diff", "office.ifc", "none.ifc"])).contains("none.ifc"));
}

#[test]
fn the_route_and_the_graph_hold_the_same() {
    let server = server();
    assert_eq!(changes(&server.get("/diff?old=heating&new=heating-2").expect(200).json()), CHANGES);
    server.get("/diff?old=heating").expect_problem(400, "name the two models");
    server.get("/diff?old=heating&new=none").expect_problem(404, "none");

    let touching = "PREFIX change: <urn:purlin:change:> SELECT ?name ?kind ?wall {
        GRAPH <models/heating-2?since=heating> { [] change:new ?pipe ; change:kind ?kind }
        ?pipe a sbim:PipeSegment ; sbim:name ?name ; spatial:overlaps [ a sbim:Wall ; sbim:name ?wall ] }";
    assert_eq!(
        server.sorted_rows("simplebim", touching),
        ["Branch 103|material|South corridor wall 1", "Flow|moved|Partition 102/103", "Return|moved|Partition 102/103"]
    );
    server
        .query("", "ASK { GRAPH <models/heating-2?since=none> { ?s ?p ?o } }")
        .expect_problem(400, "no model \"none\"");

    // The graph follows an upload under either name.
    let count = "SELECT (COUNT(*) AS ?n) FROM <models/heating-2?since=heating> { ?c a <urn:purlin:change:Change> }";
    assert_eq!(server.rows("ifcowl", count), ["6"]);
    server.upload("heating", fs::read(root("examples/heating-2.ifc")).unwrap());
    assert_eq!(server.rows("ifcowl", count), ["0"]);
}

#[test]
fn earlier_models_carry_a_baseline_over_new_global_ids() {
    const FOLLOWED: [&str; 4] = ["Branch 103 active", "Branch 104 resolved", "Flow resolved", "Return resolved"];
    let folder = tempfile::tempdir().unwrap();
    let baseline = folder.path().join("last.json");
    let check = |heating, flags: &[&str]| {
        let mut command = in_examples(&["check", "office.ifc", heating, "--between", "--format", "json"]);
        serde_json::from_slice::<Value>(&command.args(flags).output().unwrap().stdout).unwrap()
    };
    let id = |report: &Value| {
        report["findings"].as_array().unwrap().iter().find(|it| it["severity"] == "warning").unwrap()["id"].clone()
    };
    let first = check("heating.ifc", &[]);
    fs::write(&baseline, first.to_string()).unwrap();
    let with_baseline = ["--baseline", baseline.to_str().unwrap()];
    assert!(statuses(&check("heating-2.ifc", &with_baseline)).contains(&"Branch 103 new".to_owned()));
    let second = check("heating-2.ifc", &[&with_baseline[..], &["--earlier", "heating.ifc"]].concat());
    assert_eq!(statuses(&second), FOLLOWED);
    assert_eq!(id(&second), id(&first));

    let route = "/report?between=true&earlier=heating";
    assert_eq!(statuses(&server().send("POST", route, &[], first.to_string()).expect(200).json()), FOLLOWED);

    // The week after, the finding still has its first id.
    fs::write(&baseline, second.to_string()).unwrap();
    let third = check("heating-2.ifc", &with_baseline);
    assert_eq!((statuses(&third), id(&third)), (vec!["Branch 103 active".to_owned()], id(&first)));

    let mut stranger = in_examples(&["check", "heating-2.ifc", "--earlier", office().to_str().unwrap()]);
    assert!(refusal(stranger.args(with_baseline)).contains("office is no earlier revision"));
}
