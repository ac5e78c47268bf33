//! Checks of a model against its own geometry. Each is a SELECT query whose rows are findings.

mod check;
mod checklist;
mod error;
mod parameter;
mod report;
mod row;
mod run;
mod severity;

pub use check::Check;
pub use checklist::Checklist;
pub use error::CheckError;
pub use parameter::{Parameter, Setting};
pub use report::{Finding, Outcome, Report, Resource, Unchecked};
pub use severity::Severity;
