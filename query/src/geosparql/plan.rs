//! The points that a geometry covers in plan, east first.

use super::notation::{Kind, Position, Written};
use geo::{
    BoundingRect, Coord, CoordsIter, Line, LineString, LinesIter, MultiLineString, MultiPoint, MultiPolygon, Rect,
};

#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) points: Vec<Coord>,
    pub(super) lines: Vec<LineString>,
    /// They do not overlap, and their outlines run anticlockwise.
    pub(super) areas: MultiPolygon,
}

impl Default for Plan {
    fn default() -> Self {
        MultiPolygon(Vec::new()).into()
    }
}

impl From<MultiPolygon> for Plan {
    fn from(areas: MultiPolygon) -> Self {
        Self { points: Vec::new(), lines: Vec::new(), areas }
    }
}

impl Plan {
    pub(super) fn of_points(points: Vec<Coord>) -> Self {
        Self { points, ..Self::default() }
    }

    pub(super) fn of_lines(lines: Vec<LineString>) -> Self {
        Self { lines, ..Self::default() }
    }

    /// Those that it has parts of, ascending.
    pub(super) fn dimensions(&self) -> impl Iterator<Item = u8> + use<> {
        let has = [!self.points.is_empty(), !self.lines.is_empty(), !self.areas.0.is_empty()];
        (0..3).filter(move |&dimension| has[usize::from(dimension)])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.dimensions().next().is_none()
    }

    pub(super) fn rings(&self) -> impl Iterator<Item = &LineString> {
        self.areas.iter().flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()))
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = Line> + '_ {
        self.lines.iter().flat_map(LineString::lines).chain(self.areas.lines_iter())
    }

    pub(super) fn vertices(&self) -> impl Iterator<Item = Coord> + '_ {
        let of_lines = self.lines.iter().flat_map(LineString::coords);
        self.points.iter().chain(of_lines).copied().chain(self.areas.coords_iter())
    }

    pub(super) fn bounds(&self) -> Option<Rect> {
        LineString::from_iter(self.vertices()).bounding_rect()
    }

    /// The ends that an odd number of its lines have.
    pub(super) fn line_ends(&self) -> Vec<Coord> {
        let mut ends: Vec<Coord> = self.lines.iter().flat_map(|line| [line.0[0], line.0[line.0.len() - 1]]).collect();
        ends.sort_by_key(|&end| key(end));
        ends.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
    }

    /// For the `geo` crate.
    pub(super) fn to_geo(&self) -> geo::Geometry {
        let part = |dimension| match dimension {
            0 => geo::Geometry::from(MultiPoint::from(self.points.clone())),
            1 => MultiLineString(self.lines.clone()).into(),
            _ => self.areas.clone().into(),
        };
        let mut parts: Vec<_> = self.dimensions().map(part).collect();
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            geo::Geometry::GeometryCollection(geo::GeometryCollection(parts))
        }
    }

    pub(super) fn mapped(&self, change: impl Fn(Coord) -> Coord + Copy) -> Self {
        use geo::MapCoords;
        Self {
            points: self.points.iter().copied().map(change).collect(),
            lines: self.lines.iter().map(|line| line.map_coords(change)).collect(),
            areas: self.areas.map_coords(change),
        }
    }

    pub(super) fn to_written(&self) -> Written {
        let position = |at: &Coord| Position { x: at.x + 0.0, y: at.y + 0.0, ..Position::default() };
        let path = |line: &LineString| line.coords().map(position).collect();
        let polygons = self.areas.iter().map(|polygon| {
            Written::single(
                Kind::Polygon,
                [polygon.exterior()].into_iter().chain(polygon.interiors()).map(path).collect(),
            )
        });
        let lines = self.lines.iter().map(|line| Written::single(Kind::LineString, vec![path(line)]));
        let points = self.points.iter().map(|point| Written::single(Kind::Point, vec![vec![position(point)]]));
        Written::gathered(polygons.chain(lines).chain(points).collect())
    }
}

/// Equal for equal points, and only for those.
pub(super) fn key(point: Coord) -> [u64; 2] {
    [point.x, point.y].map(|number| (number + 0.0).to_bits())
}
