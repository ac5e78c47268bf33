//! The server as a SPARQL server: the standards, its limits, who may use it, and what it keeps.

mod access;
mod capacity;
mod clients;
mod data_folder;
mod existing_queries;
mod firewall;
mod formats;
mod graph_store;
mod limits;
mod mock;
mod operation;
mod protocol;
mod remote;
mod stress;
mod updates;
mod w3c;
mod writes;

use crate::support::{Server, step_file};
use std::time::{Duration, Instant};

const TURTLE: (&str, &str) = ("Content-Type", "text/turtle");
/// Every triple of every editable graph whose predicate is `<urn:p>`.
const WRITTEN: &str = "SELECT ?g ?o { { ?s <urn:p> ?o } UNION { GRAPH ?g { ?s <urn:p> ?o } } }";
const MATERIALS: &str = "SELECT ?name { ?material a sbim:Material ; sbim:name ?name }";

/// A pattern with ten to the power of `digits` solutions, which needs no data.
fn product(digits: usize) -> String {
    (0..digits).map(|digit| format!("VALUES ?v{digit} {{ 0 1 2 3 4 5 6 7 8 9 }} ")).collect()
}

/// A query that writes nothing and does not end.
fn endless() -> String {
    format!("SELECT (COUNT(*) AS ?n) {{ {} }}", product(20))
}

/// A model with this many materials, all of one name.
fn materials(name: &str, count: usize) -> String {
    step_file("IFC4", &(1..=count).map(|id| format!("#{id}=IFCMATERIAL('{name}',$,$);\n")).collect::<String>())
}

fn encoded(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

/// The deadline only ends a test that has failed.
#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never came to hold");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
fn wait_for_queries(server: &Server, running: usize) {
    wait_for_metric(server, "queries_running", running);
}

#[track_caller]
fn wait_for_metric(server: &Server, name: &str, value: usize) {
    wait_until(|| server.get("/metrics").text().contains(&format!("\npurlin_{name} {value}\n")));
}
