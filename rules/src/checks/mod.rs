//! Checks of a model against its own geometry. Each is a SELECT query whose rows are findings.

mod check;
mod checklist;
mod parameter;
mod report;
mod row;
mod run;
mod severity;

pub use check::Check;
pub use checklist::Checklist;
pub use parameter::{Parameter, Setting};
pub use report::{Finding, Outcome, Report, Resource, Unchecked};
pub use severity::Severity;

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    #[error("the checks in {} cannot be read: {error}", .folder.display())]
    Folder { folder: PathBuf, error: io::Error },
    #[error("{name}.rq{}: {message}", .line.map(|line| format!(", line {line}")).unwrap_or_default())]
    Rule { name: String, line: Option<u64>, message: String },
    /// A check or a parameter that does not exist, or a value that does not fit.
    #[error("{0}")]
    Choice(String),
}

impl CheckError {
    fn in_rule(name: &str, line: Option<u64>, message: impl ToString) -> Self {
        Self::Rule { name: name.to_owned(), line, message: message.to_string() }
    }
}
