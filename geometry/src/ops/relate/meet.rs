//! Whether two interiors share a region thicker than the tolerance: room for a ball that wide.
//!
//! The centres of such balls form a region whose own surface lies half a tolerance under a face of one of the
//! solids. So each face is sunk that far, and searched for a point that is deep enough in both.

use super::prune;
use crate::math::{Bounds, Budget, NOISE, Polygon, SEAM, Vector, any_piece_outside};
use crate::mesh::Shape;
use crate::mesh::search::Visit;
use crate::ops::boundary::skin_in;
use crate::ops::inside::{holds, is_absent_from};

pub(super) fn interiors_meet(a: &Shape, b: &Shape, tolerance: f64, budget: &Budget) -> bool {
    if !a.has_interior || !b.has_interior || a.bounds().intersection(b.bounds()).size().min_element() <= tolerance {
        return false;
    }
    let common = a.bounds().intersection(b.bounds());
    let centres = prune::narrowed([a, b], tolerance / 2.0, common.grown(-tolerance / 2.0), budget);
    if centres.is_empty() {
        return false;
    }
    let share_a_ball = |skins: [Option<&Shape>; 2], width: f64, centres: Bounds| {
        let solid = |body, skin| Solid { body, skin, depth: width / 2.0, budget };
        let (a, b) = (solid(a, skins[0]), solid(b, skins[1]));
        a.sinks_into(&b, &centres) || b.sinks_into(&a, &centres)
    };
    if share_a_ball([Some(a), Some(b)], tolerance, centres) {
        return true;
    }
    // Buried faces can slice a thick region into thin layers. Removing them is slow, so first look for a layer.
    let thinnest = a.mesh.thinnest_part().min(b.mesh.thinnest_part());
    let layer = (thinnest / 4.0).max(4.0 * NOISE);
    let may_be_sliced = (a.is_composite() || b.is_composite()) && thinnest < 2.0 * tolerance;
    may_be_sliced && share_a_ball([Some(a), Some(b)], layer, common.grown(-layer / 2.0)) && {
        let region = |shape: &Shape| centres.grown(tolerance / 2.0 + f64::from(shape.chord.hollow) + SEAM);
        let skins = [a, b].map(|shape| shape.is_composite().then(|| skin_in(shape, &region(shape), budget)));
        let [of_a, of_b] =
            [(a, &skins[0]), (b, &skins[1])].map(|(shape, skin)| skin.as_ref().map_or(Some(shape), Option::as_ref));
        share_a_ball([of_a, of_b], tolerance, centres)
    }
}

struct Solid<'a> {
    body: &'a Shape,
    /// The facets from which depth is measured, if any is near the centres.
    skin: Option<&'a Shape>,
    depth: f64,
    budget: &'a Budget,
}

impl Solid<'_> {
    fn sinks_into(&self, other: &Self, centres: &Bounds) -> bool {
        let Some(skin) = self.skin else { return false };
        let reach = self.greatest_depth(skin) + NOISE;
        skin.tree().search(self.budget, |bounds, facet| {
            let region = bounds.grown(reach).intersection(*centres);
            if region.is_empty() || is_absent_from(other.body, &region, self.budget) {
                Visit::Skip
            } else if facet.is_some_and(|facet| self.facet_sinks_into(skin, facet, other, centres)) {
                Visit::Found
            } else {
                Visit::Enter
            }
        })
    }

    fn facet_sinks_into(&self, skin: &Shape, index: u32, other: &Self, centres: &Bounds) -> bool {
        let facet = skin.mesh.facet(index);
        let Some(normal) = facet.normal() else { return false };
        let step = -normal * (self.depth_under(skin, index) + NOISE);
        let Some(sunk) = Polygon::of(&facet, step).clipped_to(centres) else { return false };
        let is_centre = |point| {
            centres.grown(NOISE).contains(&Bounds::new(point, point)) && self.is_deep(point) && other.is_deep(point)
        };
        other.any_deep_piece(sunk, |piece| {
            // Facets narrower than the tolerance vanish in their neighbours' buffers, so probe under them too.
            let mut probes = [0.0, 1.0, 3.0].into_iter().map(|steps| piece.centre() + step * steps);
            probes.any(is_centre) || self.any_deep_piece(piece, |_| true)
        })
    }

    fn any_deep_piece(&self, polygon: Polygon, mut accept: impl FnMut(Polygon) -> bool) -> bool {
        let buffers = self.skin.map_or_else(Vec::new, |skin| {
            let radius = |facet| Some(self.depth_under(skin, facet));
            skin.tree().buffers(&polygon, self.greatest_depth(skin), self.budget, radius)
        });
        any_piece_outside(polygon, &buffers, self.budget, |piece| self.holds(piece.centre()) && accept(piece))
    }

    fn is_deep(&self, point: Vector) -> bool {
        let is_shallow = |skin: &Shape| {
            let region = Bounds::new(point, point).grown(self.greatest_depth(skin));
            let is_near = |facet| skin.mesh.facet(facet).is_near(point, self.depth_under(skin, facet));
            skin.tree().any(self.budget, |bounds| bounds.intersects(&region), is_near)
        };
        !self.skin.is_some_and(is_shallow) && self.holds(point)
    }

    fn holds(&self, point: Vector) -> bool {
        holds(self.body, point, self.budget)
    }

    fn depth_under(&self, skin: &Shape, facet: u32) -> f64 {
        self.depth + skin.mesh.hollow(facet)
    }

    fn greatest_depth(&self, skin: &Shape) -> f64 {
        self.depth + f64::from(skin.chord.hollow)
    }
}
