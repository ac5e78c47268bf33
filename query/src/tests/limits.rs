use super::{model, run};
use crate::{CountingAllocator, Limits, QueryError};
use std::alloc::System;
use std::time::Duration;

#[global_allocator]
static ALLOCATOR: CountingAllocator<System> = CountingAllocator(System);

fn outcome(query: &str, limits: Limits) -> Result<Vec<String>, QueryError> {
    let turtle: String = (0..200).map(|n| format!("a:Node_{n} :next a:Node_{} .", n + 1)).collect();
    run(&[model("a", &turtle, &[])], query, true, limits)
}

fn repeat(times: usize, part: impl Fn(usize) -> String) -> String {
    (0..times).map(part).collect()
}

#[test]
fn endless_work_meets_the_time_limit_wherever_it_is() {
    let product = repeat(8, |n| format!("?s{n} :next ?o{n} . "));
    for pattern in [
        product.clone(),
        format!("FILTER NOT EXISTS {{ {product} FILTER(RAND() > 2) }}"),
        format!("?s0 :next ?x MINUS {{ SELECT (COUNT(*) AS ?x) {{ {product} }} }}"),
        repeat(40, |n| format!("VALUES ?v{n} {{ 1 2 3 }} ")),
        repeat(60, |_| "{ {} UNION {} } ".to_owned()),
        repeat(8, |n| format!("{{ SELECT ?s{n} {{ ?s{n} :next ?o }} LIMIT 100 }} ")),
    ] {
        let limits = Limits { time: Some(Duration::from_millis(100)), memory: Some(4 << 30) };
        let error = outcome(&format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"), limits).unwrap_err();
        assert!(matches!(error, QueryError::TimeLimit(_)), "{pattern}: {error}");
    }
}

#[test]
fn endless_growth_meets_the_memory_limit_wherever_it_is() {
    let product = repeat(8, |n| format!("?s{n} :next ?o{n} . "));
    let text = "a".repeat(1000);
    for query in [
        format!("SELECT * {{ {product} }} ORDER BY ?s0"),
        format!("SELECT (GROUP_CONCAT(STR(?s0)) AS ?all) {{ {product} }}"),
        format!(
            "SELECT (STRLEN(?t60) AS ?n) {{ BIND('x' AS ?t0) {} }}",
            repeat(60, |n| format!("BIND(CONCAT(?t{n}, ?t{n}) AS ?t{}) ", n + 1))
        ),
        format!(
            "SELECT (STRLEN({}'{text}'{}) AS ?n) {{}}",
            "REPLACE(".repeat(5),
            format!(", 'a', '{text}')").repeat(5)
        ),
        format!(
            "SELECT (STRLEN(CONCAT({}'')) AS ?n) {{ BIND(REPLACE('{text}', 'a', '{text}') AS ?t) }}",
            "?t, ".repeat(50_000)
        ),
    ] {
        let error = outcome(&query, Limits { time: None, memory: Some(16 << 20) }).unwrap_err();
        assert!(matches!(error, QueryError::MemoryLimit(_)), "{}: {error}", &query[..60]);
    }
}

#[test]
fn queries_too_deep_or_too_long_are_refused_and_those_just_within_run() {
    let queries = |depth: usize, length: usize| {
        [
            format!("SELECT * {}{}", "{".repeat(depth), "}".repeat(depth)),
            format!("SELECT * {{ FILTER{}1{} }}", "(".repeat(depth), ")".repeat(depth)),
            format!("SELECT * {{ FILTER(?a<{}1{}>2) }}", "(".repeat(depth), ")||1".repeat(depth)),
            format!("SELECT * {{ FILTER({}1{}) }}", "STR(".repeat(depth), ")".repeat(depth)),
            format!("SELECT * {{ ?s {}:p{} ?o }}", "(".repeat(depth), ")*".repeat(depth)),
            format!("SELECT * {{ ?s :p {}1{} }}", "[ :p ".repeat(depth), "]".repeat(depth)),
            format!("SELECT * {{ {}{} }}", "FILTER NOT EXISTS { ?s :p ?o ".repeat(depth), "}".repeat(depth)),
            format!("SELECT * {{ {}{} }}", "?s :p ?o OPTIONAL { ".repeat(depth), "}".repeat(depth)),
            format!("SELECT * {{ {}{} }}", "{ SELECT ?s { ?s :p ?o ".repeat(depth / 2), "}}".repeat(depth / 2)),
            format!("SELECT * {{ FILTER({}1) }}", "1+".repeat(length)),
            format!("SELECT * {{ FILTER({}1) }}", "?a || ".repeat(length / 2)),
            format!("SELECT * {{ ?s {}:p ?o }}", ":p|".repeat(length)),
            format!("SELECT * {{ {} }}", repeat(length, |n| format!("?n{n} :next ?n{} . ", n + 1))),
            format!("SELECT * {{ ?s :next ?o {} }}", repeat(length / 2, |n| format!("OPTIONAL {{ ?s :p{n} ?o{n} }} "))),
            format!("SELECT * {{ {} {{}} }}", "{ ?s :p ?o } UNION ".repeat(length)),
        ]
    };
    for (within, beyond) in queries(28, 480).iter().zip(queries(20_000, 6000)) {
        assert!(outcome(within, Limits::default()).is_ok(), "{within}");
        assert!(matches!(outcome(&beyond, Limits::default()), Err(QueryError::TooLarge(_))), "{within}");
    }
}

#[test]
fn brackets_in_strings_comments_and_iris_do_not_count() {
    let deep = "(".repeat(100);
    let query = format!(
        "SELECT * {{ # {deep}\n VALUES (?a ?b ?c) {{ (<a'> <{deep}> '''{deep}\\'''') }} FILTER(?a != <x{deep}>) }}"
    );
    assert_eq!(outcome(&query, Limits::default()).unwrap().len(), 1);
}
