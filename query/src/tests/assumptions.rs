//! What Purlin assumes of Oxigraph's crates, which are pinned. Each test names the code that rests on it. A test of a
//! fault fails when the fault is mended, and its workaround can then go.

use crate::syntax::algebra::in_scope;
use oxiri::Iri;
use oxrdf::{Literal, NamedNode, Term, Triple, Variable};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParser, RdfSerializer};
use sparesults::{QueryResultsFormat, QueryResultsParser, QueryResultsSerializer, ReaderQueryResultsParserOutput};
use spareval::{
    DefaultServiceHandler, InternalQuad, QueryEvaluator, QueryResults, QuerySolutionIter, QueryableDataset,
};
use spargebra::SparqlParser;
use spargebra::algebra::GraphPattern;
use std::cell::RefCell;
use std::convert::Infallible;
use std::io;

fn first_value(evaluator: &QueryEvaluator, query: &str) -> Option<String> {
    let (query, dataset) = (SparqlParser::new().parse_query(query).unwrap(), oxrdf::Dataset::new());
    let Ok(QueryResults::Solutions(mut rows)) = evaluator.prepare(&query).execute(&dataset) else { panic!("no rows") };
    rows.next()?.unwrap().values()[0].as_ref().map(ToString::to_string)
}

/// Has no triples, and notes what it is asked.
#[derive(Default)]
struct Spy {
    spelled_out: RefCell<Vec<String>>,
    predicates: RefCell<Vec<String>>,
}

impl<'a> QueryableDataset<'a> for &'a Spy {
    type InternalTerm = Term;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        _: Option<&Term>,
        predicate: Option<&Term>,
        _: Option<&Term>,
        _: Option<Option<&Term>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Term>, Infallible>> + use<'a> {
        self.predicates.borrow_mut().extend(predicate.map(ToString::to_string));
        std::iter::empty()
    }

    fn internalize_term(&self, term: Term) -> Result<Term, Infallible> {
        Ok(term)
    }

    fn externalize_term(&self, term: Term) -> Result<Term, Infallible> {
        self.spelled_out.borrow_mut().push(term.to_string());
        Ok(term)
    }

    fn externalize_expression_term(&self, term: Term) -> Result<spareval::ExpressionTerm, Infallible> {
        Ok(term.into())
    }
}

fn spied(query: &str) -> Spy {
    let (query, spy) = (SparqlParser::new().parse_query(query).unwrap(), Spy::default());
    if let Ok(QueryResults::Solutions(rows)) = QueryEvaluator::new().prepare(&query).execute(&spy) {
        rows.for_each(drop);
    }
    spy
}

/// `eval/dataset.rs` and `eval/construct.rs` take a rule's rows from these calls.
#[test]
fn only_the_terms_of_a_result_are_spelled_out_and_in_the_order_of_its_variables() {
    let spy = spied(
        "SELECT ?c ?none ?a { VALUES (?a ?b ?c) { (<u:a> <u:b> <u:c>) } FILTER(STR(?b) != '') } ORDER BY STR(?b)",
    );
    assert_eq!(*spy.spelled_out.borrow(), ["<u:c>", "<u:a>"]);
}

/// `plan/joins.rs` pins its order so, and its operators must run in it.
#[test]
fn the_right_side_of_a_lateral_waits_for_the_left() {
    assert_eq!(
        *spied("SELECT * { ?a <u:first> ?b LATERAL { <u:s> <u:second> <u:o> } }").predicates.borrow(),
        ["<u:first>"]
    );
}

struct Unreachable;

impl DefaultServiceHandler for Unreachable {
    type Error = io::Error;

    fn handle(
        &self,
        _: &NamedNode,
        pattern: &GraphPattern,
        _: Option<&Iri<String>>,
    ) -> io::Result<QuerySolutionIter<'static>> {
        // `eval/remote.rs` passes a service's number so.
        assert!(in_scope(pattern).contains(&Variable::new_unchecked("unused")));
        Err(io::Error::other("unreachable"))
    }
}

/// `limits/budget.rs` unwinds instead.
#[test]
fn an_error_within_exists_is_swallowed_and_a_services_projection_is_kept() {
    let evaluator = QueryEvaluator::new().with_default_service_handler(Unreachable);
    assert!(
        first_value(&evaluator, "SELECT (EXISTS { SERVICE <u:s> { SELECT ?unused { ?s ?p ?o } } } AS ?x) {}").is_some()
    );
}

/// `rewrite/normalise.rs` takes `STR` of each value, and gives classes a path of length zero.
#[test]
fn group_concat_takes_only_strings_and_an_empty_path_only_terms_of_the_graph() {
    let value = |query| first_value(&QueryEvaluator::new(), query);
    assert_eq!(value("SELECT (GROUP_CONCAT(?v) AS ?x) { VALUES ?v { 1 } }"), None);
    assert_eq!(value("SELECT (GROUP_CONCAT(?v) AS ?x) { VALUES ?v { 'a'@en } }").unwrap(), "\"a\"@en");
    assert_eq!(value("SELECT ?x { <u:a> <u:p>* ?x }"), None);
}

/// `syntax/print.rs` writes its own.
#[test]
fn the_text_of_a_query_lacks_the_brackets_of_arithmetic() {
    let text = SparqlParser::new().parse_query("SELECT ((?a + ?b) * ?c AS ?x) {}").unwrap().to_string();
    assert!(text.contains("?a + ?b * ?c"), "{text}");
}

/// `syntax/transfers.rs` marks these steps, and `eval/update.rs` reads them.
#[test]
fn copy_and_move_are_spelled_out_as_steps_that_a_user_could_write() {
    let steps = |text: &str| SparqlParser::new().parse_update(text).unwrap().operations;
    let copy = "DROP SILENT GRAPH <u:b> ; INSERT { GRAPH <u:b> { ?s ?p ?o } } WHERE { GRAPH <u:a> { ?s ?p ?o } }";
    assert_eq!(steps("COPY SILENT <u:a> TO <u:b>"), steps(copy));
    assert_eq!(steps("MOVE <u:a> TO <u:b>"), steps(&format!("{copy} ; DROP GRAPH <u:a>")));
    assert_eq!(steps("ADD <u:a> TO <u:b>"), steps(copy)[1..]);
    assert_eq!(steps("MOVE <u:a> TO <u:a>"), []);
}

/// `syntax/slips.rs` reads the position, and `syntax/parse.rs` respells booleans.
#[test]
fn a_syntax_error_has_its_position_in_its_text() {
    let error = SparqlParser::new().parse_query("ASK {\n 'é' ?p % }").unwrap_err().to_string();
    assert!(error.starts_with("error at 2:") && error.contains(": expected "), "{error}");
    assert!(SparqlParser::new().parse_query("ASK { FILTER(TRUE) }").is_err());
}

/// The server's `service/documents.rs` checks these first.
#[test]
fn cut_xml_and_any_json_are_read_without_an_error() {
    let count =
        |format, text: &str| RdfParser::from_format(format).for_reader(text.as_bytes()).map(Result::unwrap).count();
    assert_eq!(count(RdfFormat::RdfXml, r#"<RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#">"#), 0);
    assert_eq!(count(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }, r#"{"name": "x"}"#), 0);
    let cut = r#"<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head/><results><result></result>"#;
    let read = QueryResultsParser::from_format(QueryResultsFormat::Xml).for_reader(cut.as_bytes());
    let Ok(ReaderQueryResultsParserOutput::Solutions(rows)) = read else { panic!("no rows") };
    assert_eq!(rows.map(Result::unwrap).count(), 1);
}

/// The server's `formats/xml.rs` and `formats/csv.rs` write their own.
#[test]
fn the_writers_of_xml_and_csv_leave_awkward_text_as_it_is() {
    let iri = NamedNode::new_unchecked("u:a,b");
    let mut graph = RdfSerializer::from_format(RdfFormat::RdfXml).for_writer(Vec::new());
    graph.serialize_triple(&Triple::new(iri.clone(), NamedNode::new_unchecked("u:p"), Literal::from("\u{1}"))).unwrap();
    assert!(graph.finish().unwrap().contains(&1));
    let x = Variable::new_unchecked("x");
    let serializer = QueryResultsSerializer::from_format(QueryResultsFormat::Csv);
    let mut rows = serializer.serialize_solutions_to_writer(Vec::new(), vec![x.clone()]).unwrap();
    rows.serialize([(&x, &Term::from(iri))]).unwrap();
    assert_eq!(rows.finish().unwrap(), b"x\r\nu:a,b\r\n");
}
