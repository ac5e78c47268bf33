//! The lines to try where two solids run into each other.
//!
//! There a floor of `a` and a roof of `b` do not settle the answer for all the lines through both. Either may be
//! buried in part. And where the floor is the lower, `a` must also reach above that roof, and `b` below that floor.

use super::{View, overlap_from_above};
use crate::TOLERANCE;
use crate::math::{Bounds, Plane, Polygon, Vector};
use crate::mesh::{Kind, Shape};
use crate::ops::boundary::any_exposed_piece;

/// A convex piece of a face that is not upright.
struct Face {
    piece: Polygon,
    /// Its `height` of a point is measured straight up from the face.
    level: Plane,
    /// 1 for a roof and -1 for a floor.
    facing: f64,
}

impl Face {
    fn only(&self, piece: &Polygon) -> Self {
        Self { piece: piece.clone(), ..*self }
    }

    /// Behind this upright plane, the face is more than `margin` higher than the other.
    fn higher_than(&self, other: &Self, margin: f64) -> Plane {
        Plane {
            normal: self.level.normal - other.level.normal,
            offset: self.level.offset - other.level.offset - margin,
        }
    }
}

impl View<'_> {
    /// Whether `accept` takes a point of one of the areas in which `a` is higher than `b`.
    pub(super) fn any_higher_area(
        &self,
        [a, b]: [&Shape; 2],
        may_serve: impl Fn(&Bounds, &Bounds) -> bool,
        accept: impl Fn(Vector) -> bool,
    ) -> bool {
        self.any_floor_and_roof([a, b], may_serve, |in_a, in_b| {
            let Some((floor, roof)) = self.face(a, in_a, -1.0).zip(self.face(b, in_b, 1.0)) else { return false };
            // Finding what is buried is slow, so it comes last.
            self.any_area([a, b], &floor, &roof, &|_| true)
                && any_exposed_piece(a, in_a, self.budget, |of_floor, _| {
                    any_exposed_piece(b, in_b, self.budget, |of_roof, _| {
                        self.any_area([a, b], &floor.only(of_floor), &roof.only(of_roof), &accept)
                    })
                })
        })
    }

    fn any_area(&self, [a, b]: [&Shape; 2], floor: &Face, roof: &Face, accept: &dyn Fn(Vector) -> bool) -> bool {
        let Some(common) = self.in_line_with(floor.piece.clone(), roof) else { return false };
        let [clear, sunk] = common.split(&floor.higher_than(roof, -TOLERANCE));
        let reaches_past = |sunk: Polygon| {
            self.any_past(a, &sunk, roof, |topped| self.any_past(b, &topped, floor, |area| accept(area.centre())))
        };
        clear.is_some_and(|area| accept(area.centre())) || sunk.is_some_and(reaches_past)
    }

    /// Whether `accept` takes a part of the area in which the shape has a face like this one, but farther out.
    fn any_past(&self, shape: &Shape, area: &Polygon, face: &Face, accept: impl Fn(Polygon) -> bool) -> bool {
        let seen = self.extent(&area.bounds());
        let outward = face.level.normal * face.facing;
        let may_be_past = |bounds: &Bounds| {
            let farthest = face.level.height(bounds.centre()) * face.facing + outward.abs().dot(bounds.size()) * 0.5;
            farthest > TOLERANCE && overlap_from_above(&self.extent(bounds), &seen)
        };
        shape.tree().any(self.budget, may_be_past, |index| {
            self.face(shape, index, face.facing).is_some_and(|other| {
                let (upper, lower) = if face.facing > 0.0 { (&other, face) } else { (face, &other) };
                let past = area.clone().behind(&upper.higher_than(lower, TOLERANCE));
                past.and_then(|past| self.in_line_with(past, &other)).is_some_and(&accept)
            })
        })
    }

    /// The facet, if it is of a solid and faces that way.
    fn face(&self, shape: &Shape, index: u32, facing: f64) -> Option<Face> {
        let facet = shape.mesh.facet(index);
        let normal = facet.normal().filter(|normal| normal.dot(self.up) * facing > 1e-6)?;
        let level = Plane::through(facet.0[0], normal / normal.dot(self.up));
        (shape.mesh.kind(index) == Kind::Solid).then(|| Face {
            piece: Polygon::of(&facet, Vector::ZERO),
            level,
            facing,
        })
    }

    /// The part of the area that is straight under or over the face, unless it is a mere sliver.
    fn in_line_with(&self, area: Polygon, face: &Face) -> Option<Polygon> {
        if !self.budget.spend(20) {
            return None;
        }
        let rest = area.in_line_with(&face.piece, self.up * face.facing, self.up)?;
        (rest.shadow_area(self.up) > TOLERANCE * TOLERANCE).then_some(rest)
    }
}
