//! Makes a report of what the checks found, and keeps the models beside it for pictures and look-ups.

use super::location::Locator;
use super::report::{Excused, ReportedModel, Unchecked};
use super::{
    CheckResult, CheckedModel, Exemption, Finding, Location, Models, Place, Report, Shortfall, doubts, groups, identify,
};
use crate::text::uuid;
use purlin_geometry::Shape;
use purlin_query::{Budget, Limits, QueryError};
use purlin_rules::checks::{self, Check, Checklist, EmptyTest, JointReport, Outcome, Resource, Severity};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub struct Review {
    pub(crate) models: Models,
    pub(crate) report: Report,
    /// As the checks gave them, without statuses.
    outcomes: checks::Report,
    pub(crate) has_baseline: bool,
    pub(crate) bcf_baseline: Option<BcfBaseline>,
}

/// A BCF report carries on its topics, with all that people wrote into them.
pub(crate) struct BcfBaseline {
    pub(crate) file: Vec<u8>,
    /// For the topics that do not link to their findings: by a finding's id, its topic's position in the file.
    pub(crate) loose_topics: HashMap<String, usize>,
}

impl Review {
    /// Runs the checks, each of which may use `limits`. Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn run_checks(
        models: &[CheckedModel],
        checklist: &Checklist,
        is_between: bool,
        limits: Limits,
        budget: &Budget,
    ) -> Result<JointReport, QueryError> {
        let checked: Vec<_> = models.iter().map(|it| Arc::clone(&it.model)).collect();
        let of_checks = budget.with_own_warnings();
        let mut joint = checklist.run_together(&checked, is_between, || of_checks.renewed(limits))?;
        joint.warnings.extend(of_checks.guesses());
        Ok(joint)
    }

    /// `joint` is what [`run_checks`](Self::run_checks) gave for the same arguments.
    pub fn of(
        models: Vec<CheckedModel>,
        checklist: &Checklist,
        is_between: bool,
        joint: JointReport,
        budget: &Budget,
    ) -> Result<Self, QueryError> {
        Self::by_seniority(models, &|_| 0, checklist, is_between, joint, budget)
    }

    /// The same, with each model's place in the order in which they first came. Where GlobalIds repeat, the finding of the
    /// earliest models gets the plain id, so that loading a copy changes none.
    pub fn by_seniority(
        models: Vec<CheckedModel>,
        seniority: &dyn Fn(&str) -> u64,
        checklist: &Checklist,
        is_between: bool,
        joint: JointReport,
        budget: &Budget,
    ) -> Result<Self, QueryError> {
        budget.set_stage("grouping the findings".to_owned());
        let mut review = Self::empty(models);
        let Self { models, report, .. } = &mut review;
        report.is_between = is_between;
        if !joint.report.outcomes.is_empty() {
            models.open(budget)?;
        }
        for Outcome { check, findings, .. } in &joint.report.outcomes {
            for (index, found) in findings.iter().enumerate() {
                report.findings.push(finding_of(check, found, index, &joint, models, budget)?);
            }
        }
        report.findings.sort_by_key(|finding| finding.severity);
        add_checks(report, &joint, checklist, models, budget)?;
        report.warnings = joint.warnings;
        if is_between && models.0.len() < 2 {
            report.warnings.push("only findings between models were asked for, but there is just one model".to_owned());
        }
        let has_read_shapes = |it: &Outcome| (it.failure.is_none() || !it.findings.is_empty()) && it.check.is_spatial();
        if joint.report.outcomes.iter().any(has_read_shapes) {
            report.warnings.splice(..0, doubts::find(models, budget)?);
            report.findings.iter_mut().try_for_each(|finding| doubts::mark(finding, models, budget))?;
            locate_and_weigh(&mut report.findings, models, budget)?;
            for model in &models.0 {
                report.lacks_shapes |= !model.solids(budget)?.scene().is_complete();
            }
        }
        let mut by_age: Vec<_> = report.findings.iter_mut().collect();
        by_age
            .sort_by_cached_key(|finding| finding.subjects().filter_map(|it| it.model.as_deref()).map(seniority).max());
        identify(by_age);
        groups::assign(&mut report.findings);
        report.warnings.iter().for_each(|warning| budget.warn(warning.clone()));
        review.outcomes = joint.report;
        Ok(review)
    }

    /// A report that was stored, with the models that it was made of.
    pub fn of_stored(models: Vec<CheckedModel>, report: Report) -> Self {
        Self { report, ..Self::empty(models) }
    }

    pub(crate) fn empty(models: Vec<CheckedModel>) -> Self {
        let reported =
            |it: &CheckedModel| ReportedModel { name: it.name.clone(), iri: it.model.iri().to_owned(), revision: None };
        Self {
            report: Report { models: models.iter().map(reported).collect(), ..Report::default() },
            models: Models::new(models),
            outcomes: checks::Report { outcomes: Vec::new() },
            has_baseline: false,
            bcf_baseline: None,
        }
    }

    /// For a check that is no rule, as that of an IDS is.
    pub(crate) fn add_check(&mut self, name: &str, description: &str, rule_hash: Option<String>) {
        let check = Check {
            name: name.to_owned(),
            description: description.to_owned(),
            profile: String::new(),
            severity: Severity::Error,
            parameters: Vec::new(),
            rule: String::new(),
            is_built_in: true,
            is_enabled: true,
        };
        self.report.checks.push(CheckResult { rule_hash, ..CheckResult::of(&check) });
        self.outcomes.outcomes.push(Outcome { check, findings: Vec::new(), unchecked: Vec::new(), failure: None });
    }

    /// All that it says, as plain data.
    pub fn data(&self) -> &Report {
        &self.report
    }

    /// The checks' own findings and failures, accepted or not.
    pub fn report(&self) -> &checks::Report {
        &self.outcomes
    }

    /// What makes the report doubtful.
    pub fn warnings(&self) -> &[String] {
        &self.report.warnings
    }

    /// Accepted and resolved ones do not count.
    pub fn has_errors(&self) -> bool {
        self.report.has_errors()
    }

    /// As [`Report::verdict`].
    pub fn verdict(&self) -> String {
        self.report.verdict()
    }
}

/// `index` is among those of its check.
fn finding_of(
    check: &Check,
    found: &checks::Finding,
    index: usize,
    joint: &JointReport,
    models: &Models,
    budget: &Budget,
) -> Result<Finding, QueryError> {
    let subject = |resource: &Option<Resource>| resource.as_ref().map(|it| models.subject(it, budget)).transpose();
    let element = models.subject(&found.element, budget)?;
    let (measures, reading) = (joint.measures(check, found), joint.reading(check, index).cloned().unwrap_or_default());
    Ok(Finding {
        container: subject(&found.container)?,
        other: subject(&found.other)?,
        proposal: subject(&found.proposal)?,
        relation: found.relation.clone(),
        shortfall: reading.required.map(|required| Shortfall { measured: reading.measured, required }),
        shown: reading.shown,
        key: reading.key,
        distance: found.distance,
        place: measures.map(|measures| Place::of(measures, found.other.is_some())),
        approximate: measures.map(|measures| measures.is_approximate),
        volume: measures.and_then(|measures| measures.volume),
        ..Finding::new(&check.name, found.severity, found.message.clone(), element)
    })
}

/// With what they left unchecked, and what their exceptions let pass.
fn add_checks(
    report: &mut Report,
    joint: &JointReport,
    checklist: &Checklist,
    models: &Models,
    budget: &Budget,
) -> Result<(), QueryError> {
    for Outcome { check, unchecked, failure, .. } in &joint.report.outcomes {
        report.checks.push(CheckResult {
            rule_hash: Some(rule_hash(checklist, check)),
            notes: notes(joint.empty_tests.iter().filter(|test| test.check == check.name)),
            failure: failure.clone(),
            ..CheckResult::of(check)
        });
        for it in unchecked {
            let (element, shapeless) = (models.subject(&it.element, budget)?, models.subject(&it.shapeless, budget)?);
            let reason = joint.lack(check, &it.element).map(str::to_owned);
            report.unchecked.push(Unchecked { check: check.name.clone(), element, shapeless, reason });
        }
    }
    for it in &joint.excused {
        report.excused.push(Excused { check: it.check.clone(), rule: it.rule.clone(), pairs: it.count });
    }
    for it in &joint.exempted {
        let (element, other) = (models.subject(&it.element, budget)?, models.subject(&it.other, budget)?);
        report.exempted.push(Exemption { check: it.check.clone(), rule: it.rule.clone(), element, other });
    }
    Ok(())
}

fn notes<'t>(empty_tests: impl Iterator<Item = &'t EmptyTest>) -> Vec<String> {
    let mut by_set = BTreeMap::<&str, Vec<String>>::new();
    for EmptyTest { between: [first, second], set, .. } in empty_tests {
        by_set.entry(set).or_default().push(format!("{first} against {second}"));
    }
    let note = |(set, tests): (&str, Vec<String>)| {
        format!("The set {set} is empty, so it did not test {}.", tests.join(", or "))
    };
    by_set.into_iter().map(note).collect()
}

/// Gives each finding its location, by its point or else by its element's middle, and each duplicate its volume.
fn locate_and_weigh(findings: &mut [Finding], models: &Models, budget: &Budget) -> Result<(), QueryError> {
    if findings.is_empty() {
        return Ok(());
    }
    let locator = Locator::of(models, budget)?;
    let solids = models.0.iter().map(|model| model.solids(budget)).collect::<Result<Vec<_>, _>>()?;
    let stop = budget.stop();
    findings.par_iter_mut().filter(|_| !stop()).for_each(|finding| {
        let element = &finding.element.resource;
        let solids = models.index_of(element).map(|model| &solids[model]);
        let shape = solids.and_then(|solids| solids.scene().shape(solids.product(element.local_name())?));
        let middle = |shape: &Shape| [0, 1, 2].map(|axis| shape.bounds().min[axis].midpoint(shape.bounds().max[axis]));
        if let Some(point) = finding.point().or(shape.map(middle)) {
            let found = locator.locate(point);
            finding.location = Location { storey: found.storey.or(finding.location.storey.take()), ..found };
        }
        if finding.is_duplicate() {
            finding.volume = shape.and_then(Shape::volume);
        }
    });
    budget.check()
}

fn rule_hash(checklist: &Checklist, check: &Check) -> String {
    let mut texts = check.rule.clone();
    texts.extend(checklist.exceptions(check).into_iter().map(|exception| exception.rule));
    texts.extend(checklist.source("matrix").ok().filter(|_| check.uses_matrix()));
    // An editor's line ends are no change.
    uuid(&texts.split_whitespace().collect::<Vec<_>>().join(" "))
}
