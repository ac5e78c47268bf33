//! Inference against its brute-force twin: the same queries without it, on a closure that is made by applying every rule to every
//! triple until nothing is new.

use super::{model, parse, plan, rows, segment, texts_of};
use crate::{Budget, Engine, Inference, Model};
use rand::prelude::*;
use std::collections::BTreeSet;
use std::sync::Arc;

const OWL: &str = "@prefix owl: <http://www.w3.org/2002/07/owl#> .";
const AXIOMS: [&str; 11] = [
    "C rdfs:subClassOf C",
    "P rdfs:subPropertyOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
    "C owl:equivalentClass C",
    "P owl:equivalentProperty P",
    "P owl:inverseOf P",
    "P a owl:SymmetricProperty",
    "P a owl:TransitiveProperty",
    "P owl:propertyChainAxiom ( P P )",
    "P owl:propertyChainAxiom ( P P P )",
];
const RDFS_AXIOMS: usize = 4;
const PATTERNS: [&str; 12] = [
    "?x P ?y",
    "?x a C",
    "?x a ?y",
    "I a ?y",
    "I ?p ?y",
    "?x ?p I",
    "?x P ?x",
    "?x P ?y . ?y a C . ?x a C",
    "?x P / ^ P ?y",
    "?x P + ?y",
    "?x a C OPTIONAL { ?x P ?y } FILTER NOT EXISTS { ?x a C }",
    "{ SELECT ?x ( COUNT(*) AS ?n ) { ?x P ?y . ?y a ?c } GROUP BY ?x }",
];

type Facts = BTreeSet<[String; 3]>;

/// Each `C`, `P` and `I` becomes some class, property and individual.
fn filled(text: &str, random: &mut StdRng) -> Vec<String> {
    let word = |word: &str| match word {
        "C" | "P" | "I" => format!(":{word}{}", random.random_range(0..if word == "I" { 7 } else { 5 })),
        _ => word.to_owned(),
    };
    text.split(' ').map(word).collect()
}

fn consequences(axiom: &[String], facts: &Facts) -> Vec<[String; 3]> {
    let pairs = |property: &str| {
        Vec::from_iter(facts.iter().filter(|it| it[1] == property).map(|it| (it[0].clone(), it[2].clone())))
    };
    let linked = |property: &str, ends: Vec<(String, String)>| {
        Vec::from_iter(ends.into_iter().map(|(s, o)| [s, property.to_owned(), o]))
    };
    let turned = |property: &str| Vec::from_iter(pairs(property).into_iter().map(|(s, o)| (o, s)));
    let typed = |class: &str, ends: Vec<(String, String)>| {
        linked("a", ends.into_iter().map(|(s, _)| (s, class.to_owned())).collect())
    };
    let members = |class: &str| Vec::from_iter(pairs("a").into_iter().filter(|(_, own)| own == class));
    let chained = |steps: &[&str]| {
        steps[1..].iter().fold(pairs(steps[0]), |ends, step| {
            let next = pairs(step);
            ends.iter()
                .flat_map(|(s, o)| next.iter().filter(move |it| it.0 == *o).map(move |it| (s.clone(), it.1.clone())))
                .collect()
        })
    };
    match Vec::from_iter(axiom.iter().map(String::as_str))[..] {
        [a, "rdfs:subClassOf", b] => typed(b, members(a)),
        [a, "owl:equivalentClass", b] => [typed(b, members(a)), typed(a, members(b))].concat(),
        [a, "rdfs:subPropertyOf", b] => linked(b, pairs(a)),
        [a, "owl:equivalentProperty", b] => [linked(b, pairs(a)), linked(a, pairs(b))].concat(),
        [a, "rdfs:domain", b] => typed(b, pairs(a)),
        [a, "rdfs:range", b] => typed(b, turned(a)),
        [a, "owl:inverseOf", b] => [linked(b, turned(a)), linked(a, turned(b))].concat(),
        [a, _, "owl:SymmetricProperty"] => linked(a, turned(a)),
        [a, _, "owl:TransitiveProperty"] => linked(a, chained(&[a, a])),
        [a, _, "(", ref steps @ .., ")"] => linked(a, chained(steps)),
        _ => unreachable!(),
    }
}

fn turtle<'f>(statements: impl IntoIterator<Item = &'f [String]>) -> String {
    statements.into_iter().map(|words| words.join(" ") + " .\n").collect()
}

fn inferred(
    models: &[Arc<dyn Model>],
    ontology: &str,
    level: Inference,
    query: &str,
    is_planning: bool,
) -> Vec<String> {
    let (budget, ontology) = (Budget::default(), segment(&format!("{OWL}{ontology}"), None));
    let engine =
        Engine::new(models.into(), "", &budget).with_planning(is_planning).with_inference(level, vec![ontology]);
    budget.run(|| engine.select(parse(query)?, texts_of)).unwrap()
}

#[test]
fn generated_queries_with_inference_answer_as_on_the_closure() {
    let cases = std::env::var("PLANNER_CASES").map_or(150, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let random = &mut StdRng::seed_from_u64(seed);
        let kinds: Vec<_> = (0..7).map(|_| random.random_range(0..AXIOMS.len())).collect();
        let axioms: Vec<_> = kinds.iter().map(|&kind| filled(AXIOMS[kind], random)).collect();
        let stated: Vec<_> = (0..14).map(|index| filled(if index < 10 { "I P I" } else { "I a C" }, random)).collect();
        let (level, most) = if seed % 3 == 0 { (Inference::Rdfs, RDFS_AXIOMS) } else { (Inference::Owl, AXIOMS.len()) };
        let mut facts: Facts = stated.iter().map(|words| words.clone().try_into().unwrap()).collect();
        let mut count = 0;
        while count < facts.len() {
            count = facts.len();
            for (axiom, _) in axioms.iter().zip(&kinds).filter(|(_, kind)| **kind < most) {
                facts.extend(consequences(axiom, &facts));
            }
        }
        let closed = [model("a", &turtle(facts.iter().map(|fact| &fact[..])), &[])];
        let parts = stated.chunks(if seed % 2 == 0 { 14 } else { 7 }).zip(["a", "b"]);
        let models: Vec<_> =
            parts.map(|(part, name)| model(name, &turtle(part.iter().map(Vec::as_slice)), &[])).collect();
        let ontology = turtle(axioms.iter().map(Vec::as_slice));
        for pattern in PATTERNS {
            let query = format!("SELECT * {{ {} }}", filled(pattern, random).join(" "));
            for is_planning in [true, false] {
                let found = inferred(&models, &ontology, level, &query, is_planning);
                assert_eq!(found, rows(&closed, &query), "seed {seed}: {query}\n{ontology}{}", plan(&models, &query));
            }
        }
    }
}

#[test]
fn a_spatial_probe_heeds_an_inferred_class() {
    let shapes = ["POINT Z (0 0 0)", "POINT Z (0 0 1)", "POINT Z (0 0 9)"].map(str::to_owned);
    let turtle =
        "@prefix m: <http://x/models/a/> . m:Box_0 a :Room . m:Box_1 :heats m:Box_0 . m:Box_2 :heats m:Box_0 .";
    let query = "SELECT ?h { ?r a :Room . ?h a :Heater FILTER spatial:closerThan(?r, ?h, 2) }";
    let found = inferred(&[model("a", turtle, &shapes)], ":heats rdfs:domain :Heater .", Inference::Rdfs, query, true);
    assert_eq!(found, ["models/a/Box_1"]);
}

#[test]
fn other_stores_functions_and_spellings_are_taken() {
    for (expression, value) in [
        ("CONCAT ('a', COALESCE\n(?none, 'b'))", "ab"),
        ("xsd:int(-7.9) + xsd:long('2147483648')", "2147483641"),
        ("xsd:int('2147483648')", "-"),
        ("DATATYPE(xsd:anyURI('urn:a')) = xsd:anyURI", "true"),
        ("math:pow(2, 10) + math:sqrt(6.25)", "1026.5"),
        ("fn:upper-case(fn:concat('wänd', 3))", "WÄND3"),
        ("<urn:purlin:text:camelCase>('Größe der Tür (2)')", "großeDerTur"),
    ] {
        assert_eq!(rows(&[], &format!("SELECT ({expression} AS ?x) {{}}")), [value], "{expression}");
    }
    assert_eq!(rows(&[], "SELECT ?x { :absent :p* ?x }"), ["absent"]);
    for query in [
        "SELECT * { << ?s ?p ?o >> :by ?x }",
        "SELECT * { ?s ?p ?o {| :by ?x |} }",
        "VERSION '1.2' ASK {}",
        "ASK { FILTER isTRIPLE(?t) }",
    ] {
        assert!(parse(query).unwrap_err().to_string().contains("SPARQL 1.2"), "{query}");
    }
}
