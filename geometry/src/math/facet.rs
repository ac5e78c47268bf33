//! Distances between triangles that may have collapsed to segments or points.

use super::{Bounds, NOISE, Plane, Vector};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Facet(pub(crate) [Vector; 3]);

impl Facet {
    /// The normal, as long as twice the area.
    pub(crate) fn area_vector(&self) -> Vector {
        let [a, b, c] = self.0;
        (b - a).cross(c - a)
    }

    pub(crate) fn area(&self) -> f64 {
        self.area_vector().length() * 0.5
    }

    /// The unit normal, or `None` if the facet is too narrow to have one.
    #[inline]
    pub(crate) fn normal(&self) -> Option<Vector> {
        let area = self.area_vector();
        self.has_normal().then(|| area * area.length_recip())
    }

    #[inline]
    pub(crate) fn has_normal(&self) -> bool {
        let [a, b, c] = self.0;
        let square = self.area_vector().length_squared();
        let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
        square > 1e-14 * longest && square.is_normal()
    }

    pub(crate) fn edges(&self) -> [[Vector; 2]; 3] {
        let [a, b, c] = self.0;
        [[a, b], [b, c], [c, a]]
    }

    pub(crate) fn longest_edge(&self) -> Vector {
        let [a, b, c] = self.0;
        let longer = |p: Vector, q: Vector| if q.length_squared() > p.length_squared() { q } else { p };
        longer(longer(b - a, c - b), a - c)
    }

    pub(crate) fn centre(&self) -> Vector {
        let [a, b, c] = self.0;
        (a + b + c) / 3.0
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let [a, b, c] = self.0;
        Bounds::new(a.min(b).min(c), a.max(b).max(c))
    }

    /// The least and greatest of the corners' heights along `direction`.
    pub(crate) fn span(&self, direction: Vector) -> [f64; 2] {
        let [a, b, c] = [direction.dot(self.0[0]), direction.dot(self.0[1]), direction.dot(self.0[2])];
        // Plain comparisons, since `min` and `max` also look for NaN and take several times as long.
        let lower = |p: f64, q: f64| if p < q { p } else { q };
        let higher = |p: f64, q: f64| if p > q { p } else { q };
        [lower(lower(a, b), c), higher(higher(a, b), c)]
    }

    /// Whether its plane comes within the meshes' noise of the box. True if it has no plane.
    pub(crate) fn plane_passes(&self, bounds: &Bounds) -> bool {
        self.normal().is_none_or(|normal| Plane::through(self.0[0], normal).passes_near(bounds, NOISE))
    }

    /// The signed volume of the tetrahedron on this facet.
    pub(crate) fn volume_from(&self, apex: Vector) -> f64 {
        (self.0[0] - apex).dot(self.area_vector()) / 6.0
    }

    /// Whether the point is at most `limit` from it.
    pub(crate) fn is_near(&self, point: Vector, limit: f64) -> bool {
        match self.normal() {
            Some(normal) if normal.dot(point - self.0[0]).abs() > limit => false,
            Some(normal) if self.lies_over(point, normal) => true,
            _ => self
                .edges()
                .iter()
                .any(|&edge| closest_on_segment(edge, point).distance_squared(point) <= limit * limit),
        }
    }

    pub(crate) fn closest_to(&self, point: Vector) -> Vector {
        if let Some(normal) = self.normal().filter(|&normal| self.lies_over(point, normal)) {
            return point - normal * normal.dot(point - self.0[0]);
        }
        let [a, b, c] = self.0;
        let on = |edge| closest_on_segment(edge, point);
        let nearer = |p: Vector, q: Vector| if q.distance_squared(point) < p.distance_squared(point) { q } else { p };
        nearer(nearer(on([a, b]), on([b, c])), on([c, a]))
    }

    /// The point midway between the nearest points of the two.
    pub(crate) fn midway_to(&self, other: &Self) -> Vector {
        let mut pairs = Vec::new();
        for (face, corners) in [(self, other), (other, self)] {
            let plane = face.normal().map(|normal| Plane::through(face.0[0], normal));
            let crossings = corners.edges().into_iter().filter_map(|edge| plane?.crossing(edge));
            pairs.extend(corners.0.into_iter().chain(crossings).map(|point| [point, face.closest_to(point)]));
        }
        pairs.extend(self.edges().into_iter().flat_map(|a| other.edges().map(|b| closest_between_segments(a, b))));
        let nearest = pairs.into_iter().min_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])));
        nearest.map_or(self.0[0], |[here, there]| here.midpoint(there))
    }

    /// The distance to the other facet, if it is at most `limit`.
    pub(crate) fn distance_within(&self, other: &Self, limit: f64) -> Option<f64> {
        let mut least = f64::INFINITY;
        for (face, corners) in [(self, other), (other, self)] {
            let Some(normal) = face.normal() else { continue };
            let heights = corners.0.map(|corner| normal.dot(corner - face.0[0]));
            if heights.iter().all(|&height| height > limit) || heights.iter().all(|&height| height < -limit) {
                return None;
            }
            if face.edges().iter().any(|&edge| corners.is_beyond(edge, normal, limit)) {
                return None;
            }
            for (from, to) in [(0, 1), (1, 2), (2, 0)] {
                if heights[from].abs() < least && face.lies_over(corners.0[from], normal) {
                    least = heights[from].abs();
                }
                if heights[from] * heights[to] < 0.0 {
                    let pierced = corners.0[from].lerp(corners.0[to], heights[from] / (heights[from] - heights[to]));
                    if face.lies_over(pierced, normal) {
                        return Some(0.0);
                    }
                }
            }
        }
        let mut square = least * least;
        for edge in self.edges() {
            for other_edge in other.edges() {
                let [here, there] = closest_between_segments(edge, other_edge);
                square = square.min(here.distance_squared(there));
            }
        }
        Some(square.sqrt()).filter(|&distance| distance <= limit)
    }

    /// Whether an edge of one parts the two when they are seen along `up`. Neither may be upright.
    pub(crate) fn is_beside(&self, other: &Self, up: Vector) -> bool {
        let leaves_out = |facet: &Self, other: &Self| {
            let facing = up * facet.area_vector().dot(up).signum();
            facet.edges().into_iter().any(|edge| other.is_beyond(edge, facing, NOISE))
        };
        leaves_out(self, other) || leaves_out(other, self)
    }

    /// Whether all of it is more than `limit` outside an edge of a facet that has this normal.
    fn is_beyond(&self, [from, to]: [Vector; 2], normal: Vector, limit: f64) -> bool {
        let outward = (to - from).cross(normal);
        let least = self.0.iter().map(|&corner| outward.dot(corner - from)).fold(f64::INFINITY, f64::min);
        least > 0.0 && least * least > limit * limit * outward.length_squared()
    }

    fn lies_over(&self, point: Vector, normal: Vector) -> bool {
        self.edges().iter().all(|&[from, to]| (to - from).cross(point - from).dot(normal) >= 0.0)
    }
}

pub(crate) fn closest_on_segment([from, to]: [Vector; 2], point: Vector) -> Vector {
    let along = to - from;
    let square = along.length_squared();
    if square > 0.0 { from + along * (along.dot(point - from) / square).clamp(0.0, 1.0) } else { from }
}

/// The closest point of each segment to the other.
pub(crate) fn closest_between_segments(first: [Vector; 2], second: [Vector; 2]) -> [Vector; 2] {
    let along = first[1] - first[0];
    let other = second[1] - second[0];
    let across = along.cross(other);
    let square = across.length_squared();
    // Any start serves for parallel segments: projecting there and back ends on a closest pair.
    let share =
        if square > 0.0 { ((second[0] - first[0]).cross(other).dot(across) / square).clamp(0.0, 1.0) } else { 0.0 };
    let there = closest_on_segment(second, first[0] + along * share);
    [closest_on_segment(first, there), there]
}
