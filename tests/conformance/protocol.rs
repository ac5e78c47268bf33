//! The SPARQL Protocol: request forms, datasets, negotiation and the service description.

use super::{encoded, materials, product};
use crate::support::Server;

const FORM: (&str, &str) = ("Content-Type", "application/x-www-form-urlencoded");

#[test]
fn every_request_form_gives_the_same_answer_in_the_profile_that_it_names() {
    let server = Server::start(&[]);
    server.upload("m", materials("Bétón + & =", 1)).expect(201);
    let (query, direct) = (encoded(super::MATERIALS), [("Content-Type", "application/sparql-query; charset=UTF-8")]);
    let mut answers = vec![server.get(&format!("/profiles/simplebim/sparql?format=csv&query={query}"))];
    for route in ["/sparql", "/query"] {
        answers.extend([
            server.get(&format!("{route}?profile=simplebim&format=csv&query={query}")),
            server.send("POST", route, &[FORM], format!("format=csv&profile=simplebim&query={query}")),
            server.send("POST", &format!("{route}?profile=simplebim&format=csv"), &direct, super::MATERIALS),
        ]);
    }
    answers.into_iter().for_each(|answer| assert_eq!(answer.expect(200).text(), "name\r\nBétón + & =\r\n"));
    server.get(&format!("/profiles/nothing/sparql?query={query}")).expect_problem(404, "simplebim");
    server.get(&format!("/profiles/bot/sparql?profile=wkt&query={query}")).expect_problem(400, "more than once");
}

#[test]
fn a_wrong_request_is_a_problem_that_names_its_cause() {
    let server = Server::start(&[]);
    assert_eq!(server.query("", "SELECT *\n{ ?s ?p }").expect_problem(400, "syntax error")["line"], 2);
    server.query("", "ASK { FILTER(<urn:nothing>(1)) }").expect_problem(400, "no function");
    server.get("/sparql?update=CLEAR+ALL").expect_problem(400, "by POST");
    server.send("POST", "/query", &[FORM], "update=CLEAR+ALL").expect_problem(400, "/update");
    server.send("POST", "/update", &[FORM], "query=ASK{}").expect_problem(400, "takes updates");
    server.send("POST", "/sparql", &[FORM], "query=%FF").expect_problem(400, "UTF-8");
    server.send("POST", "/sparql", &[("Content-Type", "text/plain")], "ASK {}").expect_problem(415, "Content-Type");
    server.query("default-graph-uri=no+iri", "ASK {}").expect_problem(400, "not an IRI");
    server.get("/nowhere").expect_problem(404, "/openapi.json");
    let refused = server.send("DELETE", "/sparql", &[], "");
    assert!(refused.header("allow").contains("POST"));
    refused.expect_problem(405, "DELETE");
}

#[test]
fn dataset_parameters_choose_among_models_and_editable_graphs() {
    let server = Server::start(&[]);
    server.upload("a", materials("Ash", 1)).expect(201);
    server.upload("b", materials("Beech", 1)).expect(201);
    server.update("", "INSERT DATA { [] sbim:name 'Default' GRAPH <urn:g> { [] sbim:name 'Named' } }").expect(204);
    let names = |parameters: &str, dataset: &str| {
        let query = format!(
            "SELECT ?n {dataset} {{ {{ ?x sbim:name ?n }} UNION {{ GRAPH ?g {{ ?x sbim:name ?m }} BIND(LCASE(?m) AS ?n) }} }}"
        );
        server.sorted_rows(&format!("simplebim&{parameters}"), &query).join(" ")
    };
    let model = |name| format!("http://localhost:7878/models/{name}");
    assert_eq!(names("", ""), "Ash Beech Default ash beech named");
    assert_eq!(names("union-default-graph", ""), "Ash Beech Default Named ash beech named");
    assert_eq!(names("", "FROM <models/a> FROM <urn:g>"), "Ash Named");
    let parameters = format!("default-graph-uri={}&named-graph-uri=urn:g", model("b"));
    assert_eq!(names(&parameters, "FROM <models/a>"), "Beech named");
    assert_eq!(names(&format!("named-graph-uri={}", model("a")), ""), "ash");
}

#[test]
fn the_format_is_the_one_that_accept_wants_most() {
    let server = Server::start(&[]);
    let ask = |query: &str, accept| {
        server.send("GET", &format!("/sparql?query={}", encoded(query)), &[("Accept", accept)], "")
    };
    let select = "SELECT * {}";
    let construct = "CONSTRUCT WHERE {}";
    for (query, accept, expected) in [
        (select, "*/*", "application/sparql-results+json"),
        (select, "text/csv;q=0.5, application/sparql-results+xml;q=0.9", "application/sparql-results+xml"),
        (select, "*/*;q=0.1, TEXT/CSV ; q=0.2", "text/csv"),
        (select, "text/*, text/csv;q=0", "text/tab-separated-values"),
        (select, "application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
        (select, "text/html, image/gif, *; q=.2, */*; q=.2", "application/sparql-results+json"),
        (construct, "*/*", "text/turtle"),
        (construct, "application/sparql-results+xml, application/rdf+xml", "application/rdf+xml"),
        (construct, "text/turtle;q=0.8, application/ld+json;profile=\"x\"", "application/ld+json"),
    ] {
        let answer = ask(query, accept).expect(200);
        assert!(answer.header("content-type").starts_with(expected), "{accept}: {}", answer.header("content-type"));
        assert!(answer.headers.get_all("vary").iter().any(|name| name == "Accept"));
    }
    ask(select, "text/turtle").expect_problem(406, "text/csv");
    ask(construct, "*/*;q=0").expect_problem(406, "text/turtle");
    server.query("format=ttl", select).expect_problem(400, "csv");
}

#[test]
fn head_gives_the_headers_of_get_and_no_body_even_of_an_endless_answer() {
    let server = Server::start(&[]);
    server.upload("m", materials("Oak", 1)).expect(201);
    for route in ["/sparql", "/sparql?query=ASK%7B%7D", "/store?default", "/models/m", "/models/m/source", "/health"] {
        let head = server.send("HEAD", route, &[], "").expect(200);
        let get = server.get(route);
        assert_eq!(head.header("content-type"), get.header("content-type"));
        assert!(head.header("content-length").parse::<usize>().is_ok(), "{route}");
    }
    let endless = encoded(&format!("SELECT * {{ {} }}", product(20)));
    server.send("HEAD", &format!("/sparql?query={endless}"), &[], "").expect(200);
    super::wait_for_queries(&server, 0);
}

#[test]
fn answers_are_compressed_for_a_client_that_asks() {
    let server = Server::start(&[]);
    let route = format!("/sparql?format=csv&query={}", encoded(&format!("SELECT * {{ {} }}", product(5))));
    let plain = server.get(&route).expect(200);
    let packed = server.send("GET", &route, &[("Accept-Encoding", "br;q=1, gzip;q=0.5")], "").expect(200);
    assert_eq!((plain.header("content-encoding"), packed.header("content-encoding")), ("", "gzip"));
    let mut unpacked = Vec::new();
    std::io::copy(&mut flate2::read::GzDecoder::new(&packed.body[..]), &mut unpacked).unwrap();
    assert!(unpacked == plain.body && packed.body.len() < plain.body.len() / 2);
    assert_eq!(server.send("GET", &route, &[("Accept-Encoding", "gzip;q=0")], "").header("content-encoding"), "");
}

#[test]
fn the_description_lists_functions_and_profiles_at_the_address_that_was_asked() {
    let server = Server::start(&[]);
    let endpoint = |address: &str| format!("#endpoint> <{address}>");
    let description = server.get("/sparql?format=nt").expect(200).text();
    for part in [
        &endpoint(&format!("{}/sparql", server.url)),
        &endpoint(&format!("{}/profiles/simplebim/sparql", server.url)),
        "#extensionFunction> <urn:purlin:spatial:touches>",
        "#extensionFunction> <http://www.opengis.net/def/function/geosparql/sfWithin>",
        "#SPARQL11Update>",
    ] {
        assert!(description.contains(part), "{part}");
    }
    let in_profile = server.get("/sparql?format=nt&profile=bot").text();
    assert!(!in_profile.contains(&endpoint(&format!("{}/sparql", server.url))));

    let public = Server::start(&["--base-iri", "https://bim.example/", "--read-only"]).get("/sparql?format=nt").text();
    assert!(public.contains(&endpoint("https://bim.example/sparql")) && !public.contains("#SPARQL11Update>"));
}
