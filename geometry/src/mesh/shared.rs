//! A mesh in its own frame, with what all its placed copies share.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use xxhash_rust::xxh3::xxh3_64;

use super::bvh::Bvh;
use super::exposure::Exposures;
use super::{Chord, Kind, Mesh};
use crate::math::{Bounds, Vector};

/// A node for every two facets, and each facet's place in the order.
const TREE_BYTES_PER_FACET: usize = 24;

/// Its key differs with each process, so that no file can be made to share another's hash.
pub(super) static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) mesh: Mesh,
    /// The largest chord allowances of any facet.
    pub(crate) chord: Chord,
    pub(crate) has_interior: bool,
    pub(crate) has_thin_parts: bool,
    /// Whether some facets may lie inside the shape instead of on its boundary.
    pub(crate) is_composite: bool,
    bounds: OnceLock<Bounds>,
    bvh: OnceLock<Bvh>,
    /// These hold for the copies that are not stretched.
    pub(crate) measures: OnceLock<Measures>,
    /// So do its thickness and its girth.
    pub(crate) across: OnceLock<Option<[f64; 2]>>,
    /// It holds for the copies that stand upright.
    pub(crate) shadow: OnceLock<Option<Shadow>>,
    parts: OnceLock<Vec<IndexedPart>>,
    exposures: OnceLock<Exposures>,
    is_watertight: OnceLock<bool>,
    hash: OnceLock<u64>,
}

#[derive(Debug)]
pub(crate) struct IndexedPart {
    pub(crate) bounds: Bounds,
    facets: Range<u32>,
    bvh: OnceLock<Bvh>,
}

/// Polygons at no height in particular, each with its outer ring first. `ops/footprint.rs` makes them.
pub(crate) type Shadow = Vec<Vec<Vec<Vector>>>;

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
                bounds: OnceLock::new(),
                bvh: OnceLock::new(),
                measures: OnceLock::new(),
                across: OnceLock::new(),
                shadow: OnceLock::new(),
                parts: OnceLock::new(),
                exposures: OnceLock::new(),
                is_watertight: OnceLock::new(),
                hash: OnceLock::new(),
            })
        })
    }

    pub(crate) fn bounds(&self) -> Bounds {
        *self.bounds.get_or_init(|| self.mesh.bounds())
    }

    pub(crate) fn parts(&self) -> &[IndexedPart] {
        let indexed = |(_, facets): (_, Range<u32>)| {
            let bounds = Bounds::around(facets.clone().flat_map(|facet| self.mesh.facet(facet).0));
            IndexedPart { bounds, facets, bvh: OnceLock::new() }
        };
        self.parts.get_or_init(|| self.mesh.ranges().map(indexed).collect())
    }

    /// Of all that a comparison reads.
    pub(super) fn hash(&self) -> u64 {
        *self.hash.get_or_init(|| {
            let Mesh { vertices, facets, parts, chords } = &self.mesh;
            let vertices = Vec::from_iter(vertices.as_flattened().iter().map(|coordinate| coordinate.to_bits()));
            let parts = Vec::from_iter(parts.iter().map(|part| (part.kind as u8, part.end, part.lids, part.tangled)));
            let chords = Vec::from_iter(chords.iter().flat_map(|chord| [chord.bulge, chord.hollow].map(f32::to_bits)));
            HASHER.hash_one((vertices, facets.as_flattened(), parts, chords))
        })
    }

    pub(crate) fn exposures(&self) -> &Exposures {
        self.exposures.get_or_init(|| Exposures::of_facets(self.mesh.facets.len()))
    }

    /// Whether each solid part runs along each of its edges as often one way as the other, so that it has not even a
    /// hairline crack. The hashes of such edges cancel out.
    pub(crate) fn is_watertight(&self) -> bool {
        let hash = |from: u32, to: u32| xxh3_64(&(u64::from(from) << 32 | u64::from(to)).to_le_bytes());
        let is_balanced = |facets: Range<u32>| {
            let corners = facets.map(|facet| self.mesh.facets[facet as usize]);
            let edges = corners.flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]);
            edges.fold(0_u64, |sum, (from, to)| sum.wrapping_add(hash(from, to)).wrapping_sub(hash(to, from))) == 0
        };
        let solids = self.mesh.ranges().filter(|(part, _)| part.kind == Kind::Solid);
        *self.is_watertight.get_or_init(|| solids.map(|(_, facets)| facets).all(is_balanced))
    }

    pub(crate) fn bvh_of_part(&self, part: usize) -> &Bvh {
        let IndexedPart { bounds, facets, bvh } = &self.parts()[part];
        bvh.get_or_init(|| Bvh::new(&self.mesh, facets.clone(), *bounds))
    }

    pub(crate) fn bytes(&self) -> usize {
        let Mesh { vertices, facets, chords, .. } = &self.mesh;
        size_of_val(&vertices[..])
            + size_of_val(&facets[..])
            + size_of_val(&chords[..])
            + facets.len()
                * if self.is_composite { 2 * TREE_BYTES_PER_FACET + size_of::<u32>() } else { TREE_BYTES_PER_FACET }
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::new(&self.mesh, 0..self.mesh.facets.len() as u32, self.bounds()))
    }
}
