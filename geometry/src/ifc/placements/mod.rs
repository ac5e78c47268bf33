//! Where products stand: chains of local placements, on a grid, or along a curve.

mod grid;
mod linear;

use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use super::values::{class, is_a};
use super::{Outcome, Reader, ShapeError};
use crate::math::Transform;

impl<'m> Reader<'m> {
    /// From the product's frame to the world, in metres.
    pub(crate) fn placement_of(&mut self, product: Instance<'m>) -> Outcome<Transform> {
        reference(product, "ObjectPlacement").map_or(Ok(Transform::IDENTITY), |placement| self.placement(placement))
    }

    pub(crate) fn placement(&mut self, placement: Instance<'m>) -> Outcome<Transform> {
        let units = self.units.bits();
        // A chain may be of any length, but the loader has broken those that lead back to themselves.
        let mut chain: Vec<_> = std::iter::successors(Some(placement), |&link| parent_of(link))
            .take_while(|&link| !self.placements.contains_key(&(link, units)))
            .collect();
        while let Some(link) = chain.pop() {
            let known = self.marked(|reader| {
                let base = parent_of(link).map_or(Ok(Transform::IDENTITY), |parent| reader.placement(parent))?;
                reader.within(link, |reader| reader.on_base(link, base))
            });
            self.placements.insert((link, units), known);
        }
        let known = self.placements[&(placement, units)].clone();
        self.unmarked(known)
    }

    fn on_base(&mut self, placement: Instance<'m>, base: Transform) -> Outcome<Transform> {
        match class(placement) {
            "IfcLocalPlacement" => Ok(base * self.frame_at(placement, "RelativePlacement")?),
            "IfcLinearPlacement" => Ok(base * self.linear_placement(placement)?),
            "IfcGridPlacement" => self.grid_placement(placement, parent_of(placement).map(|_| base)),
            _ => Err(ShapeError::unsupported(placement, "a placement")),
        }
    }
}

fn parent_of(placement: Instance<'_>) -> Option<Instance<'_>> {
    // In IFC4X1 this attribute of a linear placement is its curve.
    reference(placement, "PlacementRelTo")
        .filter(|&parent| class(placement) != "IfcLinearPlacement" || !is_a(parent, "IfcCurve"))
}
