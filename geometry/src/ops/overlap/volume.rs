//! The volume that two solids share, without building it.
//!
//! [`enclosed`] takes it from the pieces around it, which is quick. Where faces all but coincide, those may not close.
//!
//! [`shared`] needs no pieces, but looks at all that is over and under them. On an upright line, let one solid reach
//! from a₀ to a₁, and the other from b₀ to b₁. With x⁺ for max(x, 0), they share (b₁ − a₀)⁺ − (b₁ − a₁)⁺ − (b₀ − a₀)⁺ +
//! (b₀ − a₁)⁺. So the volume is a signed sum, over each pair of facets, of the space that is over the first and under
//! the second. No term asks whether a face is inside, so flush faces do no harm.

use super::pieces::{Piece, Role};
use crate::math::{Bounds, Budget, Plane, Polygon, Vector};
use crate::mesh::{Kind, Shape};
use crate::ops::boundary::Boundary;

/// The sine of the angle below which a face is upright, and has nothing over it.
const UPRIGHT: f64 = 1e-9;
/// The sine of the angle below which a face's outline in plan is too thin to rule a pair out.
const STEEP: f64 = 1e-6;

/// The share by which the pieces' volumes may differ, for them to count as closed.
const AGREEMENT: f64 = 1e-3;

/// By the divergence theorem along each axis. `None` unless the three agree, and the faces leave no gap.
pub(super) fn enclosed(pieces: &[Piece]) -> Option<f64> {
    // Both shapes have each flush piece.
    let counts = |piece: &&Piece| {
        piece.kind == Kind::Solid && (piece.role == Role::Inside || piece.role == Role::Flush && piece.side == 0)
    };
    let bounds = Bounds::around(pieces.iter().flat_map(|piece| piece.polygon.0.iter().copied()));
    let mut volumes = Vector::ZERO;
    let mut gap = Vector::ZERO;
    for piece in pieces.iter().filter(counts) {
        for facet in piece.polygon.fan() {
            let area = piece.normal * facet.area_vector().length() / 2.0 * piece.share;
            volumes += (facet.centre() - bounds.centre()) * area;
            gap += area;
        }
    }
    let doubt = volumes.max_element() - volumes.min_element() + gap.abs().dot(bounds.size());
    (doubt < AGREEMENT * volumes.z).then_some(volumes.z)
}

pub(super) fn shared([a, b]: [&Shape; 2], budget: &Budget) -> f64 {
    let origin = a.bounds().intersection(b.bounds()).centre();
    let [mut of_a, mut of_b] = [a, b].map(Boundary::of);
    let normal = |shape: &Shape, facet: u32| {
        shape
            .mesh
            .facet(facet)
            .normal()
            .filter(|normal| normal.z.abs() > UPRIGHT && shape.mesh.kind(facet) == Kind::Solid)
    };
    let may_be_under =
        |lower: &Bounds, upper: &Bounds| Bounds::new(lower.low(), lower.high().with_z(f64::INFINITY)).intersects(upper);
    let mut volume = 0.0;
    let has_shadow = |side: usize, facet| normal([a, b][side], facet).is_some();
    a.tree().any_pair(&b.tree(), budget, may_be_under, has_shadow, |in_a, in_b| {
        let Some((lower_normal, upper_normal)) = normal(a, in_a).zip(normal(b, in_b)) else { return false };
        let is_plain = lower_normal.z.abs().min(upper_normal.z.abs()) > STEEP;
        if is_plain && a.mesh.facet(in_a).is_beside(&b.mesh.facet(in_b), Vector::Z) {
            return false;
        }
        let sign = -(lower_normal.z * upper_normal.z).signum();
        for lower in of_a.pieces(in_a, budget) {
            for upper in of_b.pieces(in_b, budget).iter().take_while(|_| budget.spend(20)) {
                let space = space_between(lower.polygon.moved(-origin), &upper.polygon.moved(-origin), upper_normal);
                volume += sign * lower.share * upper.share * space.unwrap_or(0.0);
            }
        }
        false
    });
    volume.max(0.0)
}

fn space_between(lower: Polygon, upper: &Polygon, upper_normal: Vector) -> Option<f64> {
    // Its `height` of a point is measured straight up.
    let level = Plane::through(upper.0[0], upper_normal / upper_normal.z);
    let under = lower.in_line_with(upper, upper_normal, Vector::Z)?.behind(&level)?;
    Some(under.fan().map(|facet| -level.height(facet.centre()) * facet.area_vector().z.abs() / 2.0).sum())
}
