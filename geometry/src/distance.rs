//! The least distance between two shapes.

use std::cell::Cell;

use crate::Shape;
use crate::kernel::{Budget, Facet, holds};
use crate::relate::in_fixed_order;

/// The least distance in metres: 0 where the shapes meet or nest. Curved faces count as faceted.
///
/// ```
/// # use purlin_geometry::{Shape, distance};
/// let (point, line) = (Shape::from_wkt("POINT Z (1 3 4)")?, Shape::from_wkt("LINESTRING (0 0, 2 0)")?);
/// assert_eq!(distance(&point, &line), 5.0);
/// # Ok::<(), purlin_geometry::WktError>(())
/// ```
pub fn distance(a: &Shape, b: &Shape) -> f64 {
    distance_below(a, b, f64::INFINITY, 0.0)
}

/// Whether [`distance`] is less than `limit`. It stops at the first two facets that show so.
pub fn closer_than(a: &Shape, b: &Shape, limit: f64) -> bool {
    limit > 0.0 && a.bounds().distance_squared(&b.bounds()).sqrt() < limit && distance_below(a, b, limit, limit) < limit
}

/// Less than this is the rounding of world coordinates, not a gap.
const NO_GAP: f64 = 1e-9;

/// The distance, or `ceiling` if that is less. Any distance under `enough` ends the search.
fn distance_below(a: &Shape, b: &Shape, ceiling: f64, enough: f64) -> f64 {
    let (a, b, _) = in_fixed_order(a, b);
    let budget = Budget::for_facets(a.mesh.facet_count() + b.mesh.facet_count());
    if has_part_in(a, b, &budget) || has_part_in(b, a, &budget) {
        return 0.0;
    }
    // A good first guess lets the walk over both trees skip most of them.
    let guess = nearest_facet(a, b);
    let least = Cell::new(guess.distance_within(&nearest_facet(b, a), ceiling).unwrap_or(ceiling));
    let is_settled = || least.get() < enough || least.get() < NO_GAP;
    let pairs = a.tree().pairs(b.tree(), &budget, |a, b| a.distance_squared(b) < least.get() * least.get());
    for (in_a, in_b) in pairs {
        if is_settled() || !budget.spend(20) {
            break;
        }
        let (first, second) = (a.mesh.facet(in_a), b.mesh.facet(in_b));
        if first.bounds().distance_squared(&second.bounds()) < least.get() * least.get()
            && let Some(distance) = first.distance_within(&second, least.get())
        {
            least.set(distance);
        }
    }
    if least.get() < NO_GAP.min(ceiling) { 0.0 } else { least.get() }
}

/// A facet of `shape` that is near to the other's box.
fn nearest_facet(shape: &Shape, other: &Shape) -> Facet {
    // A sample bounds the cost for large meshes.
    let (bounds, count) = (other.bounds(), shape.mesh.facet_count());
    let sample = (0..count as u32).step_by(1 + count / 64).map(|index| shape.mesh.facet(index));
    let gap = |facet: &Facet| facet.bounds().distance_squared(&bounds);
    sample.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_else(|| shape.mesh.facet(0))
}

/// Whether some part of `inner` begins inside `outer`. Parts that do not, and yet enter it, cross its surface.
pub(crate) fn has_part_in(inner: &Shape, outer: &Shape, budget: &Budget) -> bool {
    inner.mesh.ranges().any(|(_, facets)| holds(outer, inner.mesh.facet(facets.start).0[0], budget))
}
