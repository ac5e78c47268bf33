//! A quick proof that no wide ball fits in two solids at once.
//!
//! A point outside either solid rules out every centre within a radius of it. Where the ball is wide and the solids
//! are made of thin parts, as furniture is, a few such points rule out all centres, however fine the meshes are.

use std::cell::Cell;

use crate::math::{Bounds, Budget, SEAM, Vector};
use crate::mesh::Shape;
use crate::ops::inside::{holds, is_absent_from};

/// Looking at a cell costs about as much as sinking a facet does, which is the sure way.
const CELLS_PER_FACET: f64 = 4.0;
/// A cell that still has room at this share of the ball's radius is left to the sure way.
const SMALLEST_CELL: f64 = 0.2;

/// A box that holds the centre of any ball of that radius that is in both, if `centres` does. It may be empty.
pub(super) fn narrowed(solids: [&Shape; 2], radius: f64, centres: Bounds, budget: &Budget) -> Bounds {
    let cells = (centres.size() / radius).ceil().element_product();
    let allowance = |facets: usize| CELLS_PER_FACET * facets as f64;
    if radius < 10.0 * SEAM || cells > allowance(solids[0].mesh.facet_count() + solids[1].mesh.facet_count()) {
        return centres;
    }
    let region = centres.grown(radius);
    let mut near = 0;
    for solid in solids {
        solid.tree().any(
            budget,
            |bounds| bounds.intersects(&region),
            |_| {
                near += 1;
                false
            },
        );
    }
    let allowance = allowance(near);
    if cells > allowance {
        return centres;
    }
    let search = Search { solids, radius, budget, allowance: Cell::new(allowance), open: Cell::new(Bounds::EMPTY) };
    search.look_at(centres);
    search.open.get()
}

struct Search<'a> {
    solids: [&'a Shape; 2],
    radius: f64,
    budget: &'a Budget,
    /// How many more cells may be looked at.
    allowance: Cell<f64>,
    /// The box around the cells that could not be ruled out.
    open: Cell<Bounds>,
}

impl Search<'_> {
    fn look_at(&self, cell: Bounds) {
        let centre = cell.centre();
        let size = cell.size();
        let is_allowed = self.allowance.replace(self.allowance.get() - 1.0) > 0.0;
        if self.open.get().contains(&cell) || (is_allowed && self.is_ruled_out(&cell)) {
            return;
        }
        if !is_allowed || size.length() / 2.0 < SMALLEST_CELL * self.radius || self.is_clear_of_facets(&cell) {
            return self.open.set(self.open.get().union(cell));
        }
        let mut lower = cell;
        let mut upper = cell;
        let axis = size.max_position();
        (lower.max[axis], upper.min[axis]) = (centre[axis], centre[axis]);
        self.look_at(lower);
        self.look_at(upper);
    }

    fn is_ruled_out(&self, cell: &Bounds) -> bool {
        // From how far off its centre a point still has the whole cell within a radius.
        let centre = cell.centre();
        let leeway = self.radius - cell.size().length() / 2.0;
        if leeway <= 0.0 {
            return self.solids.iter().any(|solid| is_absent_from(solid, cell, self.budget));
        }
        let steps = Vector::AXES.into_iter().flat_map(|axis| [axis * leeway, axis * -leeway]);
        let mut probes = [Vector::ZERO].into_iter().chain(steps).map(|step| centre + step);
        probes.any(|point| self.solids.iter().any(|solid| self.is_clearly_outside(solid, point)))
    }

    /// A crack between two parts of a solid does not count.
    fn is_clearly_outside(&self, solid: &Shape, point: Vector) -> bool {
        let is_in_crack = || solid.is_composite() && solid.tree().is_near(point, 2.0 * SEAM, self.budget);
        !holds(solid, point, self.budget) && !is_in_crack()
    }

    /// With no facet near, dividing a cell that is not ruled out cannot help.
    fn is_clear_of_facets(&self, cell: &Bounds) -> bool {
        !self.solids.iter().any(|solid| solid.tree().reaches(&cell.grown(self.radius), self.budget))
    }
}
