//! Whether two interiors share a region thicker than the tolerance: room for a ball that wide.
//!
//! The centres of such balls form a region whose own surface lies half a tolerance under a face of one of the
//! solids. So each face is sunk that far, and searched for a point that is deep enough in both.

use crate::kernel::{Budget, NOISE, Polygon, Vector, Visit, any_piece_outside, holds};
use crate::{Bounds, Shape};

pub(super) fn interiors_meet(a: &Shape, b: &Shape, tolerance: f64, budget: &Budget) -> bool {
    if !a.has_interior || !b.has_interior || a.bounds().intersection(b.bounds()).size().min_element() <= tolerance {
        return false;
    }
    let share_a_ball = |skins: [&Shape; 2], width: f64| {
        let solid = |body, skin| Solid { body, skin, depth: width / 2.0, budget };
        let (a, b) = (solid(a, skins[0]), solid(b, skins[1]));
        let centres = a.body.bounds().intersection(b.body.bounds()).grown(-width / 2.0);
        a.sinks_into(&b, &centres) || b.sinks_into(&a, &centres)
    };
    if share_a_ball([a, b], tolerance) {
        return true;
    }
    // Buried faces can slice a thick region into thin layers. Removing them is dear, so first look for a layer.
    let thinnest = a.mesh.thinnest_part().min(b.mesh.thinnest_part());
    (a.is_composite() || b.is_composite())
        && thinnest < 2.0 * tolerance
        && share_a_ball([a, b], (thinnest / 4.0).max(4.0 * NOISE))
        && share_a_ball([a.skin(), b.skin()], tolerance)
}

struct Solid<'a> {
    body: &'a Shape,
    /// The facets from which depth is measured.
    skin: &'a Shape,
    depth: f64,
    budget: &'a Budget,
}

impl Solid<'_> {
    fn sinks_into(&self, other: &Self, centres: &Bounds) -> bool {
        let reach = self.greatest_depth() + NOISE;
        self.skin.tree().search(self.budget, |bounds, facet| {
            let region = bounds.grown(reach).intersection(*centres);
            if region.is_empty() || other.is_absent_from(&region) {
                Visit::Skip
            } else if facet.is_some_and(|facet| self.facet_sinks_into(facet, other, centres)) {
                Visit::Found
            } else {
                Visit::Enter
            }
        })
    }

    fn facet_sinks_into(&self, index: u32, other: &Self, centres: &Bounds) -> bool {
        let facet = self.skin.mesh.facet(index);
        let Some(normal) = facet.normal() else { return false };
        let step = -normal * (self.depth_under(index) + NOISE);
        let Some(sunk) = Polygon::of(&facet, step).clipped_to(centres) else { return false };
        other.any_deep_piece(sunk, |piece| {
            // Facets narrower than the tolerance vanish in their neighbours' sleeves, so probe under them too.
            let mut probes = [0.0, 1.0, 3.0].into_iter().map(|steps| piece.centre() + step * steps);
            probes.any(|point| self.is_deep(point) && other.is_deep(point)) || self.any_deep_piece(piece, |_| true)
        })
    }

    fn any_deep_piece(&self, polygon: Polygon, mut accept: impl FnMut(Polygon) -> bool) -> bool {
        let radius = |facet| Some(self.depth_under(facet));
        let sleeves = self.skin.tree().sleeves(&polygon, self.greatest_depth(), self.budget, radius);
        any_piece_outside(polygon, &sleeves, self.budget, |piece| self.holds(piece.centre()) && accept(piece))
    }

    fn is_deep(&self, point: Vector) -> bool {
        let region = Bounds::new(point, point).grown(self.greatest_depth());
        let is_near = |facet| self.skin.mesh.facet(facet).distance_to_point(point) <= self.depth_under(facet);
        !self.skin.tree().any(self.budget, |bounds| bounds.intersects(&region), is_near) && self.holds(point)
    }

    fn is_absent_from(&self, region: &Bounds) -> bool {
        !self.body.tree().reaches(region, self.budget) && !self.holds(region.centre())
    }

    fn holds(&self, point: Vector) -> bool {
        holds(self.body, point, self.budget)
    }

    fn depth_under(&self, facet: u32) -> f64 {
        self.depth + self.skin.mesh.hollow(facet)
    }

    fn greatest_depth(&self) -> f64 {
        self.depth + f64::from(self.skin.chord.hollow)
    }
}
