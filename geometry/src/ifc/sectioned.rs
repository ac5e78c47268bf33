//! Cross-sections lofted along an alignment: rails, ballast and road courses.
//!
//! These lie in map coordinates, which `ifc-lite` would round by up to a quarter of a metre. So the usual case
//! is built here: upright sections of one layout, on a gradient curve.

use ifc_lite_core::slot::{
    IfcAxis2PlacementLinear as Axes, IfcFixedReferenceSweptAreaSolid as Swept, IfcPointByDistanceExpression as Station,
    IfcSectionedSolidHorizontal as Sectioned,
};
use ifc_lite_core::{DecodedEntity, IfcType};
use ifc_lite_geometry::{AlignmentCurve, ProfileProcessor, TessellationQuality};

use super::extrusion::{loft, orient};
use super::placement::{frame, offset_of, track};
use super::{Reader, is_a, references};
use crate::TOLERANCE;
use crate::math::Vector;
use crate::mesh::repair::Soup;
use crate::mesh::triangulate::triangulate;

/// The most stations between two given sections.
const MOST_STEPS: u32 = 1024;

struct Section {
    distance: f64,
    /// Around the station: X ahead, Y to the left, Z up. In the file's units.
    rings: Vec<Vec<Vector>>,
}

impl Reader<'_> {
    /// `None` for any other item, and for the other cases, which are left to the mesher.
    pub(super) fn sectioned_solid(&mut self, item: &DecodedEntity) -> Option<Soup> {
        let directrix =
            item.ref_at(Sectioned::DIRECTRIX).filter(|_| item.ifc_type == IfcType::IfcSectionedSolidHorizontal)?;
        let profiles = references(item, Sectioned::CROSS_SECTIONS);
        let positions = references(item, Sectioned::CROSS_SECTION_POSITIONS);
        if profiles.len() != positions.len() {
            return None;
        }
        let sections = profiles.iter().zip(&positions).map(|(&profile, &at)| self.section(profile, at, directrix));
        let sections = sections.collect::<Option<Vec<_>>>().filter(|all| all.len() > 1)?;
        self.lofted_along(directrix, sections)
    }

    /// The same for one profile that is swept with its X axis held upright.
    pub(super) fn upright_sweep(&mut self, item: &DecodedEntity) -> Option<Soup> {
        let directrix =
            item.ref_at(Swept::DIRECTRIX).filter(|_| is_a(item, IfcType::IfcFixedReferenceSweptAreaSolid))?;
        let length = self.placements.alignment(directrix, &mut self.decoder).ok()??.horizontal_length();
        let up = Vector::from(self.decoder.direction3(item.ref_at(Swept::FIXED_REFERENCE)?).ok()?).try_normalize()?;
        if !up.abs().abs_diff_eq(Vector::Z, 1e-9) {
            return None;
        }
        let rings = self.profile_rings(item.ref_at(Swept::SWEPT_AREA)?, |x, y| Vector::new(0.0, -y, x) * up.z)?;
        let ends = [item.real_at(Swept::START_PARAM).unwrap_or(0.0), item.real_at(Swept::END_PARAM).unwrap_or(length)];
        let mut soup =
            self.lofted_along(directrix, ends.map(|distance| Section { distance, rings: rings.clone() }).into())?;
        let position =
            item.ref_at(Swept::POSITION).map(|id| frame(id, self.file.metres, &mut self.decoder)).transpose().ok()?;
        soup.vertices.iter_mut().for_each(|vertex| *vertex = position.unwrap_or_default().transform_point3(*vertex));
        Some(soup)
    }

    fn lofted_along(&mut self, directrix: u32, mut sections: Vec<Section>) -> Option<Soup> {
        sections.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let layout = |section: &Section| section.rings.iter().map(Vec::len).collect::<Vec<_>>();
        if sections.iter().any(|section| layout(section) != layout(&sections[0])) {
            return None;
        }
        let alignment = self.placements.alignment(directrix, &mut self.decoder).ok()??;
        let metres = self.file.metres;
        let mut vertices = Vec::new();
        for (index, pair) in sections.windows(2).enumerate() {
            let steps = steps_between(alignment, pair[0].distance, pair[1].distance, TOLERANCE / 2.0 / metres);
            let corners = pair[0].rings.iter().flatten().zip(pair[1].rings.iter().flatten());
            for share in (u32::from(index > 0)..=steps).map(|step| f64::from(step) / f64::from(steps)) {
                let frame = track(alignment, pair[0].distance + (pair[1].distance - pair[0].distance) * share);
                vertices
                    .extend(corners.clone().map(|(from, &to)| frame.transform_point3(from.lerp(to, share)) * metres));
            }
        }
        let (first, last) = (&sections[0].rings, &sections.last()?.rings);
        if !vertices.iter().all(|vertex| vertex.is_finite()) {
            return None;
        }
        Some(loft(first, [&triangulate(first)?, &triangulate(last)?], vertices))
    }

    fn section(&mut self, profile: u32, position: u32, directrix: u32) -> Option<Section> {
        let axes = self.decoder.decode_by_id(position).ok()?;
        let is_upright = axes.ref_at(Axes::AXIS).is_none() && axes.ref_at(Axes::REF_DIRECTION).is_none();
        let location =
            axes.ref_at(Axes::LOCATION).filter(|_| is_upright && axes.ifc_type == IfcType::IfcAxis2PlacementLinear)?;
        let location =
            self.decoder.decode_by_id(location).ok().filter(|at| at.ref_at(Station::BASIS_CURVE) == Some(directrix))?;
        let offset = offset_of(&location);
        let rings = self.profile_rings(profile, |x, y| Vector::new(0.0, -x, y) + offset)?;
        Some(Section { distance: location.real_at(Station::DISTANCE_ALONG)?, rings })
    }

    /// `to_station` takes a point of the profile into the station's frame. `None` unless it is one region.
    fn profile_rings(&mut self, profile: u32, to_station: impl Fn(f64, f64) -> Vector) -> Option<Vec<Vec<Vector>>> {
        let profile = self.decoder.decode_by_id(profile).ok()?;
        let processor = ProfileProcessor::new(self.router.schema().clone());
        let flat = processor.process(&profile, &mut self.decoder, TessellationQuality::Medium).ok()?;
        let ring = |points: &Vec<ifc_lite_geometry::Point2<f64>>| {
            let mut ring: Vec<_> = points.iter().map(|point| to_station(point.x, point.y)).collect();
            let start = ring.first().copied();
            ring.pop_if(|end| Some(*end) == start);
            ring
        };
        let mut rings: Vec<_> = [&flat.outer].into_iter().chain(&flat.holes).map(ring).collect();
        orient(&mut rings, Vector::X);
        (profile.ifc_type != IfcType::IfcCompositeProfileDef).then_some(rings)
    }
}

/// Enough equal steps that no chord strays from the alignment by more than `sag`.
fn steps_between(alignment: &AlignmentCurve, from: f64, to: f64, sag: f64) -> u32 {
    let is_enough = |&steps: &u32| {
        let at = |share: f64| track(alignment, from + (to - from) * share / f64::from(steps)).translation;
        // The middle alone would miss a reverse curve.
        let follows = |start: f64, share: f64| {
            let (along, stray) = (at(start + 1.0) - at(start), at(start + share) - at(start));
            stray.reject_from_normalized(along.normalize_or_zero()).length() <= sag
        };
        (0..steps).all(|step| [0.25, 0.5, 0.75].into_iter().all(|share| follows(step.into(), share)))
    };
    (0..MOST_STEPS.ilog2()).map(|power| 1 << power).find(is_enough).unwrap_or(MOST_STEPS)
}
