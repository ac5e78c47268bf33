//! Every format is well formed for any name, and says what it cannot hold.

use crate::support::{Server, client, root, stdout};
use std::process::Command;

fn run_script(name: &str) -> String {
    let server = Server::start(&[]);
    stdout(Command::new(client("python/bin/python")).arg(root("tests/clients").join(name)).arg(&server.url))
}

#[test]
#[ignore = "needs tests/clients/install"]
fn other_parsers_read_awkward_names_and_values_back() {
    assert_eq!(run_script("read_back.py"), "ttl nt nq trig jsonld n3 rdf json tsv xml csv spreadsheet\n");
}

#[test]
#[ignore = "needs tests/clients/install"]
fn geosparql_functions_agree_with_geos() {
    let said = run_script("compare_with_geos.py");
    assert!(said.ends_with(" values, 0 differ\n"), "{said}");
}

#[test]
fn xml_keeps_what_it_can_and_reports_the_rest() {
    let server = Server::start(&[]);
    let triples = r#"<urn:s> prop:Fire%20Rating 'a\r\u0001' ; prop:Area%20%28m2%29 1"#;
    let graph = server.query("format=rdf", &format!("CONSTRUCT {{ {triples} }} {{}}")).expect(200);
    assert!(
        graph.text().contains("<Rating xmlns=\"urn:purlin:prop:Fire%20\">a&#13;\u{fffd}</Rating>"),
        "{}",
        graph.text()
    );
    for said in [graph.warnings(), graph.text()] {
        assert!(
            said.contains("U+FFFD stands for 1") && said.contains("m2%29>, so it lacks 1 of the triples"),
            "{said}"
        );
    }
    assert!(server.query("format=xml", r"SELECT ('\u0000' AS ?x) {}").warnings().contains("U+FFFD"));
}

#[test]
fn csv_quotes_iris_and_a_spreadsheet_keeps_numbers_but_no_formula() {
    let server = Server::start(&[]);
    let query = "SELECT * { VALUES (?a ?b ?c ?d) { (<urn:a,=b> '-5'^^xsd:int '-INF'^^xsd:double <urn:a;=b>) } }";
    assert_eq!(server.query("format=csv", query).text(), "a,b,c,d\r\n\"urn:a,=b\",-5,-INF,urn:a;=b\r\n");
    assert!(server.query("format=spreadsheet", query).text().ends_with("\"urn:a,=b\",-5,'-INF,\"urn:a;=b\"\r\n"));
}

#[test]
fn each_text_format_states_its_charset() {
    let server = Server::start(&[]);
    let of_rows = ["csv", "tsv", "spreadsheet", "table"].map(|format| (format, "SELECT * {}"));
    for (format, query) in of_rows.into_iter().chain(["ttl", "n3"].map(|format| (format, "CONSTRUCT WHERE {}"))) {
        assert!(server.query(&format!("format={format}"), query).header("content-type").ends_with("; charset=utf-8"));
    }
}
