//! GML and KML, as far as they have points, straight lines and polygons.

use super::{Kind, MOST_NESTING, Position, Written, joined};
use quick_xml::escape::escape;
use quick_xml::events::{BytesStart, Event};

const GML: &str = "http://www.opengis.net/gml/3.2";

/// Elements that only hold others, or say nothing about where a geometry is.
const WRAPPERS: [&str; 21] = [
    "exterior",
    "interior",
    "outerBoundaryIs",
    "innerBoundaryIs",
    "LinearRing",
    "pointMember",
    "pointMembers",
    "curveMember",
    "curveMembers",
    "lineStringMember",
    "surfaceMember",
    "surfaceMembers",
    "polygonMember",
    "geometryMember",
    "geometryMembers",
    "name",
    "description",
    "identifier",
    "extrude",
    "tessellate",
    "altitudeMode",
];
const NUMBERS: [&str; 3] = ["pos", "posList", "coordinates"];

fn kind_of(element: &str) -> Option<Kind> {
    match element {
        "MultiCurve" => Some(Kind::MultiLineString),
        "MultiSurface" => Some(Kind::MultiPolygon),
        "MultiGeometry" => Some(Kind::GeometryCollection),
        _ => Kind::ALL.into_iter().find(|kind| kind.name() == element),
    }
}

/// With its `srsName`. Any element that is not known, such as an arc, makes it unreadable.
pub(super) fn read(text: &str) -> Option<(Option<String>, Written)> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut system, mut dimension) = (None, 2);
    // The first stands for the document.
    let mut open = vec![Written::gathered(Vec::new())];
    let mut name = String::new();
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) => {
                name = String::from_utf8_lossy(element.local_name().as_ref()).into_owned();
                system = system.or_else(|| attribute(&element, "srsName"));
                dimension = attribute(&element, "srsDimension").map_or(Some(dimension), |it| it.parse().ok())?;
                match kind_of(&name) {
                    Some(kind) if open.len() < MOST_NESTING => open.push(Written::multiple(kind, Vec::new())),
                    None if name == "LinearRing" => open.last_mut()?.paths.push(Vec::new()),
                    None if WRAPPERS.contains(&&*name) || NUMBERS.contains(&&*name) => {}
                    _ => return None,
                }
            }
            Event::Text(text) if NUMBERS.contains(&&*name) => {
                let paths = &mut open.last_mut().filter(|owner| !owner.kind.has_members())?.paths;
                paths.resize(paths.len().max(1), Vec::new());
                paths.last_mut()?.extend(positions(&name, &text.unescape().ok()?, dimension)?);
            }
            Event::End(element) => {
                name.clear();
                if kind_of(&String::from_utf8_lossy(element.local_name().as_ref())).is_some() {
                    let mut whole = open.pop()?;
                    whole.paths.retain(|path| !path.is_empty());
                    open.last_mut().filter(|owner| owner.kind.has_members())?.members.push(whole);
                }
            }
            Event::Eof if open.len() == 1 && open[0].members.len() == 1 => {
                return Some((system, open[0].members.pop()?));
            }
            Event::Eof | Event::CData(_) => return None,
            _ => {}
        }
    }
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.unescape_value().ok()?.into_owned())
}

fn positions(element: &str, text: &str, dimension: usize) -> Option<Vec<Position>> {
    let numbers =
        |words: &mut dyn Iterator<Item = &str>| words.map(|word| word.parse().ok()).collect::<Option<Vec<_>>>();
    match element {
        "coordinates" => text.split_whitespace().map(|tuple| Position::of(&numbers(&mut tuple.split(','))?)).collect(),
        "pos" => Some(vec![Position::of(&numbers(&mut text.split_whitespace())?)?]),
        _ => {
            let all =
                numbers(&mut text.split_whitespace()).filter(|all| dimension > 0 && all.len() % dimension == 0)?;
            all.chunks(dimension).map(Position::of).collect()
        }
    }
}

/// Only the outermost element names the system.
pub(super) fn gml(written: &Written, system: Option<&str>) -> String {
    let tagged = |name: &str, inner: String| format!("<gml:{name}>{inner}</gml:{name}>");
    let list = |name: &str, path: &[Position]| {
        let numbers = joined(path.iter().flat_map(Position::numbers), " ", |number| number.to_string());
        let dimension = path.first().map_or(2, |first| first.numbers().count());
        format!(r#"<gml:{name} srsDimension="{dimension}">{numbers}</gml:{name}>"#)
    };
    let ring = |(index, ring): (usize, &Vec<Position>)| {
        tagged(if index == 0 { "exterior" } else { "interior" }, tagged("LinearRing", list("posList", ring)))
    };
    let members = |name: &str| joined(&written.members, "", |member| tagged(name, gml(member, None)));
    let (name, inner) = match written.kind {
        Kind::Point => ("Point", joined(&written.paths, "", |path| list("pos", path))),
        Kind::LineString => ("LineString", joined(&written.paths, "", |path| list("posList", path))),
        Kind::Polygon => ("Polygon", joined(written.paths.iter().enumerate(), "", ring)),
        Kind::MultiPoint => ("MultiPoint", members("pointMember")),
        Kind::MultiLineString => ("MultiCurve", members("curveMember")),
        Kind::MultiPolygon => ("MultiSurface", members("surfaceMember")),
        Kind::GeometryCollection => ("MultiGeometry", members("geometryMember")),
    };
    let attributes = system.map(|system| format!(r#" xmlns:gml="{GML}" srsName="{}""#, escape(system)));
    format!("<gml:{name}{}>{inner}</gml:{name}>", attributes.unwrap_or_default())
}

pub(super) fn kml(written: &Written) -> String {
    let tagged = |name: &str, inner: String| format!("<{name}>{inner}</{name}>");
    let tuple = |position: &Position| joined(position.numbers(), ",", |number| number.to_string());
    let path = |path: &Vec<Position>| tagged("coordinates", joined(path, " ", tuple));
    let ring = |(index, ring): (usize, &Vec<Position>)| {
        tagged(if index == 0 { "outerBoundaryIs" } else { "innerBoundaryIs" }, tagged("LinearRing", path(ring)))
    };
    match written.kind {
        Kind::Point | Kind::LineString => tagged(&written.kind.name(), joined(&written.paths, "", path)),
        Kind::Polygon => tagged("Polygon", joined(written.paths.iter().enumerate(), "", ring)),
        _ => tagged("MultiGeometry", joined(&written.members, "", kml)),
    }
}
