//! A mesh in its own frame, with what all its placed copies share.

use std::sync::{Arc, OnceLock};

use super::bvh::Bvh;
use super::{Chord, Kind, Mesh};
use crate::math::Vector;

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) mesh: Mesh,
    /// The largest chord allowances of any facet.
    pub(crate) chord: Chord,
    pub(crate) has_interior: bool,
    /// Whether some facets may lie inside the shape instead of on its boundary.
    pub(crate) is_composite: bool,
    bvh: OnceLock<Bvh>,
    thinnest: OnceLock<f64>,
    /// These hold for the copies that are not stretched.
    pub(crate) measures: OnceLock<Measures>,
}

/// `ops/measure.rs` takes them.
#[derive(Debug)]
pub(crate) struct Measures {
    pub(crate) volume: f64,
    pub(crate) area: f64,
    pub(crate) centroid: Vector,
    pub(crate) is_settled: bool,
}

impl Source {
    /// `None` if the mesh is empty or unsound.
    pub(crate) fn new(mesh: Mesh) -> Option<Arc<Self>> {
        let has_interior = mesh.has(Kind::Solid);
        mesh.is_sound().then(|| {
            Arc::new(Self {
                chord: mesh.chords.iter().copied().fold(Chord::default(), Chord::max),
                has_interior,
                is_composite: has_interior && (mesh.parts.len() > 1 || mesh.parts.iter().any(|part| part.tangled)),
                mesh,
                bvh: OnceLock::new(),
                thinnest: OnceLock::new(),
                measures: OnceLock::new(),
            })
        })
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::new(&self.mesh))
    }

    pub(crate) fn thinnest_part(&self) -> f64 {
        *self.thinnest.get_or_init(|| thinnest_part(&self.mesh))
    }
}

/// The least mean thickness of a solid part: twice its volume over its area.
fn thinnest_part(mesh: &Mesh) -> f64 {
    let solids = mesh.ranges().filter(|(part, _)| part.kind == Kind::Solid);
    let thicknesses = solids.map(|(_, facets)| {
        let apex = mesh.facet(facets.start).0[0];
        let facets = facets.map(|index| mesh.facet(index));
        2.0 * facets.clone().map(|facet| facet.volume_from(apex)).sum::<f64>() / facets.map(|f| f.area()).sum::<f64>()
    });
    thicknesses.fold(f64::INFINITY, f64::min)
}
