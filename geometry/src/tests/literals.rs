//! Reading and writing WKT.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::solids::*;
use crate::{Relation, Shape, TOLERANCE, WktError, distance, lies_toward, relate};

const SPELLINGS: [(&str, &str); 11] = [
    ("point(1 2)", "POINT Z (1 2 0)"),
    (" POINT ( 1e3 -2.5 +.000001 ) ", "POINT Z (1000 -2.5 0.000001)"),
    ("POINTZ(1 2 3)", "POINT Z (1 2 3)"),
    ("POINT M (1 2 7)", "POINT Z (1 2 0)"),
    ("POINT ZM (1 2 3 7)", "POINT Z (1 2 3)"),
    ("MULTIPOINT (1 2, (3 4), EMPTY)", "MULTIPOINT Z ((1 2 0),(3 4 0))"),
    ("LINESTRING (0 0, 1 0, 1 0, 1 1)", "LINESTRING Z (0 0 0,1 0 0,1 1 0)"),
    ("MULTILINESTRING ((0 0, 1 0), (2 0, 3 0))", "MULTILINESTRING Z ((0 0 0,1 0 0),(2 0 0,3 0 0))"),
    ("MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)))", "TIN Z (((0 0 0,1 0 0,0 1 0,0 0 0)))"),
    ("TRIANGLE Z ((0 0 0, 1 0 0, 0 0 1, 0 0 0))", "TIN Z (((0 0 0,1 0 0,0 0 1,0 0 0)))"),
    (
        "GEOMETRYCOLLECTION (POINT EMPTY, GEOMETRYCOLLECTION (POINT (1 1)), LINESTRING (0 0, -0.25 0))",
        "GEOMETRYCOLLECTION Z (POINT Z (1 1 0),LINESTRING Z (0 0 0,-0.25 0 0))",
    ),
];

#[test]
fn every_spelling_is_read_and_written_with_z() {
    for (text, written) in SPELLINGS {
        assert_eq!(Shape::from_wkt(text).unwrap().to_wkt(), written);
    }
}

#[test]
fn a_polygon_may_stand_upright_and_have_holes() {
    let text = "POLYGON Z ((0 0 0, 4 0 0, 4 0 3, 0 0 3, 0 0 0), (1 0 1, 2 0 1, 2 0 2, 1 0 2, 1 0 1))";
    assert_eq!(Shape::from_wkt(text).unwrap().surface_area(), 11.0);
}

#[test]
fn a_written_solid_reads_back_as_the_same_solid() {
    let solid = union([minus(cube(0.0, 3.0), cube(1.0, 2.0)), cube(3.0, 4.0)]);
    let original = shape(&moved(&solid, far_and_turned()));
    let copy = Shape::from_wkt(&original.to_wkt()).unwrap();
    assert_eq!((copy.is_closed(), relate(&original, &copy, TOLERANCE)), (true, Relation::Equals));
    super::assert_close(copy.volume().unwrap(), 27.0, 1e-4);
}

#[test]
fn an_error_says_where_and_what() {
    let cases = [
        ("", 0, "a geometry type"),
        ("CIRCLE (1 2)", 0, "a geometry type"),
        ("POINT (1)", 8, "a number"),
        ("POINT Z (1 2)", 12, "a number"),
        ("POINT (1 NaN)", 9, "a number"),
        ("POINT (1 1e300)", 9, "a number"),
        ("POINT (1 2) é", 12, "the end"),
        ("LINESTRING (1 2)", 16, "at least two"),
        ("POLYGON ((0 0, 1 0, 1 1, 0 1))", 29, "a ring"),
        ("POLYGON ((0 0, 4 4, 4 0, 0 1, 0 0))", 35, "a polygon with an area, no crossing"),
    ];
    for (text, at, what) in cases {
        let error = Shape::from_wkt(text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("invalid WKT at byte {at}: expected {what}")), "{text}: {error}");
    }
    assert_eq!(Shape::from_wkt("TIN Z EMPTY").unwrap_err(), WktError::Empty);
    assert!(Shape::from_wkt(&"GEOMETRYCOLLECTION(".repeat(100_000)).unwrap_err().to_string().contains("nested"));
}

#[test]
fn tangled_polygons_are_refused_or_equal_to_themselves() {
    let rng = &mut StdRng::seed_from_u64(1);
    let mut ring = || {
        let mut position = || [(); 3].map(|()| rng.random_range(0..3).to_string()).join(" ");
        let corners: Vec<_> = (0..4).map(|_| position()).collect();
        format!("({},{})", corners.join(","), corners[0])
    };
    let mut read = 0;
    for _ in 0..2000 {
        let text = format!("POLYHEDRALSURFACE Z (({},{}),({}),({}))", ring(), ring(), ring(), ring());
        let Ok(tangle) = Shape::from_wkt(&text) else { continue };
        read += 1;
        assert_eq!(
            (relate(&tangle, &tangle, TOLERANCE), distance(&tangle, &tangle)),
            (Relation::Equals, 0.0),
            "{text}"
        );
        assert!(tangle.surface_area().is_finite() && tangle.footprint_wkt().is_some(), "{text}");
        assert!(!lies_toward(&tangle, &shape(&cube(5.0, 6.0)), [0.0, 0.0, 1.0], false));
    }
    assert!(read > 30);
}

#[test]
fn holes_outside_their_outline_do_not_stall_the_reader() {
    let wkt = "POLYGON ((0 0, 1 0, 9 3, 0 0), (1 1, 1 2, 2 2, 1 1), (4 4, 4 5, 5 5, 4 4))";
    assert!(Shape::from_wkt(wkt).map_or(true, |shape| shape.volume().is_none_or(|volume| volume == 0.0)));
}

#[test]
fn a_lattice_of_millions_of_crossings_has_no_footprint_but_as_many_slivers_side_by_side_have() {
    let slivers = |is_lattice: bool| {
        let sliver = |n: usize| match n % 2 {
            1 if is_lattice => format!("((0 {n} 1, 4000 {n} 1, 4000 {n}.5 1, 0 {n} 1))"),
            _ => format!("(({n} 0 0, {n}.5 0 0, {n} 4000 0, {n} 0 0))"),
        };
        Shape::from_wkt(&format!("TIN Z ({})", (0..4000).map(sliver).collect::<Vec<_>>().join(", "))).unwrap()
    };
    assert!(slivers(true).footprint_wkt().is_none());
    assert!(slivers(false).footprint_wkt().is_some());
}
