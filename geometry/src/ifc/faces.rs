//! Triangles for one solid or surface item.

use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType, slot};
use ifc_lite_geometry::{
    BoolFailureReason, GeometryRouter, LARGE_COORD_THRESHOLD_METERS, ProfileProcessor, TessellationQuality,
};
use rustc_hash::FxHashSet;

use super::placement::frame;
use super::reader::router;
use super::{Outcome, Reader, ShapeError, is_a};
use crate::math::{Bounds, Transform, Vector};
use crate::mesh::repair::Soup;

/// From this many metres on, `f32` rounds by a quarter of the tolerance.
const FAR: f64 = 4096.0;

/// The mesher keeps all corners of an outline that has fewer.
const FEWEST_THINNED: usize = 24;

/// Classes whose faces the mesher makes by faceting.
const CURVED: [IfcType; 14] = [
    IfcType::IfcConic,
    IfcType::IfcBSplineCurve,
    IfcType::IfcBSplineSurface,
    IfcType::IfcCircleProfileDef,
    IfcType::IfcEllipseProfileDef,
    IfcType::IfcRoundedRectangleProfileDef,
    IfcType::IfcRevolvedAreaSolid,
    IfcType::IfcSweptDiskSolid,
    IfcType::IfcSphere,
    IfcType::IfcRightCircularCylinder,
    IfcType::IfcRightCircularCone,
    IfcType::IfcCylindricalSurface,
    IfcType::IfcSphericalSurface,
    IfcType::IfcToroidalSurface,
];

const WITH_ANGLES: [IfcType; 2] = [IfcType::IfcTrimmedCurve, IfcType::IfcRevolvedAreaSolid];

/// Classes that hold nothing curved, and are often large.
const FLAT: [IfcType; 7] = [
    IfcType::IfcFacetedBrep,
    IfcType::IfcTessellatedItem,
    IfcType::IfcFaceBasedSurfaceModel,
    IfcType::IfcShellBasedSurfaceModel,
    IfcType::IfcPolyline,
    IfcType::IfcPlacement,
    IfcType::IfcRepresentationContext,
];

fn soup_of(mesh: &ifc_lite_geometry::Mesh) -> Outcome<Soup> {
    let vertex = |xyz: &[f32]| Vector::new(xyz[0].into(), xyz[1].into(), xyz[2].into()) + Vector::from(mesh.origin);
    let vertices: Vec<_> = mesh.positions.chunks_exact(3).map(vertex).collect();
    if !vertices.iter().all(|vertex| vertex.is_finite()) || mesh.indices.iter().any(|&i| i as usize >= vertices.len()) {
        return Err(ShapeError::InvalidTriangles);
    }
    Ok(Soup { vertices, triangles: mesh.indices.as_chunks().0.to_vec(), curved: false })
}

/// The largest of the coordinates that were rounded to `f32`.
fn reach(mesh: &ifc_lite_geometry::Mesh) -> f64 {
    mesh.positions.iter().fold(0.0_f32, |largest, coordinate| largest.max(coordinate.abs())).into()
}

/// What the mesher has left out or approximated since it was last asked.
fn shortcomings(router: &GeometryRouter) -> Vec<String> {
    router.drain_processor_failures();
    let failures = router.take_csg_failures().into_values().flatten();
    // A cutter that misses its host changes nothing, and rightly.
    let failures = failures.filter(|failure| !matches!(failure.reason, BoolFailureReason::NoBoundsOverlap));
    let cuts = failures.map(|failure| format!("has a cut that is approximate: {}", failure.reason));
    let items = router.take_unsupported_items().into_keys();
    cuts.chain(items.map(|class| format!("lacks an item: the mesher cannot do this {class}"))).collect()
}

impl Reader<'_> {
    pub(super) fn faces(&mut self, item: &DecodedEntity) -> Outcome<Soup> {
        let (item, position) = self.without_position(item)?;
        let mut soup = match self.extrusion(&item).or_else(|| self.primitive(&item)) {
            Some(soup) => soup,
            None => self.with_meshers_profiles(&item)?,
        };
        soup.curved = self.leads_to(item.id, |_, entity| is_one_of(entity, &CURVED) || has_arcs(entity));
        if self.file.has_undeclared_degrees && self.leads_to(item.id, |_, part| is_one_of(part, &WITH_ANGLES)) {
            self.warnings.push("has its angles read as degrees, though the file does not declare those".to_owned());
        }
        soup.vertices.iter_mut().for_each(|vertex| *vertex = position.transform_point3(*vertex));
        Ok(soup)
    }

    /// Any item whose outlines the mesher reads, whether or not it also makes the faces.
    fn with_meshers_profiles(&mut self, item: &DecodedEntity) -> Outcome<Soup> {
        let soup = match self.sectioned_solid(item).or_else(|| self.upright_sweep(item)) {
            Some(soup) => soup,
            None => self.meshed(item)?,
        };
        if self.leads_to(item.id, Self::is_thinned) {
            self.warnings.push("is imprecise: a round outline of many corners was thinned by up to 10 mm".to_owned());
        }
        Ok(soup)
    }

    fn meshed(&mut self, item: &DecodedEntity) -> Outcome<Soup> {
        let mesh = self.router.process_representation_item(item, &mut self.decoder);
        self.warnings.extend(shortcomings(&self.router));
        let mut mesh = mesh?;
        if mesh.indices.is_empty() {
            return Err(ShapeError::UnsupportedSolid { class: item.ifc_type.clone() });
        }
        let mut origin = Vector::ZERO;
        if reach(&mesh) > LARGE_COORD_THRESHOLD_METERS {
            let centre = Bounds::around(soup_of(&mesh)?.vertices).centre().round();
            let rebased =
                router(self.file.metres, centre.into()).process_representation_item(item, &mut self.decoder)?;
            if rebased.rtc_applied {
                (mesh, origin) = (rebased, centre);
            }
        }
        if reach(&mesh) >= FAR {
            self.warnings
                .push("is imprecise: its items lie kilometres from its placement, and were rounded".to_owned());
        }
        let mut soup = soup_of(&mesh)?;
        soup.vertices.iter_mut().for_each(|vertex| *vertex += origin);
        Ok(soup)
    }

    /// Whether it is a profile of which the mesher leaves out corners.
    fn is_thinned(&mut self, profile: &DecodedEntity) -> bool {
        if !is_a(profile, IfcType::IfcArbitraryClosedProfileDef) {
            return false;
        }
        let Some(rings) = self.arbitrary_rings(profile) else { return false };
        let processor = ProfileProcessor::new(self.router.schema().clone());
        rings.iter().any(|ring| ring.len() >= FEWEST_THINNED)
            && processor.process(profile, &mut self.decoder, TessellationQuality::Medium).is_ok_and(|kept| {
                let kept = [&kept.outer].into_iter().chain(&kept.holes);
                kept.zip(&rings).any(|(kept, given)| kept.len() < given.len())
            })
    }

    /// Whether the item, or any instance that it leads to, is as sought. Flat classes are not entered.
    fn leads_to(&mut self, item: u32, is_sought: fn(&mut Self, &DecodedEntity) -> bool) -> bool {
        let mut pending = vec![item];
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            let Ok(entity) = self.decoder.decode_by_id(id) else { continue };
            if is_sought(self, &entity) {
                return true;
            }
            if !is_one_of(&entity, &FLAT) {
                let values = entity.attributes.iter().flat_map(|a| a.as_list().unwrap_or(std::slice::from_ref(a)));
                pending.extend(values.filter_map(AttributeValue::as_entity_ref).filter(|&id| seen.insert(id)));
            }
        }
        false
    }

    /// An extrusion at the origin, and the position to move it to in full precision.
    fn without_position(&mut self, item: &DecodedEntity) -> Outcome<(DecodedEntity, Transform)> {
        let Some(position) =
            item.ref_at(slot::IfcSweptAreaSolid::POSITION).filter(|_| is_a(item, IfcType::IfcExtrudedAreaSolid))
        else {
            return Ok((item.clone(), Transform::IDENTITY));
        };
        let mut attributes = item.attributes.to_vec();
        attributes[slot::IfcSweptAreaSolid::POSITION.index()] = AttributeValue::Null;
        let position = frame(position, self.file.metres, &mut self.decoder)?;
        Ok((DecodedEntity::new(item.id, item.ifc_type.clone(), attributes), position))
    }
}

fn is_one_of(entity: &DecodedEntity, classes: &[IfcType]) -> bool {
    classes.iter().any(|class| is_a(entity, class.clone()))
}

fn has_arcs(curve: &DecodedEntity) -> bool {
    let is_arc = |segment: &AttributeValue| {
        let class = segment.as_list().and_then(|typed| typed.first()?.as_string());
        class.is_some_and(|class| class.eq_ignore_ascii_case("IfcArcIndex"))
    };
    curve.ifc_type == IfcType::IfcIndexedPolyCurve
        && curve.list_at(slot::IfcIndexedPolyCurve::SEGMENTS).unwrap_or_default().iter().any(is_arc)
}
