//! Boxes, planes, triangles and polygons: the small operations that everything else is built from.

mod bounds;
mod budget;
mod facet;
mod facet_buffer;
mod line;
mod plane;
mod polygon;

pub use bounds::Bounds;
pub(crate) use budget::Budget;
pub use budget::Stop;
pub(crate) use facet::{Facet, closest_between_segments, closest_on_segment};
pub(crate) use facet_buffer::{FacetBuffer, any_cell, any_piece_outside};
pub(crate) use glam::{DAffine3 as Transform, DVec3 as Vector};
pub(crate) use line::Line;
pub(crate) use plane::Plane;
pub(crate) use polygon::Polygon;

/// The numerical noise of a mesh, in metres: files round their coordinates. This is not the user's tolerance.
pub(crate) const NOISE: f64 = 1e-5;

/// Faces closer than this coincide.
pub(crate) const SEAM: f64 = 3.0 * NOISE;
