//! Extrusions of arbitrary outlines.
//!
//! `ifc-lite` thins out a round outline of many corners by up to 10 mm, which would make a round window clash
//! with its wall. These are therefore built here, corner for corner.

use ifc_lite_core::{DecodedEntity, IfcType};

use super::{Reader, references};
use crate::kernel::Vector;
use crate::repair::Soup;
use crate::triangulate::triangulate;

impl Reader<'_> {
    /// The solid at the origin. `None` for any other item, and for an outline that is unreadable or crosses
    /// itself: the mesher mends those, or says what is wrong with them.
    pub(super) fn extrusion(&mut self, item: &DecodedEntity) -> Option<Soup> {
        let profile = item.get_ref(0).filter(|_| item.ifc_type == IfcType::IfcExtrudedAreaSolid)?;
        let profile = self.decoder.decode_by_id(profile).ok()?;
        if !matches!(profile.ifc_type, IfcType::IfcArbitraryClosedProfileDef | IfcType::IfcArbitraryProfileDefWithVoids)
        {
            return None;
        }
        let direction = Vector::from(self.decoder.direction3(item.get_ref(2)?).ok()?).try_normalize()?;
        let sweep = direction * item.get_float(3)? * self.file.metres;
        let mut rings = self.rings(profile.get_ref(2)?, &references(&profile, 3)).ok()?;
        let mut area = 0.0;
        for (index, ring) in rings.iter_mut().enumerate() {
            let own = signed_area(ring) * sweep.z.signum();
            // The outline turns anticlockwise about the sweep, and the holes the other way.
            if (own < 0.0) == (index == 0) {
                ring.reverse();
            }
            area += if index == 0 { own.abs() } else { -own.abs() };
        }
        let cap = triangulate(&rings)?;
        let covered: f64 = cap.facets().map(|facet| facet.area()).sum();
        ((covered - area).abs() < 1e-6 * area && sweep.is_finite()).then(|| prism(&cap, &rings, sweep))
    }
}

fn signed_area(ring: &[Vector]) -> f64 {
    ring.windows(2).map(|side| (side[0] - ring[0]).cross(side[1] - ring[0]).z).sum::<f64>() / 2.0
}

/// The cap's vertices are those of the rings, in order.
fn prism(cap: &Soup, rings: &[Vec<Vector>], sweep: Vector) -> Soup {
    let top = cap.vertices.len() as u32;
    let vertices = cap.vertices.iter().copied().chain(cap.vertices.iter().map(|&vertex| vertex + sweep)).collect();
    let mut triangles: Vec<_> =
        cap.triangles.iter().flat_map(|&[a, b, c]| [[a, c, b], [a + top, b + top, c + top]]).collect();
    let mut first = 0;
    for count in rings.iter().map(|ring| ring.len() as u32) {
        for (from, to) in (0..count).map(|side| (first + side, first + (side + 1) % count)) {
            triangles.extend([[from, to, to + top], [from, to + top, from + top]]);
        }
        first += count;
    }
    Soup { vertices, triangles, curved: false }
}
