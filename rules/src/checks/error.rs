//! What can be wrong with a check, or with the choice of checks and parameters.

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

/// Callers get each as a [`CheckError::Choice`].
#[derive(Debug, thiserror::Error)]
pub(super) enum BadChoice {
    #[error("there is no check {name:?}; there are {}", .known.join(", "))]
    UnknownCheck { name: String, known: Vec<String> },
    #[error("set a parameter as NAME=VALUE, not as {assignment:?}")]
    Malformed { assignment: String },
    #[error("there is no parameter {path:?}; there are {}", listed(.known))]
    UnknownParameter { path: String, known: Vec<String> },
    #[error("{parameter} is {wanted}, not {given:?}")]
    WrongValue { parameter: String, wanted: &'static str, given: String },
}

fn listed(names: &[String]) -> String {
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

impl From<BadChoice> for CheckError {
    fn from(choice: BadChoice) -> Self {
        Self::Choice(choice.to_string())
    }
}

impl CheckError {
    pub(super) fn in_rule(name: &str, line: Option<u64>, message: impl ToString) -> Self {
        Self::Rule { name: name.to_owned(), line, message: message.to_string() }
    }
}
