//! Solids, their relations and indexes, and WKT.
//!
//! A [`Scene`] holds a [`Shape`] for each product of an IFC file, meshed in a child process that a [`Mesher`]
//! describes. [`relate`], [`distance`] and [`lies_toward`] compare any two shapes, from scenes or from WKT.

mod bounds;
mod direction;
mod distance;
mod footprint;
mod ifc;
mod kernel;
mod measure;
mod mesh;
mod mesher;
mod pair;
mod placed;
mod relate;
mod repair;
mod representations;
mod scene;
mod shape;
mod skin;
mod source;
mod subtract;
#[cfg(test)]
mod tests;
mod triangulate;
mod wkt;

pub use bounds::Bounds;
pub use direction::lies_toward;
pub use distance::{closer_than, distance};
pub use mesher::{GeometryWarning, Mesher, MeshingError, run_worker};
pub use pair::{Pair, Stop};
pub use relate::{Relation, may_be_within, meet, relate};
pub use representations::{RepresentationWkt, representations};
pub use scene::Scene;
pub use shape::Shape;
pub use wkt::WktError;

/// The default tolerance of the spatial relations, in metres.
pub const TOLERANCE: f64 = 0.001;

/// Changes whenever the same file would give other shapes or literals, or a saved scene other bytes.
pub const CACHE_VERSION: u32 = 4;
