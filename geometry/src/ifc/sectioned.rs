//! Cross-sections lofted along an alignment: rails, ballast and road courses.
//!
//! These lie in map coordinates, which `ifc-lite` would round by up to a quarter of a metre. So the usual case
//! is built here: upright sections of one layout, on a gradient curve.

use ifc_lite_core::{DecodedEntity, IfcType};
use ifc_lite_geometry::{AlignmentCurve, ProfileProcessor, TessellationQuality};

use super::extrusion::{loft, orient};
use super::placement::track;
use super::{Reader, references};
use crate::TOLERANCE;
use crate::kernel::Vector;
use crate::repair::Soup;
use crate::triangulate::triangulate;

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
        let directrix = item.get_ref(0).filter(|_| item.ifc_type == IfcType::IfcSectionedSolidHorizontal)?;
        let (profiles, positions) = (references(item, 1), references(item, 2));
        let sections = profiles.iter().zip(&positions).map(|(&profile, &at)| self.section(profile, at, directrix));
        let mut sections = sections.collect::<Option<Vec<_>>>().filter(|all| all.len() > 1)?;
        sections.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let layout = |section: &Section| section.rings.iter().map(Vec::len).collect::<Vec<_>>();
        if profiles.len() != positions.len() || sections.iter().any(|section| layout(section) != layout(&sections[0])) {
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
        vertices.iter().all(|vertex| vertex.is_finite()).then_some(())?;
        Some(loft(first, [&triangulate(first)?, &triangulate(last)?], vertices))
    }

    fn section(&mut self, profile: u32, position: u32, directrix: u32) -> Option<Section> {
        let (profile, axes) = (self.decoder.decode_by_id(profile).ok()?, self.decoder.decode_by_id(position).ok()?);
        let is_upright = axes.get_ref(1).is_none() && axes.get_ref(2).is_none();
        let location = axes.get_ref(0).filter(|_| is_upright && axes.ifc_type == IfcType::IfcAxis2PlacementLinear)?;
        let location = self.decoder.decode_by_id(location).ok().filter(|at| at.get_ref(4) == Some(directrix))?;
        let offset = Vector::from([3, 1, 2].map(|attribute| location.get_float(attribute).unwrap_or(0.0)));
        let processor = ProfileProcessor::new(self.router.schema().clone());
        let is_one_region = profile.ifc_type != IfcType::IfcCompositeProfileDef;
        let flat = processor.process(&profile, &mut self.decoder, TessellationQuality::Medium).ok()?;
        let ring = |points: &Vec<ifc_lite_geometry::Point2<f64>>| {
            let mut ring: Vec<_> = points.iter().map(|point| Vector::new(0.0, -point.x, point.y) + offset).collect();
            let start = ring.first().copied();
            ring.pop_if(|end| Some(*end) == start);
            ring
        };
        let mut rings: Vec<_> = [&flat.outer].into_iter().chain(&flat.holes).map(ring).collect();
        orient(&mut rings, Vector::X);
        is_one_region.then_some(Section { distance: location.get_float(0)?, rings })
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
