//! The bounds on memory and connections, and reports that run as jobs.

use crate::support::{Answer, Server, office, root};
use serde_json::Value;
use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::thread::{self, sleep};
use std::time::Duration;

const CONTACTS: &str = "SELECT (COUNT(*) AS ?n) FROM <models/NAME> { ?wall a sbim:Wall ; spatial:touches ?other }";
const ENDLESS: &str = "[sets]\nall = { pattern = '?element a sbim:Wall FILTER NOT EXISTS { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l FILTER (CONCAT(STR(?c), STR(?f), STR(?i), STR(?l)) = \"-\") }' }
    [[clash]]\nbetween = ['all', 'all']";

fn metric(server: &Server, name: &str) -> f64 {
    server.get("/metrics").text().lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap()
}

fn large_office() -> String {
    let points = String::from_iter((1_000_000..1_050_000).map(|id| format!("#{id}=IFCCARTESIANPOINT(({id}.,0.));\n")));
    fs::read_to_string(office()).unwrap().replacen("DATA;", &format!("DATA;\n{points}"), 1)
}

fn until<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    for _ in 0..6000 {
        if let Some(found) = attempt() {
            return found;
        }
        sleep(Duration::from_millis(20));
    }
    panic!("it never happened")
}

fn job(server: &Server, id: &Value) -> Value {
    server.get(&format!("/jobs/{}", id.as_str().unwrap())).expect(200).json()
}

#[test]
fn past_the_memory_limit_models_are_dropped_and_read_again() {
    let [roomy, tight] = ["1GiB", "3MB"].map(|limit| {
        let server = Server::start(&["--max-memory", limit]);
        let names = Vec::from_iter((0..8).map(|number| format!("m{number}")));
        names.iter().for_each(|name| drop(server.upload(name, fs::read(office()).unwrap()).expect(201)));
        let twice = names.iter().chain(&names);
        let answers = Vec::from_iter(twice.map(|name| server.rows("simplebim", &CONTACTS.replace("NAME", name))));
        (answers, metric(&server, "purlin_memory_bytes"))
    });
    assert_eq!(roomy.0, tight.0);
    assert!(roomy.1 > 4e6 && tight.1 <= 3e6, "{} {}", roomy.1, tight.1);
}

#[test]
fn while_others_use_all_the_memory_a_query_is_refused() {
    let server = Server::with_office(&["--max-memory", "10kB"]);
    let started = server.send("POST", "/report?job=true", &[("Content-Type", "application/toml")], ENDLESS).expect(202);
    until(|| job(&server, &started.json()["id"])["stage"].as_str()?.contains(", clash").then_some(()));
    server.query("", "ASK {}").expect_problem(503, "--max-memory");
    server.get("/health").expect(200);

    server.send("DELETE", started.header("location"), &[], "").expect(204);
    until(|| (server.query("", "ASK {}").status == 200).then_some(()));
    server.get(started.header("location")).expect_problem(404, "no job");
}

#[test]
fn reports_on_a_large_model_hold_up_neither_a_small_one_nor_a_file() {
    let server = Server::with_office(&["--max-queries", "1"]);
    server.upload("large", large_office()).expect(201);
    let head = "POST /report?model=large&only=clash HTTP/1.1\r\nContent-Type: application/toml";
    let endless = [(); 3].map(|()| {
        let (host, length) = (server.address(), ENDLESS.len());
        let mut client = TcpStream::connect(host).unwrap();
        write!(client, "{head}\r\nHost: {host}\r\nContent-Length: {length}\r\n\r\n{ENDLESS}").unwrap();
        client
    });
    let count = |state: &str| metric(&server, &format!("purlin_requests_{state}{{queue=\"large_reports\"}}"));
    until(|| (count("running") == 1.0 && count("waiting") >= 1.0).then_some(()));

    server.get("/report?model=office").expect(200);
    server.get("/models/large/source").expect(200);
    until(|| (count("running") == 1.0 && count("waiting") == 2.0).then_some(()));

    drop(endless);
    until(|| (count("running") + count("waiting") == 0.0).then_some(()));
}

#[test]
fn uploads_differences_and_requirements_that_do_not_fit_together_take_turns() {
    let (large, ids) = (large_office(), fs::read(root("examples/office.ids")).unwrap());
    // Each needs more than half of it.
    let limit = 25_000_000;
    let server = Server::start(&["--max-memory", &limit.to_string()]);
    ["old", "new"].iter().for_each(|name| drop(server.upload(name, &large).expect(201)));
    let most_reserved = thread::scope(|scope| {
        let requests = [0, 1, 2, 0, 1, 2].map(|kind| {
            let (server, large, ids) = (&server, &large, &ids);
            scope.spawn(move || match kind {
                0 => server.upload("next", large),
                1 => server.get("/diff?old=old&new=new"),
                _ => server.send("POST", "/report?model=old", &[("Content-Type", "application/xml")], ids),
            })
        });
        let mut most = 0.0_f64;
        while !requests.iter().all(|request| request.is_finished()) {
            most = most.max(metric(&server, "purlin_memory_reserved_bytes"));
        }
        requests.into_iter().for_each(|request| assert!(matches!(request.join().unwrap().status, 200 | 201)));
        most
    });
    assert!(0.0 < most_reserved && most_reserved <= f64::from(limit), "{most_reserved}");
    assert_eq!(metric(&server, "purlin_memory_reserved_bytes"), 0.0);
}

#[test]
fn a_connection_past_the_limit_is_told_so() {
    let server = Server::start(&["--max-connections", "3"]);
    let held = [(); 3].map(|()| TcpStream::connect(server.address()).unwrap());
    until(|| Some(server.get("/health")).filter(|answer| answer.status != 200))
        .expect_problem(503, "--max-connections");
    drop(held);
    until(|| (server.get("/health").status == 200).then_some(()));
}

#[test]
fn a_job_gives_what_the_request_would_and_has_a_time_limit_of_its_own() {
    let server = Server::with_office(&["--job-timeout", "2s"]);
    server.upload("heating", fs::read(root("examples/heating.ifc")).unwrap()).expect(201);
    let result = |started: Answer| {
        until(|| {
            Some(server.get(&format!("{}/result", started.header("location")))).filter(|answer| answer.status != 202)
        })
    };
    let route = "/report?between=true&format=csv";
    let made = result(server.get(&format!("{route}&job=true")).expect(202)).expect(200);
    assert_eq!((made.header("content-type"), made.text()), ("text/csv; charset=utf-8", server.get(route).text()));
    assert!(made.text().contains("Branch 104"));

    result(server.get("/report?model=none&job=true").expect(202)).expect_problem(404, "no model");
    let endless = server.send("POST", "/report?only=clash&job=true", &[("Content-Type", "application/toml")], ENDLESS);
    assert_eq!(result(endless.expect(202)).json()["summary"]["complete"], false);
    let states = Vec::from_iter(server.get("/jobs").json().as_array().unwrap().iter().map(|job| job["state"].clone()));
    assert_eq!(states, ["done", "failed", "done"]);
}

#[test]
fn a_report_is_kept_until_a_model_or_a_parameter_changes() {
    let mut server = Server::with_office(&[]);
    server.restart_with_log_level("debug");
    server.upload("heating", fs::read(root("examples/heating.ifc")).unwrap()).expect(201);
    let report = |parameters: &str| {
        let findings = server.get(&format!("/report?between=true&only=clash{parameters}")).json()["findings"].clone();
        (findings.as_array().unwrap().len(), server.log().matches("ran a check").count())
    };
    assert_eq!([report(""), report("&expand=true"), report("&set=depth=0.15")], [(4, 1), (4, 1), (3, 2)]);
    server.send("PUT", "/models/heating/placing?offset=0,0,40", &[], "").expect(200);
    assert_eq!(report(""), (0, 3));
    server.send("PUT", "/models/heating/placing?ofset=1,2,3", &[], "").expect_problem(400, "no parameter");
    assert_eq!(server.send("PUT", "/models/heating/placing", &[], "").expect(200).json()["placing"], Value::Null);
    assert_eq!(report(""), (4, 4));
}
