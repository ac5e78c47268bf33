//! What a triple store's users expect: inference, SHACL, others' vocabularies, and tools for assistants.

mod assistants;
mod inference;
mod networks;
mod shacl;
mod surroundings;

use crate::support::{Answer, Server, root};
use std::fs;

const TURTLE: (&str, &str) = ("Content-Type", "text/turtle");
const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX sbim: <urn:purlin:sbim:>
    PREFIX prop: <urn:purlin:prop:> PREFIX spatial: <urn:purlin:spatial:> PREFIX owl: <http://www.w3.org/2002/07/owl#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

fn add_example(server: &Server, name: &str) {
    server.upload(name, fs::read(root(&format!("examples/{name}.ifc"))).unwrap()).expect(201);
}

fn put_graph(server: &Server, iri: &str, turtle: &str) {
    let answer = server.send("PUT", &format!("/store?graph={iri}"), &[TURTLE], format!("{PREFIXES}{turtle}"));
    assert!(answer.status < 300, "{}", answer.text());
}

fn counted(server: &Server, parameters: &str, pattern: &str) -> Answer {
    server.query(&format!("{parameters}&format=csv"), &format!("{PREFIXES}SELECT (COUNT(*) AS ?n) {{ {pattern} }}"))
}

#[track_caller]
fn count(server: &Server, parameters: &str, pattern: &str) -> usize {
    counted(server, parameters, pattern).expect(200).text().lines().nth(1).unwrap().parse().unwrap()
}
