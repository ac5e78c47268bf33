//! The differences as a review, for the formats that are made for findings: BCF and JUnit.

use super::{Differences, Status};
use crate::findings::{CheckedModel, Entry, Review, identify, native_outcome};
use crate::text::uuid;
use purlin_rules::checks::Severity;

const CHECK: &str = "change";
const MOST_CLAUSES: usize = 20;

impl Differences {
    /// Changes of one class and the same kinds are a group.
    pub fn to_review(&self, models: Vec<CheckedModel>, severity: Severity) -> Review {
        let entries = self.changes.iter().map(|change| {
            let resource = &change.subject.resource;
            let message = match change.status {
                Status::Changed => format!("{resource}: {}", change.sentence(MOST_CLAUSES)),
                status => format!("{resource} was {}", status.name()),
            };
            let group = uuid(&format!("group {CHECK} {:?} {:?} {:?}", change.status, resource.class, change.kinds()));
            Entry { group, ..Entry::new(CHECK, severity, message, change.subject.clone()) }
        });
        let mut review = Review::empty(models);
        review.entries = entries.collect();
        identify(&mut review.entries);
        review.warnings.clone_from(&self.warnings);
        let [(old, _), (new, _)] = &self.models;
        review.report.outcomes.push(native_outcome(CHECK, &format!("What has changed from {old} to {new}.")));
        review
    }
}
