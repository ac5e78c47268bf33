//! Points, curves and the flat areas that curves bound, in metres.

use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType};
use ifc_lite_geometry::{AlignmentCurve, ProfileProcessor, TessellationQuality};

use super::placement::frame;
use super::{Outcome, Reader, reference, references};
use crate::kernel::{NOISE, Vector};
use crate::mesh::Mesh;
use crate::triangulate::triangulate;

/// An alignment gets a point every two metres, up to this many.
const MOST_STATIONS: f64 = 100_000.0;

impl Reader<'_> {
    pub(super) fn point(&mut self, id: u32) -> Outcome<Vector> {
        Ok(Vector::from(self.decoder.point3(id)?) * self.file.metres)
    }

    pub(super) fn point_list(&self, list: &DecodedEntity) -> Vec<Vector> {
        let point = |coordinates: &[AttributeValue]| {
            Vector::from([0, 1, 2].map(|axis| coordinates.get(axis).and_then(AttributeValue::as_float).unwrap_or(0.0)))
        };
        let rows = list.get_list(0).unwrap_or_default().iter().filter_map(AttributeValue::as_list);
        rows.map(|row| point(row) * self.file.metres).collect()
    }

    pub(super) fn curve(&mut self, curve: &DecodedEntity) -> Outcome<Vec<Vector>> {
        let points = match curve.ifc_type {
            IfcType::IfcSegmentedReferenceCurve => {
                self.warnings.push(format!("has its curve #{} drawn without its cant", curve.id));
                let base = self.decoder.decode_by_id(reference(curve, 2)?)?;
                self.points_of(&base)?
            }
            // The mesher facets a segment only as a member of a composite curve.
            IfcType::IfcCurveSegment => {
                let segments = AttributeValue::List(vec![AttributeValue::EntityRef(curve.id)]);
                self.points_of(&DecodedEntity::new(curve.id, IfcType::IfcCompositeCurve, vec![segments]))?
            }
            _ => self.points_of(curve)?,
        };
        if points.is_empty() {
            return Err(format!("the mesher cannot draw this {}", curve.ifc_type).into());
        }
        Ok(points.into_iter().map(|point| point * self.file.metres).collect())
    }

    pub(super) fn area(&mut self, outline: u32, holes: &[u32]) -> Outcome<Mesh> {
        let mut rings = Vec::new();
        for &id in [outline].iter().chain(holes) {
            let curve = self.decoder.decode_by_id(id)?;
            let mut ring = self.curve(&curve)?;
            ring.dedup_by(|next, last| next.distance(*last) < NOISE);
            let start = ring[0];
            ring.pop_if(|end| end.distance(start) < NOISE);
            rings.push(ring);
        }
        Ok(triangulate(&rings).ok_or("its boundary encloses no area")?.into_surface())
    }

    pub(super) fn bounded_plane(&mut self, item: &DecodedEntity) -> Outcome<Mesh> {
        let plane = self.decoder.decode_by_id(reference(item, 0)?)?;
        let position = frame(reference(&plane, 0)?, self.file.metres, &mut self.decoder)?;
        let mut mesh = Mesh::default();
        mesh.append_moved(&self.area(reference(item, 1)?, &references(item, 2))?, &position);
        Ok(mesh)
    }

    /// In the file's units.
    fn points_of(&mut self, curve: &DecodedEntity) -> Outcome<Vec<Vector>> {
        if matches!(curve.ifc_type, IfcType::IfcGradientCurve | IfcType::IfcAlignmentCurve)
            && let Some(alignment) = AlignmentCurve::parse(curve, &mut self.decoder)?
        {
            let length = alignment.horizontal_length();
            let steps = (length * self.file.metres / 2.0).ceil().clamp(1.0, MOST_STATIONS);
            let station = |step: u32| alignment.evaluate(length * f64::from(step) / steps).origin;
            return Ok((0..=steps as u32).map(|step| Vector::from_slice(station(step).coords.as_slice())).collect());
        }
        let processor = ProfileProcessor::new(self.router.schema().clone());
        let points = processor.get_curve_points(curve, &mut self.decoder, TessellationQuality::Medium)?;
        let mut points: Vec<_> = points.iter().map(|point| Vector::new(point.x, point.y, point.z)).collect();
        if matches!(curve.ifc_type, IfcType::IfcCircle | IfcType::IfcEllipse) {
            points.extend(points.first().copied());
        }
        Ok(points)
    }
}
