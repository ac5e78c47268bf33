//! Alignments, with their gradients, cant and offsets, and the places along them.

use std::rc::Rc;

use purlin_loaders::Instance;
use purlin_semantics::attributes::{reference, text};

use super::segments::is_length;
use crate::TOLERANCE;
use crate::curve::{Cant, CantSegment, Offset, Track, level_frame};
use crate::ifc::marks::millimetres;
use crate::ifc::values::{class, instances, needed, real};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{Transform, Vector};

/// Whether distances along it are those along another curve.
pub(in crate::ifc) fn is_alignment(curve: Instance<'_>) -> bool {
    matches!(
        class(curve),
        "IfcGradientCurve" | "IfcSegmentedReferenceCurve" | "IfcOffsetCurveByDistances" | "IfcAlignmentCurve"
    )
}

impl<'m> Reader<'m> {
    pub(in crate::ifc) fn track(&mut self, curve: Instance<'m>) -> Outcome<Rc<Track>> {
        self.within(curve, |reader| reader.entered_track(curve))
    }

    pub(super) fn entered_track(&mut self, curve: Instance<'m>) -> Outcome<Rc<Track>> {
        let key = (curve, self.units.bits());
        let known = self.tracks.get(&key).cloned().unwrap_or_else(|| {
            let track = self.marked(|reader| match is_alignment(curve) {
                true => reader.alignment(curve).map(Rc::new),
                false => Ok(Rc::new(Track::along(&reader.entered_curve(curve)?))),
            });
            self.tracks.insert(key, track.clone());
            track
        });
        self.unmarked(known)
    }

    fn alignment(&mut self, curve: Instance<'m>) -> Outcome<Track> {
        match class(curve) {
            "IfcGradientCurve" => {
                let heights = self.composite_curve(curve)?.ok_or(ShapeError::NoLength { curve: curve.id() })?;
                Ok(self.track(needed(curve, "BaseCurve")?)?.with_heights(&heights))
            }
            "IfcSegmentedReferenceCurve" => Ok(self.track(needed(curve, "BaseCurve")?)?.with_cant(self.cant(curve)?)),
            "IfcOffsetCurveByDistances" => {
                let basis = needed(curve, "BasisCurve")?;
                let offsets = instances(curve.get("OffsetValues")).map(|point| self.station(point, basis));
                let mut offsets = offsets.collect::<Outcome<Vec<_>>>()?;
                offsets.sort_by(|a, b| a.distance.total_cmp(&b.distance));
                Ok(self.track(basis)?.offset(offsets))
            }
            _ => self.alignment_2d(curve),
        }
    }

    /// A segment's placement has the distance as its X and the rise as its Y, and its Z is the banked track's own.
    fn cant(&mut self, curve: Instance<'m>) -> Outcome<Vec<CantSegment>> {
        let cant_of = |frame: Transform| {
            let up = frame.matrix3.z_axis;
            Cant { distance: frame.translation.x, rise: frame.translation.y, lean: up.y.atan2(up.z) }
        };
        let segments: Vec<_> = instances(curve.get("Segments")).collect();
        let mut all = Vec::new();
        for (index, &segment) in segments.iter().enumerate() {
            let length = self.length(segment, "SegmentLength")?.abs();
            let from = cant_of(self.frame_at(segment, "Placement")?);
            let next =
                segments.get(index + 1).map_or(reference(curve, "EndPoint"), |&next| reference(next, "Placement"));
            let law = self.spiral(needed(segment, "ParentCurve")?, Some(length)).ok();
            let is_constant =
                law.is_none() && text(segment, "Transition") == Some("DISCONTINUOUS") && index + 1 < segments.len();
            let to = next.filter(|_| !is_constant).map(|next| self.frame(next)).transpose()?.map_or(from, cant_of);
            if law.is_some() && next.is_none() && length > 0.0 {
                self.doubt(format!(
                    "has the cant of #{} kept constant, since nothing says where it ends",
                    segment.id()
                ));
            }
            let start = self.length(segment, "SegmentStart")?;
            let ends = [from, Cant { distance: from.distance + length, ..to }];
            all.extend((length > 0.0).then(|| CantSegment { ends, law: law.map(|law| (law, start)) }));
        }
        all.sort_by(|a, b| a.ends[0].distance.total_cmp(&b.ends[0].distance));
        Ok(all)
    }

    /// An IfcPointByDistanceExpression or an IfcDistanceExpression on that curve.
    pub(in crate::ifc) fn station(&mut self, point: Instance<'m>, curve: Instance<'m>) -> Outcome<Offset> {
        let written = real(point, "DistanceAlong")?;
        let is_parameter = class(point) == "IfcPointByDistanceExpression" && !is_length(point, "DistanceAlong");
        let distance = match is_parameter && !is_alignment(curve) {
            true => self.curve(curve)?.length_to(self.parameter_on(curve, written)),
            false => written * self.units.metres,
        };
        let by =
            ["OffsetLongitudinal", "OffsetLateral", "OffsetVertical"].map(|offset| self.length_or_zero(point, offset));
        self.doubt_measure_in_space(point, curve);
        Ok(Offset { distance, by: by.into() })
    }

    /// The curve's frame at the station, moved by its offsets.
    pub(in crate::ifc) fn station_frame(&mut self, point: Instance<'m>, curve: Instance<'m>) -> Outcome<Transform> {
        let Offset { distance, by } = self.station(point, curve)?;
        let track = self.track(curve)?;
        self.doubt_if_beyond(&track, distance, curve);
        let mut frame = track.frame(distance);
        // Before IFC4X3, up is straight up whatever the gradient.
        let axes = if class(point) == "IfcDistanceExpression" { upright(frame) } else { frame };
        frame.translation = axes.transform_point3(by);
        Ok(frame)
    }

    pub(in crate::ifc) fn doubt_if_beyond(&mut self, track: &Track, distance: f64, curve: Instance<'m>) {
        let [start, end] = track.range();
        let beyond = (start - distance).max(distance - end);
        // So near its end, no curve leaves its tangent by the tolerance.
        if beyond > 10.0 * TOLERANCE {
            self.doubt(format!(
                "lies {} beyond an end of #{}, which is continued straight",
                millimetres(beyond),
                curve.id()
            ));
        }
    }
}

/// The frame with its X level and its Z straight up.
pub(in crate::ifc) fn upright(frame: Transform) -> Transform {
    level_frame(frame.translation, frame.matrix3.x_axis.with_z(0.0).normalize_or(Vector::X))
}
