//! Where products stand.

use std::collections::hash_map::Entry;

use ifc_lite_core::slot::{IfcPointByDistanceExpression as Station, SchemaSlot, kind::Ref};
use ifc_lite_core::{DecodedEntity, EntityDecoder, IfcType, SchemaVersion, slot};
use ifc_lite_geometry::AlignmentCurve;
use ifc_lite_geometry::placement::{Axis2Placement, chain, resolve_chain};
use rustc_hash::FxHashMap;

use super::{Outcome, reference};
use crate::math::{Matrix, Transform, Vector};

pub(super) fn from_columns(columns: &[f64]) -> Transform {
    Transform::from_mat4(Matrix::from_cols_slice(columns))
}

/// The same motion, with its translation multiplied by a change of unit.
fn rescaled(transform: Transform, factor: f64) -> Transform {
    Transform { translation: transform.translation * factor, ..transform }
}

/// An IfcAxis2Placement, in metres.
pub(super) fn frame(id: u32, metres: f64, decoder: &mut EntityDecoder) -> Outcome<Transform> {
    Ok(rescaled(from_columns(Axis2Placement::read_id(id, decoder)?.matrix().as_slice()), metres))
}

/// The frame at a distance along an alignment, measured in plan: X ahead, Y to the left, Z up.
pub(super) fn track(alignment: &AlignmentCurve, distance: f64) -> Transform {
    let station = alignment.evaluate(distance.min(alignment.horizontal_length()).max(0.0));
    let (ahead, left) = (Vector::from_slice(station.tangent.as_slice()), -Vector::from_slice(station.right.as_slice()));
    Transform::from_cols(ahead, left, ahead.cross(left), Vector::from_slice(station.origin.coords.as_slice()))
}

/// How far a point by distance lies from its station: ahead, to the left and up.
pub(super) fn offset_of(point: &DecodedEntity) -> Vector {
    let offsets = [Station::OFFSET_LONGITUDINAL, Station::OFFSET_LATERAL, Station::OFFSET_VERTICAL];
    Vector::from(offsets.map(|offset| point.real_at(offset).unwrap_or(0.0)))
}

pub(super) struct Placements {
    metres: f64,
    alignments: FxHashMap<u32, Option<AlignmentCurve>>,
}

impl Placements {
    pub(super) fn new(metres: f64) -> Self {
        Self { metres, alignments: FxHashMap::default() }
    }

    /// From the product's frame to the world, in metres.
    pub(super) fn of_product(&mut self, product: &DecodedEntity, decoder: &mut EntityDecoder) -> Outcome<Transform> {
        let Some(id) = product.ref_at(slot::IfcProduct::OBJECT_PLACEMENT) else { return Ok(Transform::IDENTITY) };
        let placement = decoder.decode_by_id(id)?;
        // `ifc-lite` would read and integrate the whole alignment anew for each placement along it, which takes
        // hours for the sleepers of a railway. It takes ours from its cache instead.
        for link in chain(&placement, decoder)?.iter().rev() {
            let link = decoder.decode_by_id(link.id)?;
            if link.ifc_type == IfcType::IfcLinearPlacement
                && decoder.get_placement_transform_cached(link.id).is_none()
                && let Some(local) = self.along_alignment(&link, decoder)?
            {
                let parent = link
                    .ref_at(slot::IfcLinearPlacement::PLACEMENT_REL_TO)
                    .map(|parent| decoder.decode_by_id(parent))
                    .transpose()?;
                let base = parent.map(|parent| resolve_chain(&parent, decoder)).transpose()?;
                let world = base.map_or(local, |base| from_columns(base.as_slice()) * local);
                decoder.cache_placement_transform(link.id, Matrix::from(world).to_cols_array());
            }
        }
        Ok(rescaled(from_columns(resolve_chain(&placement, decoder)?.as_slice()), self.metres))
    }

    /// The frame of a linear placement on a gradient curve, in the file's units. `None` for other kinds.
    fn along_alignment(
        &mut self,
        placement: &DecodedEntity,
        decoder: &mut EntityDecoder,
    ) -> Outcome<Option<Transform>> {
        // These two stand elsewhere in the schemas before IFC4X3, which have no gradient curves.
        let ref_at = |attribute: SchemaSlot<Ref>| placement.ref_at(attribute.at(SchemaVersion::Ifc4x3)?);
        let is_precomputed = ref_at(slot::IfcLinearPlacement::CARTESIAN_POSITION).is_some();
        let Some(axes) = ref_at(slot::IfcLinearPlacement::RELATIVE_PLACEMENT).filter(|_| !is_precomputed) else {
            return Ok(None);
        };
        let axes = decoder.decode_by_id(axes)?;
        let Some(location) =
            axes.ref_at(slot::IfcPlacement::LOCATION).filter(|_| axes.ifc_type == IfcType::IfcAxis2PlacementLinear)
        else {
            return Ok(None);
        };
        let location = decoder.decode_by_id(location)?;
        let alignment = self.alignment(reference(&location, Station::BASIS_CURVE)?, decoder)?;
        let (Some(alignment), Some(distance)) = (alignment, location.real_at(Station::DISTANCE_ALONG)) else {
            return Ok(None);
        };
        let offset = offset_of(&location);
        let z = decoder
            .direction3_at(&axes, slot::IfcAxis2PlacementLinear::AXIS.index())?
            .map_or(Vector::Z, |axis| Vector::from(axis).normalize_or(Vector::Z));
        let x = decoder
            .direction3_at(&axes, slot::IfcAxis2PlacementLinear::REF_DIRECTION.index())?
            .map_or(Vector::X, Vector::from)
            .reject_from_normalized(z);
        let x = x.normalize_or(z.any_orthonormal_vector());
        Ok(Some(track(alignment, distance) * Transform::from_cols(x, z.cross(x), z, offset)))
    }

    /// The curve, read once, if it is a gradient curve.
    pub(super) fn alignment(&mut self, curve: u32, decoder: &mut EntityDecoder) -> Outcome<Option<&AlignmentCurve>> {
        let known = match self.alignments.entry(curve) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let curve = decoder.decode_by_id(curve)?;
                let is_gradient = curve.ifc_type == IfcType::IfcGradientCurve;
                unknown.insert(if is_gradient { AlignmentCurve::parse(&curve, decoder)? } else { None })
            }
        };
        Ok(known.as_ref())
    }
}
