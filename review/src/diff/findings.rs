//! The differences as a review, for the formats that are made for findings: BCF and JUnit.

use super::{Datum, Differences, Status};
use crate::findings::{CheckedModel, Finding, Review, identify};
use crate::text::uuid;
use purlin_rules::checks::Severity;
use std::collections::{BTreeSet, HashMap};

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
        // A tracker that knows last week's change of an element must not take this week's for it.
        for (finding, change) in review.report.findings.iter_mut().zip(&self.changes) {
            let mut what = format!("{} {}", finding.id, change.status.name());
            for detail in &change.comparison.details {
                let [old, new] =
                    [&detail.old, &detail.new].map(|it| it.as_ref().map(Datum::to_string).unwrap_or_default());
                what += &format!("\n{}: {old} → {new}", detail.name);
            }
            finding.id = uuid(&what);
        }
        let mut members = HashMap::<String, BTreeSet<String>>::new();
        for finding in &review.report.findings {
            members.entry(finding.group.clone()).or_default().insert(finding.id.clone());
        }
        let ids: HashMap<_, _> =
            members.into_iter().map(|(group, ids)| (group, uuid(&String::from_iter(ids)))).collect();
        review.report.findings.iter_mut().for_each(|finding| finding.group = ids[&finding.group].clone());
        review.report.warnings.clone_from(&self.warnings);
        let [(old, _), (new, _)] = &self.models;
        review.add_check(CHECK, &format!("What has changed from {old} to {new}."), None);
        review
    }
}
