//! Extrusions of arbitrary outlines.
//!
//! `ifc-lite` thins out a round outline of many corners by up to 10 mm, which would make a round window clash
//! with its wall. These are therefore built here, corner for corner.

use ifc_lite_core::{DecodedEntity, IfcType, slot};

use super::{Reader, references};
use crate::math::Vector;
use crate::mesh::repair::Soup;
use crate::mesh::triangulate::triangulate;

impl Reader<'_> {
    /// The solid at the origin. `None` for any other item, and for an outline that is unreadable or crosses
    /// itself: the mesher mends those, or says what is wrong with them.
    pub(super) fn extrusion(&mut self, item: &DecodedEntity) -> Option<Soup> {
        let profile = item
            .ref_at(slot::IfcExtrudedAreaSolid::SWEPT_AREA)
            .filter(|_| item.ifc_type == IfcType::IfcExtrudedAreaSolid)?;
        let profile = self.decoder.decode_by_id(profile).ok()?;
        if !matches!(profile.ifc_type, IfcType::IfcArbitraryClosedProfileDef | IfcType::IfcArbitraryProfileDefWithVoids)
        {
            return None;
        }
        let direction =
            Vector::from(self.decoder.direction3(item.ref_at(slot::IfcExtrudedAreaSolid::EXTRUDED_DIRECTION)?).ok()?)
                .try_normalize()?;
        let sweep = direction * item.real_at(slot::IfcExtrudedAreaSolid::DEPTH)? * self.file.metres;
        let mut rings = self.arbitrary_rings(&profile)?;
        let area = orient(&mut rings, Vector::Z * sweep.z.signum());
        let cap = triangulate(&rings)?;
        let covered: f64 = cap.facets().map(|facet| facet.area()).sum();
        let vertices = cap.vertices.iter().copied().chain(cap.vertices.iter().map(|&vertex| vertex + sweep)).collect();
        ((covered - area).abs() < 1e-6 * area && sweep.is_finite()).then(|| loft(&rings, [&cap, &cap], vertices))
    }

    /// The outline and the holes of an arbitrary closed profile.
    pub(super) fn arbitrary_rings(&mut self, profile: &DecodedEntity) -> Option<Vec<Vec<Vector>>> {
        let outline = profile.ref_at(slot::IfcArbitraryClosedProfileDef::OUTER_CURVE)?;
        self.rings(outline, &references(profile, slot::IfcArbitraryProfileDefWithVoids::INNER_CURVES)).ok()
    }
}

/// Turns the outline anticlockwise about `ahead`, and the holes the other way. Returns the area between them.
pub(super) fn orient(rings: &mut [Vec<Vector>], ahead: Vector) -> f64 {
    let mut area = 0.0;
    for (index, ring) in rings.iter_mut().enumerate() {
        let own =
            ring.windows(2).map(|side| (side[0] - ring[0]).cross(side[1] - ring[0]).dot(ahead)).sum::<f64>() / 2.0;
        if (own < 0.0) == (index == 0) {
            ring.reverse();
        }
        area += if index == 0 { own.abs() } else { -own.abs() };
    }
    area
}

/// The solid through a row of sections. `vertices` has each section's corners in turn, laid out as `rings` are.
pub(super) fn loft(rings: &[Vec<Vector>], [start, end]: [&Soup; 2], vertices: Vec<Vector>) -> Soup {
    let size = start.vertices.len() as u32;
    let last = vertices.len() as u32 - size;
    let mut triangles: Vec<_> = start.triangles.iter().map(|&[a, b, c]| [a, c, b]).collect();
    triangles.extend(end.triangles.iter().map(|corners| corners.map(|corner| corner + last)));
    let mut first = 0;
    for count in rings.iter().cycle().take(rings.len() * (last / size) as usize).map(|ring| ring.len() as u32) {
        for (from, to) in (0..count).map(|side| (first + side, first + (side + 1) % count)) {
            triangles.extend([[from, to, to + size], [from, to + size, from + size]]);
        }
        first += count;
    }
    Soup { vertices, triangles, curved: false }
}
