//! A geometry as it is written, in any of GeoSPARQL's notations.

mod json;
mod markup;
mod wkt;

use super::Outcome;
use super::error::NoValue;
use super::literal::{CRS84, split_crs};
use oxrdf::{Literal, NamedNode};
use purlin_ontology::vocab::GEO;

/// The readers recurse.
const MOST_NESTING: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Notation {
    Wkt,
    GeoJson,
    Gml,
    Kml,
}

/// In the order of its system's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Position {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) z: Option<f64>,
    pub(super) m: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Point,
    LineString,
    Polygon,
    MultiPoint,
    MultiLineString,
    MultiPolygon,
    GeometryCollection,
}

/// It has `paths` or `members`, by its kind. A point has one path of one position, and a polygon one for each ring.
#[derive(Clone, Debug)]
pub(super) struct Written {
    pub(super) kind: Kind,
    pub(super) paths: Vec<Vec<Position>>,
    pub(super) members: Vec<Written>,
}

impl Position {
    fn of(numbers: &[f64]) -> Option<Self> {
        let [x, y, ref rest @ ..] = *numbers else { return None };
        Some(Self { x, y, z: rest.first().copied(), m: None })
    }

    /// Without M, which only WKT has.
    fn numbers(&self) -> impl Iterator<Item = f64> {
        [self.x, self.y].into_iter().chain(self.z)
    }
}

impl Kind {
    const ALL: [Self; 7] = [
        Self::Point,
        Self::LineString,
        Self::Polygon,
        Self::MultiPoint,
        Self::MultiLineString,
        Self::MultiPolygon,
        Self::GeometryCollection,
    ];

    /// As Simple Features and GeoJSON have it.
    pub(super) fn name(self) -> String {
        format!("{self:?}")
    }

    /// The kind of all its members, if it prescribes one.
    fn member(self) -> Option<Self> {
        match self {
            Self::MultiPoint => Some(Self::Point),
            Self::MultiLineString => Some(Self::LineString),
            Self::MultiPolygon => Some(Self::Polygon),
            _ => None,
        }
    }

    pub(super) fn has_members(self) -> bool {
        !matches!(self, Self::Point | Self::LineString | Self::Polygon)
    }
}

impl Written {
    pub(super) fn single(kind: Kind, mut paths: Vec<Vec<Position>>) -> Self {
        paths.retain(|path| !path.is_empty());
        Self { kind, paths, members: Vec::new() }
    }

    pub(super) fn multiple(kind: Kind, members: Vec<Self>) -> Self {
        Self { kind, paths: Vec::new(), members }
    }

    /// Of the narrowest kind that holds them.
    pub(super) fn gathered(mut members: Vec<Self>) -> Self {
        if members.len() == 1 {
            return members.remove(0);
        }
        let holds = |kind: &Kind| !members.is_empty() && members.iter().all(|it| kind.member() == Some(it.kind));
        Self::multiple(Kind::ALL.into_iter().find(holds).unwrap_or(Kind::GeometryCollection), members)
    }

    /// Its points, lines and polygons, however deep.
    pub(super) fn singles(&self) -> Vec<&Self> {
        if self.kind.has_members() { self.members.iter().flat_map(Self::singles).collect() } else { vec![self] }
    }

    pub(super) fn positions(&self) -> impl Iterator<Item = &Position> {
        self.singles().into_iter().flat_map(|single| single.paths.iter().flatten())
    }

    pub(super) fn mapped(&self, change: &impl Fn(Position) -> Outcome<Position>) -> Outcome<Self> {
        let paths = self.paths.iter().map(|path| path.iter().copied().map(change).collect()).collect::<Outcome<_>>()?;
        let members = self.members.iter().map(|member| member.mapped(change)).collect::<Outcome<_>>()?;
        Ok(Self { kind: self.kind, paths, members })
    }

    fn is_sound(&self) -> bool {
        let is_usable = |number: f64| number.abs() < 1e100;
        self.positions().flat_map(Position::numbers).all(is_usable)
            && self.singles().iter().all(|single| single.kind != Kind::Point || single.positions().count() <= 1)
    }
}

impl Notation {
    const ALL: [Self; 4] = [Self::Wkt, Self::GeoJson, Self::Gml, Self::Kml];

    /// Its name, and the local name of its datatype.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Wkt => ("WKT", "wktLiteral"),
            Self::GeoJson => ("GeoJSON", "geoJSONLiteral"),
            Self::Gml => ("GML", "gmlLiteral"),
            Self::Kml => ("KML", "kmlLiteral"),
        }
    }

    pub(super) fn of(literal: &Literal) -> Option<Self> {
        let datatype = literal.datatype().as_str().strip_prefix(GEO)?;
        Self::ALL.into_iter().find(|notation| notation.names().1 == datatype)
    }

    /// GeoJSON and KML have longitudes and latitudes alone.
    pub(super) fn names_systems(self) -> bool {
        matches!(self, Self::Wkt | Self::Gml)
    }

    /// With the reference system that the text names.
    pub(super) fn read(self, text: &str) -> Outcome<(Option<String>, Written)> {
        let read = match self {
            _ if text.trim().is_empty() => Some((None, Written::gathered(Vec::new()))),
            Self::Wkt => {
                let (system, text) = split_crs(text);
                wkt::read(text).map(|written| (system.map(str::to_owned), written))
            }
            Self::GeoJson => json::read(text).map(|written| (Some(CRS84.to_owned()), written)),
            Self::Gml => markup::read(text),
            Self::Kml => markup::read(text).map(|(_, written)| (Some(CRS84.to_owned()), written)),
        };
        read.filter(|(_, written)| written.is_sound()).ok_or(NoValue::Malformed { notation: self.names().0 })
    }

    pub(super) fn write(self, system: &str, written: &Written) -> Literal {
        let text = match self {
            Self::Wkt => format!("<{system}> {}", wkt::write(written)),
            Self::GeoJson => json::write(written).to_string(),
            Self::Gml => markup::gml(written, Some(system)),
            Self::Kml => markup::kml(written),
        };
        Literal::new_typed_literal(text, NamedNode::new_unchecked(format!("{GEO}{}", self.names().1)))
    }
}

fn joined<T>(items: impl IntoIterator<Item = T>, between: &str, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(between)
}
