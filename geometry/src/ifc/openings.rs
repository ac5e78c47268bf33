//! Cutting a product's openings out of its Body.

use std::sync::Arc;

use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType};
use rustc_hash::FxHashMap;

use super::faces::{is_far, shortcomings, soup_of};
use super::items::Pile;
use super::placement::rescaled;
use super::reader::bodies;
use super::{Outcome, Reader, reference};
use crate::kernel::{Matrix, Transform};
use crate::mesh::Mesh;

impl Reader<'_> {
    /// The cut Body in the product's frame, or `None` if it has no opening to cut.
    pub(super) fn cut(&mut self, host: &DecodedEntity, body: &[DecodedEntity]) -> Outcome<Option<Mesh>> {
        let mut openings = self.file.voids.get(&host.id).cloned().unwrap_or_default();
        openings.retain(|&opening| self.router.opening_requires_subtraction(opening, &mut self.decoder));
        if openings.is_empty() {
            return Ok(None);
        }
        // The mesher is shown a file in which the host stands at the origin and has only its Body. It then cuts
        // along the host's own axes, which is exact for most walls, wherever and however the building stands.
        let mut staged = self.file.decoder();
        let from_world = self.placements.of_product(host, &mut self.decoder)?.inverse();
        let (mut shapes, mut representations) = (FxHashMap::default(), Vec::new());
        for &id in [host.id].iter().chain(&openings) {
            let (product, all) = self.product(id)?;
            let own = if id == host.id { body.to_vec() } else { bodies(all) };
            if own.is_empty() {
                self.warnings.push(format!("has its opening #{id} left uncut: that has no Body"));
                continue;
            }
            let world = self.placements.of_product(&product, &mut self.decoder)?;
            let local = if id == host.id { Transform::IDENTITY } else { from_world * world };
            let local = Matrix::from(rescaled(local, self.file.metres.recip())).to_cols_array();
            staged.cache_placement_transform(reference(&product, 5)?, local);
            let shape = reference(&product, 6)?;
            shapes.insert(shape, Arc::new(product_shape(shape, &own)));
            representations.extend(own.iter().map(|representation| representation.id));
        }
        staged.inject_shared_cache(&shapes);
        let voids = FxHashMap::from_iter([(host.id, openings)]);
        let pieces = self.router.process_element_with_submeshes_and_voids(host, &mut staged, &voids);
        self.warnings.extend(shortcomings(&self.router));
        // The router keeps a record of each host until it is asked for it.
        self.router.take_host_opening_diagnostics();
        let (pieces, curved, mut pile) = (pieces?.sub_meshes, self.is_curved(representations), Pile::default());
        if pieces.is_empty() && !self.router.host_consumed_by_void(host.id) {
            return Err("the mesher gave no faces for the cut".into());
        }
        for piece in pieces {
            let soup = soup_of(&piece.mesh, curved)?;
            if is_far(&soup) {
                self.warn_of_rounding();
            }
            pile.add_faces(soup);
        }
        Ok(Some(pile.finish()))
    }
}

fn product_shape(id: u32, representations: &[DecodedEntity]) -> DecodedEntity {
    let list = representations.iter().map(|representation| AttributeValue::EntityRef(representation.id)).collect();
    let attributes = vec![AttributeValue::Null, AttributeValue::Null, AttributeValue::List(list)];
    DecodedEntity::new(id, IfcType::IfcProductDefinitionShape, attributes)
}
