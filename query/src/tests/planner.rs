use super::{PREFIXES, model, parse, plan, rows, rows_of, run, triples};
use crate::Limits;
use crate::eval::equality::without_case;
use oxrdf::{Dataset, GraphName, NamedNode};
use rand::prelude::*;
use spareval::QueryEvaluator;

pub(super) struct Generator(StdRng, usize);

impl Generator {
    pub(super) fn new(seed: u64) -> Self {
        Self(StdRng::seed_from_u64(seed), 0)
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        (*choices.choose(&mut self.0).unwrap()).to_owned()
    }

    fn variable(&mut self) -> String {
        self.pick(&["?a", "?b", "?c", "?d"])
    }

    fn node(&mut self) -> String {
        self.pick(&["a:N_1", "a:N_2", "a:N_3", "b:N_1", "b:N_2", ":shared"])
    }

    fn term(&mut self) -> String {
        if self.0.random_bool(0.85) { self.variable() } else { self.node() }
    }

    fn expression(&mut self, depth: usize) -> String {
        let a = self.variable();
        let b = self.term();
        match self.0.random_range(0..if depth == 0 { 5 } else { 8 }) {
            0 => match self.0.random_range(0..4) {
                0 => format!("STR({a}) = STR({b})"),
                1 => format!("sameTerm({b}, {a})"),
                _ => format!("{a} = {b}"),
            },
            1 => format!("{a} != {b}"),
            2 => format!("BOUND({a})"),
            3 => format!("!BOUND({a})"),
            4 => format!("{a} IN ({}, {})", self.node(), self.node()),
            5 => format!(
                "({}) {} ({})",
                self.expression(depth - 1),
                self.pick(&["&&", "||"]),
                self.expression(depth - 1)
            ),
            // With only triples inside, the meaning of EXISTS is beyond dispute.
            _ => format!("{} {{ {} {} }}", self.pick(&["EXISTS", "NOT EXISTS"]), self.triple(), self.triple()),
        }
    }

    fn triple(&mut self) -> String {
        let triple = format!(
            "{} {} {} .",
            self.term(),
            self.pick(&[
                ":p",
                ":q",
                ":r",
                ":p",
                ":q",
                ":p/:q",
                ":p+",
                ":r*",
                "^:q",
                "?p",
                "(:p|:r)",
                ":p/:r*/:q",
                ":q/:p/^:p"
            ]),
            self.term()
        );
        // The reference finds no path of length zero from a constant that the graph lacks.
        let has_a_constant_end = !triple.starts_with('?') || !triple.contains("* ?");
        if has_a_constant_end { triple.replace(" :r* ", " :r+ ") } else { triple }
    }

    fn group(&mut self, depth: usize) -> String {
        let parts =
            (0..self.0.random_range(1..=3)).map(|_| match self.0.random_range(0..if depth == 0 { 4 } else { 15 }) {
                0..4 => self.triple(),
                4 | 5 => format!("OPTIONAL {}", self.group(depth - 1)),
                6 => format!("{} UNION {}", self.group(depth - 1), self.group(depth - 1)),
                7 => format!("{} MINUS {}", self.triple(), self.group(depth - 1)),
                8 | 9 => format!("FILTER({})", self.expression(1)),
                10 => self.group(depth - 1),
                11 => format!("VALUES (?a ?b) {{ ({} UNDEF) ({} {}) }}", self.node(), self.node(), self.node()),
                12 => {
                    self.1 += 1;
                    format!("BIND({} AS ?e{2}) ?e{2} :p {} .", self.term(), self.variable(), self.1)
                }
                13 => format!("{{ SELECT {} ?a ?c {} }}", self.pick(&["", "DISTINCT"]), self.group(depth - 1)),
                _ => match self.0.random_range(0..5) {
                    0 | 1 => format!("{{ SELECT ?b (COUNT(*) AS ?n) {} GROUP BY ?b }}", self.group(depth - 1)),
                    2 => format!("{{ SELECT ?a ?b {} ORDER BY ?c }}", self.group(depth - 1)),
                    _ => {
                        format!("GRAPH {} {{ {} {} }}", self.pick(&["?g", "<models/a>"]), self.triple(), self.triple())
                    }
                },
            });
        format!("{{ {} }}", parts.collect::<Vec<_>>().join(" "))
    }

    /// Aggregates, DISTINCT and mere projections over plain patterns, which are planned as one walk.
    fn summary(&mut self) -> String {
        let aggregate =
            self.pick(&["COUNT(*)", "COUNT(?b)", "COUNT(DISTINCT ?b)", "MAX(?a)", "MIN(STR(?b))", "COUNT(DISTINCT *)"]);
        let patterns: String = (0..self.0.random_range(1..=3)).map(|_| self.triple()).collect();
        let graph = self.pick(&["", "", "GRAPH ?g", "GRAPH <models/b>"]);
        let keys = self.pick(&["", "?a", "?b", "?a ?c", "?g", "?g ?a"]);
        if !keys.is_empty() && self.0.random_bool(0.3) {
            let order = self.pick(&["", "ORDER BY ?a"]);
            return format!("SELECT DISTINCT {keys} {{ {graph} {{ {patterns} }} }} {order}");
        }
        if !keys.is_empty() && self.0.random_bool(0.4) {
            return format!("SELECT {keys} {{ {patterns} }}");
        }
        let grouping = if keys.is_empty() { "" } else { "GROUP BY" };
        format!("SELECT {keys} ({aggregate} AS ?n) {{ {graph} {{ {patterns} }} }} {grouping} {keys}")
    }

    pub(super) fn query(&mut self) -> String {
        if self.0.random_bool(0.2) {
            return self.summary();
        }
        format!("SELECT {} {}", self.pick(&["?a ?b ?c ?d ?g ?n", "?a ?n", "(COUNT(*) AS ?all)"]), self.group(3))
    }

    pub(super) fn graph(&mut self) -> String {
        (0..9).map(|_| format!("{} {} {} .", self.node(), self.pick(&[":p", ":q", ":r"]), self.node())).collect()
    }
}

/// The reference is Oxigraph's evaluator with no optimiser, over its own plain dataset.
#[test]
fn generated_queries_give_the_same_rows_planned_unplanned_and_by_the_reference() {
    let number = |name, default: u64| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let (first, cases) = (number("PLANNER_FIRST_SEED", 0), number("PLANNER_CASES", 5000));
    let mut answered = 0;
    for seed in first..first + cases {
        let mut generator = Generator::new(seed);
        // One model alone is walked by its ids, and several by their terms.
        let graphs: Vec<_> = ["a", "b"][..1 + seed as usize % 2].iter().map(|name| (name, generator.graph())).collect();
        let models: Vec<_> = graphs.iter().map(|(name, turtle)| model(name, turtle, &[])).collect();
        let mut dataset = Dataset::new();
        for (name, turtle) in &graphs {
            for graph in [GraphName::DefaultGraph, NamedNode::new_unchecked(format!("http://x/models/{name}")).into()] {
                dataset.extend(triples(turtle).into_iter().map(|triple| triple.in_graph(graph.clone())));
            }
        }
        let query = generator.query();
        let parsed = parse(&query).unwrap();
        let expected =
            rows_of(QueryEvaluator::new().without_optimizations().prepare(&parsed).execute(&dataset).unwrap()).unwrap();
        for is_planning in [true, false] {
            let found = run(&models, &query, is_planning, Limits::default()).unwrap();
            assert!(
                found == expected,
                "seed {seed}, planning {is_planning}: {PREFIXES}\n{query}\n{}{found:?}\n{expected:?}",
                plan(&models, &query)
            );
        }
        answered += u64::from(!expected.is_empty());
    }
    assert!(answered > cases / 3, "only {answered} queries had rows");
}

#[test]
fn the_rarest_pattern_comes_first_however_the_query_is_written() {
    let cells: String =
        (0..500).map(|n| format!("a:Cell_{n} :next a:Cell_{} ; a :Cell ; :label {n} .", n + 1)).collect();
    let models = [model("a", &format!("{cells} a:Head_1 :first a:Cell_490 ; a :Head ."), &[])];
    for pattern in [
        "?cell :next+ ?later . ?head :first ?cell",
        "?cell a :Cell . ?start :next* ?cell . ?head :first ?start",
        "?cell a :Cell OPTIONAL { ?cell :label ?label } OPTIONAL { ?cell :next ?next } ?head :first ?cell",
        "{ SELECT DISTINCT ?cell { ?cell :next ?next } } ?head :first ?cell",
        "{ ?cell :next ?x } UNION { ?cell :label ?x } ?head :first ?cell",
    ] {
        let plan = plan(&models, &format!("SELECT * {{ {pattern} }}"));
        assert!(plan.starts_with("index look-up ?head <http://x/first>"), "{plan}");
    }
    for wrapper in ["OPTIONAL", "FILTER EXISTS", "MINUS"] {
        let plan =
            plan(&models, &format!("SELECT * {{ ?head a :Head {wrapper} {{ ?cell a :Cell . ?head :first ?cell }} }}"));
        assert!(
            plan.split("for each row").nth(1).unwrap().trim_start().starts_with("index look-up ?head <http://x/first>"),
            "{plan}"
        );
    }
}

#[test]
fn an_equality_joins_by_look_ups_and_finds_every_spelling_of_a_value() {
    let values = "1, 1.0, '01'^^xsd:integer, 1e0, '1'^^xsd:float, 0.1, 0.1e0, '0.1'^^xsd:float, 0, -0e0, -2, -2e0, '1',
        '1'@en, 'Maß', 'MASS', 'maß'@de, 'MAẞ'@de, 'NaN'^^xsd:double, 'INF'^^xsd:double, 'INF'^^xsd:float, true, '1'^^xsd:boolean, false, :one, [],
        'http://x/one', '1'^^:unknown, '2020-01-01T12:00:00Z'^^xsd:dateTime, '2020-01-01T13:00:00+01:00'^^xsd:dateTime";
    let turtle = format!("PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> a:N_1 :p {values} . a:N_2 :q {values} .");
    let models = [model("a", &turtle, &[])];
    for test in [
        "?a = ?b",
        "sameTerm(?b, ?a)",
        "STR(?a) = STR(?b)",
        "?b = ?a + 1",
        "STR(?b) = ?a",
        "LCASE(?a) = LCASE(?b)",
        "UCASE(STR(?b)) = ?a",
    ] {
        for pattern in
            ["?y :q ?b FILTER(TEST)", "OPTIONAL { ?y :q ?b FILTER(TEST) }", "FILTER EXISTS { ?y :q ?b FILTER(TEST) }"]
        {
            let query = format!("SELECT ?a ?b {{ ?x :p ?a . {} }}", pattern.replace("TEST", test));
            assert!(!rows(&models, &query).is_empty(), "{query}");
            assert!(plan(&models, &query).contains("by its equality"), "{query}\n{}", plan(&models, &query));
        }
    }
}

#[test]
fn no_change_of_case_hides_a_text_from_an_equality() {
    for text in (char::MIN..=char::MAX).filter(|letter| letter.is_alphabetic()).map(String::from) {
        assert_eq!(
            [text.to_lowercase(), text.to_uppercase()].map(|text| without_case(&text)),
            [(); 2].map(|()| without_case(&text))
        );
    }
}

#[test]
fn a_few_rows_narrow_a_filter_or_a_subquery_that_would_read_everything() {
    let cells: String = (0..500).map(|n| format!("a:Cell_{n} :next a:Cell_{} ; :label 'L{n}' .", n + 1)).collect();
    let models = [model("a", &format!("{cells} a:Cell_7 a :Head . a:Cell_9 a :Head ."), &[])];
    for (pattern, count) in [
        ("?cell a :Head { SELECT ?cell (COUNT(*) AS ?n) { ?cell ?p ?o } GROUP BY ?cell }", 2),
        ("?cell a :Head OPTIONAL { SELECT ?cell (MAX(?o) AS ?n) { ?cell :label ?o } GROUP BY ?cell }", 2),
        ("?cell a :Head { SELECT ?cell ?o { ?cell ?p ?o } ORDER BY ?o }", 6),
        ("?cell ?p ?o FILTER EXISTS { ?cell a :Head }", 6),
        ("?cell ?p ?o FILTER(?o = 'L3' || 'L4' = ?o || ?o IN (:Head, 'L3'))", 4),
    ] {
        let query = format!("SELECT * {{ {pattern} }}");
        let plan = plan(&models, &query);
        assert_eq!(rows(&models, &query).len(), count, "{query}");
        let first = plan.lines().next().unwrap();
        assert!((first.contains("Head") || first.starts_with("values")) && !plan.contains("hash"), "{plan}");
    }
}

#[test]
fn a_pattern_that_reads_an_optional_variable_is_not_rescanned_where_that_is_unbound() {
    let things: String = (0..900).map(|n| format!("a:Thing_{n} :id {n} . a:Thing_{0} :name 'N{0}' .", n / 2)).collect();
    let models = [model("a", &format!("{things} a:Thing_3 a :Storey ."), &[])];
    let query = "SELECT * { ?a :id ?id OPTIONAL { ?a :name ?name } ?b :name ?name . ?b a :Storey }";
    let plan = plan(&models, query);
    assert_eq!(rows(&models, query).len(), 451);
    assert!(plan.find("Storey") < plan.find("?b <http://x/name>"), "{plan}");
}

#[test]
fn graphs_are_listed_and_counted_without_making_rows() {
    let models = [model("a", "a:N_1 :p 1, 2 .", &[]), model("b", "b:N_1 :q 1 .", &[])];
    for (query, expected, words) in [
        ("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", &["models/a", "models/b"][..], "leave out repeats"),
        ("SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s :p ?o } } GROUP BY ?g", &["models/a 2"], "without making rows"),
    ] {
        assert_eq!(rows(&models, query), expected);
        assert!(plan(&models, query).contains(words), "{query}");
    }
}

#[test]
fn a_filter_does_not_make_a_graph_variable_range_over_profiles() {
    let models = [model("a", "a:N_1 :p 1, 2, 3, 4, 5, 6, 7, 8 .", &[])];
    let count = |name| rows(&models, &format!("SELECT * {{ GRAPH ?g {{ ?s ?p ?o }} FILTER(?g = <{name}>) }}")).len();
    assert_eq!([count("models/a"), count("models/a?profile=bot")], [8, 0]);
}

#[test]
fn the_index_counts_the_members_of_each_class() {
    let members: String = (0..300).map(|n| format!("a:Thing_{n} a :Kind_{} .", n % 7 / 3)).collect();
    let models = [model("a", &members, &[])];
    let counts = rows(&models, "SELECT ?class (COUNT(*) AS ?n) { ?thing a ?class } GROUP BY ?class");
    assert_eq!(counts, ["Kind_0 129", "Kind_1 129", "Kind_2 42"]);
}

#[test]
fn the_index_counts_the_triples_of_each_predicate() {
    let models =
        [model("a", "a:N_1 :p 1, 2 ; :q 1 . a:N_2 :p 2, a:N_2 .", &[]), model("b", "b:N_1 :q 1 ; :r 1 .", &[])];
    let query = "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p";
    assert_eq!(rows(&models[..1], query), ["p 4", "q 1"]);
    assert_eq!(rows(&models, query), ["p 4", "q 2", "r 1"]);
    assert_eq!(rows(&models[..1], &query.replace("?o }", "?s }")), ["p 1"]);
}

#[test]
fn a_random_filter_is_drawn_for_each_row() {
    let models = [model("a", &(0..40).map(|n| format!("a:N_{n} :p {n} .")).collect::<String>(), &[])];
    let query = "SELECT (COUNT(*) AS ?n) { VALUES ?one { 1 } ?a :p ?b . ?c :p ?d FILTER(RAND() < 0.5) }";
    let kept: u32 = run(&models, query, true, Limits::default()).unwrap()[0].parse().unwrap();
    // Fifteen standard deviations either way.
    assert!((500..1100).contains(&kept), "{kept} of 1600");
}
