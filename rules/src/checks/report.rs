//! What the checks found.

use super::{Check, Severity};
use std::fmt;

/// Something that a finding is about.
#[derive(Clone, Debug)]
pub struct Resource {
    pub iri: String,
    /// As in simpleBIM: `Wall`.
    pub class: Option<String>,
    pub name: Option<String>,
    pub global_id: Option<String>,
}

impl Resource {
    /// The end of its IRI, such as `IfcWall_12`.
    pub fn local_name(&self) -> &str {
        self.iri.rsplit('/').next().unwrap_or_default()
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.class, &self.name) {
            (Some(class), Some(name)) => write!(f, "{class} \"{name}\""),
            _ => f.write_str(self.local_name()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    pub element: Resource,
    /// What should hold the element: its spatial element, its whole, its host or its opening.
    pub container: Option<Resource>,
    /// The second of a pair.
    pub other: Option<Resource>,
    /// The spatial element that should contain the element.
    pub proposal: Option<Resource>,
    /// Of the element to its container, or to the other.
    pub relation: Option<String>,
    /// Between the same two, in metres.
    pub distance: Option<f64>,
    pub message: String,
}

/// An element that was neither passed nor failed.
#[derive(Clone, Debug)]
pub struct Unchecked {
    pub element: Resource,
    /// It, or what it was to be compared with.
    pub shapeless: Resource,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub check: Check,
    /// Errors first.
    pub findings: Vec<Finding>,
    /// One for each element.
    pub unchecked: Vec<Unchecked>,
    /// Why the check stopped before its end. What it had found by then is kept.
    pub failure: Option<String>,
}

impl Outcome {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

/// The outcome of each check that ran.
#[derive(Clone, Debug)]
pub struct Report {
    pub outcomes: Vec<Outcome>,
}

impl Report {
    /// Each finding with its check, errors first.
    pub fn findings(&self) -> impl Iterator<Item = (&Check, &Finding)> {
        [Severity::Error, Severity::Warning].into_iter().flat_map(move |severity| {
            self.outcomes.iter().flat_map(move |outcome| {
                let findings = outcome.findings.iter().filter(move |finding| finding.severity == severity);
                findings.map(move |finding| (&outcome.check, finding))
            })
        })
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.outcomes.iter().map(|outcome| outcome.count(severity)).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.outcomes.iter().all(|outcome| outcome.failure.is_none())
    }
}
