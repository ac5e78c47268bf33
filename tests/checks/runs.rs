//! Projects: revisions, runs and decisions from week to week.

use super::project::{BOTH, Project, column, fabric, services, warnings};
use crate::support::{Answer, Server, purlin, refusal, stdout};
use serde_json::{Value, json};
use std::fs;

pub(super) const SITE: &str = "/projects/site";
const CLEAR: [f64; 2] = [6.0, 7.5];

/// A duct that ends so many millimetres inside the beam.
pub(super) fn into_beam(millimetres: f64) -> [f64; 2] {
    [6.0, 8.0 + millimetres / 1000.0]
}

pub(super) fn send(server: &Server, method: &str, route: &str, body: Value) -> Answer {
    server.send(method, &format!("{SITE}{route}"), &[], body.to_string())
}

pub(super) fn deliver(server: &Server, ducts: &[(&str, f64, [f64; 2])]) {
    assert_eq!(server.upload("services", services(ducts).text()).status / 100, 2);
}

fn settings() -> Value {
    json!({"models": ["fabric", "services"], "only": ["clash"]})
}

pub(super) fn site(ducts: &[(&str, f64, [f64; 2])]) -> Server {
    let server = Server::start(&[]);
    server.upload("fabric", fabric().text()).expect(201);
    deliver(&server, ducts);
    send(&server, "PUT", "", settings()).expect(201);
    server
}

pub(super) fn run(server: &Server) -> Value {
    server.send("POST", &format!("{SITE}/runs"), &[], "").expect(201).json()
}

fn statuses(report: &Value) -> Vec<String> {
    column(report, &["otherName", "status"])
}

pub(super) fn finding<'r>(report: &'r Value, duct: &str) -> &'r Value {
    report["findings"].as_array().unwrap().iter().find(|it| it["otherName"] == duct).unwrap()
}

fn accept(server: &Server, report: &Value, duct: &str) {
    let route = format!("/runs/{}/findings/{}/decisions", report["run"], finding(report, duct)["id"].as_str().unwrap());
    send(server, "POST", &route, json!({"status": "accepted", "comment": "40 mm is fine"})).expect(201);
}

#[test]
fn a_decision_holds_for_what_its_run_measured_and_a_finding_that_opens_again_says_why() {
    let server = site(&[("Grows", 2.0, into_beam(40.0)), ("Stays", 6.0, into_beam(40.0))]);
    let first = run(&server);
    deliver(&server, &[("Grows", 2.0, into_beam(90.0)), ("Stays", 6.0, into_beam(40.0))]);
    ["Grows", "Stays"].into_iter().for_each(|duct| accept(&server, &first, duct));
    let second = run(&server);
    assert_eq!(statuses(&second), ["Grows, active", "Stays, accepted"]);
    assert!(finding(&second, "Grows")["comments"].to_string().contains("its depth was 40 mm, and is now 90 mm"));
    assert_eq!(server.get(&format!("{SITE}/runs/1")).json(), first);
    for format in ["table", "csv", "html", "xlsx", "junit", "bcf"] {
        server.get(&format!("{SITE}/runs/1?format={format}")).expect(200);
    }
    assert!(server.get(&format!("{SITE}/runs/1?format=table")).text().contains("40 mm deep"));
}

#[test]
fn only_a_mend_resolves_a_finding_and_no_change_of_rules_or_models_does() {
    let server = site(&[("Mended", 2.0, into_beam(40.0)), ("Stays", 6.0, into_beam(40.0))]);
    run(&server);
    deliver(&server, &[("Mended", 2.0, CLEAR), ("Stays", 6.0, into_beam(40.0))]);
    assert_eq!(statuses(&run(&server)), ["Mended, resolved", "Stays, active"]);
    for (change, words) in [
        (json!({"only": ["duplicate"]}), "the rules have changed"),
        (json!({"models": ["fabric"]}), "services removed"),
    ] {
        let mut changed = settings();
        changed.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        send(&server, "PUT", "", changed).expect(200);
        let report = run(&server);
        assert_eq!((statuses(&report), report["unexamined"].as_array().unwrap().len()), (vec![], 1));
        assert!(warnings(&report).iter().any(|warning| warning.contains(words)), "{report}");
        send(&server, "PUT", "", settings()).expect(200);
        assert_eq!(statuses(&run(&server)), ["Stays, active"]);
    }
}

#[test]
fn sparql_asks_what_stayed_open_for_three_runs() {
    let server = site(&[("Mended", 2.0, into_beam(40.0)), ("Stays", 6.0, into_beam(40.0))]);
    run(&server);
    run(&server);
    deliver(&server, &[("Mended", 2.0, CLEAR), ("Stays", 6.0, into_beam(40.0))]);
    run(&server);
    let query = r#"PREFIX report: <urn:purlin:report:> SELECT ?name {
        { SELECT ?id { GRAPH <projects/site> { [] report:id ?id ; report:status ?s FILTER(?s IN ("new", "active")) } } GROUP BY ?id HAVING(COUNT(*) = 3) }
        GRAPH <projects/site/runs/3> { [] report:id ?id ; report:other ?duct } ?duct sbim:name ?name }"#;
    assert_eq!(server.rows("simplebim", query), ["Stays"]);
    // An earlier revision's numbers must not be taken for the newest one's.
    assert!(
        server
            .rows(
                "simplebim",
                "SELECT * { GRAPH <projects/site/runs/1> { [] <urn:purlin:report:other> ?duct } ?duct sbim:name ?name }"
            )
            .is_empty()
    );
    assert!(server.query("", "ASK { GRAPH <projects/site/runs/9> { ?s ?p ?o } }").warnings().contains("has no run 9"));
}

#[test]
fn a_revision_keeps_its_iris_and_in_a_project_its_placing() {
    let server = site(&[]);
    let file = services(&[("Duct", 2.0, CLEAR)]).text();
    for (name, keeps_placing) in [("services", true), ("loose", false)] {
        server.upload(&format!("{name}?iris=guid&offset=1,2,3"), &file);
        let summary = server.upload(name, &file).expect(200).json();
        assert_eq!((&summary["iris"], summary["placing"].is_object()), (&json!("guid"), keeps_placing));
        assert_eq!(summary["warnings"].to_string().contains("had a placing"), !keeps_placing);
    }
    assert!(server.send("PUT", "/models/services/placing", &[], "").expect(200).json()["placing"].is_null());
}

#[test]
fn a_backup_holds_earlier_revisions_runs_decisions_and_topics() {
    let mut server = site(&[("Duct", 2.0, into_beam(40.0))]);
    let first = run(&server);
    accept(&server, &first, "Duct");
    send(&server, "POST", "/topics", json!({"title": "Notch it", "findings": [finding(&first, "Duct")["id"]]}))
        .expect(201);
    deliver(&server, &[("Duct", 2.0, CLEAR)]);
    let everything = |server: &Server| {
        let routes = ["/runs/1", "/runs", "/decisions", "/topics"].map(|route| format!("{SITE}{route}"));
        let pictures = super::project::unzipped(&server.get(&format!("{SITE}/topics?format=bcf")).expect(200).body);
        (
            routes.map(|route| server.get(&route).expect(200).json()),
            server.get("/models/services@1/source").expect(200).body,
            pictures,
        )
    };
    let (before, copy) = (everything(&server), server.data().with_file_name("copy"));
    stdout(purlin().args(["backup", "--data"]).args([&server.data(), &copy]));
    server.kill();
    fs::remove_dir_all(server.data()).unwrap();
    fs::rename(copy, server.data()).unwrap();
    server.restart(&[]);
    assert!(everything(&server) == before);
}

#[test]
fn the_command_keeps_a_project_alone_and_beside_a_server() {
    let folder = Project::of(&fabric(), &services(&[("Duct", 2.0, into_beam(40.0))]));
    assert!(refusal(&mut folder.command(&["check"])).contains("purlin init"));
    assert!(refusal(&mut folder.command(&["init", BOTH[0], "--only", "clahs"])).contains("clahs"));
    stdout(&mut folder.command(&[
        "init",
        BOTH[0],
        BOTH[1],
        "--name",
        "site",
        "--only",
        "clash",
        "--offset",
        "services=1,0,0",
    ]));
    let mut server = Server::start(&[]);
    server.kill();
    let data = server.data();
    let command = |arguments: &[&str]| {
        let mut command = folder.command(arguments);
        command.env("PURLIN_DATA", &data).env("PURLIN_TOKEN", "secret");
        command
    };
    let check = || {
        let output = command(&["check", "--format", "json"]).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        (
            serde_json::from_slice::<Value>(&output.stdout).unwrap_or_else(|_| panic!("{said}")),
            output.status.code(),
            said,
        )
    };
    let (first, status, _) = check();
    assert_eq!((statuses(&first), status), (vec!["Duct, new".to_owned()], Some(1)));
    assert!((finding(&first, "Duct")["point"][0].as_f64().unwrap() - 3.1).abs() < 0.11);
    assert!(refusal(&mut command(&["check", "--skip", "clash"])).contains("purlin.toml"));

    server.restart(&["--token", "secret"]);
    stdout(&mut command(&["check", "--accept", finding(&first, "Duct")["id"].as_str().unwrap()]));
    let (second, status, _) = check();
    assert_eq!(
        (statuses(&second), status, &second["models"][1]["revision"]),
        (vec!["Duct, accepted".to_owned()], Some(0), &json!(1))
    );

    // A colleague's upload is newer than the file, which has not changed.
    server
        .send(
            "PUT",
            "/models/services",
            &[("Authorization", "Bearer secret")],
            services(&[("Duct", 2.0, CLEAR)]).text(),
        )
        .expect(200);
    let (third, _, said) = check();
    assert_eq!(statuses(&third), ["Duct, resolved"]);
    assert!(said.contains("someone has uploaded revision 2"), "{said}");
    assert_eq!(stdout(&mut command(&["runs", "--prune-before", "2"])).matches("services@").count(), 2);

    stdout(&mut command(&["topics", "add", "Seal it", "--assigned-to", "ann"]));
    assert!(refusal(&mut command(&["topics", "--assigned-to", "anne", "-o", "ann.bcf"])).contains("no topic fits"));
    assert!(refusal(&mut command(&["topics", "-o", "all.csv"])).contains("written as BCF"));
}
