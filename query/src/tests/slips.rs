//! Syntax errors, in words.

use super::rows;
use crate::{Parser, QueryError, decode_text, stated_profile};

#[test]
fn a_syntax_error_names_the_slip_and_its_place() {
    for (query, place, words) in [
        ("SELECT * { ?d a IfcDoor }", (1, 17), "IfcDoor lacks a prefix, as in sbim:Door"),
        ("SELECT * { ?d prop:Fire Rating ?r }", (1, 25), "write prop:Fire%20Rating"),
        ("SELECT * { ?d sbim:name “Door” }", (1, 25), "“ is a curly"),
        ("SELECT * {\n?d a sbin:Door }", (2, 6), "sbin: is not declared; did you mean sbim:?"),
        ("SELECT * { ?d a foaf:Person }", (1, 17), "add a line PREFIX foaf: <...>"),
        ("SELECT * { ?d a http://x/y }", (1, 17), "in angle brackets"),
        ("SELCT * { ?s ?p ?o }", (1, 1), "did you mean SELECT?"),
        ("SELECT * { ?s ?p ?o FILTER(?o > 1 AND ?o < 3) }", (1, 35), "AND is written &&"),
        ("SELECT * { ?s ?p ?o FILTER(?o == 1) }", (1, 31), "equality is written ="),
        ("SELECT * { ?s ?p ?o FILTER(volume(?s) > 1) }", (1, 28), "as spatial:volume has"),
        ("SELECT *\u{a0}{ ?s ?p ?o }", (1, 9), "U+00A0"),
        ("SELECT * { ?s sbim:name 'Door }", (1, 25), "a string is not closed"),
        ("SELECT * {\n  ?s a sbim:Wall\n  ?s ?p ?o }", (3, 3), "missing at the end of the line before"),
        ("SELECT * {\n  ?s ?p ?o", (2, 11), "the { of line 1 lacks its }"),
        ("// walls\nSELECT * {}", (1, 1), "a comment begins with #"),
    ] {
        let Err(QueryError::Syntax { line, column, message }) = Parser::new([], "u:", 32).unwrap().query(query) else {
            panic!("{query} parses");
        };
        assert!(message.contains(words) && (line, column) == place, "{query}: {line}:{column} {message}");
    }
    for (query, words) in [
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", "each other column must be in GROUP BY"),
        ("SELECT * { ?s ?p ?o BIND(1 AS ?o) }", "AS needs a variable that has no value yet"),
        ("SELECT * { ?s ?p ?o FILTER(?o > 1 }", "the ( of line 1 lacks its )"),
        ("SELECT (COUNT(?s) AS ?n WHERE { ?s ?p ?o }", "the ( of line 1 lacks its )"),
        ("SELECT (COUNT(?s AS ?n) { ?s ?p ?o }", "the ( of line 1 lacks its )"),
        ("SELECT * {\n?s ?p ?o FILTER(STRLEN(?o) > 1\n?s a ?c }", "the ( of line 2 lacks its )"),
        ("SELECT * { ?s ?p ?o BIND(STR(?o AS ?t) }", "the ( of line 1 lacks its )"),
        ("SELECT ?s, ?o { ?s ?p ?o }", "no commas"),
        ("SELECT ?s, (COUNT(*) AS ?n) { ?s ?p ?o, ?q } GROUP BY ?s", "no commas"),
        ("SELECT * { ?s ?p ?o, ?q } ORDER BY ?s, ?o", "no commas"),
    ] {
        let error = Parser::new([], "u:", 32).unwrap().query(query).unwrap_err().to_string();
        assert!(error.contains(words), "{query}: {error}");
    }
}

#[test]
fn no_cut_or_damaged_query_gets_the_parsers_list_of_characters() {
    let query =
        "PREFIX é: <u:> SELECT ?a (STR('ü\\n') AS ?b) { ?a é:p\\-q [ a sbim:Wall ], \"x\"@en FILTER(?a < 1.5e3) } # ß";
    let parser = Parser::new([], "u:", 32).unwrap();
    parser.query(query).unwrap();
    for (at, c) in query.char_indices() {
        for damaged in [&query[..at], &[&query[..at], &query[at + c.len_utf8()..]].concat()] {
            let said = parser.query(damaged).err().map(|error| error.to_string()).unwrap_or_default();
            assert!(!said.contains("..=") && said.len() < 300, "{damaged}: {said}");
        }
    }
}

#[test]
fn booleans_take_any_case_and_group_concat_any_value() {
    assert_eq!(rows(&[], "SELECT (TRUE && !False AS ?x) ('TRUE' AS ?TRUE) {}"), ["true TRUE"]);
    assert_eq!(rows(&[], "SELECT (GROUP_CONCAT(?v) AS ?x) { VALUES ?v { 1 :a 'b'@en } }"), ["1 http://x/a b"]);
}

#[test]
fn a_profile_is_stated_in_the_opening_comments_whatever_ends_their_lines() {
    assert_eq!(stated_profile("\u{feff}# Walls: all\r\n\r\n#Profile = bot \r\nASK {}"), Some("bot"));
    assert_eq!(stated_profile("ASK {}\n# profile: bot"), None);
    assert_eq!(decode_text(b"# a\rASK {}\r").unwrap(), "# a\nASK {}\n");
}
