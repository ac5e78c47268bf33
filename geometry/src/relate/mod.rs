//! The one classification that every topological predicate reads.

mod contact;
mod meet;
mod relation;
mod within;

pub use relation::Relation;

use crate::Shape;
use crate::distance::has_part_in;
use crate::kernel::{Budget, NOISE, holds};
use crate::mesh::LARGEST_COORDINATE;

/// The relation of `a` to `b`, with a tolerance in metres. Swapping the operands gives the converse.
///
/// The work is bounded. A pair too intricate to settle within the bound counts as overlapping.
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
    relate_by(a, b, tolerance, classify_meeting)
}

/// Whether [`relate`] gives anything but `Disjoint`, without the work of finding out what.
pub fn meet(a: &Shape, b: &Shape, tolerance: f64) -> bool {
    relate_by(a, b, tolerance, |_, _, _, _| Relation::Touches) != Relation::Disjoint
}

/// False if the bounds alone show that [`relate`] gives none of `Equals`, `Inside` and `CoveredBy`.
pub fn may_be_within(inner: &Shape, outer: &Shape, tolerance: f64) -> bool {
    let reach = usable(tolerance) + f64::from(outer.chord.bulge + inner.chord.hollow);
    outer.bounds().grown(reach).contains(&inner.bounds())
}

fn usable(tolerance: f64) -> f64 {
    if tolerance > NOISE { tolerance.min(LARGEST_COORDINATE) } else { NOISE }
}

fn relate_by(a: &Shape, b: &Shape, tolerance: f64, classify: fn(&Shape, &Shape, f64, &Budget) -> Relation) -> Relation {
    let tolerance = usable(tolerance);
    if a.reach_bounds().distance_squared(&b.reach_bounds()) > tolerance * tolerance {
        return Relation::Disjoint;
    }
    let (a, b, swapped) = in_fixed_order(a, b);
    let budget = Budget::for_facets(a.mesh.facet_count() + b.mesh.facet_count());
    let relation = classify_apart(a, b, tolerance, &budget).unwrap_or_else(|| classify(a, b, tolerance, &budget));
    match relation {
        _ if budget.is_spent() => Relation::Overlaps,
        _ if swapped => relation.converse(),
        _ => relation,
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
        (false, false) if meet::interiors_meet(a, b, tolerance, budget) => Relation::Overlaps,
        (false, false) => Relation::Touches,
    }
}

/// The pair in an order that depends on the shapes alone, so that rounding cannot favour the first operand,
/// and whether it was swapped.
pub(crate) fn in_fixed_order<'a>(a: &'a Shape, b: &'a Shape) -> (&'a Shape, &'a Shape, bool) {
    let summary = |shape: &Shape| (shape.mesh.facet_count(), shape.bounds().min, shape.bounds().max);
    let detail = |shape: &'a Shape| {
        (0..shape.mesh.facet_count() as u32).map(|facet| shape.mesh.facet(facet).0.map(<[f64; 3]>::from))
    };
    let swap = if summary(a) == summary(b) { detail(a).gt(detail(b)) } else { summary(a) > summary(b) };
    if swap { (b, a, true) } else { (a, b, false) }
}
