//! Whether two surfaces come within the tolerance.

use crate::math::{Budget, Facet};
use crate::mesh::Shape;
use crate::ops::boundary::any_exposed_piece;

/// Whether any two facets come within the tolerance, buried ones included.
pub(super) fn facets_come_near(a: &Shape, b: &Shape, tolerance: f64, budget: &Budget) -> bool {
    let reach = tolerance + f64::from(a.chord.bulge + b.chord.bulge);
    a.tree().any_near_pair(
        &b.tree(),
        budget,
        || reach,
        |in_a, in_b| {
            let limit = tolerance + a.mesh.bulge(in_a) + b.mesh.bulge(in_b);
            budget.spend(20) && a.mesh.facet(in_a).distance_within(&b.mesh.facet(in_b), limit).is_some()
        },
    )
}

/// Whether a shape that is within `outer` comes within the tolerance of its true boundary.
pub(super) fn reaches_boundary(inner: &Shape, outer: &Shape, tolerance: f64, budget: &Budget) -> bool {
    let reach = tolerance + f64::from(inner.chord.bulge + outer.chord.hollow);
    let region = inner.bounds().grown(reach);
    let is_reached = |index: u32| {
        let is_near = |face: Facet| {
            let region = face.bounds().grown(reach);
            inner.tree().any(
                budget,
                |bounds| bounds.intersects(&region),
                |other| {
                    let limit = tolerance + outer.mesh.hollow(index) + inner.mesh.bulge(other);
                    budget.spend(20) && face.distance_within(&inner.mesh.facet(other), limit).is_some()
                },
            )
        };
        is_near(outer.mesh.facet(index))
            && (!outer.is_composite()
                || any_exposed_piece(outer, index, budget, |piece, _| piece.0.len() < 3 || piece.fan().any(is_near)))
    };
    outer.tree().any(budget, |bounds| bounds.intersects(&region), is_reached)
}
