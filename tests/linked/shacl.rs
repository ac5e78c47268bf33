use super::{PREFIXES, TURTLE, count, put_graph};
use crate::support::{Answer, Server, root};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::fs;

fn validate(server: &Server, parameters: &str, shapes: &str) -> Answer {
    server.send("POST", &format!("/validate?format=nt&{parameters}"), &[TURTLE], format!("{PREFIXES}{shapes}"))
}

fn focus_nodes(answer: Answer) -> Vec<String> {
    let report = answer.expect(200).text();
    let mut nodes = Vec::from_iter(
        report.lines().filter_map(|line| Some(line.split_once("#focusNode> ")?.1.trim_end_matches(" .").to_owned())),
    );
    nodes.sort();
    nodes
}

#[test]
fn each_constraint_fails_the_bad_node_and_passes_the_good() {
    let server = Server::start(&[]);
    for (constraint, good, bad) in [
        ("sh:minCount 2", "1, 2", "1"),
        ("sh:maxCount 1", "1", "1, 2"),
        ("sh:datatype xsd:byte", "'127'^^xsd:byte", "'128'^^xsd:byte"),
        ("sh:class :Part", "[ a :Bolt ]", "[ a :Other ]"),
        ("sh:nodeKind sh:IRI", ":x", "'x'"),
        ("sh:minExclusive 2", "2.5", "2e0"),
        ("sh:maxInclusive 2", "2", "'1'"),
        ("sh:maxLength 3", "'Tür'", "'Door'"),
        ("sh:pattern '^ei' ; sh:flags 'i'", "'EI 30'", "'REI 30'"),
        ("sh:languageIn ('de')", "'Tür'@de-CH", "'Door'@en"),
        ("sh:uniqueLang true", "'a'@de, 'b'@en", "'a'@de, 'b'@de"),
        ("sh:in (1 2)", "2", "3"),
        ("sh:hasValue 1", "1, 2", "2"),
        ("sh:lessThan :q", "1 ; :q 2", "2 ; :q 2"),
        ("sh:disjoint :q", "1 ; :q 2", "2 ; :q 2"),
        ("sh:not [ sh:hasValue 1 ]", "2", "1"),
        ("sh:xone ([ sh:minInclusive 1 ] [ sh:maxInclusive 2 ])", "3", "2"),
        ("sh:node [ sh:closed true ; sh:property [ sh:path :a ] ]", "[ :a 1 ]", "[ :b 1 ]"),
        ("sh:qualifiedValueShape [ sh:minInclusive 5 ] ; sh:qualifiedMinCount 2", "1, 5, 6", "1, 5"),
        ("sh:sparql [ sh:select 'SELECT $this ?value { $this $PATH ?value FILTER (?value > 1) }' ]", "1", "2"),
        (
            "sh:sparql [ sh:select 'SELECT $this { GRAPH $shapesGraph { $currentShape sh:path ?p } $this ?p 2 }' ]",
            "1",
            "2",
        ),
    ] {
        put_graph(&server, "urn:x:data", &format!(":Bolt rdfs:subClassOf :Part . :good :p {good} . :bad :p {bad} ."));
        let shapes = format!("[] sh:targetNode :good, :bad ; sh:path :p ; {constraint} .");
        assert_eq!(focus_nodes(validate(&server, "graph=urn:x:data", &shapes)), ["<urn:x:bad>"], "{constraint}");
    }
}

#[test]
fn shapes_that_test_nothing_or_cannot_be_run_say_so() {
    let server = Server::with_office(&[]);
    let sent = |shapes: &str| validate(&server, "profile=simplebim", shapes);
    assert!(sent(":S sh:targetClass sbim:Dor ; sh:nodeKind sh:IRI .").warnings().contains("tests nothing"));
    assert!(sent(":S sh:targetClass sbim:Door ; sh:mincount 1 .").warnings().contains("sh:mincount"));
    sent(":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { $this ?p ?o MINUS { $this a ?o } }' ] .")
        .expect_problem(400, "MINUS");
    sent(":S sh:targetNode :a ; sh:property [ sh:minCount 1 ] .").expect_problem(400, "no sh:path");
    sent(":S sh:targetNode").expect_problem(400, "the shapes");
    validate(&server, "graph=urn:x:absent", ":S sh:targetNode :a .").expect_problem(400, "no graph");
    assert!(focus_nodes(sent(":S sh:targetClass sbim:Door ; sh:node :S .")).is_empty());
}

#[test]
fn a_target_class_has_its_subclasses_and_a_query_the_spatial_functions() {
    let server = Server::with_office(&[]);
    let failing = |shapes: &str| focus_nodes(validate(&server, "profile=simplebim", shapes)).len();
    let elements = count(&server, "profile=simplebim", "?e sbim:isA sbim:Element");
    assert_eq!(failing(":S sh:targetClass sbim:Element ; sh:nodeKind sh:Literal ."), elements);
    let query = "SELECT $this { ?beam a sbim:Beam FILTER spatial:overlaps($this, ?beam) }";
    assert_eq!(failing(&format!(":S sh:targetClass sbim:DuctSegment ; sh:sparql [ sh:select '{query}' ] .")), 1);
}

#[test]
fn results_are_findings_that_a_project_follows_from_run_to_run() {
    let server = Server::with_office(&[]);
    let shapes = |most: u8| {
        format!(
            "{PREFIXES}:S sh:targetClass sbim:Slab ; sh:property [ sh:path :cost ; sh:minCount 1 ],
            [ sh:path sbim:name ; sh:maxLength {most} ; sh:severity sh:Warning ] ."
        )
    };
    let run = |most| {
        let project = json!({"models": ["office"], "only": ["shacl"], "shapes": [shapes(most)]});
        assert!(
            server.send("PUT", "/projects/p", &[("Content-Type", "application/json")], project.to_string()).status
                < 300
        );
        server.send("POST", "/projects/p/runs", &[], "").expect(201);
        server.get("/projects/p/runs/last").expect(200).json()["findings"].as_array().unwrap().clone()
    };
    let each = |findings: &[Value], field: &str| {
        BTreeSet::from_iter(findings.iter().map(|it| it[field].as_str().unwrap().to_owned()))
    };
    let (first, second) = (run(12), run(12));
    assert_eq!(each(&first, "id").len(), 4);
    assert_eq!(each(&first, "id"), each(&second, "id"));
    assert_eq!(each(&first, "severity"), ["error", "warning"].map(str::to_owned).into());
    assert_eq!(each(&second, "status"), ["active".to_owned()].into());
    let example = fs::read(root("examples/shapes.ttl")).unwrap();
    assert!(server.send("POST", "/report?format=bcf", &[TURTLE], example).expect(200).body.starts_with(b"PK"));
}
