//! What is computed from shapes: relations, overlaps, distances, directions, measures and differences.

mod boundary;
mod congruence;
mod construct;
mod direction;
mod distance;
mod footprint;
mod girth;
mod inside;
mod measure;
mod overlap;
mod pair;
mod relate;
mod section;
mod stretches;
pub(crate) mod subtract;
mod touch;
mod upright_box;
mod window;

pub use congruence::Motion;
pub use construct::{TooIntricate, triangulated};
pub use direction::lies_toward;
pub use distance::{closer_than, distance};
pub use overlap::{Mouth, Overlap, Passage, Shared};
pub use pair::{Arrangement, Pair};
pub use relate::{Excess, Relation, may_be_within, meet, relate};
pub use section::{Outline, Section, View};
