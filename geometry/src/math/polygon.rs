//! Convex polygons in space, which may have collapsed to segments or points, and their clipping.

use smallvec::SmallVec;

use super::{Bounds, Facet, Plane, Vector};

/// A corner this close to a plane is on it.
const ON_PLANE: f64 = 1e-7;

#[derive(Clone, Debug, Default)]
pub(crate) struct Polygon(pub(crate) SmallVec<[Vector; 5]>);

impl Polygon {
    pub(crate) fn of(facet: &Facet, shift: Vector) -> Self {
        Self::through(facet.0.map(|corner| corner + shift))
    }

    pub(crate) fn through(corners: impl IntoIterator<Item = Vector>) -> Self {
        let mut polygon = Self::default();
        corners.into_iter().for_each(|corner| polygon.push(corner));
        polygon
    }

    pub(crate) fn moved(&self, shift: Vector) -> Self {
        Self(self.0.iter().map(|&corner| corner + shift).collect())
    }

    pub(crate) fn area(&self) -> f64 {
        self.fan().map(|facet| facet.area()).sum()
    }

    /// Its area when seen along the direction.
    pub(crate) fn shadow_area(&self, direction: Vector) -> f64 {
        self.fan().map(|facet| facet.area_vector().dot(direction).abs() / 2.0).sum()
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = [Vector; 2]> + '_ {
        self.0.iter().zip(self.0.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }

    /// Its triangles or, if it has collapsed, one facet for the segment or the point.
    pub(crate) fn facets(&self) -> impl Iterator<Item = Facet> + '_ {
        let last = self.0[self.0.len() - 1];
        self.fan().chain((self.0.len() < 3).then(|| Facet([self.0[0], last, last])))
    }

    /// The part that is straight under or over a convex face, when `up` is up. `normal` is the face's.
    pub(crate) fn in_line_with(self, face: &Self, normal: Vector, up: Vector) -> Option<Self> {
        let facing = normal.dot(up).signum();
        let walls =
            face.edges().map(|[from, to]| Plane::through(from, (to - from).cross(up).normalize_or_zero() * facing));
        self.behind_all(walls)
    }

    pub(crate) fn centre(&self) -> Vector {
        self.0.iter().sum::<Vector>() / self.0.len() as f64
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.0.iter().copied())
    }

    pub(crate) fn fan(&self) -> impl Iterator<Item = Facet> + '_ {
        self.0.windows(2).skip(1).map(|pair| Facet([self.0[0], pair[0], pair[1]]))
    }

    /// Whether nothing of the polygon is behind the plane.
    pub(crate) fn is_clear_of(&self, plane: &Plane) -> bool {
        self.0.iter().all(|&corner| plane.height(corner) > -ON_PLANE)
    }

    fn is_behind(&self, plane: &Plane) -> bool {
        self.0.iter().all(|&corner| plane.height(corner) <= ON_PLANE)
    }

    /// The pieces behind and in front of the plane. A polygon in the plane counts as behind it.
    pub(crate) fn split(self, plane: &Plane) -> [Option<Self>; 2] {
        if self.is_behind(plane) {
            return [Some(self), None];
        }
        if self.is_clear_of(plane) {
            return [None, Some(self)];
        }
        let turned = Plane { normal: -plane.normal, offset: -plane.offset };
        [Some(self.cut_by(plane)), Some(self.cut_by(&turned))]
    }

    /// The piece behind a plane that goes through it.
    fn cut_by(&self, plane: &Plane) -> Self {
        let mut behind = Self::default();
        let mut from = self.0[self.0.len() - 1];
        let mut before = plane.height(from);
        for &to in &self.0 {
            let height = plane.height(to);
            if before < -ON_PLANE && height > ON_PLANE || height < -ON_PLANE && before > ON_PLANE {
                behind.push(from + (to - from) * (before / (before - height)));
            }
            if height <= ON_PLANE {
                behind.push(to);
            }
            (from, before) = (to, height);
        }
        behind
    }

    pub(crate) fn behind(self, plane: &Plane) -> Option<Self> {
        self.behind_all([*plane])
    }

    /// The piece behind each of the planes. Most cut nothing, and then nothing is copied.
    pub(crate) fn behind_all(mut self, planes: impl IntoIterator<Item = Plane>) -> Option<Self> {
        for plane in planes {
            if self.is_behind(&plane) {
                continue;
            }
            if self.is_clear_of(&plane) {
                return None;
            }
            self = self.cut_by(&plane);
        }
        Some(self)
    }

    pub(crate) fn clipped_to(self, bounds: &Bounds) -> Option<Self> {
        let sides = |axis| [Plane::through(bounds.high(), axis), Plane::through(bounds.low(), -axis)];
        self.behind_all(Vector::AXES.into_iter().flat_map(sides))
    }

    #[inline]
    fn push(&mut self, corner: Vector) {
        let repeats = |other: Option<&Vector>| other.is_some_and(|other| other.distance_squared(corner) < 1e-16);
        if !repeats(self.0.last()) && !repeats(self.0.first()) {
            self.0.push(corner);
        }
    }
}
