//! Which pieces of a shape's facets are its boundary, and not buried between or in its parts.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::inside::winding;
use crate::math::{Budget, Facet, FacetBuffer, Polygon, SEAM, Vector, any_cell};
use crate::mesh::{Kind, Shape};

/// Whether `accept` takes a piece of the facet that is on the boundary.
///
/// It is also given the piece's share: where the faces of n parts coincide, each counts for 1/n.
pub(crate) fn any_exposed_piece(
    shape: &Shape,
    index: u32,
    budget: &Budget,
    mut accept: impl FnMut(&Polygon, f64) -> bool,
) -> bool {
    let mesh = &shape.mesh;
    let facet = shape.mesh.facet(index);
    let whole = Polygon::of(&facet, Vector::ZERO);
    let part = mesh.part_index(index);
    if !shape.is_composite() || mesh.parts()[part].kind != Kind::Solid || budget.is_spent() {
        return accept(&whole, 1.0);
    }
    let Some(normal) = facet.normal() else { return false };
    let may_cut =
        |other| mesh.kind(other) == Kind::Solid && (mesh.parts()[part].tangled || mesh.part_index(other) != part);
    let cutters = shape.tree().buffers(&whole, 2.0 * SEAM, budget, |other| may_cut(other).then_some(2.0 * SEAM));
    any_cell(whole, &cutters, budget, |piece| {
        let [front, back] = [SEAM, -SEAM].map(|step| winding(shape, piece.centre() + normal * step, budget));
        let change = i32::from(back > 0) - i32::from(front > 0);
        let share = if change == 0 { 0.0 } else { f64::from(change) / f64::from(back - front) };
        let share = if budget.is_spent() { 1.0 } else { share };
        share > 0.0 && accept(&piece, share)
    })
}

/// Visits what a surface's facet adds to its shape: the pieces that are neither in or on a solid, nor on an earlier facet.
pub(crate) fn each_own_piece(shape: &Shape, index: u32, budget: &Budget, mut visit: impl FnMut(&Polygon)) {
    let mesh = &shape.mesh;
    let facet = mesh.facet(index);
    let Some(normal) = facet.normal() else { return };
    let whole = Polygon::of(&facet, Vector::ZERO);
    let covering = RefCell::new(Vec::new());
    let may_cut = |other: u32| {
        let its = mesh.facet(other);
        let covers = other < index
            && mesh.kind(other) == Kind::Surface
            && its.0.iter().all(|&corner| normal.dot(corner - facet.0[0]).abs() <= SEAM)
            && overlap_in_plane(&facet, &its, normal);
        covering.borrow_mut().extend(covers.then_some(its));
        mesh.kind(other) == Kind::Solid
    };
    let mut cutters = shape.tree().buffers(&whole, 2.0 * SEAM, budget, |other| may_cut(other).then_some(2.0 * SEAM));
    if budget.is_spent() {
        return visit(&whole);
    }
    // A facet in the same plane cuts along its edges, so each edge gets a fence that stands on it.
    let fence = |[from, to]: [Vector; 2]| FacetBuffer::new(Facet([from, to, from + normal * from.distance(to)]), SEAM);
    cutters.extend(covering.borrow().iter().flat_map(Facet::edges).map(fence));
    any_cell(whole, &cutters, budget, |piece| {
        let centre = piece.centre();
        let is_hidden = covering.borrow().iter().any(|other| other.is_near(centre, SEAM))
            || [SEAM, -SEAM].iter().any(|&step| winding(shape, centre + normal * step, budget) > 0);
        if !is_hidden {
            visit(&piece);
        }
        false
    });
}

/// Whether two triangles in one plane share more than an edge: no side of either parts them.
fn overlap_in_plane(a: &Facet, b: &Facet, normal: Vector) -> bool {
    a.edges().into_iter().chain(b.edges()).all(|[from, to]| {
        let across = (to - from).cross(normal).normalize_or_zero();
        let ([low, high], [other_low, other_high]) = (a.span(across), b.span(across));
        high.min(other_high) - low.max(other_low) > SEAM
    })
}

/// A piece of a facet that is on the boundary.
pub(crate) struct Exposed {
    pub(crate) polygon: Polygon,
    /// Where the faces of n parts coincide, each counts for 1/n.
    pub(crate) share: f64,
}

/// Remembers the exposed pieces of the facets that it was asked for.
pub(crate) struct Boundary<'a> {
    shape: &'a Shape,
    known: FxHashMap<u32, Vec<Exposed>>,
}

impl<'a> Boundary<'a> {
    pub(crate) fn of(shape: &'a Shape) -> Self {
        Self { shape, known: FxHashMap::default() }
    }

    pub(crate) fn pieces(&mut self, facet: u32, budget: &Budget) -> &[Exposed] {
        self.known.entry(facet).or_insert_with(|| {
            let mut pieces = Vec::new();
            any_exposed_piece(self.shape, facet, budget, |polygon, share| {
                pieces.push(Exposed { polygon: polygon.clone(), share });
                false
            });
            pieces
        })
    }
}
