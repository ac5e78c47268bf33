//! No request exhausts the server, and none that was stopped looks complete.

use super::mock::{begin, connect};
use super::{WRITTEN, encoded, endless, materials, product, wait_for_metric, wait_for_queries};
use crate::support::{Server, shared};
use std::io::{self, Read};

#[test]
fn time_memory_and_size_have_limits_that_name_their_flags() {
    Server::start(&["--timeout", "100ms"]).query("", &endless()).expect_problem(503, "--timeout");
    let server = Server::start(&["--max-query-memory", "16MiB", "--max-query-size", "2kB", "--max-query-depth", "4"]);
    server.query("", &format!("SELECT * {{ {} }} ORDER BY ?v0", product(20))).expect_problem(503, "--max-query-memory");
    server.query("", "ASK {{{{{}}}}}").expect_problem(413, "--max-query-depth");
    server.get(&format!("/sparql?query=ASK%7B%7D{}", "+".repeat(3000))).expect_problem(413, "--max-query-size");
    // Far more than a socket holds: the client is still sending when it is refused.
    server.query("", &" ".repeat(20 << 20)).expect_problem(413, "--max-query-size");
    server.query("", "ASK {{{{}}}}").expect(200);
}

#[test]
fn a_long_answer_streams_within_a_memory_limit_far_below_its_size() {
    let server = Server::start(&["--max-query-memory", "4MiB"]);
    let answer = server.query("", &format!("SELECT * {{ {} }}", product(5))).expect(200);
    assert!(answer.body.len() > 32 << 20 && answer.body.ends_with(b"]}}"));
}

#[test]
fn the_time_limit_stops_a_users_rule_and_a_spatial_filter() {
    let mut server = Server::with_office(&[]);
    let rule = format!("CONSTRUCT {{ <urn:s> <urn:p> ?n }} {{ {{ {} }} }}", endless());
    server.send("PUT", "/profiles/slow", &[], rule).expect(201);
    server.restart(&["--timeout", "500ms"]);
    server.query("profile=slow", "ASK { ?s ?p ?o }").expect_problem(503, "--timeout");
    let pairs =
        format!("?a a ifc:IfcWall . ?b a ifc:IfcSlab {} FILTER(spatial:distance(?a, ?b) > RAND())", product(20));
    server.query("", &format!("SELECT (COUNT(*) AS ?n) {{ {pairs} }}")).expect_problem(503, "--timeout");
}

#[test]
fn texts_that_would_stall_or_overflow_the_parser_are_refused() {
    let server = Server::start(&[]);
    let nested = |open: &str, close: &str| format!("ASK {{ FILTER({}?x{}) }}", open.repeat(29), close.repeat(29));
    let deep = "(".repeat(1 << 20);
    for query in [
        nested("!(", ")"),
        nested("! STR(", ")"),
        nested("REGEX(", ", 'a')"),
        nested("REPLACE(", ", 'a', 'b')"),
        nested("SUBSTR(", ", 1)"),
        nested("GROUP_CONCAT(", ")"),
        format!(
            "ASK {{ {}{} }}",
            "FILTER(!EXISTS { ".repeat(15),
            format!("?s ?p '{}'", "a".repeat(1 << 20)) + &"})".repeat(15)
        ),
        format!("ASK {{ {} }}", "<<".repeat(1 << 20)),
        format!("ASK {{ ?s ?p trueFILTERSTR(?a<{deep}>1) }}"),
        format!("PREFIX filter: <urn:> ASK {{ ?s filter:p (1 <a#> {deep} }}"),
        format!("ASK {{ ?s ?p (''' ' {deep} }}"),
        format!("ASK {{ ?s ?p (''' ' {deep} \\q ''' }}"),
        format!("ASK {{ ?s {}rdf:a.b ?o }}", "rdf:a.b/".repeat(900_000)),
        format!("SELECT * {{ ?s a* {}1 }}", "1,".repeat(2_000_000)),
        format!("SELECT * {{ {} }}", "OPTIONAL{}".repeat(800_000)),
        format!("ASK {{ {} }}", (0..300_000).map(|n| format!("BIND(1 AS ?v{n})")).collect::<String>()),
        format!("SELECT * {{ {} }}", (0..200_000).map(|n| format!("?s{n} a ?o. ")).collect::<String>()),
        format!("SELECT * {{ VALUES ({}) {{}} }}", (0..500_000).map(|n| format!("?v{n}")).collect::<String>()),
        format!("DESCRIBE {}", (0..200_000).map(|n| format!("<urn:{n}>")).collect::<String>()),
        format!("ASK {} {{}}", (0..100_000).map(|n| format!("FROM NAMED <urn:{n}> ")).collect::<String>()),
        format!("PREFIX p: <urn:{}> ASK {{ {} }}", "a".repeat(1 << 20), "p: p: p: .".repeat(100_000)),
        format!("ASK {{ '{}' a {}1 }}", "a".repeat(1 << 20), "1,".repeat(100_000)),
    ] {
        let answer = server.query("", &query);
        assert!([400, 413].contains(&answer.status), "{}: {}", &query[..50], answer.status);
    }
}

#[test]
fn long_and_unusual_texts_that_do_no_harm_are_answered() {
    let server = Server::start(&[]);
    let replaced = format!("{}'a'{}", "REPLACE(".repeat(12), ", 'a', 'a')".repeat(12));
    for (query, expected) in [
        (format!("SELECT ({replaced} AS ?v) {{ FILTER(!(!(!BOUND(?x)))) }}"), "a"),
        ("SELECT ?b { VALUES (?a ?b) { (1 <urn:x#y'(z>) } FILTER(?a<=2&&(?a<3)&&?a>0) }".to_owned(), "urn:x#y'(z"),
        ("PREFIX filter: <urn:> SELECT (COUNT(*) AS ?n) { ?s filter:p (1 <http://example.org/#a>) }".to_owned(), "0"),
        (
            format!("SELECT (COUNT(*) AS ?n) {{ VALUES (?a ?b) {{ {} }} }}", "(-1.5 <urn:a#b>)\n".repeat(30_000)),
            "30000",
        ),
        (format!("SELECT (1 IN ({}1) AS ?v) {{}}", "-2, ".repeat(1500)), "true"),
    ] {
        assert_eq!(server.rows("ifcowl", &query), [expected]);
    }
    let data: String = (0..12_000).map(|n| format!("GRAPH <urn:g> {{ <urn:s> <urn:p> +{n} . }} ")).collect();
    server.update("", &format!("INSERT DATA {{ {data} }}")).expect(204);
    server.update("", &"INSERT DATA { <urn:s> <urn:p> 1 } ;".repeat(12_000)).expect(204);
    assert_eq!(server.rows("ifcowl", WRITTEN).len(), 12_001);
}

#[test]
fn a_client_that_goes_away_cancels_its_query_or_update() {
    let server = Server::start(&["--timeout", "1h"]);
    let update =
        format!("INSERT DATA {{ <urn:s> <urn:p> 1 }} ; INSERT {{ <urn:s> <urn:p> ?n }} WHERE {{ {} }}", endless());
    for (kind, text) in [("query", endless()), ("query", format!("SELECT * {{ {} }}", product(20))), ("update", update)]
    {
        let connection = begin(&server, kind, &text);
        wait_for_queries(&server, 1);
        drop(connection);
        wait_for_queries(&server, 0);
    }
    assert_eq!(server.rows("ifcowl", WRITTEN), [""; 0]);
}

#[test]
fn an_answer_that_is_cut_short_never_looks_complete() {
    let server = Server::start(&["--max-query-memory", "16MiB"]);
    // DISTINCT sends its rows as it goes, and remembers them until the limit stops it.
    let query = encoded(&format!("SELECT DISTINCT * {{ {} }}", product(12)));
    for (format, encoding) in [("csv", "identity"), ("tsv", "identity"), ("csv", "gzip")] {
        let route = format!("/sparql?format={format}&query={query}");
        assert!(server.try_send("GET", &route, &[("Accept-Encoding", encoding)], b"").is_err(), "{format} {encoding}");
    }
    let request = |version| format!("GET /sparql?format=csv&query={query} HTTP/{version}\r\nHost: localhost\r\n\r\n");
    let answer = io::read_to_string(connect(&server, &request("1.1"))).unwrap();
    assert!(answer.starts_with("HTTP/1.1 200") && !answer.ends_with("\r\n0\r\n\r\n"));
    let error = io::read_to_string(connect(&server, &request("1.0"))).err().unwrap();
    assert_eq!(error.kind(), io::ErrorKind::ConnectionReset);
    assert!(server.log().contains("an answer was cut short"));
}

#[test]
fn under_full_load_queries_wait_their_turn_and_all_else_answers() {
    let server = Server::start(&["--max-queries", "2", "--timeout", "1h"]);
    let running = [begin(&server, "query", &endless()), begin(&server, "query", &endless())];
    wait_for_queries(&server, 2);
    let waiting = begin(&server, "query", "ASK {}");
    let crowd: Vec<_> = (0..100).map(|_| begin(&server, "query", &endless())).collect();
    server.get("/health").expect(200);
    server.upload("m", materials("Oak", 1)).expect(201);
    server.get("/models/m/source").expect(200);
    waiting.set_nonblocking(true).unwrap();
    assert_eq!(waiting.peek(&mut [0]).unwrap_err().kind(), io::ErrorKind::WouldBlock);
    waiting.set_nonblocking(false).unwrap();
    drop((running, crowd));
    assert!(io::read_to_string(waiting).unwrap().contains("\"boolean\":true"));
}

#[test]
fn queries_that_wait_for_a_build_lend_their_turns() {
    let server = Server::with_office(&["--max-queries", "1", "--timeout", "1h"]);
    let rule = format!("CONSTRUCT {{ <urn:s> <urn:p> ?n }} {{ {{ {} }} }}", endless());
    server.send("PUT", "/profiles/slow", &[], rule).expect(201);
    let query = "ASK { GRAPH <models/office?profile=slow> { ?s ?p ?o } }";
    let waiting: Vec<_> = (0..3).map(|_| begin(&server, "query", query)).collect();
    wait_for_metric(&server, "waiting_for_builds", 3);
    assert_eq!(server.rows("simplebim", "SELECT (COUNT(*) AS ?n) { ?space a sbim:Space }"), ["14"]);
    drop(waiting);
    wait_for_metric(&server, "waiting_for_builds", 0);
    wait_for_queries(&server, 0);
}

#[test]
fn updates_that_wait_for_a_writer_keep_no_query_waiting() {
    let server = Server::start(&["--max-queries", "2", "--timeout", "1h"]);
    let update = format!("INSERT {{ <urn:s> <urn:p> ?n }} WHERE {{ {} }}", endless());
    let _updates: Vec<_> = (0..5).map(|_| begin(&server, "update", &update)).collect();
    wait_for_queries(&server, 1);
    assert_eq!(server.rows("ifcowl", WRITTEN), [""; 0]);
}

#[test]
fn a_connection_that_sends_no_request_is_closed() {
    let server = Server::start(&["--idle-timeout", "200ms"]);
    for sent in ["", "GET /health HTTP/1.1\r\nHost: local"] {
        assert_eq!(connect(&server, sent).read(&mut [0]).unwrap(), 0);
    }
}

#[test]
#[ignore = "reads the corpus"]
fn a_sorted_cross_product_of_the_largest_model_is_stopped_and_the_server_goes_on() {
    let server = Server::start(&["--mesh-timeout", "1s"]);
    let files = std::fs::read_dir(shared("corpus/buildings")).unwrap().map(Result::unwrap);
    let largest = files.max_by_key(|file| file.metadata().unwrap().len()).unwrap().path();
    let triples = server.upload("largest", std::fs::read(&largest).unwrap()).expect(201).json()["triples"].to_string();
    let start = std::time::Instant::now();
    let problem = server.query("", "SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?c ?f").expect_problem(503, "limit");
    println!("{triples} triples: {} after {:.1?}", problem["detail"], start.elapsed());
    assert_eq!(server.rows("ifcowl", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"), [triples]);
}
