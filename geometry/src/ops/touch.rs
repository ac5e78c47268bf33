//! Where and how two shapes touch: in a face, a line or a point.

use std::cell::Cell;

use super::boundary::Boundary;
use super::overlap::interiors_meet;
use super::pair::FixedOrder;
use super::{Pair, inside::holds};
use crate::TOLERANCE;
use crate::math::{Bounds, FacetBuffer, Plane, Polygon, Vector};
use crate::mesh::{Chord, Kind};

/// The cosines of the angles within which faces lie on each other: flat ones, and the facets of a pipe and its sleeve.
const FLAT_FIT: f64 = 0.9999;
const CURVED_FIT: f64 = 0.85;
/// A contact that reaches farther is a line.
const LARGEST_POINT: f64 = 5.0 * TOLERANCE;

impl Pair<'_> {
    /// The area of the faces in which they touch. A strip that is narrower than the tolerance has none.
    pub fn contact_area(&self) -> f64 {
        self.faces_in_contact().iter().map(|(area, _)| area).sum::<f64>() + 0.0
    }

    /// 3 if the interiors meet; 2, 1 or 0 if they touch in a face, a line or a point; -1 if they are disjoint.
    pub fn contact_dimension(&self) -> i32 {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        if !self.meet(TOLERANCE) {
            return -1;
        }
        if interiors_meet(a, b, TOLERANCE, &self.budget) {
            return 3;
        }
        if !self.faces_in_contact().is_empty() {
            return 2;
        }
        self.dimension_within().unwrap_or_else(|| i32::from(self.extent_of_contact() > LARGEST_POINT))
    }

    /// A point in what they share or in the largest face in which they touch, or else midway between their nearest points.
    pub fn contact_point(&self) -> [f64; 3] {
        let in_face = || self.faces_in_contact().into_iter().max_by(|(a, _), (b, _)| a.total_cmp(b));
        match self.overlap() {
            Some(overlap) => overlap.point,
            None => in_face().map_or_else(|| self.midway(), |(_, face)| face.centre()).into(),
        }
    }

    /// Where their surfaces first meet or are nearest. It is quick even where what they share is too intricate to find.
    #[doc(hidden)]
    pub fn nearest_point(&self) -> [f64; 3] {
        self.midway().into()
    }

    /// Each with its area.
    fn faces_in_contact(&self) -> Vec<(f64, Polygon)> {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        let budget = &self.budget;
        let allowance = |chord: Chord| f64::from(chord.bulge.max(chord.hollow));
        let [mut of_a, mut of_b] = [a, b].map(Boundary::of);
        let mut faces = Vec::new();
        let reach = TOLERANCE + allowance(a.chord) + allowance(b.chord);
        let add = |in_a, in_b| {
            let Some((own, other)) = a.mesh.facet(in_a).normal().zip(b.mesh.facet(in_b).normal()) else { return false };
            let chords = [a.mesh.chord(in_a), b.mesh.chord(in_b)].map(Option::unwrap_or_default);
            // A curved face lies on a flat one, or on another convex one, only in a line.
            let least_fit = match chords.map(|chord| chord != Chord::default()) {
                [false, false] => FLAT_FIT,
                [true, true] if chords.iter().any(|chord| chord.hollow > 0.0) => CURVED_FIT,
                _ => return false,
            };
            let are_solid = a.mesh.kind(in_a) == Kind::Solid && b.mesh.kind(in_b) == Kind::Solid;
            let fit = if are_solid { -own.dot(other) } else { own.dot(other).abs() };
            if fit < least_fit {
                return false;
            }
            let gap = TOLERANCE + allowance(chords[0]) + allowance(chords[1]);
            for piece in of_a.pieces(in_a, budget) {
                for window in of_b.pieces(in_b, budget).iter().take_while(|_| budget.spend(20)) {
                    let sides =
                        [other, -other].into_iter().map(|side| Plane::through(window.polygon.0[0], side).raised(gap));
                    let in_line = piece.polygon.clone().in_line_with(&window.polygon, other, other);
                    let face = in_line.and_then(|face| face.behind_all(sides));
                    let with_area = face.map(|face| (face.area() * piece.share * window.share, face));
                    faces.extend(with_area.filter(|(area, _)| *area > TOLERANCE * TOLERANCE / 100.0));
                }
            }
            false
        };
        a.tree().any_near_pair(&b.tree(), budget, || reach, add);
        let extent = Bounds::around(faces.iter().flat_map(|(_, face)| face.0.iter().copied())).size().length();
        let is_strip = faces.iter().map(|(area, _)| area).sum::<f64>() <= TOLERANCE * extent;
        if is_strip { Vec::new() } else { faces }
    }

    /// How far apart the farthest points are at which they come about as close as they do anywhere.
    fn extent_of_contact(&self) -> f64 {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        let reach = self.distance() + TOLERANCE / 10.0;
        let mut extent = Bounds::EMPTY;
        let widen = |in_a, in_b| {
            let (own, other) = (a.mesh.facet(in_a), b.mesh.facet(in_b));
            if self.budget.spend(40)
                && own.distance_within(&other, reach).is_some()
                && let Some(near) = FacetBuffer::new(other, reach).clip(Polygon::of(&own, Vector::ZERO))
            {
                extent = extent.union(near.bounds());
            }
            !extent.is_empty() && extent.size().length() > LARGEST_POINT
        };
        a.tree().any_near_pair(&b.tree(), &self.budget, || reach, widen);
        if extent.is_empty() { 0.0 } else { extent.size().length() }
    }

    fn midway(&self) -> Vector {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        for (inner, outer) in [(a, b), (b, a)] {
            let corner = inner.mesh.facet(0).0[0];
            if holds(outer, corner, &self.budget) {
                return corner;
            }
        }
        let least = Cell::new(f64::INFINITY);
        let mut nearest = [0, 0];
        let compare = |in_a, in_b| {
            self.budget.spend(20);
            if let Some(distance) = a.mesh.facet(in_a).distance_within(&b.mesh.facet(in_b), least.get()) {
                least.set(distance);
                nearest = [in_a, in_b];
            }
            least.get() == 0.0
        };
        a.tree().any_near_pair(&b.tree(), &self.budget, || least.get(), compare);
        a.mesh.facet(nearest[0]).midway_to(&b.mesh.facet(nearest[1]))
    }
}
