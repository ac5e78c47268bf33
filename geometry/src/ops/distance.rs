//! The least distance between two shapes.

use super::pair::FixedOrder;
use std::cell::Cell;

use super::Pair;
use super::inside::holds;
use crate::math::Budget;
use crate::mesh::Shape;

/// The least distance in metres: 0 where the shapes meet or nest. Curved faces count as faceted.
///
/// ```
/// # use purlin_geometry::{Shape, distance};
/// let (point, line) = (Shape::from_wkt("POINT Z (1 3 4)")?, Shape::from_wkt("LINESTRING (0 0, 2 0)")?);
/// assert_eq!(distance(&point, &line), 5.0);
/// # Ok::<(), purlin_geometry::WktError>(())
/// ```
pub fn distance(a: &Shape, b: &Shape) -> f64 {
    Pair::new(a, b).distance()
}

/// Whether [`distance`] is less than `limit`. It stops at the first two facets that show so.
pub fn closer_than(a: &Shape, b: &Shape, limit: f64) -> bool {
    Pair::new(a, b).closer_than(limit)
}

/// Less than this is the rounding of world coordinates, not a gap.
const NO_GAP: f64 = 1e-9;

impl Pair<'_> {
    pub fn distance(&self) -> f64 {
        self.distance_below(f64::INFINITY, 0.0)
    }

    /// The distance, if it is less than `limit`. The lower that is, the fewer facets are looked at.
    pub fn distance_if_below(&self, limit: f64) -> Option<f64> {
        Some(self.distance_below(limit, 0.0)).filter(|&distance| distance < limit)
    }

    pub fn closer_than(&self, limit: f64) -> bool {
        let gap = self.a.bounds().distance_squared(&self.b.bounds()).sqrt();
        gap < limit && self.distance_below(limit, limit) < limit
    }

    /// The distance, or `ceiling` if that is less. Any distance under `enough` ends the search.
    fn distance_below(&self, ceiling: f64, enough: f64) -> f64 {
        let FixedOrder { a, b, .. } = self.in_fixed_order();
        let budget = &self.budget;
        let least = Cell::new(ceiling);
        let is_settled = a.tree().any_near_pair(
            &b.tree(),
            budget,
            || least.get(),
            |in_a, in_b| {
                budget.spend(20);
                least.set(a.mesh.facet(in_a).distance_within(&b.mesh.facet(in_b), least.get()).unwrap_or(least.get()));
                least.get() < enough.max(NO_GAP.min(ceiling))
            },
        );
        let is_nested = || !is_settled && (has_part_in(a, b, budget) || has_part_in(b, a, budget));
        if least.get() < NO_GAP.min(ceiling) || is_nested() { 0.0 } else { least.get() }
    }
}

/// Whether some part of `inner` begins inside `outer`. Parts that do not, and yet enter it, cross its surface.
pub(crate) fn has_part_in(inner: &Shape, outer: &Shape, budget: &Budget) -> bool {
    inner.mesh.ranges().any(|(_, facets)| holds(outer, inner.mesh.facet(facets.start).0[0], budget))
}
