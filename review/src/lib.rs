//! What people are given to review: the checks' findings on one model or several, in groups and with their statuses.
//!
//! The modules are layers, and each uses only those before it:
//!
//! | Module | Job |
//! |---|---|
//! | `findings` | Makes a [`Report`] of what the checks found: ids, locations, groups and doubts |
//! | `parsed`, `ids` | Reads an [`Ids`], and adds what fails it to a review |
//! | `shapes` | Adds what fails SHACL shapes to a review |
//! | `diff` | Finds the [`Differences`] between two revisions |
//! | `picture` | Chooses a view of a finding, and draws it |
//! | [`bcf`] | Writes and reads the BIM Collaboration Format |
//! | `history` | Gives each finding its status, from a [`Baseline`] or a project's last run, and from users' [`Decision`]s |
//! | [`report`] | The other formats |
//! | `repair` | Applies the findings' proposals to a file |

pub mod bcf;
mod dates;
mod diff;
mod error;
mod findings;
mod history;
mod ids;
mod parsed;
mod picture;
mod repair;
pub mod report;
mod shapes;
pub mod table;
mod text;

pub use dates::date_of;
pub use diff::{Differences, MeshProducts, Revisions, Succession};
pub use error::ReviewError;
pub use findings::{CheckedModel, Report, Review};
pub use history::{Baseline, Decision, Decisions, Renamed, decisions_named_by};
pub use ids::Ids;
pub use parsed::ParsedModel;
pub use picture::picture_of;
pub use repair::{CheckedFile, Proposal, Repaired, repair};
