//! Checks of models against their own geometry and each other. Each is a SELECT query whose rows are findings.

mod check;
mod checklist;
mod collected;
mod copies;
mod deviation;
mod error;
mod exceptions;
mod matches;
mod matrix;
mod members;
mod neighbours;
mod pair_check;
mod pair_graph;
mod pairs;
mod parameter;
mod products;
mod report;
mod row;
mod run;
mod runs;
mod sets;
mod severity;
mod subjects;
mod workers;

pub use check::Check;
pub use checklist::Checklist;
pub use error::CheckError;
pub use parameter::{Parameter, Setting};
pub use report::{
    EmptyTest, Excused, Exempted, Finding, JointReport, Measures, Outcome, Reading, Report, Resource, Unchecked,
};
pub use severity::Severity;
