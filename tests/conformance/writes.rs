//! A write that goes wrong loses nothing.

use super::mock::{Mock, ok};
use super::{TURTLE, WRITTEN, materials};
use crate::support::{Server, purlin, refusal, stdout};
use std::fs::{self, File};

const KEPT: &str = "INSERT DATA { GRAPH <urn:kept> { <urn:s> <urn:p> 1 } }";

fn with_a_triple() -> Server {
    let server = Server::start(&[]);
    server.update("", KEPT).expect(204);
    server
}

#[test]
fn a_transfer_from_a_graph_that_does_not_exist_leaves_its_target() {
    let server = with_a_triple();
    for operation in ["COPY", "MOVE", "ADD"] {
        server.update("", &format!("{operation} <urn:misspelt> TO <urn:kept>")).expect_problem(400, "urn:misspelt");
        let silent = format!("PREFIX copy: <urn:> {operation}SILENT copy:misspelt TO GRAPH copy:kept # ; the end");
        assert!(server.update("", &silent).expect(204).header("purlin-warnings").contains("urn:misspelt"));
        assert_eq!(server.rows("ifcowl", WRITTEN), ["urn:kept|1"]);
    }
    server.update("", "CREATE GRAPH <urn:empty> ; COPY <urn:empty> TO <urn:kept> ; CLEAR GRAPH <urn:kept>").expect(204);
    assert_eq!(server.rows("ifcowl", WRITTEN), [""; 0]);
}

#[test]
fn a_requests_dataset_does_not_reach_a_transfer() {
    let server = with_a_triple();
    let both = "MOVE <urn:kept> TO <urn:moved> ; INSERT { <urn:s> <urn:p> 2 } WHERE { <urn:s> <urn:p> 1 }";
    server.update("using-graph-uri=urn:moved", both).expect(204);
    server.update("using-union-graph=true", "COPY DEFAULT TO <urn:copy>").expect(204);
    assert_eq!(server.sorted_rows("ifcowl", WRITTEN), ["urn:copy|2", "urn:moved|1", "|2"]);
}

#[test]
fn a_spatial_function_sees_what_an_earlier_operation_wrote() {
    let server = Server::start(&[]);
    let place =
        |x: u8| format!("CLEAR DEFAULT ; INSERT DATA {{ <urn:n> geo:asWKT 'POINT Z({x} 0 0)'^^geo:wktLiteral }}");
    for x in [9, 4] {
        let measure = "INSERT { <urn:n> <urn:p> ?x } WHERE { BIND(spatial:minX(<urn:n>) AS ?x) }";
        server.update("", &format!("{} ; {measure}", place(x))).expect(204);
        assert_eq!(server.rows("ifcowl", WRITTEN), [format!("|{x}")]);
    }
}

#[test]
fn a_document_that_is_cut_anywhere_or_is_other_json_replaces_nothing() {
    let xml = r#"<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description r:about="urn:s"><p xmlns="urn:">2</p></r:Description></r:RDF>"#;
    let json = r#"[{"@id": "urn:s", "urn:p": 2}, {"@id": "urn:s", "urn:p": 3}]"#;
    let server = with_a_triple();
    let put =
        |media_type, body: &str| server.send("PUT", "/store?graph=urn:kept", &[("Content-Type", media_type)], body);
    for (media_type, whole) in [("application/rdf+xml", xml), ("application/ld+json", json)] {
        (0..whole.len()).for_each(|length| drop(put(media_type, &whole[..length]).expect(400)));
    }
    for other in [r#"{"name": "x"}"#, "[1, 2]", "null", r#"{"@graph": [{"error": "denied"}]}"#] {
        put("application/json", other).expect(400);
    }
    assert_eq!(server.rows("ifcowl", WRITTEN), ["urn:kept|1"]);
    put("application/json", r#"{"@context": {"a": "urn:a"}, "@graph": []}"#).expect(204);
    assert_eq!(server.rows("ifcowl", WRITTEN), [""; 0]);
}

#[test]
fn a_write_happens_only_if_its_precondition_holds() {
    let server = Server::start(&[]);
    let [oak, elm] = ["Oak", "Elm"].map(|name| materials(name, 1));
    for (route, first, second) in [
        ("/store?graph=urn:g", "<urn:s> <urn:p> 1 .", "<urn:s> <urn:p> 2 ."),
        ("/models/m", &oak, &elm),
        ("/profiles/own", "CONSTRUCT WHERE { ?s ?p 1 }", "CONSTRUCT WHERE { ?s ?p 2 }"),
    ] {
        let put = |condition, body| server.send("PUT", route, &[TURTLE, condition], body);
        put(("If-Match", "*"), first).expect_problem(412, "does not exist");
        put(("If-None-Match", "*"), first).expect(201);
        put(("If-None-Match", "*"), second).expect_problem(412, "exists already");
        let tag = server.get(route).header("etag").to_owned();
        assert!(server.send("PUT", route, &[TURTLE, ("If-Match", &format!("\"x\", {tag}"))], second).status < 300);
        server.send("DELETE", route, &[("If-Match", &tag)], "").expect_problem(412, "has changed");
        server.send("DELETE", route, &[("If-Match", server.get(route).header("etag"))], "").expect(204);
    }
    let stale = server.get("/store").header("etag").to_owned();
    server.update("", KEPT).expect(204);
    let headers = [("Content-Type", "application/sparql-update"), ("If-Match", &stale)];
    server.send("POST", "/update", &headers, "CLEAR ALL").expect(412);
}

#[test]
fn a_backup_does_not_take_another_servers_data_or_wait_for_ever() {
    let (server, other) = (with_a_triple(), Server::start(&[]));
    let copy = server.data().with_file_name("copy");
    fs::write(server.data().join("ADDRESS"), &other.url).unwrap();
    assert!(refusal(purlin().args(["backup", "--data"]).args([&server.data(), &copy])).contains("is not the one"));
    let stalling = Mock::start(|path| match path {
        "/head/backup" => String::new(),
        _ => ok("application/x-tar", &"x".repeat(600))[..200].to_owned(),
    });
    for path in ["head", "body"] {
        let from = format!("http://{}/{path}", stalling.address);
        assert!(
            refusal(purlin().args(["backup", "--timeout", "100ms", "--from", &from]).arg(&copy)).contains("timeout")
        );
    }
    assert!(!copy.exists());
}

#[test]
fn a_backup_of_a_closed_folder_only_reads_it() {
    let mut server = with_a_triple();
    server.kill();
    let copy = server.data().with_file_name("copy");
    let catalogue = || fs::read(server.data().join("catalogue.redb")).unwrap();
    let before = catalogue();
    for name in ["FORMAT", "catalogue.redb"] {
        let mut permissions = fs::metadata(server.data().join(name)).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(server.data().join(name), permissions).unwrap();
    }
    stdout(purlin().args(["backup", "--data"]).args([&server.data(), &copy]));
    assert!(catalogue() == before);
    fs::remove_dir_all(server.data()).unwrap();
    fs::rename(copy, server.data()).unwrap();
    server.restart(&[]);
    assert_eq!(server.rows("ifcowl", WRITTEN), ["urn:kept|1"]);
}

#[test]
fn a_large_graph_is_the_same_before_and_after_its_cache_is_written() {
    let mut server = Server::start(&[]);
    server.upload("m", materials("Oak", 40_000)).expect(201);
    let count = |server: &Server| server.rows("ifcowl", "SELECT (COUNT(*) AS ?n) { [] a ifc:IfcMaterial }");
    assert_eq!(count(&server), ["40000"]);
    let folders = server.data().join("cache");
    let is_cached = |folder: fs::DirEntry| folder.path().join("ifcowl.segment").exists();
    super::wait_until(|| fs::read_dir(&folders).is_ok_and(|folders| folders.flatten().any(is_cached)));
    assert_eq!(count(&server), ["40000"]);
    server.restart(&[]);
    assert_eq!(count(&server), ["40000"]);
}

#[test]
fn a_cache_that_is_cut_short_under_a_running_server_changes_no_answer() {
    let mut server = Server::with_office(&[]);
    let query = "SELECT (COUNT(*) AS ?n) (SUM(STRLEN(STR(?o))) AS ?m) { ?s ?p ?o }";
    let expected = server.rows("simplebim", query);
    // The graphs are new in the first round, made again in the second, and opened from their files in the third.
    for cuts in [true, false, true] {
        assert_eq!(server.rows("simplebim", query), expected);
        let folder = fs::read_dir(server.data().join("cache")).unwrap().next().unwrap().unwrap().path();
        for name in ["ifcowl.segment", "simplebim.segment"].into_iter().filter(|_| cuts) {
            File::options().write(true).open(folder.join(name)).unwrap().set_len(100).unwrap();
        }
        assert_eq!(server.rows("simplebim", query), expected);
        server.restart(&[]);
    }
}
