//! The search for what is nearest, and the scouts, against brute force.

use super::spatial::{cuboid, scene};
use super::{model, plan, rows};
use crate::Model;
use rand::prelude::*;
use std::sync::Arc;

const SEARCH: &str = "nearest to";

/// Lopsided boxes far from the origin, of which few meet. Only `:Ghost`s have no shape.
fn scattered(seed: u64, count: usize) -> Arc<dyn Model> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut cuboid = || {
        let corner = [(431_000.0, 60.0), (5_712_000.0, 25.0), (0.0, 6.0)]
            .map(|(from, span)| from + random.random::<f64>() * span);
        cuboid(corner, [4.0, 0.7, 2.0].map(|most| 0.05 + random.random::<f64>() * most))
    };
    let shapes: Vec<_> = (0..count).map(|_| cuboid()).collect();
    let facts = (0..count + 2).map(|n| {
        let class = if n < count { ["Wall", "Slab", "Duct"][n % 3] } else { "Ghost" };
        let name = if n % 4 == 0 { String::new() } else { format!("; :name 'N{}', 'M{}'", n % 7, n % 2) };
        format!("a:Box_{n} a :{class} ; :rank {n} ; :level {} {name} .", n % 5)
    });
    model("a", &facts.collect::<String>(), &shapes)
}

fn generated(random: &mut StdRng) -> String {
    let mut pick = |choices: &[&'static str]| *choices.choose(random).unwrap();
    let pattern = [
        pick(&[
            "?a a :Wall .",
            "?a a/rdfs:subClassOf* :Root .",
            "VALUES ?a { a:Box_1 a:Box_2 a:Box_1 :nothing }",
            "?a :level 1 .",
        ]),
        pick(&["?b a :Slab .", "?b a :Wall .", "?b :rank ?rank .", "{ ?b a :Duct } UNION { ?b :level 3 }"]),
        pick(&["", "", "?a :level ?level . ?b :level ?level .", "?b :level ?level .", "?a :name ?name ."]),
        pick(&["", "", "OPTIONAL { ?a :name ?name }", "OPTIONAL { ?b :name ?name }", "MINUS { ?b :level 0 }"]),
        "BIND (spatial:distance(?a, ?b) AS ?d)",
        pick(&[
            "",
            "FILTER (?a != ?b)",
            "FILTER (?d > 3)",
            "FILTER (?name != 'M0')",
            "FILTER NOT EXISTS { ?b :name 'M1' }",
        ]),
    ];
    let (pattern, distance) = (pattern.join(" "), pick(&["?d", "spatial:distance(?b, ?a)"]));
    // Without a second key, any of several rows of one distance may come.
    match pick(&["group", "group", "first", "ties"]) {
        "group" => {
            let keys = pick(&["?a", "?b", "?a ?name", "?level", "?a ?level", ""]);
            let grouping = if keys.is_empty() { "" } else { "GROUP BY" };
            format!("SELECT {keys} (MIN({distance}) AS ?least) {{ {pattern} }} {grouping} {keys}")
        }
        "first" => format!("SELECT ?d {{ {pattern} }} ORDER BY {distance} {}", pick(&["LIMIT 1", "LIMIT 7 OFFSET 3"])),
        _ => format!("SELECT ?a ?b {{ {pattern} }} ORDER BY {distance} DESC(?a) ?b {}", pick(&["LIMIT 1", "LIMIT 12"])),
    }
}

#[test]
fn generated_searches_for_the_nearest_give_the_rows_of_brute_force() {
    let mut random = StdRng::seed_from_u64(1);
    let mut searches = 0;
    for case in 0..400 {
        // A new model has no pair that is known already.
        let models = [if case % 4 == 0 { scene("a", case, 24) } else { scattered(case, 45) }];
        let query = generated(&mut random);
        rows(&models, &query);
        searches += usize::from(plan(&models, &query).contains(SEARCH));
    }
    assert!(searches > 200, "{searches}");
}

#[test]
fn a_search_in_a_subquery_begins_anew_each_time_that_it_runs() {
    let models = [scattered(2, 30)];
    let nearest = "SELECT ?b { ?b a :Slab BIND (spatial:distance(a:Box_0, ?b) AS ?d) } ORDER BY ?d LIMIT 2";
    let query = format!("SELECT * {{ VALUES ?n {{ 1 2 3 }} FILTER EXISTS {{ {nearest} }} {{ {nearest} }} }}");
    assert!(plan(&models, &query).contains(SEARCH));
    assert_eq!(rows(&models, &query).len(), 6);
}

#[test]
fn a_product_without_a_shape_spoils_the_least_distance_as_it_does_unplanned() {
    let models = [scattered(3, 30)];
    let query = "SELECT (MIN(spatial:distance(a:Box_0, ?b)) AS ?d) { ?b :rank ?rank }";
    assert!(plan(&models, query).contains(SEARCH));
    assert_eq!(rows(&models, query), ["-"]);
}

#[test]
fn other_aggregates_and_orders_see_every_pair() {
    let models = [scattered(4, 30)];
    let pairs = "{ ?a a :Wall . ?b a :Slab BIND (spatial:distance(?a, ?b) AS ?d) }";
    for query in [
        format!("SELECT ?a (MIN(?d) AS ?least) (COUNT(*) AS ?all) {pairs} GROUP BY ?a"),
        format!("SELECT ?a (MAX(?d) AS ?most) {pairs} GROUP BY ?a"),
        format!("SELECT ?d {pairs} ORDER BY DESC(?d) LIMIT 2"),
        format!("SELECT DISTINCT ?a {pairs} ORDER BY ?d LIMIT 4"),
    ] {
        assert!(!rows(&models, &query).is_empty() && !plan(&models, &query).contains(SEARCH), "{query}");
    }
}

#[test]
fn calls_that_scouts_make_ahead_give_the_same_rows() {
    for (seed, query) in (5..).zip([
        "SELECT ?a ?b (spatial:distance(?a, ?b) AS ?d) (spatial:contactPoint(?b, ?a) AS ?at) { ?a :rank [] . ?b a :Slab }",
        "SELECT ?a (MAX(spatial:distance(?a, ?b)) AS ?d) (SAMPLE(spatial:footprint(?a)) AS ?plan) { ?a a :Wall . ?b a :Duct } GROUP BY ?a",
        "SELECT ?a ?b { ?a :rank [] . ?b a :Slab FILTER (spatial:distance(?a, ?b) > 30) }",
    ]) {
        assert!(rows(&[scattered(seed, 150)], query).len() >= 50, "{query}");
    }
}
