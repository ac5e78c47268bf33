//! What can be wrong with a profile, or with the use of one.

use oxrdf::Term;
use purlin_query::QueryError;
use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    #[error("profile {profile}, {file}{}: {message}", .line.map(|line| format!(", line {line}")).unwrap_or_default())]
    File { profile: String, file: String, line: Option<u64>, message: String },
    #[error("profile {profile} builds on {missing}, which does not exist")]
    Missing { profile: String, missing: String },
    #[error("profiles may not build on themselves: {}", .0.join(" needs "))]
    Cycle(Vec<String>),
    #[error("{0}")]
    Name(String),
}

/// Callers get each as a [`RuleError::Name`].
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(
        "{name:?} is no name for a profile: use up to 64 letters, digits, '-', '_' and '.', the first a letter or digit"
    )]
    BadName { name: String },
    #[error("{name:?} is built in and cannot be changed: copy it under another name")]
    BuiltIn { name: String },
    #[error("{name:?} comes from --rules: change it there")]
    FromFolder { name: String },
    #[error("{name:?} is the name of an uploaded profile too")]
    AlsoUploaded { name: String },
    #[error("profile {dependent} builds on {name}: delete that one first")]
    StillNeeded { name: String, dependent: String },
    #[error("profile {name} ends a chain of more than {most} profiles")]
    LongChain { name: String, most: usize },
    #[error("the rules in {} cannot be read: {cause}", .folder.display())]
    UnreadableFolder { folder: PathBuf, cause: io::Error },
}

impl From<Refusal> for RuleError {
    fn from(refusal: Refusal) -> Self {
        Self::Name(refusal.to_string())
    }
}

/// Why a rule or a check cannot run, or what it gave cannot be used. Callers get each as a [`QueryError::Invalid`].
#[derive(Debug, thiserror::Error)]
pub(crate) enum Misuse {
    #[error("there is no profile {name:?}; there are {}", .known.join(", "))]
    UnknownProfile { name: String, known: Vec<String> },
    #[error("a rule reads another profile as <urn:purlin:model?profile={profile}>")]
    UnnamedProfile { profile: String },
    #[error("a rule is a CONSTRUCT query with no FROM clause")]
    NotARule,
    #[error("a check is a SELECT of ?element, with no FROM clause")]
    NotACheck,
    #[error("no IFC schema has a class {name:?}")]
    UnknownClass { name: String },
    #[error("it has a value, but no property")]
    ValueWithoutProperty,
    #[error("its pattern must say something of ?element")]
    PatternWithoutElement,
    #[error("a row leaves ?element unbound")]
    NoElement,
    #[error("?{variable} must be {wanted}, not {found}")]
    WrongTerm { variable: String, wanted: &'static str, found: Term },
}

impl From<Misuse> for QueryError {
    fn from(misuse: Misuse) -> Self {
        Self::Invalid(misuse.to_string())
    }
}

impl RuleError {
    pub(crate) fn in_file(profile: &str, file: &str, line: Option<u64>, message: impl ToString) -> Self {
        Self::File { profile: profile.to_owned(), file: file.to_owned(), line, message: message.to_string() }
    }

    pub fn line(&self) -> Option<u64> {
        if let Self::File { line, .. } = self { *line } else { None }
    }
}
