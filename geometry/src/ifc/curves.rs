//! Points, curves and the flat areas that curves bound, in metres.

use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType, slot};
use ifc_lite_geometry::{AlignmentCurve, ProfileProcessor, TessellationQuality};

use super::placement::frame;
use super::{Outcome, Reader, ShapeError, is_a, reference, references};
use crate::math::{NOISE, Vector, closest_on_segment};
use crate::mesh::Mesh;
use crate::mesh::triangulate::triangulate;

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
        let rows = list
            .list_at(slot::IfcCartesianPointList3D::COORD_LIST.index())
            .unwrap_or_default()
            .iter()
            .filter_map(AttributeValue::as_list);
        rows.map(|row| point(row) * self.file.metres).collect()
    }

    pub(super) fn curve(&mut self, curve: &DecodedEntity) -> Outcome<Vec<Vector>> {
        let points = match curve.ifc_type {
            IfcType::IfcSegmentedReferenceCurve => {
                self.warnings.push(format!("has its curve #{} drawn without its cant", curve.id));
                let base =
                    self.decoder.decode_by_id(reference(curve, slot::IfcSegmentedReferenceCurve::BASE_CURVE)?)?;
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
            return Err(ShapeError::UnsupportedCurve { class: curve.ifc_type.clone() });
        }
        Ok(points.into_iter().map(|point| point * self.file.metres).collect())
    }

    pub(super) fn area(&mut self, outline: u32, holes: &[u32]) -> Outcome<Mesh> {
        Ok(triangulate(&self.rings(outline, holes)?).ok_or(ShapeError::NoArea)?.into_surface())
    }

    /// The corners of closed curves.
    pub(super) fn rings(&mut self, outline: u32, holes: &[u32]) -> Outcome<Vec<Vec<Vector>>> {
        let ring = |&id: &u32| {
            let curve = self.decoder.decode_by_id(id)?;
            Ok(corners(self.curve(&curve)?))
        };
        [outline].iter().chain(holes).map(ring).collect()
    }

    pub(super) fn bounded_plane(&mut self, item: &DecodedEntity) -> Outcome<Mesh> {
        let plane = self.decoder.decode_by_id(reference(item, slot::IfcCurveBoundedPlane::BASIS_SURFACE)?)?;
        let position = frame(reference(&plane, slot::IfcPlane::POSITION)?, self.file.metres, &mut self.decoder)?;
        let mut mesh = Mesh::default();
        let outline = reference(item, slot::IfcCurveBoundedPlane::OUTER_BOUNDARY)?;
        let holes = references(item, slot::IfcCurveBoundedPlane::INNER_BOUNDARIES);
        mesh.append_moved(&self.area(outline, &holes)?, &position);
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
        let segments = if curve.ifc_type == IfcType::IfcCompositeCurve {
            references(curve, slot::IfcCompositeCurve::SEGMENTS)
        } else {
            Vec::new()
        };
        let segments = segments.into_iter().map(|id| self.decoder.decode_by_id(id)).collect::<Result<Vec<_>, _>>()?;
        if segments.is_empty() || !segments.iter().all(|segment| is_a(segment, IfcType::IfcCompositeCurveSegment)) {
            return self.faceted(curve);
        }
        let piece = |segment: &DecodedEntity| {
            let parent =
                self.decoder.decode_by_id(reference(segment, slot::IfcCompositeCurveSegment::PARENT_CURVE)?)?;
            let mut points = self.faceted(&parent)?;
            if segment.logical_at(slot::IfcCompositeCurveSegment::SAME_SENSE) == Some(false) {
                points.reverse();
            }
            Ok(points)
        };
        Ok(joined(segments.iter().map(piece).collect::<Outcome<_>>()?))
    }

    fn faceted(&mut self, curve: &DecodedEntity) -> Outcome<Vec<Vector>> {
        let processor = ProfileProcessor::new(self.router.schema().clone());
        let points = processor.get_curve_points(curve, &mut self.decoder, TessellationQuality::Medium)?;
        let mut points: Vec<_> = points.iter().map(|point| Vector::new(point.x, point.y, point.z)).collect();
        if matches!(curve.ifc_type, IfcType::IfcCircle | IfcType::IfcEllipse) {
            points.extend(points.first().copied());
        }
        Ok(points)
    }
}

/// The pieces end to end. Exporters confuse a segment's sense, so one that fits only the other way round is turned.
fn joined(mut pieces: Vec<Vec<Vector>>) -> Vec<Vector> {
    pieces.retain(|piece| !piece.is_empty());
    let ends = |piece: &[Vector]| [piece[0], piece[piece.len() - 1]];
    let fits_only_turned = |gap: f64, turned_gap: f64| turned_gap < 0.01 * gap;
    if let [first, second, ..] = &mut pieces[..] {
        let [start, end] = ends(first).map(|own| ends(second).map(|other| own.distance(other)));
        if fits_only_turned(end[0].min(end[1]), start[0].min(start[1])) {
            first.reverse();
        }
    }
    let mut points: Vec<Vector> = Vec::new();
    for mut piece in pieces {
        let [start, end] = ends(&piece);
        if points.last().is_some_and(|last| fits_only_turned(last.distance(start), last.distance(end))) {
            piece.reverse();
        }
        points.extend(piece);
    }
    points.dedup();
    points
}

/// The points at which a closed curve turns.
fn corners(points: Vec<Vector>) -> Vec<Vector> {
    let is_straight = |before: Vector, at: Vector, after: Vector| {
        at.distance(before) < NOISE || closest_on_segment([before, after], at).distance(at) < NOISE / 100.0
    };
    let mut kept: Vec<Vector> = Vec::new();
    for point in points {
        while let [.., before, at] = kept[..]
            && is_straight(before, at, point)
        {
            kept.pop();
        }
        kept.push(point);
    }
    while let [first, _, .., before, at] = kept[..]
        && (is_straight(before, at, first) || at.distance(first) < NOISE)
    {
        kept.pop();
    }
    if let [at, after, _, .., before] = kept[..]
        && is_straight(before, at, after)
    {
        kept.remove(0);
    }
    kept
}
