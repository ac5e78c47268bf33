//! Cutting what is no manifold: surfaces, and solids with T-junctions or knots. Each facet is divided by the
//! other shape's facets, and the cells on the right side are kept.

use crate::math::{Bounds, Budget, Polygon, SEAM, Vector, any_cell};
use crate::mesh::repair::Soup;
use crate::mesh::{Mesh, Shape};
use crate::ops::boundary::any_exposed_piece;
use crate::ops::inside::holds;

/// `None` if the budget runs out.
pub(super) fn cut(part: &Mesh, cutters: &[&(Bounds, Mesh)]) -> Option<Mesh> {
    let mut tools = Mesh::default();
    cutters.iter().for_each(|cutter| tools.append(&cutter.1));
    let mut kept = Soup { curved: part.is_curved() || tools.is_curved(), ..Soup::default() };
    let (host, tools) = (Shape::new(part.clone(), false)?, Shape::new(tools, false)?);
    let budget = &Budget::for_facets(host.mesh.facet_count() + tools.mesh.facet_count());
    let mut divide = |polygon: Polygon, by: &Shape, turn: bool, keep: &dyn Fn(Vector) -> bool| {
        let buffers = by.tree().buffers(&polygon, 2.0 * SEAM, budget, |_| Some(2.0 * SEAM));
        any_cell(polygon, &buffers, budget, |cell| {
            for facet in Some(&cell).filter(|cell| keep(cell.centre())).into_iter().flat_map(Polygon::fan) {
                let triangle = if turn { [0, 2, 1] } else { [0, 1, 2] };
                kept.extend(Soup { vertices: facet.0.to_vec(), triangles: vec![triangle], curved: false });
            }
            false
        })
    };
    for facet in part.authored().flat_map(|(_, facets)| facets).map(|index| part.facet(index)) {
        let Some(step) = facet.normal().map(|normal| normal * SEAM) else { continue };
        // A solid's face goes with the material behind it. A surface goes if it lies in or on a cutter.
        let stays = |at| !holds(&tools, at - step, budget) && (host.has_interior || !holds(&tools, at + step, budget));
        divide(Polygon::of(&facet, Vector::ZERO), &tools, false, &stays);
    }
    for index in (0..tools.mesh.facet_count() as u32).filter(|_| host.has_interior) {
        let Some(step) = tools.mesh.facet(index).normal().map(|normal| normal * SEAM) else { continue };
        let is_reveal = |at| holds(&host, at + step, budget) && holds(&host, at - step, budget);
        any_exposed_piece(&tools, index, budget, |piece, _| divide(piece.clone(), &host, true, &is_reveal));
    }
    (!budget.is_spent()).then(|| if host.has_interior { kept.repair() } else { kept.into_surface() })
}
