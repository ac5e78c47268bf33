//! What people are given to review: a report of the checks in each of its formats, and the repairs that it proposes.

mod bcf;
mod camera;
mod repair;
pub mod report;
pub mod table;

pub use repair::{CheckedFile, Proposal, Repaired, repair};
