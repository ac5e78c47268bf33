//! The inside test: signed crossings of a ray with a shape's solid parts.

use super::hierarchy::{Content, Hierarchy, Node};
use super::{Budget, Facet, Vector};
use crate::mesh::{Kind, Mesh};
use crate::{Bounds, Shape};

/// Close to the axes, so that few boxes are met, but along no edge that a building is likely to have.
const PROBES: [Vector; 3] =
    [Vector::new(0.9971, -0.0617, 0.0433), Vector::new(-0.0479, 0.9973, 0.0557), Vector::new(0.0371, 0.0593, 0.9975)];

pub(crate) struct Line {
    origin: Vector,
    direction: Vector,
    across: (Vector, Vector),
    inverse: Vector,
}

impl Line {
    pub(crate) fn new(origin: Vector, direction: Vector) -> Self {
        let inverse = direction.map(|component| if component.abs() < 1e-30 { 1e30 } else { component.recip() });
        let side = direction.any_orthogonal_vector();
        Self { origin, direction, across: (side, direction.cross(side)), inverse }
    }

    /// Whether the line meets the box, no earlier than `from` along it.
    pub(crate) fn meets(&self, bounds: &Bounds, from: f64) -> bool {
        let (low, high) = ((bounds.low() - self.origin) * self.inverse, (bounds.high() - self.origin) * self.inverse);
        low.min(high).max_element().max(from) <= low.max(high).min_element()
    }

    /// How far along the line crosses the facet, and 1 if it leaves the solid there or -1 if it enters.
    /// A line through an edge or a corner crosses exactly one of the facets that lie side by side there.
    #[inline]
    pub(crate) fn crossing(&self, facet: &Facet) -> Option<(f64, i32)> {
        let seen = |corner: Vector| {
            let offset = corner - self.origin;
            Vector::new(offset.dot(self.across.0), offset.dot(self.across.1), offset.dot(self.direction))
        };
        let [a, b, c] = [seen(facet.0[0]), seen(facet.0[1]), seen(facet.0[2])];
        let area = |p: Vector, q: Vector| p.x * q.y - p.y * q.x;
        let areas = Vector::new(area(b, c), area(c, a), area(a, b));
        if areas.min_element() < 0.0 && areas.max_element() > 0.0 {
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

/// Reports each crossing of the line with the solid parts, from `from` on, in no order.
pub(crate) fn crossings(shape: &Shape, line: &Line, from: f64, budget: &Budget, mut report: impl FnMut(f64, i32)) {
    shape.tree().any(
        budget,
        |bounds| line.meets(bounds, from),
        |facet| {
            if let Some((distance, side)) = line.crossing(&shape.mesh.facet(facet))
                && distance > from
                && shape.mesh.kind(facet) == Kind::Solid
            {
                report(distance, side);
            }
            false
        },
    );
}

/// In how many solid parts the point lies. Rays vote, since one can slip through a hairline crack.
pub(crate) fn winding(shape: &Shape, point: Vector, budget: &Budget) -> i32 {
    if !shape.has_interior || !shape.bounds().contains(&Bounds::new(point, point)) {
        return 0;
    }
    // In the source's own frame its boxes are tight, and nothing needs moving.
    let (mesh, hierarchy, point) =
        (&shape.mesh.source.mesh, shape.mesh.source.hierarchy(), shape.mesh.to_source(point));
    let offset = point - hierarchy.origin - hierarchy.root().centre();
    let way_out = hierarchy.root().half_size() - offset.abs();
    if way_out.min_element() < 0.0 {
        return 0;
    }
    let count = |axis: usize| {
        let line = Line::new(point, PROBES[axis] * offset[axis].signum());
        Ray { line, start: point - hierarchy.origin, mesh, hierarchy, budget }.exits_under(hierarchy.root())
    };
    let mut axes = [0, 1, 2];
    axes.sort_unstable_by(|&a, &b| way_out[a].total_cmp(&way_out[b]));
    let (first, second) = (count(axes[0]), count(axes[1]));
    if first == second { first } else { count(axes[2]).clamp(first.min(second), first.max(second)) }
}

struct Ray<'a> {
    line: Line,
    /// The line's origin, from the hierarchy's.
    start: Vector,
    mesh: &'a Mesh,
    hierarchy: &'a Hierarchy,
    budget: &'a Budget,
}

impl Ray<'_> {
    /// How often it leaves a solid part there, less how often it enters one.
    fn exits_under(&self, node: &Node) -> i32 {
        let (middle, half) =
            ((node.centre() - self.start) * self.line.inverse, node.half_size() * self.line.inverse.abs());
        if (middle - half).max_element().max(0.0) > (middle + half).min_element() || !self.budget.spend(2) {
            return 0;
        }
        let exits = |&facet: &u32| match self.line.crossing(&self.mesh.facet(facet)) {
            Some((distance, side)) if distance > 0.0 && self.mesh.kind(facet) == Kind::Solid => side,
            _ => 0,
        };
        match self.hierarchy.content(node) {
            Content::Children([first, second]) => self.exits_under(first) + self.exits_under(second),
            Content::Facets(facets) if self.budget.spend(facets.len()) => facets.iter().map(exits).sum(),
            Content::Facets(_) => 0,
        }
    }
}

pub(crate) fn holds(shape: &Shape, point: Vector, budget: &Budget) -> bool {
    winding(shape, point, budget) > 0
}

/// True only if nothing of the shape is in the region.
pub(crate) fn is_absent_from(shape: &Shape, region: &Bounds, budget: &Budget) -> bool {
    !shape.tree().reaches(region, budget) && !holds(shape, region.centre(), budget)
}
