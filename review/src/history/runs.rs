//! A project's run follows the one before. Only decisions accept a finding there, and only a change in the models
//! resolves one.

use super::baseline::Earlier;
use super::earlier_report::EarlierReport;
use super::{Baseline, Decision, Decisions, duplicates};
use crate::dates::now;
use crate::findings::{Finding, Report, Review};
use crate::text::counted;
use purlin_query::{Budget, QueryError};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// By the name of a model, the GlobalId that each of its earlier products has now.
pub type Renamed = BTreeMap<String, HashMap<String, String>>;

impl Review {
    /// Whether some of that model's elements in the last run's findings can no longer be found by their GlobalIds.
    pub fn has_lost_elements(&self, last: &Report, model: &str, budget: &Budget) -> Result<bool, QueryError> {
        let findings = last.findings.iter().chain(&last.unexamined).filter(|finding| finding.is_present());
        let mut subjects =
            findings.flat_map(Finding::subjects).filter(|it| it.model.as_deref() == Some(model)).peekable();
        if subjects.peek().is_some() {
            self.models.open(budget)?;
        }
        Ok(subjects.any(|subject| self.models.find_again(subject).is_none()))
    }

    /// Makes it the run after `last`. `revision` gives that of each model, and `decided` is every decision of the
    /// project with its finding's id, the oldest first.
    pub fn follow_run(
        &mut self,
        last: Option<Report>,
        revision: &dyn Fn(&str) -> u64,
        renamed: &Renamed,
        decided: &[(String, Decision)],
        budget: &Budget,
    ) -> Result<(), QueryError> {
        let mut last = last.unwrap_or_default();
        self.has_baseline = true;
        self.report.run = Some(last.run.unwrap_or(0) + 1);
        self.report.made = Some(now());
        self.report.models.iter_mut().for_each(|model| model.revision = Some(revision(&model.name)));

        let mut baseline = baseline_of(&mut last);
        renamed.iter().for_each(|(model, global_ids)| baseline.rename_in(Some(model), global_ids));
        self.report.begin_comparing(&baseline.findings);
        let gone = self.report.take_earlier(baseline.findings, &Decisions::new());

        let changes = Changes::between(&last, &self.report);
        self.report.warnings.extend(changes.in_words());
        let mut set_aside = 0;
        let mut rest = Vec::new();
        for earlier in gone {
            if !self.report.has_looked_for(&earlier.finding) {
                rest.push(earlier);
            } else if earlier.was_unexamined {
                // Nobody can tell any more whether a mend or a rule made it go.
                continue;
            } else if changes.may_explain(&earlier.finding, &last, &self.report) {
                self.report.unexamined.push(earlier.finding);
                set_aside += 1;
            } else {
                rest.push(earlier);
            }
        }
        set_aside += self.add_gone(rest, budget)?;
        if set_aside > 0 {
            self.report.warnings.push(format!(
                "this run cannot tell what became of {} of the last one, and calls none of that resolved",
                counted(set_aside, "finding")
            ));
        }
        let decisions = in_force(decided, &self.report.findings);
        self.report.apply(&decisions);
        duplicates::accept_implied(&mut self.report.findings, Vec::new(), &decisions);
        Ok(())
    }
}

/// Takes the run's findings, without what decisions had made of them.
fn baseline_of(last: &mut Report) -> Baseline {
    let (findings, unexamined) = (std::mem::take(&mut last.findings), std::mem::take(&mut last.unexamined));
    let mut baseline = Baseline::of_report(EarlierReport { findings, unexamined, checks: Vec::new() });
    baseline.findings.retain(|earlier| earlier.finding.is_present());
    for Earlier { finding, .. } in &mut baseline.findings {
        finding.status = None;
        finding.comments.clear();
    }
    baseline
}

/// For each finding, the decision that holds, with all that was said before it. That is the latest one, but an
/// acceptance of what an older run measured does not undo one of what is there now.
fn in_force(decided: &[(String, Decision)], findings: &[Finding]) -> Decisions {
    let extents: HashMap<_, _> = findings.iter().filter(|it| it.is_present()).map(|it| (&it.id, it.extent())).collect();
    let mut decisions = Decisions::new();
    for (id, decision) in decided {
        let mut decision = decision.clone();
        if let Some(before) = decisions.get(id) {
            decision = decision.after(before);
            let still_holds =
                before.is_accepted && extents.get(id).is_some_and(|now| before.extent.change_to(now).is_none());
            if decision.is_accepted && still_holds {
                decision.extent = before.extent.clone();
            }
        }
        decisions.insert(id.clone(), decision);
    }
    decisions
}

/// What a run does otherwise than the last, apart from checking newer revisions.
struct Changes {
    /// Those with other rules or parameters, and those that only one of the two ran.
    checks: BTreeSet<String>,
    added_models: Vec<String>,
    removed_models: Vec<String>,
    is_other_scope: bool,
}

impl Changes {
    fn between(last: &Report, now: &Report) -> Self {
        let is_first = last.run.is_none();
        let only_in = |own: &Report, other: &Report| -> Vec<String> {
            let names = own.models.iter().map(|model| model.name.clone());
            names.filter(|name| !is_first && other.revision_of(name).is_none()).collect()
        };
        let mut checks = BTreeSet::from_iter(now.checks_changed_since(&last.checks));
        for (own, other) in [(last, now), (now, last)] {
            let names = own.checks.iter().map(|check| check.name.clone());
            checks.extend(names.filter(|name| !is_first && other.check(name).is_none()));
        }
        let is_other_scope = !is_first && last.is_between != now.is_between;
        Self { checks, added_models: only_in(now, last), removed_models: only_in(last, now), is_other_scope }
    }

    fn in_words(&self) -> Vec<String> {
        let mut changes = Vec::new();
        if !self.checks.is_empty() {
            changes.push(format!(
                "the rules have changed since the last run, for {}",
                Vec::from_iter(self.checks.clone()).join(", ")
            ));
        }
        if self.is_other_scope {
            changes.push("the setting `between` has changed since the last run".to_owned());
        }
        for (verb, models) in [("added", &self.added_models), ("removed", &self.removed_models)] {
            if !models.is_empty() {
                changes.push(format!(
                    "the list of models has changed since the last run, with {} {verb}",
                    models.join(", ")
                ));
            }
        }
        changes
            .into_iter()
            .map(|change| change + ", so a finding may come or go without a change in the design")
            .collect()
    }

    /// Whether they, and not a mend, may be why the finding is gone.
    fn may_explain(&self, finding: &Finding, last: &Report, now: &Report) -> bool {
        let mut models = finding.subjects().filter_map(|subject| subject.model.as_deref());
        let has_left =
            finding.subjects().any(|it| it.model.as_ref().is_some_and(|name| self.removed_models.contains(name)));
        let is_other_list = !self.added_models.is_empty() || !self.removed_models.is_empty();
        self.checks.contains(&finding.check)
            || has_left
            || is_other_list && models.all(|model| last.revision_of(model) == now.revision_of(model))
    }
}
