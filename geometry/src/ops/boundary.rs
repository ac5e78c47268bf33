//! Which pieces of a shape's facets are its boundary, and not buried between or in its parts.

use super::inside::winding;
use crate::math::{Bounds, Budget, Polygon, SEAM, Vector, any_cell};
use crate::mesh::{Kind, Mesh, Shape};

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

/// The boundary of the solid parts as a surface, with at least all that is in the region. `None` if there is none.
pub(crate) fn skin_in(shape: &Shape, region: &Bounds, budget: &Budget) -> Option<Shape> {
    let mut vertices = Vec::new();
    let mut chords = Vec::new();
    let mut add = |index: u32, piece: &Polygon| {
        for facet in piece.fan() {
            vertices.extend(facet.0.map(|corner| corner.to_array()));
            chords.extend(shape.mesh.chord(index));
        }
        false
    };
    shape.tree().any(
        budget,
        |bounds| bounds.intersects(region),
        |index| {
            shape.mesh.kind(index) == Kind::Solid
                && any_exposed_piece(shape, index, budget, |piece, _| add(index, piece))
        },
    );
    let facets = (0..vertices.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();
    Shape::new(Mesh { chords, ..Mesh::of_one_part(Kind::Surface, vertices, facets) }, false)
}
