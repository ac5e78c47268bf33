//! What changed from one revision of a model to the next.
//!
//! | Module | Job |
//! |---|---|
//! | `datum` | A value in a form that does not depend on units, numbers or order |
//! | `fact`, `holdings`, `layers` | A product's named values, with those of its type, materials and classifications |
//! | `product` | All that is compared of one product |
//! | `matching`, `places`, `rounds` | Which old product is which new one |
//! | `compare` | How two such differ |
//! | `setting` | How the two models lie on the map |
//! | `differences` | The whole comparison, and what makes it doubtful |
//! | `graph`, `findings` | The same as triples, and as a review |

mod compare;
mod datum;
mod differences;
mod fact;
mod findings;
mod graph;
mod holdings;
mod layers;
mod matching;
mod places;
mod product;
mod rounds;
mod setting;

pub(crate) use compare::Detail;
pub(crate) use datum::Datum;
pub(crate) use differences::{Change, Status};
pub use differences::{Differences, MeshProducts, Revisions, Succession};
pub(crate) use fact::Kind;
