//! The checks' report, made ready for people: each finding has an id, a model and a storey, and is in a group.

mod counts;
mod doubts;
mod entry;
mod groups;
mod location;
mod models;
mod review;
mod specifications;
mod subject;

pub(crate) use counts::{Counts, Kind};
pub(crate) use entry::{Comment, Entry, Extent, Place, Status, id_of_pair, identify};
pub(crate) use groups::Group;
pub(crate) use location::Location;
pub use models::CheckedModel;
pub(crate) use models::{KnownModel, Models};
pub use review::Review;
pub(crate) use review::{Exemption, native_outcome};
pub(crate) use specifications::{IDS, RequirementResult, SpecificationResult, Tally, Unmet};
pub(crate) use subject::Subject;
