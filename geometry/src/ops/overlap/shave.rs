//! How much must be taken off one solid's surface to clear a place, and whether that would cut the solid through.
//!
//! The amount is the greatest distance from the solid's surface of any point of the place. Such a point lies on a piece
//! of the other shape, or in the solid's middle. Near one face, the distance is that from the face's plane. So on each
//! piece the search goes to the point that is farthest from all the planes known so far, measures there, and learns the
//! plane of the nearest face, until that tells nothing new.
//!
//! A point is in the solid's *middle* if the far side is as close as the nearest face. A place that has such a point cuts
//! the solid through, unless it only takes the rim of a plate, as a duct that is a little too large for a hole does.

use rustc_hash::FxHashMap;

use super::Place;
use super::pieces::{Piece, Role};
use crate::math::{NOISE, Plane, Polygon, SEAM, Vector};
use crate::mesh::{Kind, Shape};
use crate::ops::inside::holds;
use crate::ops::stretches::way_out;

/// A box needs six planes at most, and three of a pipe's put its axis within reach.
const MOST_PLANES: usize = 6;
/// A box's middle is reached by three.
const MOST_CHORDS: usize = 5;
/// A point is in the middle if the far side is no more than this many times as far as the near one.
const MIDDLE: f64 = 1.1;
/// A point is at a plate's rim if the plate goes on this many times as far behind it.
const RIM: f64 = 4.0;

pub(super) struct Shaving {
    /// Infinite if the solid would be cut through, or if the amount is above the ceiling.
    pub(super) amount: f64,
    /// No shorter move clears the place.
    pub(super) least_move: f64,
}

pub(super) fn shave(place: Place<'_>, side: usize, ceiling: f64) -> Shaving {
    let solid = place.shapes[side];
    let mut shaver = Shaver { place, side, solid, ceiling, amount: 0.0, least_move: 0.0, taken: FxHashMap::default() };
    let (own, others): (Vec<_>, Vec<_>) = place.pieces.iter().partition(|piece| piece.side == side);
    let is_solid = solid.has_interior && own.iter().all(|piece| piece.kind == Kind::Solid);
    // A flush piece lies in the solid's own surface.
    let mut within = others.iter().filter(|piece| piece.role == Role::Inside);
    let is_possible = is_solid
        && own.iter().all(|piece| shaver.takes_middle_behind(piece).is_some())
        && within.all(|piece| shaver.takes_piece(&piece.polygon).is_some());
    Shaving { amount: if is_possible { shaver.amount } else { f64::INFINITY }, least_move: shaver.least_move }
}

/// Where a point of a solid lies under its surface.
#[derive(Clone, Copy)]
pub(super) struct Sounding {
    /// From the nearest facet.
    distance: f64,
    /// From the true surface, which lies behind a concave facet.
    depth: f64,
    pub(super) inward: Vector,
}

/// By the nearest facet of the solid's boundary whose normal `is_wanted`.
pub(super) fn sound(
    place: Place<'_>,
    solid: &Shape,
    point: Vector,
    is_wanted: impl Fn(Vector) -> bool,
) -> Option<Sounding> {
    let mut nearest = None::<Sounding>;
    solid.tree().search_outward(point, place.budget, |index| {
        let facet = solid.mesh.facet(index);
        let hollow = solid.mesh.hollow(index);
        let is_nearer = |distance: f64| nearest.is_none_or(|known| distance - hollow < known.depth);
        // The facet's plane rules most out, and is quicker to measure from.
        if let Some(normal) = facet.normal()
            && let height = normal.dot(point - facet.0[0])
            && height <= 2.0 * SEAM
            && is_nearer(height.abs())
            && is_wanted(normal)
            && solid.mesh.kind(index) == Kind::Solid
            && let foot = facet.closest_to(point)
            && let distance = foot.distance(point)
            && is_nearer(distance)
        {
            let just_outside = || foot.move_towards(facet.centre(), 2.0 * SEAM) + normal * SEAM;
            if !solid.is_composite() || !holds(solid, just_outside(), place.budget) {
                let inward = if distance > 4.0 * SEAM { (point - foot) / distance } else { -normal };
                nearest = Some(Sounding { distance, depth: distance - hollow, inward });
            }
        }
        nearest.map_or(f64::INFINITY, |known| known.depth + f64::from(solid.chord.hollow))
    });
    nearest
}

/// Its methods give `None` once shaving is ruled out.
struct Shaver<'a> {
    place: Place<'a>,
    side: usize,
    solid: &'a Shape,
    ceiling: f64,
    amount: f64,
    least_move: f64,
    /// By their points, in steps of the noise: several pieces meet in each corner.
    taken: FxHashMap<[i64; 3], Sounding>,
}

impl Shaver<'_> {
    /// The solid's middle may lie wholly within the other shape, where no piece comes near it. So this walks from chord's
    /// middle to chord's middle. A walk that never leaves the other shape circles the middle of a wedge.
    fn takes_middle_behind(&mut self, piece: &Piece) -> Option<()> {
        if piece.role == Role::Crossing {
            return Some(());
        }
        let other = self.place.shapes[1 - self.side];
        let mut point = piece.polygon.centre();
        let mut sounding = Sounding { distance: 0.0, depth: 0.0, inward: -piece.normal };
        for _ in 0..MOST_CHORDS {
            let step = (self.way_out(point, sounding.inward) - sounding.distance) / 2.0;
            if step <= SEAM || way_out(other, point, sounding.inward, self.place.budget) < step {
                return Some(());
            }
            point += sounding.inward * step;
            sounding = self.takes(point)?;
            if sounding.depth <= SEAM {
                return Some(());
            }
        }
        self.takes_rim_beside(point, sounding.inward)
    }

    fn takes_piece(&mut self, polygon: &Polygon) -> Option<()> {
        let mut planes = Vec::new();
        let mut point = polygon.centre();
        let mut promised = f64::INFINITY;
        while planes.len() < MOST_PLANES {
            let sounding = self.takes(point)?;
            if sounding.depth >= promised - SEAM {
                break;
            }
            planes.push(Plane::through(point - sounding.inward * sounding.depth, sounding.inward));
            point = highest(polygon, &planes);
            promised = planes.iter().map(|plane| plane.height(point)).fold(f64::INFINITY, f64::min);
        }
        // Beside a hole or an inner corner the surface falls away from the planes, and a corner is the deepest.
        polygon.0.iter().try_for_each(|&corner| self.takes(corner).map(drop))
    }

    /// Shaves as far as the point.
    fn takes(&mut self, point: Vector) -> Option<Sounding> {
        let key = (point / NOISE).round().as_i64vec3().to_array();
        if let Some(&known) = self.taken.get(&key) {
            return Some(known);
        }
        let sounding = self.takes_new(point)?;
        self.taken.insert(key, sounding);
        Some(sounding)
    }

    fn takes_new(&mut self, point: Vector) -> Option<Sounding> {
        let sounding = sound(self.place, self.solid, point, |_| true).filter(|_| !self.place.budget.is_spent())?;
        if sounding.depth <= SEAM {
            return Some(sounding);
        }
        if sounding.depth > self.least_move {
            self.least_move = self.least_move.max(self.amount_for(sounding));
            self.amount = self.amount.max(self.least_move);
        }
        if self.way_out(point, sounding.inward) <= MIDDLE * sounding.distance {
            self.takes_rim_beside(point, sounding.inward)?;
        }
        (self.amount < self.ceiling).then_some(sounding)
    }

    fn amount_for(&self, sounding: Sounding) -> f64 {
        sounding.depth - self.place.chord_allowance(1 - self.side, sounding.inward)
    }

    /// `across` is the way through the plate.
    fn takes_rim_beside(&mut self, point: Vector, across: Vector) -> Option<()> {
        let rim = sound(self.place, self.solid, point, |normal| normal.dot(across).abs() < 0.5)?;
        let is_reached = self.way_out(point, -rim.inward) >= rim.distance / MIDDLE;
        self.amount = self.amount.max(self.amount_for(rim));
        (is_reached && self.way_out(point, rim.inward) >= RIM * rim.distance).then_some(())
    }

    fn way_out(&self, point: Vector, direction: Vector) -> f64 {
        way_out(self.solid, point, direction, self.place.budget)
    }
}

/// The point of the polygon whose least height over the planes is the greatest, or the middle of all such points.
fn highest(polygon: &Polygon, planes: &[Plane]) -> Vector {
    let above = |level: f64| {
        let floors = planes.iter().map(|plane| Plane { normal: -plane.normal, offset: -plane.offset - level });
        polygon.clone().behind_all(floors)
    };
    let highest_corner = |plane: &Plane| polygon.0.iter().map(|&corner| plane.height(corner)).fold(f64::MIN, f64::max);
    let mut best = polygon.centre();
    let mut reached = planes.iter().map(|plane| plane.height(best)).fold(f64::INFINITY, f64::min);
    let mut unreached = planes.iter().map(highest_corner).fold(f64::INFINITY, f64::min);
    // A corner is often the highest, so the search tries the top first.
    let mut level = unreached - NOISE / 2.0;
    while unreached - reached > NOISE {
        match above(level) {
            Some(top) => {
                best = top.centre();
                reached = level;
            }
            None => unreached = level,
        }
        level = f64::midpoint(reached, unreached);
    }
    best
}
