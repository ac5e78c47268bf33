//! The small geometric operations that everything else is built from.

mod budget;
mod facet;
mod hierarchy;
mod pairing;
mod polygon;
mod sleeve;
mod tree;
mod winding;

pub(crate) use budget::Budget;
pub(crate) use facet::{Facet, closest_between_segments, closest_on_segment};
pub(crate) use glam::{DAffine3 as Transform, DMat4 as Matrix, DVec3 as Vector};
pub(crate) use hierarchy::Hierarchy;
pub(crate) use polygon::{Plane, Polygon};
pub(crate) use sleeve::{Sleeve, any_cell, any_piece_outside};
pub(crate) use tree::{Tree, Visit};
pub(crate) use winding::{Line, crossings, holds, is_absent_from, winding};

/// The numerical noise of a mesh, in metres: the mesher's vertices are `f32`. This is not the user's tolerance.
pub(crate) const NOISE: f64 = 1e-5;

/// Faces closer than this coincide.
pub(crate) const SEAM: f64 = 3.0 * NOISE;
