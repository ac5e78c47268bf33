//! Checks of models against their own geometry and each other. Each is a SELECT query whose rows are findings.

mod check;
mod checklist;
mod error;
mod exceptions;
mod matrix;
mod members;
mod neighbours;
mod pair_graph;
mod pairs;
mod parameter;
mod report;
mod row;
mod run;
mod sets;
mod severity;
mod subjects;

pub use check::Check;
pub use checklist::Checklist;
pub use error::CheckError;
pub use parameter::{Parameter, Setting};
pub use report::{Excused, Finding, JointReport, Measures, Outcome, Report, Resource, Unchecked};
pub use severity::Severity;
