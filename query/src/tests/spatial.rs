use super::{model, plan, rows, run};
use crate::{Limits, Model};
use rand::prelude::*;
use std::sync::Arc;

pub(super) fn cuboid([x, y, z]: [f64; 3], size: [f64; 3]) -> String {
    let corner = |n: usize| {
        format!(
            "{} {} {}",
            x + size[0] * (n & 1) as f64,
            y + size[1] * (n >> 1 & 1) as f64,
            z + size[2] * (n >> 2) as f64
        )
    };
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let faces = faces.map(|[a, b, c, d]| format!("(({}))", [a, b, c, d, a].map(corner).join(", ")));
    format!("POLYHEDRALSURFACE Z ({})", faces.join(", "))
}

/// Boxes on a coarse grid, so that all eight relations occur; some things have no shape, and some a literal.
pub(super) fn scene(name: &str, seed: u64, count: usize) -> Arc<dyn Model> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut cuboid = || {
        cuboid([(); 3].map(|()| random.random_range(0..5).into()), [(); 3].map(|()| random.random_range(1..5).into()))
    };
    let shapes: Vec<_> = (0..count).map(|_| cuboid()).collect();
    let typed = (0..count + 2).map(|n| format!("{name}:Box_{n} a :{} ; :rank {n} .", ["Wall", "Slab", "Duct"][n % 3]));
    let zones = (0..4).map(|n| format!("{name}:Zone_{n} :outline '{}'^^geo:wktLiteral .", cuboid()));
    model(name, &typed.chain(zones).collect::<String>(), &shapes)
}

#[test]
fn every_indexed_form_gives_the_rows_of_brute_force() {
    let tests = [
        "spatial:touches(?a, ?b)",
        "spatial:overlaps(?b, ?a, 0.01)",
        "spatial:within(?a, ?b) && ?a != ?b",
        "spatial:covers(?a, ?b) || spatial:touches(?b, ?a)",
        "spatial:intersects(?a, ?b, 1.2)",
        "spatial:closerThan(?a, ?b, 1)",
        "spatial:distance(?a, ?b) <= 1",
        "spatial:distance(?a, ?b) < 1e999",
        "1.5 > spatial:distance(spatial:centroid(?a), ?b)",
        "spatial:relation(?a, ?b) = 'coveredBy'",
        "spatial:relation(?a, ?b) IN ('covers', 'touches', 'no such')",
        "spatial:relation(?b, ?a) NOT IN ('disjoint', 'touches')",
        "'disjoint' != spatial:relation(?a, ?b, 0.5)",
        "!spatial:disjoint(?a, ?b)",
        "spatial:above(?a, ?b)",
        "spatial:strictlyWestOf(?b, ?a) || spatial:strictlyWestOf(?b, ?a) && false || spatial:eastOf(?a, ?b)",
        "spatial:northOf(?a, ?b)",
        "spatial:above(?a, ?b) || spatial:closerThan(?b, ?a, 0.5) && ?a != ?b",
        "!(spatial:fartherThan(?a, ?b, 1) && !spatial:below(?b, ?a))",
        "!(spatial:distance(?a, ?b) > 1)",
        "!(spatial:depth(?a, ?b) <= 0.5 || ?a = ?b)",
        "spatial:pierces(?a, ?b)",
        "spatial:depth(?a, ?b) > 0.5",
        "1 <= spatial:sharedVolume(?b, ?a)",
        "spatial:contactArea(?a, ?b) > 0",
        "spatial:contactDimension(?a, ?b) = 1",
        "spatial:contactDimension(?a, ?b) >= 0",
    ];
    let patterns = [
        "?a a :Wall . ?b a :Slab FILTER(TEST)",
        "?a a :Wall OPTIONAL { ?b a :Slab FILTER(TEST) }",
        "?a a :Wall FILTER NOT EXISTS { ?b a :Slab FILTER(TEST) }",
        "BIND(a:Box_1 AS ?a) { ?b a :Wall } UNION { ?b a :Duct } FILTER(TEST)",
        "?a a/rdfs:subClassOf* :Root . ?zone :outline ?b FILTER(TEST)",
        "GRAPH ?g { ?a a :Duct . ?b :rank ?rank FILTER(TEST) }",
    ];
    for seed in 0..2 {
        let models = [scene("a", seed, 40), scene("b", seed + 100, 12)];
        for (test, pattern) in tests.iter().flat_map(|test| patterns.map(|pattern| (test, pattern))) {
            let query = format!("SELECT ?a ?b {{ {} }}", pattern.replace("TEST", test));
            rows(&models, &query);
            assert!(plan(&models, &query).contains("R-tree probe"), "{query}\n{}", plan(&models, &query));
        }
    }
}

#[test]
fn a_choice_of_relations_that_allows_disjoint_keeps_far_pairs() {
    let models = [scene("a", 3, 40)];
    for test in ["NOT IN ('touches')", "IN ('disjoint', 'equals')", "!= 'overlaps'", "NOT IN ()"] {
        let query = format!(
            "SELECT ?a ?b {{ ?a a :Wall . ?b a :Slab FILTER(spatial:relation(?a, ?b) {test} && spatial:fartherThan(?a, ?b, 0.5)) }}"
        );
        assert!(!rows(&models, &query).is_empty(), "{query}");
    }
}

#[test]
fn a_test_of_a_measure_that_disjoint_shapes_pass_keeps_far_pairs() {
    let models = [scene("a", 3, 40)];
    for test in ["depth(?a, ?b) < 1", "depth(?a, ?b) >= 0", "contactArea(?a, ?b) = 0", "contactDimension(?a, ?b) != 3"]
    {
        let query = format!(
            "SELECT ?a ?b {{ ?a a :Wall . ?b a :Slab FILTER(spatial:{test} && spatial:fartherThan(?a, ?b, 0.5)) }}"
        );
        assert!(!rows(&models, &query).is_empty(), "{query}");
    }
}

#[test]
fn the_measures_of_a_clash_are_those_of_its_construction() {
    let shapes = [
        cuboid([0.0; 3], [6.0, 0.3, 0.6]),
        cuboid([2.0, -1.0, 0.1], [0.2, 3.0, 0.1]),
        cuboid([5.0, 0.1, 0.6], [2.0, 1.0, 3.0]),
    ];
    let models = [model("a", "", &shapes)];
    for (call, expected) in [
        ("depth(a:Box_0, a:Box_1)", "200"),
        ("sharedVolume(a:Box_0, a:Box_1)", "6"),
        ("volume(spatial:intersection(a:Box_1, a:Box_0))", "6"),
        ("minX(spatial:contactPoint(a:Box_0, a:Box_1))", "2100"),
        ("contactArea(a:Box_0, a:Box_2)", "200"),
        ("contactDimension(a:Box_0, a:Box_2)", "2000"),
        ("contactDimension(a:Box_1, a:Box_2)", "-1000"),
        ("length(a:Box_1)", "3000"),
        ("width(a:Box_1)", "200"),
        ("height(a:Box_1)", "100"),
    ] {
        assert_eq!(
            rows(&models, &format!("SELECT (ROUND(1000 * spatial:{call}) AS ?value) {{}}")),
            [expected],
            "{call}"
        );
    }
    assert_eq!(rows(&models, "SELECT ?a ?b { ?a spatial:pierces ?b }").len(), 1);
    assert_eq!(rows(&models, "SELECT ?a { ?a spatial:pierces a:Box_0 }"), ["models/a/Box_1"]);
}

#[test]
fn a_join_within_a_class_probes_the_index_though_most_classes_are_small() {
    let shapes: Vec<_> = (0..400).map(|n| cuboid([f64::from(n / 2), 0.0, 0.0], [1.0; 3])).collect();
    let crowd = (0..400).map(|n| format!("a:Box_{n} a :Wall ."));
    let loners = (0..2000).map(|n| format!("a:Thing_{n} a :Kind_{n} ."));
    let models = [model("a", &crowd.chain(loners).collect::<String>(), &shapes)];
    let query = "SELECT ?a ?b { ?a a ?class . ?b a ?class FILTER(?a != ?b && spatial:equals(?a, ?b)) }";
    assert_eq!(rows(&models, query).len(), 400);
    assert!(plan(&models, query).contains("R-tree probe"), "{}", plan(&models, query));
}

#[test]
fn a_probe_for_a_class_and_its_subclasses_heeds_those_that_the_graph_declares() {
    let turtle = "a:Box_0 a :Duct . a:Box_1 a :Wall . a:Box_2 a :Parapet . a:Box_3 a :Slab .
        :Parapet rdfs:subClassOf :Wall .";
    let models = [model("a", turtle, &[(); 4].map(|()| cuboid([0.0; 3], [1.0; 3])))];
    let query = "SELECT ?b { ?a a :Duct . ?b a/rdfs:subClassOf* :Element FILTER spatial:intersects(?a, ?b) }";
    assert_eq!(rows(&models, query), ["models/a/Box_1", "models/a/Box_2"]);
}

#[test]
fn a_probe_sees_through_bind_and_takes_its_distance_from_each_row() {
    let models = [scene("a", 5, 40)];
    for pattern in [
        "?a a :Wall . ?b a :Slab BIND(spatial:distance(?a, ?b) AS ?d) FILTER(?d < 0.5)",
        "?a a :Wall ; :rank ?d . ?b a :Slab FILTER spatial:closerThan(?a, ?b, ?d / 20)",
        "?b a :Slab FILTER spatial:closerThan('POINT Z (0 0 0)'^^geo:wktLiteral, ?b, 4)",
    ] {
        let query = format!("SELECT * {{ {pattern} }}");
        assert!(!rows(&models, &query).is_empty() && plan(&models, &query).contains("R-tree probe"), "{query}");
    }
}

#[test]
fn a_property_matches_the_products_for_which_its_function_is_true() {
    let models = [scene("a", 7, 60), scene("b", 8, 20)];
    let relations = ["equals", "inside", "contains", "coveredBy", "covers", "overlaps", "touches", "disjoint"];
    let mut classified = 0;
    for name in relations.into_iter().chain(["within", "intersects", "below", "strictlyAbove", "southOf"]) {
        for (around, after) in [("", ""), ("?a a :Wall .", ""), ("?b a :Slab .", ""), ("GRAPH <models/b> {", "}")] {
            let by_function =
                format!("SELECT ?a ?b {{ {around} ?a :rank [] . ?b :rank [] FILTER spatial:{name}(?a, ?b) {after} }}");
            let expected = run(&models, &by_function, false, Limits::default()).unwrap();
            assert_eq!(
                rows(&models, &format!("SELECT ?a ?b {{ {around} ?a spatial:{name} ?b {after} }}")),
                expected,
                "{name} {around}"
            );
            classified += if around.is_empty() && relations.contains(&name) { expected.len() } else { 0 };
        }
    }
    assert_eq!(classified, 80 * 80);
}

#[test]
fn a_property_takes_a_literal_that_is_written_in_its_pattern() {
    let models = [scene("a", 7, 60)];
    let point = "'POINT Z (3.5 3.5 3.5)'^^geo:wktLiteral";
    let expected = rows(&models, &format!("SELECT ?a {{ ?a :rank [] FILTER spatial:contains(?a, {point}) }}"));
    assert!((1..60).contains(&expected.len()));
    assert_eq!(rows(&models, &format!("SELECT ?a {{ ?a spatial:contains {point} }}")), expected);
    assert_eq!(rows(&models, &format!("SELECT ?a {{ ?a :rank [] . {point} spatial:inside ?a }}")), expected);
    assert_eq!(rows(&models, "SELECT ?a { ?zone :outline ?outline . ?a spatial:intersects ?outline }"), [""; 0]);
}

#[test]
fn an_operand_without_a_shape_is_a_type_error() {
    let models = [model("a", "a:Box_0 a :Wall . a:Box_1 a :Wall .", &[cuboid([0.0; 3], [1.0, 2.0, 3.0])])];
    let value = |call: &str| rows(&models, &format!("SELECT ({call} AS ?value) {{}}")).concat();
    let degrees = |point| format!("'<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT ({point})'^^geo:wktLiteral");
    for operand in ["a:Box_1", ":elsewhere", "3", "'POINT ('", &degrees("0 0")] {
        assert_eq!(value(&format!("spatial:disjoint(a:Box_0, {operand})")), "-", "{operand}");
    }
    assert_eq!(value("spatial:touches(a:Box_0, a:Box_0, -1)"), "-");
    assert_eq!(value("ROUND(spatial:volume(spatial:wkt(a:Box_0)))"), "6");
    assert_eq!(value(&format!("ROUND(spatial:distance({}, {}))", degrees("0 0"), degrees("0.01 0"))), "1113");
    for (call, words) in
        [("spatial:touch(?a, ?b)", "no function spatial:touch"), ("spatial:closerThan(?a, ?b)", "takes 3 arguments")]
    {
        let error = run(&models, &format!("SELECT * {{ FILTER {call} }}"), true, Limits::default()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn geosparql_sees_a_models_literals_in_plan_and_in_metres() {
    let models = [model("a", "", &[cuboid([0.0; 3], [3.0, 2.0, 1.0]), cuboid([6.0, 6.0, 9.0], [1.0; 3])])];
    let value = |call: &str| {
        let query = "PREFIX uom: <http://www.opengis.net/def/uom/OGC/1.0/> SELECT ?value {
            BIND(spatial:wkt(a:Box_0) AS ?a) BIND(spatial:wkt(a:Box_1) AS ?b) BIND(CALL AS ?value) }";
        rows(&models, &query.replace("CALL", call)).concat()
    };
    assert_eq!(value("geof:distance(?a, ?b, uom:metre)"), "5");
    assert_eq!(value("geof:area(?a, uom:square_metre)"), "6");
    assert_eq!(value("geof:sfContains(?a, 'POINT Z (1 1 50)'^^geo:wktLiteral)"), "true");
    assert_eq!(value("geof:centroid(?a)"), "<http://x/models/a#crs> POINT(1.5 1)");
    assert_eq!(
        value("geof:sfDisjoint(?a, '<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT (1 1)'^^geo:wktLiteral)"),
        "-"
    );
    assert_eq!(
        value("geof:sfWithin('POINT (1 1)'^^geo:wktLiteral, 'POLYGON ((0 0, 3 0, 0 3, 0 0))'^^geo:wktLiteral)"),
        "true"
    );
}

#[test]
fn each_predicate_agrees_with_the_named_relation() {
    let models = [scene("a", 9, 60)];
    let relations = ["equals", "inside", "contains", "coveredBy", "covers", "overlaps", "touches", "disjoint"];
    let single = relations.map(|name| (name, format!("?r = '{name}'")));
    let others =
        [("within", "?r IN ('equals', 'inside', 'coveredBy')".into()), ("intersects", "?r != 'disjoint'".into())];
    for (name, meaning) in single.into_iter().chain(others) {
        let query = format!(
            "SELECT (COUNT(*) AS ?n) {{ ?a :rank [] . ?b :rank [] BIND(spatial:relation(?a, ?b) AS ?r)
                FILTER(spatial:{name}(?a, ?b) = ({meaning})) }}"
        );
        assert_eq!(rows(&models, &query), ["3600"], "{name}");
    }
}

#[test]
fn a_spatial_filter_waits_for_the_patterns_that_only_test_its_operands() {
    let shapes: Vec<_> = (0..20).map(|n| cuboid([f64::from(n) / 2.0, 0.0, 0.0], [1.0; 3])).collect();
    let turtle = String::from_iter((0..20).map(|n| format!("a:Box_{n} a :Wall, :Kind_{} .", n % 2)));
    let models = [model("a", &(turtle + "a:Box_0 :beside a:Box_1, a:Box_2, a:Box_9 ."), &shapes)];
    let query = "SELECT ?b { ?a :beside ?b . ?b a :Kind_1 FILTER(!spatial:overlaps(?a, ?b)) }";
    assert_eq!(rows(&models, query), ["models/a/Box_9"]);
    let plan = plan(&models, query);
    assert!(plan.find("Kind_1").unwrap() < plan.find("filter").unwrap(), "{plan}");
}
