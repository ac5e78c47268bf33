//! The one way to make a report, for the command line, for HTTP and for a project's run.

use crate::admission::{FOR_REQUIREMENTS, admit};
use crate::changes::{follow_products, renamed_since};
use crate::checks::Rules;
use crate::failure::{Failure, Result};
use crate::lazy::{Kept, Lazy, lock};
use crate::{Service, State, StoredModel};
use purlin_query::{Budget, Limits};
use purlin_review::{Baseline, CheckedModel, Decision, Decisions, Report, Review, picture_of};
use purlin_rules::checks::JointReport;
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_128;

const MOST_REPORTS_KEPT: usize = 16;
/// About what one takes with its texts and measures.
const BYTES_PER_FINDING: usize = 1500;

pub struct ReportSpec<'a> {
    /// The checks see these alone.
    pub models: &'a [Arc<StoredModel>],
    pub rules: &'a Rules,
    /// For each check.
    pub limits: Limits,
    pub history: History,
}

/// What gives the findings their statuses.
pub enum History {
    /// Outside a project. `earlier` are the models that the baseline was made from.
    Given { baseline: Option<Baseline>, earlier: Vec<Arc<StoredModel>>, decisions: Decisions },
    /// A project's last run with the revisions that it checked, and all its decisions.
    Kept { last: Option<Report>, checked: Vec<Arc<StoredModel>>, decisions: Vec<(String, Decision)> },
}

impl Service {
    /// Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn report(&self, spec: ReportSpec<'_>, budget: &Budget) -> Result<Review> {
        let ReportSpec { models, rules, limits, history } = spec;
        match history {
            History::Given { mut baseline, earlier, decisions } => {
                follow_products(baseline.as_mut(), &earlier, models, budget)?;
                let mut review = self.examine(models, rules, limits, budget)?;
                review.follow(baseline, &decisions, budget)?;
                Ok(review)
            }
            History::Kept { last, checked, decisions } => {
                let mut review = self.examine(models, rules, limits, budget)?;
                let renamed =
                    last.as_ref().map(|last| renamed_since(last, &checked, &review, models, budget)).transpose()?;
                let revision = |name: &str| models.iter().find(|it| it.name == name).map_or(0, |it| it.record.revision);
                review.follow_run(last, &revision, &renamed.unwrap_or_default(), &decisions, budget)?;
                Ok(review)
            }
        }
    }

    fn examine(&self, models: &[Arc<StoredModel>], rules: &Rules, limits: Limits, budget: &Budget) -> Result<Review> {
        let Rules { checklist, requirements, shapes, is_between } = rules;
        let state = self.state();
        let checked = state.checked_models(models);
        let uploads = Vec::from_iter(models.iter().map(|model| model.record.id.as_str()));
        let key = xxh3_128(format!("{} {is_between} {}", uploads.join(" "), checklist.fingerprint()).as_bytes());
        let joint = match state.earlier_report(key) {
            Some(known) => JointReport::clone(&known),
            None => {
                let joint = Review::run_checks(&checked, checklist, *is_between, limits, budget)?;
                // Without a data folder, there are no uploads' ids, and nobody asks twice.
                if self.catalogue.is_some() && joint.report.is_complete() {
                    state.keep_report(key, joint.clone());
                }
                joint
            }
        };
        let seniority = |name: &str| models.iter().find(|it| it.name == name).map_or(0, |it| it.record.sequence);
        let mut review = Review::by_seniority(checked, &seniority, checklist, *is_between, joint, budget)?;
        if !requirements.is_empty() {
            // The models are parsed one at a time.
            let largest = models.iter().map(|model| model.record.text_bytes()).max().unwrap_or(0);
            let _memory = admit(FOR_REQUIREMENTS * largest, budget)?;
            // The findings have a bound of their own, and are made on other threads than the one that is counted.
            let budget = budget.renewed(Limits { memory: None, ..limits });
            review.require(requirements, models.iter().map(|model| budget.paused(|| model.for_review())), &budget)?;
        }
        if !shapes.is_empty() {
            review.validate(shapes, &budget.renewed(limits))?;
        }
        Ok(review)
    }

    /// A PNG of the products.
    pub fn picture(&self, global_ids: &[String], budget: &Budget) -> Result<Vec<u8>> {
        let state = self.state();
        let picture = picture_of(state.checked_models(&state.scope.models), global_ids, budget)?;
        picture.ok_or_else(|| Failure::not_found("no product with a shape has one of these GlobalIds"))
    }
}

impl State {
    pub(crate) fn checked_models(&self, models: &[Arc<StoredModel>]) -> Vec<CheckedModel> {
        let checked = |model: &Arc<StoredModel>| CheckedModel {
            name: model.name.clone(),
            model: model.with_profiles(&self.scope),
            is_moved_by_hand: model.record.placed.as_ref().is_some_and(|placed| placed.asked.is_by_hand()),
        };
        models.iter().map(checked).collect()
    }

    fn earlier_report(&self, key: u128) -> Option<Arc<JointReport>> {
        lock(&self.reports).iter().filter(|(known, _)| *known == key).find_map(|(_, report)| report.ready())
    }

    fn keep_report(&self, key: u128, report: JointReport) {
        let kept = Lazy::default();
        kept.set(report);
        let mut reports = lock(&self.reports);
        reports.push_front((key, kept));
        reports.truncate(MOST_REPORTS_KEPT);
    }
}

impl Kept for JointReport {
    fn bytes(&self) -> usize {
        let findings: usize = self.report.outcomes.iter().map(|it| it.findings.len() + it.unchecked.len()).sum();
        (findings + self.exempted.len()) * BYTES_PER_FINDING
    }
}
