//! SPARQL Update beside the models.

use super::{WRITTEN, materials, product};
use crate::support::{Server, root};
use std::{fs, thread};

#[test]
fn an_update_reads_models_profiles_and_spatial_functions_and_its_data_joins_with_them() {
    let server = Server::with_office(&[]);
    let update = "INSERT { GRAPH <urn:contacts> { ?wall <urn:on> ?slab } } WHERE {
        ?wall a sbim:Wall ; prop:IsExternal true . ?slab a sbim:Slab FILTER spatial:touches(?wall, ?slab) }";
    server.update("profile=simplebim", update).expect(204);
    let joined = "SELECT ?wall ?name ?slab ?slabName {
        GRAPH <urn:contacts> { ?wall <urn:on> ?slab } ?wall sbim:name ?name . ?slab sbim:name ?slabName }";
    let direct = fs::read_to_string(root("examples/queries/03-external-walls-on-slabs.rq")).unwrap();
    let rows = server.sorted_rows("simplebim", joined);
    assert!(!rows.is_empty() && rows == server.sorted_rows("simplebim", &direct));
}

#[test]
fn an_update_that_fails_anywhere_changes_nothing() {
    let server = Server::start(&["--max-query-memory", "32MiB"]);
    server.update("", "INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> 'kept' } }").expect(204);
    for (last, status, words) in [
        ("DROP GRAPH <urn:missing>".to_owned(), 400, "no graph"),
        ("MOVE <urn:missing> TO <urn:g>".to_owned(), 400, "no graph"),
        ("CREATE GRAPH <urn:h> ; CREATE GRAPH <urn:h>".to_owned(), 400, "exists already"),
        ("LOAD <file:///data.ttl>".to_owned(), 403, "--allow-host"),
        ("INSERT DATA { GRAPH <models/m> { <urn:s> <urn:p> 1 } }".to_owned(), 403, "read-only"),
        (format!("INSERT {{ [] <urn:p> ?v0 }} WHERE {{ {} }}", product(20)), 503, "--max-query-memory"),
    ] {
        server
            .update("", &format!("DROP ALL ; INSERT DATA {{ <urn:s> <urn:p> 'new' }} ; {last}"))
            .expect_problem(status, words);
        assert_eq!(server.rows("ifcowl", WRITTEN), ["urn:g|kept"]);
    }
}

#[test]
fn no_update_changes_a_model() {
    let server = Server::start(&[]);
    server.upload("m", materials("Oak", 1)).expect(201);
    for update in [
        "INSERT DATA { GRAPH <models/m?profile=bot> { <urn:s> <urn:p> 1 } }",
        "DELETE WHERE { GRAPH <models/m> { ?s ?p ?o } }",
        "DELETE WHERE { GRAPH ?g { ?s ?p ?o } }",
        "DELETE WHERE { ?s sbim:name ?name }",
        "WITH <models/m> INSERT { ?s <urn:p> 1 } WHERE { ?s ?p ?o }",
        "CLEAR SILENT GRAPH <models/m>",
        "MOVE <models/m> TO <urn:g>",
        "COPY DEFAULT TO <models/m>",
    ] {
        server.update("profile=simplebim", update).expect_problem(403, "read-only");
    }
    server.update("", "DROP ALL").expect(204);
    server.update("profile=simplebim", "COPY <models/m> TO <urn:copy>").expect(204);
    assert_eq!(server.rows("simplebim", super::MATERIALS), ["Oak"]);
    assert_eq!(server.rows("ifcowl", "SELECT ?name FROM <urn:copy> { ?x sbim:name ?name }"), ["Oak"]);
}

#[test]
fn updates_at_once_lose_none_of_each_others_changes() {
    let server = Server::start(&["--max-queries", "2"]);
    server.update("", "INSERT DATA { <urn:s> <urn:p> 0 }").expect(204);
    let add_one = "DELETE { ?s <urn:p> ?n } INSERT { ?s <urn:p> ?m } WHERE { ?s <urn:p> ?n BIND(?n + 1 AS ?m) }";
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| (0..5).for_each(|_| drop(server.update("", add_one).expect(204))));
        }
    });
    assert_eq!(server.rows("ifcowl", WRITTEN), ["|40"]);
}

#[test]
fn an_update_can_read_the_union_of_all_graphs() {
    let server = Server::start(&[]);
    server.update("", "INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:q> 1 } }").expect(204);
    for (parameters, rows) in [("", 0), ("using-union-graph", 1)] {
        server.update(parameters, "INSERT { ?s <urn:p> ?o } WHERE { ?s <urn:q> ?o }").expect(204);
        assert_eq!(server.rows("ifcowl", WRITTEN).len(), rows);
    }
}
