//! A pattern means the same when it is sent to another server as text.

use super::planner::Generator;
use super::{model, parse, rows_of, run};
use crate::{Budget, Engine, Limits, Model, Parser, QueryError, Remote, Service, select_text};
use oxrdf::{NamedNode, Triple};
use rand::prelude::*;
use spareval::QueryResults;
use spargebra::Query;
use std::sync::Arc;

/// Reads the text again, and answers it from its own models.
struct Echo(Vec<Arc<dyn Model>>);

impl Remote for Echo {
    fn select(&self, _: &NamedNode, query: &Query, budget: &Budget) -> Result<Service, QueryError> {
        let text = select_text(query);
        let query = Parser::new([], "http://elsewhere/", 64)?.query(&text).map_err(|error| error.within(text))?;
        Engine::new(self.0.clone().into(), "", budget).query(query, |results| {
            let QueryResults::Solutions(solutions) = results else { panic!("not a SELECT") };
            Ok(Service::new(solutions.variables().into(), solutions.collect::<Vec<_>>()))
        })
    }

    fn load(&self, _: &NamedNode, _: &Budget) -> Result<Vec<Triple>, QueryError> {
        Ok(Vec::new())
    }
}

/// Gives the rows.
#[track_caller]
fn assert_served_alike(models: &[Arc<dyn Model>], pattern: &str) -> Vec<String> {
    let query = |pattern: &str| format!("SELECT ?a ?b ?c ?d ?g ?n ?x ?all {{ {pattern} }}");
    let local = run(models, &query(pattern), true, Limits::default()).unwrap();
    let budget = Budget::default();
    let engine = Engine::new([].into(), "", &budget).with_remote(Arc::new(Echo(models.to_vec())));
    let remote = budget.run(|| engine.query(parse(&query(&format!("SERVICE <s> {{ {pattern} }}")))?, rows_of));
    assert_eq!(remote.unwrap(), local, "{pattern}");
    local
}

fn formula(random: &mut StdRng, depth: usize) -> String {
    let mut operand = || formula(random, depth.saturating_sub(1));
    let (a, b) = if depth == 0 { Default::default() } else { (operand(), operand()) };
    let mut pick = |choices: &[&'static str]| *choices.choose(random).unwrap();
    match if depth == 0 { "leaf" } else { pick(&["sum", "sum", "sum", "sign", "test", "list", "leaf"]) } {
        "sum" => format!("({a} {} {b})", pick(&["+", "-", "*", "/"])),
        "sign" => format!("({}({a}))", pick(&["-", "+"])),
        "test" => format!(
            "IF({}({a} {} {b}) {} {a} > 2, 7, {b})",
            pick(&["", "!"]),
            pick(&["<", "=", "!=", ">="]),
            pick(&["&&", "||"])
        ),
        "list" => format!("IF(({a} {} ({b}, 3)) = true, 5, 11)", pick(&["IN", "NOT IN"])),
        _ => pick(&["?n", "2", "3", "-1", "0.5", "?n"]).to_owned(),
    }
}

#[test]
fn generated_patterns_give_the_same_rows_here_and_through_a_service() {
    let mut answered = 0;
    for seed in 0..1500 {
        let mut generator = Generator::new(seed);
        let models = [model("a", &generator.graph(), &[]), model("b", &generator.graph(), &[])];
        answered += usize::from(!assert_served_alike(&models, &format!("{{ {} }}", generator.query())).is_empty());
    }
    assert!(answered > 500, "only {answered} queries had rows");
}

#[test]
fn generated_arithmetic_keeps_its_brackets() {
    let mut random = StdRng::seed_from_u64(1);
    for _ in 0..500 {
        assert_served_alike(&[], &format!("VALUES ?n {{ 1 4 }} BIND({} AS ?x)", formula(&mut random, 3)));
    }
}

#[test]
fn filters_blank_nodes_and_modifiers_keep_their_places() {
    let models = [model("a", ":a :p :b, :c . :b :q :c . :c :q :d ; :r 'x\"\\n' .", &[])];
    for (pattern, count) in [
        ("{ VALUES ?x { 1 2 } FILTER(!BOUND(?n)) } BIND(1 AS ?n)", 2),
        ("?a :p ?b OPTIONAL { { ?b :q ?c FILTER(BOUND(?a)) } }", 2),
        (":a :p [ :q* ?x ; :q [] ]", 5),
        (":a :p []", 2),
        ("{ SELECT DISTINCT ?x { ?a :p|:q ?x } ORDER BY DESC(STR(?x)) LIMIT 1 OFFSET 1 }", 1),
        ("{ SELECT (SUM(1 + 1) * 2 AS ?x) { ?a ?p ?b } GROUP BY (STR(?a)) HAVING (COUNT(*) > 1) }", 2),
        ("{ SELECT (GROUP_CONCAT(DISTINCT ?b; SEPARATOR='\"') AS ?x) { ?a :r ?b } }", 1),
        ("BIND(IRI('relative') AS ?x)", 1),
    ] {
        assert_eq!(assert_served_alike(&models, pattern).len(), count, "{pattern}");
    }
}
