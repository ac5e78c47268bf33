//! Meshes from IFC, in double precision and to a chord error. The meshing runs in the child alone.
//!
//! A [`Reader`] goes from a product to its Body (`bodies.rs`), and through its items (`items.rs`) to `solids/`. Those read
//! `profiles/`, `curves/` and `surfaces.rs` into the exact forms of the layers below, which make the triangles.
//! `placements/` puts the result in the world. Whatever is guessed or left out on the way becomes a [`Mark`].

mod bodies;
mod curves;
mod digest;
mod error;
mod features;
mod file;
mod frames;
mod grid_axes;
mod items;
mod losses;
mod marking;
mod marks;
mod measures;
mod object_frames;
mod placements;
mod profiles;
mod reader;
mod solids;
mod styles;
mod surfaces;
mod values;

pub(crate) use self::bodies::{Solid, bodies};
pub use self::digest::{ShapeDigest, shape_digests};
pub(crate) use self::error::ShapeError;
pub(crate) use self::file::{IfcFile, SourceKey};
pub(crate) use self::marks::Mark;
pub use self::object_frames::{ObjectFrame, object_frames};
pub(crate) use self::reader::{Reader, Units};
pub(crate) use self::styles::Styles;

type Outcome<T> = Result<T, ShapeError>;
