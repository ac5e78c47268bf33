//! Cutting a product's openings out of its Body.
//!
//! `ifc-lite` can do this too, but is slower, leaves surfaces uncut, and takes minutes on some roofs.

use ifc_lite_core::DecodedEntity;

use super::reader::bodies;
use super::{Outcome, Reader, ShapeError};
use crate::math::Transform;
use crate::mesh::{Kind, Mesh};
use crate::ops::subtract::subtract;

impl Reader<'_> {
    /// `body` and the result are in the host's frame. `None` if it has no opening.
    pub(super) fn cut(&mut self, host: &DecodedEntity, body: &Mesh) -> Outcome<Option<Mesh>> {
        let Some(openings) = self.file.voids.get(&host.id) else { return Ok(None) };
        let from_world = self.placements.of_product(host, &mut self.decoder)?.inverse();
        let mut cutters = Mesh::default();
        for &opening in openings {
            // An opening that is only for reference has been cut from the Body already.
            if self.router.opening_requires_subtraction(opening, &mut self.decoder) {
                let added = self.add_cutter(opening, &from_world, &mut cutters);
                self.or_warn(added, &format!("has its opening #{opening} left uncut"));
            }
        }
        Ok(Some(subtract(body, &cutters).ok_or(ShapeError::OpeningsTooIntricate)?))
    }

    fn add_cutter(&mut self, opening: u32, from_world: &Transform, cutters: &mut Mesh) -> Outcome<()> {
        let (product, representations) = self.product(opening)?;
        let solids = self.gather(&bodies(representations))?.only(|kind| kind == Kind::Solid);
        if solids.is_empty() {
            return Err(ShapeError::OpeningNotSolid);
        }
        cutters.append_moved(&solids, &(*from_world * self.placements.of_product(&product, &mut self.decoder)?));
        Ok(())
    }
}
