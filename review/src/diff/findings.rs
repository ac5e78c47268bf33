//! The differences as a review, for the formats that are made for findings: BCF and JUnit.

use super::{Differences, Status};
use crate::findings::{CheckedModel, Finding, Review, identify};
use crate::text::uuid;
use purlin_rules::checks::Severity;

const CHECK: &str = "change";
const MOST_CLAUSES: usize = 20;

impl Differences {
    /// Changes of one class and the same kinds are a group.
    pub fn to_review(&self, models: Vec<CheckedModel>, severity: Severity) -> Review {
        let findings = self.changes.iter().map(|change| {
            let resource = &change.subject.resource;
            let message = match change.status {
                Status::Changed => format!("{resource}: {}", change.sentence(MOST_CLAUSES)),
                status => format!("{resource} was {}", status.name()),
            };
            let group = uuid(&format!("group {CHECK} {:?} {:?} {:?}", change.status, resource.class, change.kinds()));
            Finding { group, ..Finding::new(CHECK, severity, message, change.subject.clone()) }
        });
        let mut review = Review::empty(models);
        review.report.findings = findings.collect();
        identify(&mut review.report.findings);
        review.report.warnings.clone_from(&self.warnings);
        let [(old, _), (new, _)] = &self.models;
        review.add_check(CHECK, &format!("What has changed from {old} to {new}."), None);
        review
    }
}
