//! SERVICE and LOAD, against mocks on loopback.

use super::mock::{Mock, begin, ok, redirect};
use super::{WRITTEN, graph_store, materials, wait_for_queries, wait_until};
use crate::support::{Server, root, stdout};

fn site(path: &str) -> String {
    let row = r#"{"head":{"vars":["x"]},"results":{"bindings":[{"x":{"type":"literal","value":"far"}}]}}"#;
    match path {
        "/sparql" => ok("application/sparql-results+json", row),
        "/data" => ok("text/turtle; charset=utf-8", "<#s> <urn:p> <#o> ."),
        "/data.nt" => ok("application/octet-stream", "<urn:s> <urn:p> \"by name\" ."),
        "/broken" => ok("text/turtle", "<urn:s> <urn:p> 1 . oops"),
        "/page" => ok("text/html", "<p>"),
        "/loop" => redirect(302, "/loop"),
        "/silent" => String::new(),
        "/missing" => "HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n".to_owned(),
        _ => redirect(path[1..4].parse().unwrap(), &path[5..]),
    }
}

fn service(address: &str) -> String {
    format!("SELECT ?x {{ SERVICE <{address}> {{ ?x ?p ?o }} }}")
}

#[test]
fn by_default_nothing_is_reached() {
    let mock = Mock::start(site);
    let server = Server::start(&[]);
    let at = |path| format!("http://{}/{path}", mock.address);
    server.query("", &service(&at("sparql"))).expect_problem(403, "--allow-host");
    server.update("", &format!("LOAD <{}>", at("data"))).expect_problem(403, "--allow-host");
    server.update("", &format!("LOAD SILENT <{}>", at("data"))).expect(204);
    assert_eq!(server.rows("ifcowl", &format!("SELECT * FROM <{}> {{ ?s ?p ?o }}", at("data"))), [""; 0]);
    assert_eq!(mock.requests(), [""; 0]);
}

#[test]
fn a_listed_host_is_reached_and_its_redirects_are_followed() {
    let mock = Mock::start(site);
    let server = Server::start(&["--allow-host", &mock.address]);
    let at = |path| format!("http://{}/{path}", mock.address);
    for path in ["sparql", "307//sparql", "303//sparql"] {
        assert_eq!(server.rows("ifcowl", &service(&at(path))), ["far"]);
    }
    assert_eq!(mock.requests()[1..], ["POST /307//sparql", "POST /sparql", "POST /303//sparql", "GET /sparql"]);
    server.update("", &format!("LOAD <{}> INTO GRAPH <urn:g> ; LOAD <{}>", at("302//data"), at("data.nt"))).expect(204);
    assert_eq!(server.sorted_rows("ifcowl", WRITTEN), [format!("urn:g|{}", at("data#o")), "|by name".to_owned()]);
}

#[test]
fn no_other_host_port_or_file_is_reached_even_by_a_redirect() {
    let (listed, other) = (Mock::start(site), Mock::start(site));
    let server = Server::start(&["--allow-host", &listed.address]);
    let file = server.data().with_file_name("data.ttl");
    std::fs::write(&file, "<urn:s> <urn:p> 1 .").unwrap();
    for target in [
        format!("http://{}/data", other.address),
        format!("http://{}@{}/data", listed.address, other.address),
        format!("http://{}/data", listed.address.replace("127.0.0.1", "localhost")),
        format!("file://{}", file.display()),
    ] {
        for address in [format!("http://{}/302/{target}", listed.address), target] {
            server.update("", &format!("LOAD <{address}>")).expect_problem(403, "--allow-host");
            server.query("", &service(&address)).expect_problem(403, "--allow-host");
        }
    }
    let context = format!(r#"{{"@context": "http://{}/data", "p": 1}}"#, other.address);
    server.send("PUT", "/store?default", &[("Content-Type", "application/ld+json")], context).expect(400);
    assert_eq!(other.requests(), [""; 0]);
}

#[test]
fn another_servers_failure_is_a_bad_gateway_unless_it_is_silent() {
    let mock = Mock::start(site);
    let server = Server::start(&["--allow-host", &mock.address]);
    for path in ["missing", "page", "broken", "loop"] {
        let address = format!("http://{}/{path}", mock.address);
        server.update("", &format!("LOAD <{address}>")).expect_problem(502, &address);
        server.update("", &format!("LOAD SILENT <{address}>")).expect(204);
        server.query("", &service(&address)).expect_problem(502, &address);
        assert_eq!(server.rows("ifcowl", &service(&address).replace("SERVICE", "SERVICE SILENT")), [""]);
    }
    assert_eq!(server.rows("ifcowl", WRITTEN), [""; 0]);
}

#[test]
fn a_failed_service_is_an_error_wherever_it_is() {
    let mock = Mock::start(site);
    let server = Server::start(&["--allow-host", &mock.address]);
    let failing = format!("SERVICE <http://{}/missing> {{ ?x ?p ?o }}", mock.address);
    for pattern in [
        "FILTER EXISTS { @ }",
        "FILTER NOT EXISTS { @ }",
        "MINUS { @ }",
        "OPTIONAL { @ }",
        "{ SELECT (COUNT(*) AS ?n) { @ } }",
    ] {
        let answer = server.query("", &format!("SELECT * {{ BIND(1 AS ?x) {} }}", pattern.replace('@', &failing)));
        assert_eq!(answer.status, 502, "{pattern}");
    }
}

#[test]
fn a_server_that_says_nothing_holds_no_query_past_its_client_or_its_time() {
    let mock = Mock::start(site);
    let query = service(&format!("http://{}/silent", mock.address));
    let mut server = Server::start(&["--allow-host", &mock.address, "--timeout", "1h"]);
    let connection = begin(&server, "query", &query);
    wait_until(|| !mock.requests().is_empty());
    drop(connection);
    wait_for_queries(&server, 0);
    server.restart(&["--allow-host", &mock.address, "--timeout", "200ms"]);
    server.query("", &query).expect_problem(503, "--timeout");
}

#[test]
fn what_another_server_sends_cannot_exhaust_this_one() {
    let mut bombs = graph_store::bombs();
    bombs.push(("text/turtle", " ".repeat(64 << 20), "--max-query-memory"));
    let refusals: Vec<_> = bombs.iter().map(|bomb| bomb.2).collect();
    let mock = Mock::start(move |path| {
        let (media_type, document, _) = &bombs[path[1..].parse::<usize>().unwrap()];
        ok(media_type, document)
    });
    let server = Server::start(&["--allow-host", &mock.address, "--max-query-memory", "24MiB"]);
    for (number, words) in refusals.iter().enumerate() {
        let answer = server.update("", &format!("LOAD <http://{}/{number}>", mock.address));
        assert!(answer.status >= 400 && answer.text().contains(words), "{words}: {}", answer.text());
    }
}

#[test]
fn one_purlin_joins_its_notes_with_the_models_of_another() {
    let models = Server::start(&[]);
    models.upload("m", materials("Oak", 1)).expect(201);
    let notes = Server::start(&["--allow-host", models.address()]);
    notes.update("", "INSERT DATA { <models/m/IfcMaterial_1> <urn:price> 900 }").expect(204);
    let remote = format!("SERVICE <{}/profiles/simplebim/sparql> {{ ?x sbim:name ?name }}", models.url);
    assert_eq!(notes.rows("ifcowl", &format!("SELECT ?name ?price {{ ?x <urn:price> ?price {remote} }}")), ["Oak|900"]);
}

fn results(rows: &str) -> String {
    format!(r#"{{"head":{{"vars":["x"]}},"results":{{"bindings":[{rows}]}}}}"#)
}

fn with_header(header: &str, answer: &str) -> String {
    answer.replacen("\r\n", &format!("\r\n{header}\r\n"), 1)
}

#[test]
fn an_answer_that_is_refused_or_cut_off_is_an_error_with_its_reason() {
    let mock = Mock::start(|path| {
        let json = ok("application/sparql-results+json", &results("{}"));
        match path {
            "/rows" => with_header("X-SPARQL-MaxRows: 1", &json),
            "/state" => with_header("X-SQL-State: S1TAT", &json),
            "/refused" => ok("text/plain", "SP030: no such\nfunction").replace("200 OK", "400 Bad Request"),
            "/graph" => ok("application/rdf+xml", r#"<RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#">"#),
            _ => ok("application/sparql-results+xml", "<sparql><head/><results><result></result>"),
        }
    });
    let server = Server::start(&["--allow-host", &mock.address]);
    for (path, words) in
        [("rows", "limit of 1 rows"), ("state", "S1TAT"), ("refused", "SP030: no such function"), ("cut", "cut short")]
    {
        let query = service(&format!("http://{}/{path}", mock.address));
        server.query("", &query).expect_problem(502, words);
        assert!(server.query("", &query.replace("SERVICE", "SERVICE SILENT")).expect(200).warnings().contains(words));
    }
    server.update("", &format!("LOAD <http://{}/graph>", mock.address)).expect_problem(502, "cut short");
}

#[test]
fn blank_nodes_are_one_within_an_answer_and_never_between_two() {
    let mock = Mock::start(|path| {
        let row = format!(r#"{{"x":{{"type":"bnode","value":"{}b1"}}}}"#, if path == "/v" { "nodeID://" } else { "" });
        ok("application/sparql-results+json", &results(&[&*row; 2].join(",")))
    });
    let server = Server::start(&["--allow-host", &mock.address]);
    let count = |paths: &[&str]| {
        let services: String =
            paths.iter().map(|it| format!("SERVICE <http://{}/{it}> {{ ?x ?p ?o }}", mock.address)).collect();
        server.rows("ifcowl", &format!("SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?x) AS ?m) {{ {services} }}")).remove(0)
    };
    assert_eq!([count(&["a"]), count(&["v"]), count(&["a", "b"])], ["2|1", "2|1", "0|0"]);
}

#[test]
fn load_takes_any_address_and_a_documents_charset_is_obeyed() {
    let mock = Mock::start(|path| match path {
        // These two bytes are Ã© in ISO 8859-15.
        "/latin" => ok("text/turtle; charset=ISO-8859-15", "<urn:s> <urn:p> 'é' ."),
        _ => ok("application/octet-stream", "<urn:s> <urn:p> 'by name' ."),
    });
    let server = Server::start(&["--allow-host", &mock.address]);
    server
        .update("", &format!("LOAD <http://{0}/tür.ttl?v=1.2#x> ; LOAD <http://{0}/latin>", mock.address))
        .expect(204);
    assert_eq!(mock.requests()[0], "GET /t%C3%BCr.ttl?v=1.2");
    let xml = b"<?xml version='1.0' encoding='ISO-8859-1'?><s xmlns='urn:'><p>T\xFCr</p></s>";
    server.send("POST", "/store?default", &[("Content-Type", "application/rdf+xml")], xml).expect(204);
    assert_eq!(server.sorted_rows("ifcowl", WRITTEN), ["|Tür", "|by name", "|Ã©"]);
}

#[test]
#[ignore = "needs virtuoso-t, which bench/install gives"]
fn virtuoso_answers_as_a_service() {
    let mut command = std::process::Command::new("python3");
    command.arg(root("tests/ask_virtuoso.py")).arg(env!("CARGO_BIN_EXE_purlin")).env("PYTHONPATH", root("bench"));
    assert_eq!(stdout(command.env("PYTHONDONTWRITEBYTECODE", "1")), "arithmetic, blank nodes, limit, error\n");
}
