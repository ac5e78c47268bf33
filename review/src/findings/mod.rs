//! What a check of some models found, as plain data: a [`Report`] of findings, each with an id, a location and a group.
//! A [`Review`] is a report together with the models that it is about.

mod counts;
mod doubts;
mod finding;
mod groups;
mod location;
mod models;
mod report;
mod review;
mod specifications;
mod subject;

pub(crate) use counts::{Counts, Kind};
pub(crate) use finding::{Comment, Extent, Finding, Intruder, Place, Shortfall, Status, id_of_pair, identify};
pub(crate) use groups::Group;
#[cfg(test)]
pub(crate) use groups::assign as assign_groups;
pub(crate) use location::Location;
pub use models::CheckedModel;
pub(crate) use models::{KnownModel, Models};
pub use report::Report;
pub(crate) use report::{CheckResult, Exemption};
pub(crate) use review::BcfBaseline;
pub use review::Review;
pub(crate) use specifications::{IDS, ModelTally, RequirementResult, SpecificationResult, Tally, Unmet};
pub(crate) use subject::Subject;
