//! What is computed from shapes: relations, distances, directions, measures and differences.

mod boundary;
mod direction;
mod distance;
mod footprint;
mod inside;
mod measure;
mod pair;
mod relate;
pub(crate) mod subtract;

pub use direction::lies_toward;
pub use distance::{closer_than, distance};
pub use pair::Pair;
pub use relate::{Relation, may_be_within, meet, relate};
