//! GeoJSON.

use super::{Kind, Position, Written};
use serde_json::{Value, json};

/// `serde_json` bounds the nesting.
pub(super) fn read(text: &str) -> Option<Written> {
    object(&serde_json::from_str(text).ok()?)
}

fn object(value: &Value) -> Option<Written> {
    let collection = |key: &str| Some(Written::multiple(Kind::GeometryCollection, each(&value[key], object)?));
    match value["type"].as_str()? {
        "Feature" => object(&value["geometry"]),
        "FeatureCollection" => collection("features"),
        "GeometryCollection" => collection("geometries"),
        name => coordinates(Kind::ALL.into_iter().find(|kind| kind.name() == name)?, &value["coordinates"]),
    }
}

fn coordinates(kind: Kind, value: &Value) -> Option<Written> {
    let position = |value: &Value| Position::of(&each(value, Value::as_f64)?);
    let path = |value: &Value| each(value, position);
    Some(match kind {
        Kind::Point if value.as_array()?.is_empty() => Written::single(kind, Vec::new()),
        Kind::Point => Written::single(kind, vec![vec![position(value)?]]),
        Kind::LineString => Written::single(kind, vec![path(value)?]),
        Kind::Polygon => Written::single(kind, each(value, path)?),
        _ => Written::multiple(kind, each(value, |member| coordinates(kind.member()?, member))?),
    })
}

fn each<T>(array: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(read).collect()
}

pub(super) fn write(written: &Written) -> Value {
    match written.kind {
        Kind::GeometryCollection => {
            json!({"type": written.kind.name(), "geometries": Value::from_iter(written.members.iter().map(write))})
        }
        kind => json!({"type": kind.name(), "coordinates": nested(written)}),
    }
}

fn nested(written: &Written) -> Value {
    match written.kind {
        Kind::Point => written.positions().flat_map(Position::numbers).collect(),
        Kind::LineString => written.positions().map(|position| Value::from_iter(position.numbers())).collect(),
        Kind::Polygon => {
            written.paths.iter().map(|ring| nested(&Written::single(Kind::LineString, vec![ring.clone()]))).collect()
        }
        _ => written.members.iter().map(nested).collect(),
    }
}
