//! Whether one shape goes into the other on one side, and comes out on another.
//!
//! It passes the other's surface in patches. It pierces if two patches that do not hang together turn their backs on each
//! other. A duct that grazes a beam has one patch, which runs over the beam's edge.

use super::Place;
use super::pieces::{Piece, Role, places};
use crate::TOLERANCE;
use crate::math::Vector;
use crate::mesh::Kind;
use crate::ops::stretches::way_out;

/// A patch whose mean normal is shorter runs all around, as a pipe's surface does within a wall, and has no side.
const LEAST_FACING: f64 = 0.2;
/// The cosine of the least angle between two sides.
const OTHER_SIDE: f64 = 0.75;
/// Patches beyond these are not compared.
const MOST_PATCHES: usize = 256;

pub(super) struct Patch {
    pub(super) centre: Vector,
    pub(super) normal: Vector,
}

/// `deep` are the places that are deeper than the tolerance.
pub(super) fn pierces(deep: &[Place<'_>], side: usize) -> bool {
    let mut patches = Vec::new();
    for &place in deep {
        let passed = place.pieces.iter().filter(|piece| piece.side != side && piece.role != Role::Flush);
        let (of_solids, thin): (Vec<_>, Vec<_>) = passed.cloned().partition(|piece| piece.kind == Kind::Solid);
        if passes_surface(place, side, &thin) {
            return true;
        }
        patches.extend(places(&of_solids, place.budget).iter().filter_map(|pieces| Patch::of(pieces)));
    }
    patches.truncate(MOST_PATCHES);
    patches.iter().enumerate().any(|(index, patch)| patches[..index].iter().any(|other| patch.is_opposite(other)))
}

/// A surface has both sides in one patch. A solid must reach to either side of it, and not merely hold it.
fn passes_surface(place: Place<'_>, side: usize, pieces: &[Piece]) -> bool {
    let own = place.shapes[side];
    let facing: Vector = pieces.iter().map(|piece| piece.normal * weight(piece)).sum();
    let has_sides = facing.length() > LEAST_FACING * pieces.iter().map(weight).sum::<f64>();
    let is_met = place.pieces.iter().any(|piece| piece.side == side && piece.role == Role::Crossing);
    let reaches_past = |piece: &Piece| {
        let reach = |direction| way_out(own, piece.polygon.centre(), direction, place.budget);
        piece.role == Role::Crossing || is_met && reach(piece.normal).min(reach(-piece.normal)) > TOLERANCE
    };
    has_sides && pieces.iter().any(reaches_past)
}

/// Its area or, for a crossing, that of a strip along it.
pub(super) fn weight(piece: &Piece) -> f64 {
    let length = || piece.polygon.bounds().size().length() + TOLERANCE;
    if piece.role == Role::Crossing { length() * TOLERANCE } else { piece.polygon.area() }
}

impl Patch {
    pub(super) fn of(pieces: &[Piece]) -> Option<Self> {
        let total: f64 = pieces.iter().map(weight).sum();
        let mean =
            |of: fn(&Piece) -> Vector| pieces.iter().map(|piece| of(piece) * weight(piece)).sum::<Vector>() / total;
        let normal = mean(|piece| piece.normal);
        let has_a_side = total > TOLERANCE * TOLERANCE / 2.0 && normal.length() > LEAST_FACING;
        has_a_side.then(|| Self { centre: mean(|piece| piece.polygon.centre()), normal: normal.normalize() })
    }

    fn is_opposite(&self, other: &Self) -> bool {
        let onward = other.centre - self.centre;
        self.normal.dot(other.normal) < OTHER_SIDE && self.normal.dot(onward) < 0.0 && other.normal.dot(onward) > 0.0
    }
}
