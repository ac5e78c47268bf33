//! A line in space, and where it crosses facets.

use super::{Facet, Vector};

pub(crate) struct Line {
    origin: Vector,
    direction: Vector,
    across: (Vector, Vector),
}

impl Line {
    pub(crate) fn new(origin: Vector, direction: Vector) -> Self {
        let side = direction.any_orthogonal_vector();
        Self { origin, direction, across: (side, direction.cross(side)) }
    }

    /// How far along the line crosses the facet, and 1 if it leaves the solid there or -1 if it enters.
    /// A line through an edge or a corner crosses exactly one of the facets that lie side by side there.
    #[inline(always)]
    pub(crate) fn crossing(&self, facet: &Facet) -> Option<(f64, i32)> {
        let seen = |corner: Vector| {
            let offset = corner - self.origin;
            Vector::new(offset.dot(self.across.0), offset.dot(self.across.1), offset.dot(self.direction))
        };
        let [a, b, c] = [seen(facet.0[0]), seen(facet.0[1]), seen(facet.0[2])];
        let area = |p: Vector, q: Vector| p.x * q.y - p.y * q.x;
        let areas = Vector::new(area(b, c), area(c, a), area(a, b));
        if areas.cmplt(Vector::ZERO).any() & areas.cmpgt(Vector::ZERO).any() {
            return None;
        }
        let turn = |p: Vector, q: Vector| {
            let area = area(p, q);
            let decider = [area, q.y - p.y, p.x - q.x].into_iter().find(|&value| value != 0.0);
            (area, decider.map_or(0, |value| value.signum() as i32))
        };
        let [(at_a, side), (at_b, second), (at_c, third)] = [turn(b, c), turn(c, a), turn(a, b)];
        let total = at_a + at_b + at_c;
        (side == second && side == third && total != 0.0)
            .then(|| ((at_a * a.z + at_b * b.z + at_c * c.z) / total, side))
    }
}
