//! The Graph Store Protocol, in every format, and with documents that are made to do harm.

use super::{TURTLE, WRITTEN, materials};
use crate::support::Server;

const RDF_XML: &str = "application/rdf+xml";
const JSON_LD: &str = "application/ld+json";

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn a_graph_comes_back_unchanged_through_every_format() {
    let server = Server::start(&[]);
    let turtle = r#"<urn:s_007> <http://example.org/p> "a\n\"<b>\" ü", "x"@de-ch, 01, 1.50, 1e3, true, <urn:o_7>, ""^^<urn:t> ."#;
    server.send("PUT", "/store?graph=urn:g", &[TURTLE], format!("\u{feff}{turtle}")).expect(201);
    let original = server.get("/store?graph=urn:g&format=nt").text();
    assert!(original.lines().count() == 8 && original.contains("\"01\"") && original.contains("\"1e3\""));
    for media_type in
        ["text/turtle", "application/n-triples", "application/n-quads", "application/trig", "text/n3", JSON_LD, RDF_XML]
    {
        let document = server.send("GET", "/store?graph=urn:g", &[("Accept", media_type)], "").expect(200).body;
        server.send("PUT", "/store/copy", &[("Content-Type", media_type)], document).expect(201);
        assert_eq!(sorted_lines(&server.get("/store/copy?format=nt").text()), sorted_lines(&original), "{media_type}");
        server.send("DELETE", "/store?graph=http://localhost:7878/store/copy", &[], "").expect(204);
    }
}

#[test]
fn without_a_name_the_store_is_all_editable_graphs() {
    let server = Server::start(&[]);
    server.upload("m", materials("Oak", 1)).expect(201);
    let trig = [("Content-Type", "application/trig")];
    server
        .send("POST", "/store?no_transaction", &trig, "<urn:s> <urn:p> 1 . <urn:g> { <urn:s> <urn:p> 2 }")
        .expect(204);
    assert_eq!(server.get("/store?format=nq").text().lines().count(), 2);
    server.send("PUT", "/store", &trig, "<urn:h> { <urn:s> <urn:p> 3 }").expect(204);
    for method in ["PUT", "POST", "DELETE"] {
        server.send(method, "/store?grahp=urn:g", &trig, "").expect_problem(400, "grahp");
    }
    server.send("PUT", "/store", &[TURTLE], "").expect_problem(400, "name the graph");
    assert_eq!(server.rows("ifcowl", WRITTEN), ["urn:h|3"]);
    server.send("DELETE", "/store", &[], "").expect(204);
    assert_eq!(server.rows("ifcowl", WRITTEN), [""; 0]);
    assert_eq!(server.rows("simplebim", super::MATERIALS), ["Oak"]);
}

#[test]
fn a_models_graph_is_read_in_any_profile_and_never_written() {
    let server = Server::start(&[]);
    server.upload("m", materials("Oak", 1)).expect(201);
    let route = "/store?graph=http://localhost:7878/models/m";
    assert!(server.get(route).text().contains("ifc4:IfcMaterial"));
    for suffix in ["&profile=simplebim", "%3Fprofile=simplebim"] {
        assert!(server.get(&format!("{route}{suffix}")).text().contains("sbim:Material"));
    }
    for method in ["PUT", "POST", "DELETE"] {
        server.send(method, route, &[TURTLE], "").expect_problem(403, "made from its IFC file");
    }
    let trig = "<models/m> { <urn:s> <urn:p> 1 }";
    server.send("POST", "/store", &[("Content-Type", "application/trig")], trig).expect_problem(403, "read-only");
}

#[test]
fn a_document_with_a_mistake_names_its_line_and_changes_nothing() {
    let server = Server::start(&["--max-file-size", "1kB"]);
    let put = |headers: &[(&str, &str)], body: &str| server.send("PUT", "/store?default", headers, body);
    put(&[TURTLE], "<urn:s> <urn:p> 1 .").expect(204);
    assert_eq!(put(&[TURTLE], "<urn:s> <urn:p> 2 .\n<urn:s> oops 3 .").expect(400).json()["line"], 2);
    put(&[("Content-Type", "application/trig")], "<urn:g> { <urn:s> <urn:p> 2 }").expect(400);
    put(&[("Content-Type", "image/png")], "").expect_problem(415, "text/turtle");
    put(&[TURTLE], &" ".repeat(2000)).expect_problem(413, "--max-file-size");
    let part = |name: &str, body: &str| {
        format!("--B\r\nContent-Disposition: form-data; name=\"f\"; filename=\"{name}\"\r\n\r\n{body}\r\n")
    };
    let form = [("Content-Type", "multipart/form-data; boundary=B")];
    let good = part("a.ttl", "<urn:s> <urn:p> 2 .");
    put(&form, &format!("{good}{}--B--\r\n", part("b.nt", "oops"))).expect(400);
    put(&form, &format!("{good}{}--B--\r\n", part("b.nt", &" ".repeat(990)))).expect_problem(413, "--max-file-size");
    put(&form, &good).expect(400);
    put(&form, "--B--\r\n").expect_problem(400, "no part");
    assert_eq!(server.rows("ifcowl", WRITTEN), ["|1"]);
    assert_eq!(std::fs::read_dir(server.data().join("uploads")).unwrap().count(), 0);
}

fn with_entities(declarations: &str, value: &str) -> String {
    format!(
        "<!DOCTYPE rdf:RDF [{declarations}]><rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:u='urn:'>\
         <rdf:Description rdf:about='urn:s'><u:p>{value}</u:p></rdf:Description></rdf:RDF>"
    )
}

/// Each with its media type, and words of its refusal.
pub(super) fn bombs() -> Vec<(&'static str, String, &'static str)> {
    let laughs = |mark: &str| -> String {
        let entity = |n: usize| format!("<!ENTITY{mark}e{} \"{}\">", n + 1, format!("&e{n};").repeat(10));
        format!("<!ENTITY e0 \"ha\">{}", (0..12).map(entity).collect::<String>())
    };
    let terms: String = (0..200_000).map(|n| format!("\"t{n}\":\"t{}\",", n + 1)).collect();
    vec![
        (RDF_XML, with_entities(&laughs(" "), "x"), "entities expand"),
        (RDF_XML, with_entities(&laughs("\u{a0}% "), "&e12;"), "entities expand"),
        (
            RDF_XML,
            with_entities(&format!("<!ENTITY e \"{}\">", "a".repeat(100_000)), &"&e;".repeat(100_000)),
            "entities expand",
        ),
        (JSON_LD, format!("{}1{}", "{\"urn:p\":".repeat(50_000), "}".repeat(50_000)), "nests"),
        (JSON_LD, format!("{{\"\\u0040context\":{{{terms}\"t200000\":\"urn:p\"}},\"t0\":1}}"), "context"),
        (JSON_LD, format!("{{\"urn:p\":[{}1]}}", "1,".repeat(2_000_000)), "--max-query-memory"),
        ("text/turtle", "[ <urn:p> ".repeat(1_500_000), "--max-query-memory"),
    ]
}

#[test]
fn documents_that_would_exhaust_the_server_are_refused() {
    let server = Server::start(&["--max-query-memory", "24MiB"]);
    let put = |media_type, body: &str| server.send("PUT", "/store?default", &[("Content-Type", media_type)], body);
    put(RDF_XML, &with_entities("<!ENTITY a \"O\"><!ENTITY b \"&a;ak\">", "&b;")).expect(204);
    for (media_type, document, words) in bombs() {
        let answer = put(media_type, &document);
        assert!([413, 503].contains(&answer.status) && answer.text().contains(words), "{words}: {}", answer.text());
    }
    put(RDF_XML, &with_entities("<!ENTITY e SYSTEM \"file:///data.txt\">", "&e;")).expect(400);
    assert_eq!(server.rows("ifcowl", WRITTEN), ["|Oak"]);
}

#[test]
fn deep_documents_within_the_limits_are_read() {
    let server = Server::start(&[]);
    let terms: String = (0..9990).map(|n| format!("\"t{n}\":\"t{}\",", n + 1)).collect();
    for (media_type, document, triples) in [
        ("text/turtle", format!("{}1{}.", "[ <urn:p> ".repeat(5000), "]".repeat(5000)), 5000),
        (JSON_LD, format!("{}1{}", "{\"urn:p\":".repeat(100), "}".repeat(100)), 100),
        (JSON_LD, format!("{{\"@context\":{{{terms}\"t9990\":\"urn:p\"}},\"t0\":1}}"), 1),
    ] {
        server.send("PUT", "/store?default", &[("Content-Type", media_type)], document).expect(204);
        assert_eq!(server.rows("ifcowl", WRITTEN).len(), triples);
    }
}
