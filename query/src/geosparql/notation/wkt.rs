//! Well-known text.

use super::{Kind, MOST_NESTING, Position, Written, joined};
use wkt::Wkt;
use wkt::types::{Coord, LineString, Point, Polygon};

pub(super) fn read(text: &str) -> Option<Written> {
    let text = text.trim();
    if text.is_empty() {
        return Some(Written::gathered(Vec::new()));
    }
    // The library knows no surfaces of faces, which are written as polygons are.
    let text = text.to_ascii_uppercase().replace("POLYHEDRALSURFACE", "MULTIPOLYGON").replace("TRIANGLE", "POLYGON");
    let text = text.replace("TIN", "MULTIPOLYGON");
    if !is_one_geometry(&text) {
        return None;
    }
    // Many programs write three coordinates and no Z.
    let with_z =
        || ["POINT", "LINESTRING", "POLYGON"].iter().fold(text.clone(), |it, tag| it.replace(tag, &format!("{tag} Z")));
    text.parse().or_else(|_| with_z().parse()).ok().map(|parsed| written(&parsed))
}

/// The library recurses, and ignores whatever follows the first geometry.
fn is_one_geometry(text: &str) -> bool {
    let mut depth = 0_usize;
    for (at, byte) in text.bytes().enumerate() {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        if depth > MOST_NESTING || byte == b')' && depth == 0 && at + 1 < text.len() {
            return false;
        }
    }
    text.ends_with(')') || text.ends_with("EMPTY")
}

fn written(parsed: &Wkt) -> Written {
    let position = |&Coord { x, y, z, m }: &Coord| Position { x, y, z, m };
    let path = |line: &LineString| line.coords().iter().map(position).collect();
    let point = |point: &Point| Written::single(Kind::Point, vec![point.coord().map(position).into_iter().collect()]);
    let line = |line: &LineString| Written::single(Kind::LineString, vec![path(line)]);
    let polygon = |polygon: &Polygon| Written::single(Kind::Polygon, polygon.rings().iter().map(path).collect());
    match parsed {
        Wkt::Point(one) => point(one),
        Wkt::LineString(one) => line(one),
        Wkt::Polygon(one) => polygon(one),
        Wkt::MultiPoint(all) => Written::multiple(Kind::MultiPoint, all.points().iter().map(point).collect()),
        Wkt::MultiLineString(all) => {
            Written::multiple(Kind::MultiLineString, all.line_strings().iter().map(line).collect())
        }
        Wkt::MultiPolygon(all) => Written::multiple(Kind::MultiPolygon, all.polygons().iter().map(polygon).collect()),
        Wkt::GeometryCollection(all) => {
            Written::multiple(Kind::GeometryCollection, all.geometries().iter().map(written).collect())
        }
    }
}

pub(super) fn write(written: &Written) -> String {
    let extra = match written.positions().next().map(|first| (first.z, first.m)) {
        Some((Some(_), Some(_))) => " ZM",
        Some((Some(_), None)) => " Z",
        Some((None, Some(_))) => " M",
        _ => "",
    };
    let body = body(written);
    format!("{}{extra}{}{body}", written.kind.name().to_ascii_uppercase(), if body == "EMPTY" { " " } else { "" })
}

fn body(written: &Written) -> String {
    let position = |position: &Position| joined(position.numbers().chain(position.m), " ", |number| number.to_string());
    let path = |path: &Vec<Position>| joined(path, ",", position);
    let inner = match written.kind {
        Kind::Point | Kind::LineString => joined(&written.paths, ",", path),
        Kind::Polygon => joined(&written.paths, ",", |ring| format!("({})", path(ring))),
        Kind::GeometryCollection => joined(&written.members, ",", write),
        _ => joined(&written.members, ",", body),
    };
    if inner.is_empty() { "EMPTY".to_owned() } else { format!("({inner})") }
}
