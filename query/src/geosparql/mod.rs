//! The 2D `geof:` functions. `spargeo` knows only longitude and latitude, so a literal in any other reference
//! system is seen in plan: Z is dropped, a solid is its footprint, and measures are Euclidean.

pub(crate) mod literal;

use self::literal::{CRS84, MODEL_CRS, WKT_LITERAL, split_crs};
use geo::{Area, Distance, Euclidean, Geometry, Length};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use purlin_geometry::Shape;
use purlin_ontology::vocab::GEOF;
use spargeo::GEOSPARQL_EXTENSION_FUNCTIONS;
use std::panic::catch_unwind;
use wkt::TryFromWkt;

/// The WKT and GeoJSON parsers recurse.
const MOST_NESTING: i32 = 32;
const UNITS: &str = "http://www.opengis.net/def/uom/OGC/1.0/";

pub(crate) fn iris() -> impl Iterator<Item = &'static str> {
    GEOSPARQL_EXTENSION_FUNCTIONS.into_iter().map(|(name, _)| name.as_str())
}

pub(crate) fn function(iri: &str) -> Option<impl Fn(&[Term]) -> Option<Term> + use<>> {
    let (name, body) = GEOSPARQL_EXTENSION_FUNCTIONS.into_iter().find(|(name, _)| name.as_str() == iri)?;
    let name = name.as_str().strip_prefix(GEOF)?;
    // `geo` panics on some invalid polygons, which are a type error like any other bad operand.
    Some(move |arguments: &[Term]| catch_unwind(|| call(name, body, arguments)).ok()?)
}

fn wkt_of(term: &Term) -> Option<(Option<&str>, &str)> {
    let Term::Literal(literal) = term else { return None };
    (literal.datatype() == WKT_LITERAL).then(|| split_crs(literal.value()))
}

fn call(name: &str, body: fn(&[Term]) -> Option<Term>, arguments: &[Term]) -> Option<Term> {
    let literals = arguments.iter().filter_map(wkt_of);
    if literals.clone().any(|(_, wkt)| nesting(wkt) > MOST_NESTING) {
        return None;
    }
    let mut systems = literals.filter_map(|(crs, _)| crs);
    let Some(crs) = systems.clone().find(|&crs| crs != CRS84) else { return body(arguments) };
    let is_of_models = |crs: &str| crs.ends_with(MODEL_CRS);
    if !systems.all(|other| other == crs || is_of_models(other) && is_of_models(crs)) {
        return None;
    }
    let plan = arguments.iter().map(in_plan).collect::<Option<Vec<_>>>()?;
    let geometry = |index: usize| Geometry::<f64>::try_from_wkt_str(wkt_of(plan.get(index)?)?.1).ok();
    // Other systems may be in degrees or in feet.
    let measure = |value: f64, unit: usize, prefix| {
        Some(Literal::from(value / metres_in(plan.get(unit).filter(|_| is_of_models(crs))?, prefix)?).into())
    };
    match name {
        "distance" => measure(Euclidean.distance(&geometry(0)?, &geometry(1)?), 2, ""),
        "area" => measure(geometry(0)?.unsigned_area(), 1, "square_"),
        "length" | "perimeter" => measure(length(&geometry(0)?), 1, ""),
        "getSRID" => Some(Literal::new_typed_literal(crs, xsd::ANY_URI).into()),
        "asGeoJSON" => None,
        _ => {
            let result = body(&plan)?;
            let Some((_, wkt)) = wkt_of(&result) else { return Some(result) };
            Some(Literal::new_typed_literal(format!("<{crs}> {wkt}"), WKT_LITERAL).into())
        }
    }
}

fn nesting(wkt: &str) -> i32 {
    let depths = wkt.bytes().scan(0, |depth, byte| {
        *depth += i32::from(byte == b'(') - i32::from(byte == b')');
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

fn in_plan(argument: &Term) -> Option<Term> {
    let Some((_, wkt)) = wkt_of(argument) else { return Some(argument.clone()) };
    let kinds = wkt.to_ascii_uppercase();
    let is_solid = kinds.contains("TIN") || kinds.contains("POLYHEDRALSURFACE");
    let flat = if is_solid { Shape::from_wkt(wkt).ok()?.footprint_wkt()? } else { wkt.to_owned() };
    Some(Literal::new_typed_literal(flat, WKT_LITERAL).into())
}

fn metres_in(unit: &Term, prefix: &str) -> Option<f64> {
    let unit = match unit {
        Term::NamedNode(iri) => iri.as_str(),
        Term::Literal(literal) => literal.value(),
        Term::BlankNode(_) => return None,
    };
    match unit.strip_prefix(UNITS)?.strip_prefix(prefix)? {
        "metre" | "meter" => Some(1.0),
        "kilometre" | "kilometer" => Some(if prefix.is_empty() { 1e3 } else { 1e6 }),
        _ => None,
    }
}

fn length(geometry: &Geometry) -> f64 {
    let around = |polygon: &geo::Polygon| {
        polygon.interiors().iter().chain([polygon.exterior()]).map(|ring| Euclidean.length(ring)).sum()
    };
    match geometry {
        Geometry::LineString(line) => Euclidean.length(line),
        Geometry::MultiLineString(lines) => Euclidean.length(lines),
        Geometry::Polygon(polygon) => around(polygon),
        Geometry::MultiPolygon(polygons) => polygons.iter().map(around).sum(),
        Geometry::GeometryCollection(parts) => parts.iter().map(length).sum(),
        _ => 0.0,
    }
}
