//! Whether no point of one shape is more than the tolerance outside another.

use crate::Shape;
use crate::kernel::{Budget, NOISE, Polygon, Sleeve, Vector, Visit, any_piece_outside, holds};
use crate::mesh::Kind;

pub(super) fn is_within(inner: &Shape, outer: &Shape, tolerance: f64, budget: &Budget) -> bool {
    let reach = tolerance + f64::from(outer.chord.bulge + inner.chord.hollow);
    let test = Test { inner, outer, tolerance, reach, budget };
    outer.bounds().grown(reach).contains(&inner.bounds()) && !test.surface_escapes() && !test.encloses_a_void()
}

struct Test<'a> {
    inner: &'a Shape,
    outer: &'a Shape,
    tolerance: f64,
    /// The tolerance with the largest chord allowances.
    reach: f64,
    budget: &'a Budget,
}

impl Test<'_> {
    fn surface_escapes(&self) -> bool {
        self.inner.tree().search(self.budget, |bounds, facet| {
            // A box that is clear of the outer surface is all on one side of it.
            if !self.outer.tree().reaches(&bounds.grown(self.reach), self.budget) {
                return if self.is_outside(bounds.centre()) { Visit::Found } else { Visit::Skip };
            }
            if facet.is_some_and(|facet| self.facet_escapes(facet)) { Visit::Found } else { Visit::Enter }
        })
    }

    fn facet_escapes(&self, index: u32) -> bool {
        let polygon = Polygon::of(&self.inner.mesh.facet(index), Vector::ZERO);
        let sleeves = self.outer_sleeves(&polygon, self.inner.mesh.hollow(index));
        // Sleeves are square where the tolerance is round, so corners are measured exactly.
        let corner_escapes = |&corner: &Vector| {
            let mut around = sleeves.iter().filter(|sleeve| sleeve.holds(corner)).peekable();
            around.peek().is_some()
                && around.all(|sleeve| sleeve.facet.distance_to_point(corner) > sleeve.radius)
                && self.is_outside(corner)
        };
        polygon.0.iter().any(corner_escapes)
            || any_piece_outside(polygon, &sleeves, self.budget, |piece| self.is_outside(piece.centre()))
    }

    /// With all its surface in the outer shape, the inner one can still fill a cavity of it.
    fn encloses_a_void(&self) -> bool {
        let (inner, outer, budget) = (self.inner, self.outer, self.budget);
        let is_in_inner = |piece: Polygon| {
            let largest = NOISE + f64::from(inner.chord.hollow);
            let radius = |facet| Some(NOISE + inner.mesh.hollow(facet));
            let sleeves = inner.tree().sleeves(&inner.mesh, &piece, largest, budget, radius);
            any_piece_outside(piece, &sleeves, budget, |piece| holds(inner, piece.centre(), budget))
        };
        let faces_a_void = |index: u32| {
            let facet = outer.mesh.facet(index);
            let Some(normal) = facet.normal() else { return false };
            let step = normal * (self.tolerance + outer.mesh.bulge(index) + NOISE);
            // A solid can also hide in the space that an open surface wraps.
            let sides: &[Vector] = if outer.mesh.kind(index) == Kind::Solid { &[step] } else { &[step, -step] };
            sides.iter().filter_map(|&step| Polygon::of(&facet, step).clipped_to(&inner.bounds())).any(|polygon| {
                let sleeves = self.outer_sleeves(&polygon, 0.0);
                any_piece_outside(polygon, &sleeves, budget, |p| self.is_outside(p.centre()) && is_in_inner(p))
            })
        };
        let region = inner.bounds().grown(self.reach);
        inner.has_interior && outer.tree().any(budget, |bounds| bounds.intersects(&region), faces_a_void)
    }

    fn outer_sleeves(&self, polygon: &Polygon, extra: f64) -> Vec<Sleeve> {
        let radius = |facet| Some(self.tolerance + self.outer.mesh.bulge(facet) + extra);
        self.outer.tree().sleeves(&self.outer.mesh, polygon, self.reach, self.budget, radius)
    }

    fn is_outside(&self, point: Vector) -> bool {
        !holds(self.outer, point, self.budget)
    }
}
