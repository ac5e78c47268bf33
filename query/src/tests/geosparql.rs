//! GeoSPARQL's functions on cases with known values. `tests/clients/compare_with_geos.py` has generated ones.

use super::{model, parse, rows, rows_of};
use crate::{Budget, Engine};

const EPSG: &str = "http://www.opengis.net/def/crs/EPSG/0/";
const CRS84: &str = "<http://www.opengis.net/def/crs/OGC/1.3/CRS84> ";

/// `[...]` is a WKT literal, `M:` in it a model's system and `4326:` one of EPSG. Gives the value and the warnings.
fn evaluate(call: &str) -> (String, String) {
    let mut call = call.replace('[', "'").replace(']', "'^^geo:wktLiteral").replace("M:", "<http://x/models/a#crs> ");
    for code in ["4326", "25832", "31467", "2263", "3857"] {
        call = call.replace(&format!("{code}:"), &format!("<{EPSG}{code}> "));
    }
    let budget = Budget::default();
    let query = parse(&format!("SELECT ({call} AS ?x) {{}}")).unwrap();
    let value = budget.run(|| Engine::new([].into(), "", &budget).query(query, rows_of)).unwrap().remove(0);
    (value.replace(CRS84, ""), budget.warnings().concat())
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (call, expected) in cases {
        assert_eq!(evaluate(call), ((*expected).to_owned(), String::new()), "{call}");
    }
}

#[test]
fn measures_are_in_the_unit_asked_for_whatever_the_system() {
    // A degree of the equator is 111,319.49 m, and the first of a meridian 110,574.39 m.
    for (call, expected, share) in [
        ("geof:metricDistance([POINT(0 0)], [LINESTRING(1 -1,1 1)])", 111_319.49, 1e-6),
        ("geof:metricDistance([4326:POINT(0 0)], [4326:POINT(1 0)])", 110_574.39, 1e-6),
        ("geof:metricDistance([4326:POINT(0 10)], [POINT(11 0)])", 111_319.49, 1e-6),
        ("geof:metricDistance([POINT(179.5 0)], [POINT(-179.5 0)])", 111_319.49, 1e-6),
        ("geof:distance([POINT(0 0)], [POINT(3 4)], uom:degree)", 5.0, 1e-12),
        ("geof:length([GEOMETRYCOLLECTION(LINESTRING(0 0,1 0),POINT(5 5))], uom:kilometre)", 111.319_49, 1e-6),
        ("geof:metricArea([POLYGON((0 0,0 0.001,0.001 0.001,0.001 0,0 0))])", 12_309.07, 1e-5),
        ("geof:area([M:POLYGON((0 0,200 0,200 100,0 100,0 0),(1 1,1 51,101 51,101 1,1 1))], uom:hectare)", 1.5, 1e-12),
        ("geof:perimeter([M:POLYGON((0 0,3 0,0 4,0 0))], <http://qudt.org/vocab/unit/MilliM>)", 12_000.0, 1e-12),
        ("geof:metricLength([2263:LINESTRING(1000000 200000,1003937 200000)])", 1200.0, 1e-9),
        ("geof:metricLength([3857:LINESTRING(0 8399737.89,1000 8399737.89)])", 501.26, 1e-4),
        ("geof:metricDistance([25832:POINT(500000 5500000)], [POINT(500003 5500004)])", 5.0, 1e-9),
        ("geof:metricArea(geof:metricBuffer([POINT(8 70)], 100))", 31_415.9, 1e-3),
        ("geof:metricArea(geof:buffer([M:LINESTRING(0 0,10 0)], 500, uom:millimetre))", 10.785, 1e-3),
        ("geof:metricArea(geof:metricBuffer([M:LINESTRING(0 0,1 0,0 0)], 1))", 5.1416, 1e-3),
        ("geof:metricArea(geof:metricBuffer([M:POLYGON((0 0,9 0,9 4,0 4,0 0))], -1))", 14.0, 1e-6),
        ("geof:metricArea(geof:boundingCircle([M:MULTIPOINT(0 0,6 0,0 8,1 1)]))", 78.54, 1e-3),
        ("geof:minX(geof:transform([POINT(9 0)], <http://www.opengis.net/def/crs/EPSG/0/25832>))", 500_000.0, 1e-9),
        ("geof:minY(geof:transform([POINT(9 50)], <http://www.opengis.net/def/crs/EPSG/0/31467>))", 3_500_074.0, 1e-6),
    ] {
        let (value, warnings) = evaluate(call);
        assert!(value.parse().is_ok_and(|it: f64| (it / expected - 1.0).abs() < share), "{call}: {value} {warnings}");
    }
}

#[test]
fn egenhofers_relations_tell_inside_from_covered() {
    let large = "[POLYGON((0 0,4 0,4 4,0 4,0 0))]";
    for (other, holding) in [
        ("[POLYGON((1 1,2 1,1 3,1 1))]", "ehContains"),
        ("[POLYGON((0 0,2 0,1 3,0 0))]", "ehCovers"),
        ("[POLYGON((0 0,9 0,9 9,0 9,0 0))]", "ehCoveredBy"),
        ("[POLYGON((-1 -1,9 -1,9 9,-1 9,-1 -1))]", "ehInside"),
        ("[LINESTRING(-1 1,5 1)]", "ehOverlap"),
        ("[POINT(4 1)]", "ehMeet"),
        ("[POINT(5 1)]", "ehDisjoint"),
        ("[POLYGON((4 4,4 0,2 0,0 0,0 4,4 4))]", "ehEquals"),
    ] {
        for name in
            ["ehContains", "ehCovers", "ehCoveredBy", "ehInside", "ehOverlap", "ehMeet", "ehDisjoint", "ehEquals"]
        {
            check(&[(&format!("geof:{name}({large}, {other})"), &(name == holding).to_string())]);
        }
    }
}

#[test]
fn geometries_are_made_in_every_dimension() {
    check(&[
        ("geof:intersection([POLYGON((0 0,1 0,1 1,0 0))], [POLYGON((1 1,2 1,2 3,1 1))])", "POINT(1 1)"),
        ("geof:intersection([LINESTRING(-1 1,9 1)], [POLYGON((0 0,3 0,0 3,0 0))])", "LINESTRING(0 1,2 1)"),
        ("geof:difference([LINESTRING(0 0,5 0)], [LINESTRING(1 0,2 0)])", "MULTILINESTRING((0 0,1 0),(2 0,5 0))"),
        ("geof:union([POINT(9 9)], [LINESTRING(0 0,1 0)])", "GEOMETRYCOLLECTION(LINESTRING(0 0,1 0),POINT(9 9))"),
        ("geof:symDifference([POINT(1 2)], [POINT(1 2)])", "GEOMETRYCOLLECTION EMPTY"),
        ("geof:boundary([MULTILINESTRING((0 0,1 0),(1 0,1 2))])", "MULTIPOINT((0 0),(1 2))"),
        ("geof:convexHull([MULTIPOINT(0 0,2 4,1 2)])", "LINESTRING(0 0,2 4)"),
        ("geof:centroid([4326:LINESTRING(50 8,52 9)])", "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(51 8.5)"),
        ("geof:geometryN([MULTIPOINT Z((1 2 3),(4 5 6))], 2)", "POINT Z(4 5 6)"),
        ("geof:metricArea(geof:concaveHull([M:MULTIPOINT(0 0,9 0,9 1,1 1,1 9,0 9)], 0.9))", "17"),
    ]);
}

#[test]
fn properties_are_those_of_what_was_written() {
    check(&[
        ("geof:isSimple([LINESTRING(0 0,2 2,2 0,0 2)])", "false"),
        ("geof:isSimple([LINESTRING(0 0,2 2,2 0,0 0)])", "true"),
        ("geof:coordinateDimension([POINT ZM(1 2 3 4)])", "4"),
        ("geof:spatialDimension([POINT M(1 2 4)])", "2"),
        ("geof:is3D([point(1 2 3)])", "true"),
        ("geof:maxZ([TIN Z(((0 0 0,1 0 0,0 1 7,0 0 0)))])", "7"),
        ("geof:dimension([GEOMETRYCOLLECTION(POINT(0 0),LINESTRING(0 0,1 1))])", "1"),
        ("geof:geometryType([MULTIPOINT(0 0)])", "http://www.opengis.net/ont/sf#MultiPoint"),
        ("geof:numGeometries([POINT(0 0)])", "1"),
        ("geof:isEmpty([])", "true"),
        ("geof:metricArea([POLYGON EMPTY])", "0"),
        ("geof:sfDisjoint([POINT EMPTY], [POINT(0 0)])", "true"),
        ("geof:relate([POINT EMPTY], [POINT(0 0)], 'FFFFFF0F2')", "true"),
    ]);
}

#[test]
fn each_notation_gives_back_what_it_was_given() {
    let whole = "GEOMETRYCOLLECTION Z(POINT Z(1 2 3),POLYGON Z((0 0 1,9 0 1,0 8 1,0 0 1),(1 1 1,1 2 1,2 1 1,1 1 1)))";
    for function in ["asGeoJSON", "asGML", "asKML"] {
        check(&[(&format!("geof:asWKT(geof:{function}([{whole}]))"), whole)]);
    }
    check(&[
        ("geof:asKML([4326:POINT(50 8)])", "<Point><coordinates>8,50</coordinates></Point>"),
        ("geof:sfEquals(geof:asGML([4326:POINT(50 8)]), [POINT(8 50)])", "true"),
    ]);
}

#[test]
fn a_type_error_says_why() {
    for (call, words) in [
        ("geof:metricDistance([POINT EMPTY], [POINT(1 0)])", "a geometry is empty"),
        ("geof:metricDistance([POINT(0 0)], [POINT(500 500)])", "a latitude is beyond 90"),
        ("geof:metricArea('POINT(0 0)')", "no geometry literal"),
        ("geof:metricArea([POINT(0 0) POINT(1 1)])", "not valid WKT"),
        ("geof:area([POINT(0 0)], uom:metre)", "no unit of area"),
        ("geof:length([M:LINESTRING(0 0,1 0)], uom:degree)", "a unit of length"),
        ("geof:metricLength([<urn:feet> LINESTRING(0 0,1 0)])", "the unit of <urn:feet>"),
        ("geof:sfEquals([M:POINT(0 0)], [4326:POINT(0 0)])", "cannot be taken from"),
        ("geof:metricBuffer([POINT(0 89.9)], 50000)", "reach a pole"),
        ("spatial:distance([4326:POINT(50 8)], [4326:POINT(51 8)])", "is not in metres"),
        ("spatial:volume([2263:POINT(50 8)])", "is not in metres"),
    ] {
        let (value, warnings) = evaluate(call);
        assert!(value == "-" && warnings.contains(words), "{call}: {value} {warnings}");
    }
}

#[test]
fn aggregates_gather_a_groups_geometries() {
    let values = "VALUES ?g { 'POLYGON((0 0,2 0,2 1,0 1,0 0))'^^geo:wktLiteral 'POLYGON((1 0,6 0,6 1,1 1,1 0))'^^geo:wktLiteral }";
    let query = format!(
        "SELECT (geof:perimeter(geof:aggUnion(?g), uom:degree) AS ?p) (geof:maxX(geof:aggCentroid(?g)) AS ?x)
            (geof:sfEquals(geof:aggBoundingBox(?g), geof:aggConvexHull(?g)) AS ?same) {{ {values} }}"
    );
    assert_eq!(rows(&[], &query), ["14 3 true"]);
}

#[test]
fn topological_properties_hold_between_features_and_geometries_and_as_stated() {
    let graph = ":site geo:hasDefaultGeometry :plot . :plot geo:asWKT 'POLYGON((0 0,9 0,0 5,0 0))'^^geo:wktLiteral .
        :well a :Well ; geo:hasDefaultGeometry [ geo:asWKT 'POINT(1 1)'^^geo:wktLiteral ] .
        :far a :Well ; geo:hasDefaultGeometry [ geo:asWKT 'POINT(8 4)'^^geo:wktLiteral ] .
        :unsurveyed a :Well ; geo:sfWithin :site .";
    let models = [model("a", graph, &[])];
    assert_eq!(
        rows(&models, "SELECT * { ?w a :Well ; geo:sfWithin ?x FILTER(isIRI(?x) && ?x != ?w) }"),
        ["unsurveyed site", "well plot", "well site"]
    );
    assert_eq!(rows(&models, "SELECT * { ?w a :Well . :site geo:sfDisjoint ?w }"), ["far"]);
}
