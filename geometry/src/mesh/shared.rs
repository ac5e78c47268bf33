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
    pub(crate) has_thin_parts: bool,
    /// Whether some facets may lie inside the shape instead of on its boundary.
    pub(crate) is_composite: bool,
    bvh: OnceLock<Bvh>,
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
                has_thin_parts: mesh.parts.iter().any(|part| part.kind != Kind::Solid),
                is_composite: has_interior && (mesh.parts.len() > 1 || mesh.parts.iter().any(|part| part.tangled)),
                mesh,
                bvh: OnceLock::new(),
                measures: OnceLock::new(),
            })
        })
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::new(&self.mesh))
    }
}
