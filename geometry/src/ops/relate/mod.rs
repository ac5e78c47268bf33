//! The one classification that every topological predicate reads.
//!
//! These are Egenhofer's eight relations, with a tolerance of 1 mm by default. In section, with `a` drawn in `#`:
//!
//! ```text
//!   disjoint       touches      overlaps      coveredBy       inside       equals
//!  ##  +----+      +----+       +----+        +------+       +------+      ######
//!  ##  | b  |    ##| b  |     ####  b|        |##  b |       | ## b |      ######
//!      +----+    ##+----+     ####---+        +##----+       +------+      ######
//! ```
//!
//! `covers` and `contains` are `coveredBy` and `inside` with the operands swapped. Four questions decide, and the cheap
//! ones come first:
//!
//! 1. Do the surfaces come within the tolerance ([`contact`]), or does a part of one begin in the other? If not, they are
//!    disjoint.
//! 2. Is each [`within`] the other? Then they are equal.
//! 3. Is one within the other? Then it is covered if it reaches the other's boundary ([`contact`]), and else inside.
//! 4. Is their depth more than the tolerance (`ops::overlap`)? Then they overlap, and else they touch.
//!
//! If the work runs past its bound, they count as overlapping.
//!
//! No boolean operation is run: building elements mostly lie flush, which is where those fail. Each question instead
//! searches the two meshes' BVHs for a witness, such as a piece of one face that is clear of the other solid's surface
//! and outside it. `math::facet_buffer` finds such pieces.

mod contact;
mod excess;
mod relation;
mod within;

pub use excess::Excess;
pub use relation::Relation;

use super::Pair;
use super::distance::has_part_in;
use super::inside::holds;
use super::overlap::interiors_meet;
use super::pair::FixedOrder;
use crate::TOLERANCE;
use crate::math::{Budget, NOISE};
use crate::mesh::{LARGEST_COORDINATE, Shape};

/// The relation of `a` to `b`, with a tolerance in metres. Swapping the operands gives the converse.
///
/// The work is bounded. A pair too intricate to settle within the bound counts as overlapping; [`Pair`] tells.
///
/// ```
/// # use purlin_geometry::{Relation, Shape, TOLERANCE, relate};
/// let floor = Shape::from_wkt("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))")?;
/// let post = Shape::from_wkt("LINESTRING Z (1 1 0.0005, 1 1 3)")?;
/// assert_eq!(relate(&post, &floor, TOLERANCE), Relation::Touches);
/// assert_eq!(relate(&post, &floor, 0.0001), Relation::Disjoint);
/// # Ok::<(), purlin_geometry::WktError>(())
/// ```
pub fn relate(a: &Shape, b: &Shape, tolerance: f64) -> Relation {
    Pair::new(a, b).relate(tolerance)
}

/// Whether [`relate`] gives anything but `Disjoint`, without the work of finding out what.
pub fn meet(a: &Shape, b: &Shape, tolerance: f64) -> bool {
    Pair::new(a, b).meet(tolerance)
}

/// False if the bounds alone show that [`relate`] gives none of `Equals`, `Inside` and `CoveredBy`.
pub fn may_be_within(inner: &Shape, outer: &Shape, tolerance: f64) -> bool {
    let reach = usable(tolerance) + f64::from(outer.chord.bulge + inner.chord.hollow);
    outer.bounds().grown(reach).contains(&inner.bounds())
}

fn usable(tolerance: f64) -> f64 {
    if tolerance > NOISE { tolerance.min(LARGEST_COORDINATE) } else { NOISE }
}

impl Pair<'_> {
    pub fn relate(&self, tolerance: f64) -> Relation {
        self.relate_by(tolerance, classify_meeting)
    }

    pub fn meet(&self, tolerance: f64) -> bool {
        self.relate_by(tolerance, |_, _, _, _| Relation::Touches) != Relation::Disjoint
    }

    /// Whether [`relate`](Self::relate) gives `Equals`, `Inside` or `CoveredBy`, without the work of telling which.
    pub fn is_within(&self, tolerance: f64) -> bool {
        let classify = |_: &Shape, _: &Shape, tolerance, budget: &Budget| {
            if within::is_within(self.a, self.b, tolerance, budget) { Relation::Equals } else { Relation::Touches }
        };
        matches!(self.relate_by(tolerance, classify), Relation::Equals | Relation::Inside)
    }

    /// Whether [`relate`] would give `Equals` for these two, within this pair's bound of work.
    pub(super) fn are_equal(&self, a: &Shape, b: &Shape) -> bool {
        let both_ways = [(a, b), (b, a)];
        both_ways.iter().all(|(inner, outer)| may_be_within(inner, outer, TOLERANCE))
            && both_ways.iter().all(|(inner, outer)| within::is_within(inner, outer, TOLERANCE, &self.budget))
            && !self.budget.is_spent()
    }

    fn relate_by(&self, tolerance: f64, classify: impl FnOnce(&Shape, &Shape, f64, &Budget) -> Relation) -> Relation {
        let tolerance = usable(tolerance);
        let budget = &self.budget;
        if self.a.reach_bounds().distance_squared(&self.b.reach_bounds()) > tolerance * tolerance {
            return Relation::Disjoint;
        }
        let FixedOrder { a, b, is_swapped } = self.in_fixed_order();
        match classify_apart(a, b, tolerance, budget).unwrap_or_else(|| classify(a, b, tolerance, budget)) {
            _ if budget.is_spent() => Relation::Overlaps,
            relation if is_swapped => relation.converse(),
            relation => relation,
        }
    }
}

/// `None` if the two meet, and it takes more to tell how. `a` has no more facets than `b`.
fn classify_apart(a: &Shape, b: &Shape, tolerance: f64, budget: &Budget) -> Option<Relation> {
    // Most of what a room or a storey holds is settled here, without a look at its facets.
    if !a.tree().reaches(&b.reach_bounds().grown(tolerance + f64::from(a.chord.bulge.max(a.chord.hollow))), budget) {
        return Some(if holds(a, b.bounds().centre(), budget) { Relation::Contains } else { Relation::Disjoint });
    }
    let near = contact::facets_come_near(a, b, tolerance, budget);
    (!near && !has_part_in(a, b, budget) && !has_part_in(b, a, budget)).then_some(Relation::Disjoint)
}

fn classify_meeting(a: &Shape, b: &Shape, tolerance: f64, budget: &Budget) -> Relation {
    match (within::is_within(a, b, tolerance, budget), within::is_within(b, a, tolerance, budget)) {
        (true, true) => Relation::Equals,
        (true, false) if contact::reaches_boundary(a, b, tolerance, budget) => Relation::CoveredBy,
        (true, false) => Relation::Inside,
        (false, true) if contact::reaches_boundary(b, a, tolerance, budget) => Relation::Covers,
        (false, true) => Relation::Contains,
        (false, false) if interiors_meet(a, b, tolerance, budget) => Relation::Overlaps,
        (false, false) => Relation::Touches,
    }
}
