//! Solids, their relations and indexes, and WKT.
//!
//! A [`Scene`] holds a [`Shape`] for each product of an IFC file, meshed in a child process that a [`Mesher`]
//! describes. [`relate`], [`distance`] and [`lies_toward`] compare any two shapes, from scenes or from WKT.
//!
//! The modules are layers, and each uses only those before it: `math`, `mesh`, `wkt`, `ops`, `curve`, `surface`, `sweep`,
//! `placing`, `reference_system`, `map`, `grid`, `ifc`, `mesher`, `scene`, `gltf`.

mod curve;
mod gltf;
mod grid;
mod ifc;
mod map;
mod math;
mod mesh;
mod mesher;
mod ops;
mod placing;
mod reference_system;
mod scene;
mod surface;
mod sweep;
#[cfg(test)]
mod tests;
mod wkt;

pub use gltf::{write_compact_glb, write_glb};
pub use grid::GridCrossing;
pub use ifc::{ObjectFrame, ShapeDigest, object_frames, shape_digests};
pub use map::{MapError, MapPosition};
pub use math::{Bounds, Stop};
pub use mesh::Shape;
pub use mesher::{GeometryWarning, Mesher, MeshingError, run_worker};
pub use ops::{
    Arrangement, Excess, Motion, Mouth, Outline, Overlap, Pair, Passage, Relation, Section, Shared, TooIntricate, View,
    closer_than, distance, lies_toward, may_be_within, meet, relate, triangulated,
};
pub use placing::Placing;
pub use reference_system::{ReferenceSystem, Reprojection};
pub use scene::{Draft, RepresentationWkt, Scene, ShapeStatus, drafts, representations, representations_of_model};
pub use wkt::WktError;

/// The default tolerance of the spatial relations, in metres.
pub const TOLERANCE: f64 = 0.001;

/// Changes whenever the same file would give other shapes or literals, or a saved scene other bytes.
pub const CACHE_VERSION: u32 = 11;
