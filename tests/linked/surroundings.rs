//! What rules read beside their model, and users' links to a model.

use super::{PREFIXES, add_example, count, counted, put_graph};
use crate::support::{Answer, Server, step_file};

fn put_rule(server: &Server, name: &str, rule: &str) -> Answer {
    server.send("PUT", &format!("/profiles/{name}"), &[], format!("# base: simplebim\n{PREFIXES}{rule}"))
}

#[test]
fn a_rule_finds_the_rooms_in_another_model_of_its_project() {
    let server = Server::start(&[]);
    add_example(&server, "heating");
    let rule = "CONSTRUCT { ?pipe :in ?room } WHERE { ?pipe a sbim:PipeSegment .
        GRAPH <urn:purlin:project> { ?room a sbim:Space } FILTER spatial:intersects(?pipe, ?room) }";
    put_rule(&server, "rooms", rule).expect(201);
    let rooms = || count(&server, "profile=rooms", "[] sbim:name 'Flow' ; :in ?room");
    assert_eq!(rooms(), 0);
    add_example(&server, "office");
    assert_eq!(rooms(), 2);
    server
        .send("PUT", "/projects/alone", &[("Content-Type", "application/json")], r#"{"models": ["heating"]}"#)
        .expect(201);
    assert_eq!(rooms(), 0);
}

#[test]
fn a_rule_follows_the_ontology_and_is_told_of_a_graph_that_it_cannot_see() {
    let mut server = Server::with_office(&[]);
    let rule = "CONSTRUCT { ?e :code ?code } WHERE { ?e a ?class GRAPH <urn:purlin:ontology> { ?class :code ?code } }";
    assert_eq!(put_rule(&server, "coded", rule).expect(201).warnings(), "");
    for code in [21, 22] {
        put_graph(&server, "urn:purlin:ontology", &format!("sbim:Slab :code {code} ."));
        assert_eq!(count(&server, "profile=coded", &format!("?e :code {code}")), 3);
        server.restart(&[]);
    }
    let blind = put_rule(&server, "blind", &rule.replace("urn:purlin:ontology", "urn:x:codes")).expect(201);
    for answer in [blind, counted(&server, "profile=blind", "?e :code ?code")] {
        assert!(answer.warnings().contains("<urn:x:codes>, which is empty to a rule"));
    }
}

#[test]
fn a_users_own_profile_keeps_the_name_lbd() {
    let mut server = Server::with_office(&[]);
    put_rule(&server, "lbd", "CONSTRUCT { ?e :mine true } WHERE { ?e a sbim:Slab }").expect(201);
    server.restart(&[]);
    assert_eq!(count(&server, "profile=lbd", "?e :mine true"), 3);
    server.send("DELETE", "/profiles/lbd", &[], "").expect(204);
    assert_eq!(count(&server, "profile=lbd", "?e a beo:Slab"), 3);
    assert!(server.send("DELETE", "/profiles/lbd", &[], "").status >= 400);
}

#[test]
fn a_revision_counts_the_links_that_it_breaks() {
    let walls = |ids: &[u8]| {
        let wall = |(id, number)| format!("#{number}=IFCWALL('{id:022}',$,$,$,$,$,$,$,$);\n");
        step_file("IFC4", &String::from_iter(ids.iter().zip(1..).map(wall)))
    };
    let server = Server::start(&[]);
    assert!(server.upload("m", walls(&[1, 2, 3])).expect(201).json()["links"].is_null());
    let links = "INSERT DATA { GRAPH <urn:x:g> { <urn:x:a> <urn:x:on> <models/m/IfcWall_1>, <models/m/IfcWall_2> }
        <models/m/IfcWall_3> <urn:x:cost> 3 }";
    server.update("", links).expect(204);
    let reply = server.upload("m", walls(&[1, 3])).expect(200);
    assert_eq!(reply.json()["links"], serde_json::json!({"dangling": 1, "misdirected": 1}));
    assert!(reply.warnings().contains("1 now point at nothing"));
    assert_eq!(server.rows("ifcowl", "SELECT ?p { GRAPH <urn:purlin:dangling> { ?s ?p ?o } }"), ["urn:x:cost"]);
}
