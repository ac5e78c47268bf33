//! Runs the checks, and holds all that a report says.

use super::location::Locator;
use super::{
    CheckedModel, Counts, Entry, Group, Location, Models, Place, SpecificationResult, Status, Subject, doubts, groups,
    identify,
};
use crate::text::{counted, uuid};
use purlin_geometry::Shape;
use purlin_query::{Budget, Limits, QueryError};
use purlin_rules::checks::{
    Check, Checklist, EmptyTest, Excused, Finding, JointReport, Outcome, Report, Resource, Severity,
};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// A pair that would be a finding but for an exception.
pub(crate) struct Exemption {
    pub(crate) check: String,
    pub(crate) rule: String,
    pub(crate) element: Subject,
    pub(crate) other: Subject,
}

pub struct Review {
    pub(crate) models: Models,
    /// As the checks gave it, without statuses.
    pub(crate) report: Report,
    /// Only findings that span two models were kept.
    pub(crate) is_between: bool,
    /// Errors first, and then those that only the baseline has.
    pub(crate) entries: Vec<Entry>,
    pub(crate) excused: Vec<Excused>,
    pub(crate) exempted: Vec<Exemption>,
    pub(crate) empty_tests: Vec<EmptyTest>,
    pub(crate) warnings: Vec<String>,
    /// A model was meshed only in part.
    lacks_shapes: bool,
    /// By check, a hash of the texts of its rules.
    pub(crate) rule_hashes: HashMap<String, String>,
    pub(crate) has_baseline: bool,
    /// In the order of their files.
    pub(crate) specifications: Vec<SpecificationResult>,
    /// The specifications have counted more failures than there are entries for.
    pub(crate) has_unlisted_failures: bool,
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
        budget.set_stage("grouping the findings".to_owned());
        let models = Models::new(models);
        if !joint.report.outcomes.is_empty() {
            models.open(budget)?;
        }
        let entries = joint.report.findings().map(|(check, finding)| entry(check, finding, &joint, &models, budget));
        let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
        let JointReport { report, excused, exempted, empty_tests, mut warnings, .. } = joint;
        if is_between && models.0.len() < 2 {
            warnings.push("only findings between models were asked for, but there is just one model".to_owned());
        }
        let mut lacks_shapes = false;
        if report.outcomes.iter().any(|it| it.check.is_spatial() && (it.failure.is_none() || !it.findings.is_empty())) {
            warnings.splice(..0, doubts::find(&models, budget)?);
            entries.iter_mut().try_for_each(|entry| doubts::mark(entry, &models, budget))?;
            locate_and_weigh(&mut entries, &models, budget)?;
            for model in &models.0 {
                lacks_shapes |= !model.solids(budget)?.scene().is_complete();
            }
        }
        identify(&mut entries);
        groups::assign(&mut entries);
        warnings.iter().for_each(|warning| budget.warn(warning.clone()));

        let mut exemptions = Vec::new();
        for pair in exempted {
            let (element, other) = (models.subject(&pair.element, budget)?, models.subject(&pair.other, budget)?);
            exemptions.push(Exemption { check: pair.check, rule: pair.rule, element, other });
        }
        Ok(Self {
            models,
            report,
            is_between,
            entries,
            excused,
            exempted: exemptions,
            empty_tests,
            warnings,
            lacks_shapes,
            rule_hashes: checklist.checks().map(|check| (check.name.clone(), rule_hash(checklist, check))).collect(),
            ..Self::empty(Vec::new())
        })
    }

    pub(crate) fn empty(models: Vec<CheckedModel>) -> Self {
        Self {
            models: Models::new(models),
            report: Report { outcomes: Vec::new() },
            is_between: false,
            entries: Vec::new(),
            excused: Vec::new(),
            exempted: Vec::new(),
            empty_tests: Vec::new(),
            warnings: Vec::new(),
            lacks_shapes: false,
            rule_hashes: HashMap::new(),
            has_baseline: false,
            specifications: Vec::new(),
            has_unlisted_failures: false,
        }
    }

    /// The checks' own findings and failures, accepted or not.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// What makes the report doubtful.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether every check ran to its end, on models that were meshed to theirs.
    pub(crate) fn is_complete(&self) -> bool {
        self.report.is_complete() && !self.lacks_shapes
    }

    /// Accepted and resolved ones do not count.
    pub fn has_errors(&self) -> bool {
        self.counts().errors > 0 || self.has_unlisted_failures
    }

    pub(crate) fn counts(&self) -> Counts {
        Counts::of(&self.entries)
    }

    pub(crate) fn counts_of(&self, check: &Check) -> Counts {
        Counts::of(self.entries.iter().filter(|entry| entry.check == check.name))
    }

    /// Each status that some finding has, with how many have it.
    pub(crate) fn statuses(&self) -> impl Iterator<Item = (Status, usize)> {
        let count = |status| (status, self.entries.iter().filter(|entry| entry.status == Some(status)).count());
        Status::ALL.into_iter().map(count).filter(|&(_, count)| count > 0)
    }

    /// `2 errors, 1 warning`, and then how many findings have each status. An incomplete one begins with that word.
    pub fn verdict(&self) -> String {
        let counts = self.counts();
        let statuses: Vec<_> = self.statuses().map(|(status, count)| format!("{count} {}", status.name())).collect();
        let statuses = if statuses.is_empty() { String::new() } else { format!(" ({})", statuses.join(", ")) };
        let gap = if self.is_complete() { "" } else { "Incomplete: " };
        format!("{gap}{}, {}{statuses}", counted(counts.errors, "error"), counted(counts.warnings, "warning"))
    }

    /// `Specifications: 4 passed, 1 failed, 2 applied to nothing.`, if there are any.
    pub(crate) fn verdict_on_specifications(&self) -> Option<String> {
        let all = &self.specifications;
        let idle = all.iter().filter(|it| it.is_idle()).count();
        let failing = all.iter().filter(|it| !it.passes()).count();
        let passing = all.len() - idle - failing;
        (!all.is_empty())
            .then(|| format!("Specifications: {passing} passed, {failing} failed, {idle} applied to nothing."))
    }

    /// A sentence on the pairs that exceptions let pass, if any did.
    pub(crate) fn exemptions_in_words(&self) -> Option<String> {
        let by_rule = self.exempted.chunk_by(|a, b| a.rule == b.rule);
        let counts: Vec<_> = by_rule.map(|pairs| format!("{} by {}", pairs.len(), pairs[0].rule)).collect();
        (!counts.is_empty()).then(|| format!("Pairs that would be findings, and are exempted: {}.", counts.join(", ")))
    }

    /// A sentence for each set without elements, for which some of the check's tests could find nothing.
    pub(crate) fn notes_on(&self, check: &Check) -> Vec<String> {
        let mut by_set = BTreeMap::<&str, Vec<String>>::new();
        for EmptyTest { between: [first, second], set, .. } in
            self.empty_tests.iter().filter(|it| it.check == check.name)
        {
            by_set.entry(set).or_default().push(format!("{first} against {second}"));
        }
        let note = |(set, tests): (&str, Vec<String>)| {
            format!("The set {set} is empty, so it did not test {}.", tests.join(", or "))
        };
        by_set.into_iter().map(note).collect()
    }

    /// The worst first.
    pub(crate) fn groups(&self) -> Vec<Group<'_>> {
        Group::all_of(&self.entries)
    }

    pub(crate) fn check(&self, name: &str) -> Option<&Check> {
        self.report.outcomes.iter().map(|outcome| &outcome.check).find(|check| check.name == name)
    }

    /// The warnings, and a sentence for each check that did not finish.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let outcomes = self.report.outcomes.iter();
        let failures =
            outcomes.filter_map(|it| Some(format!("{} did not finish: {}", it.check.name, it.failure.as_ref()?)));
        self.warnings.iter().cloned().chain(failures).collect()
    }
}

/// For a check that is no rule. Its findings are only among a review's entries.
pub(crate) fn native_outcome(name: &str, description: &str) -> Outcome {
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
    Outcome { check, findings: Vec::new(), unchecked: Vec::new(), failure: None }
}

fn entry(
    check: &Check,
    finding: &Finding,
    joint: &JointReport,
    models: &Models,
    budget: &Budget,
) -> Result<Entry, QueryError> {
    let subject = |resource: &Option<Resource>| resource.as_ref().map(|it| models.subject(it, budget)).transpose();
    let element = models.subject(&finding.element, budget)?;
    let measures = joint.measures(check, finding);
    Ok(Entry {
        container: subject(&finding.container)?,
        other: subject(&finding.other)?,
        proposal: subject(&finding.proposal)?,
        relation: finding.relation.clone(),
        distance: finding.distance,
        place: measures.map(Place::from),
        volume: measures.and_then(|measures| measures.volume),
        ..Entry::new(&check.name, finding.severity, finding.message.clone(), element)
    })
}

/// Gives each finding its location, by its point or else by its element's middle, and each duplicate its volume.
fn locate_and_weigh(entries: &mut [Entry], models: &Models, budget: &Budget) -> Result<(), QueryError> {
    if entries.is_empty() {
        return Ok(());
    }
    let locator = Locator::of(models, budget)?;
    let solids = models.0.iter().map(|model| model.solids(budget)).collect::<Result<Vec<_>, _>>()?;
    let stop = budget.stop();
    entries.par_iter_mut().filter(|_| !stop()).for_each(|entry| {
        let element = &entry.element.resource;
        let solids = models.index_of(element).map(|model| &solids[model]);
        let shape = solids.and_then(|solids| solids.scene().shape(solids.product(element.local_name())?));
        let middle = |shape: &Shape| [0, 1, 2].map(|axis| shape.bounds().min[axis].midpoint(shape.bounds().max[axis]));
        if let Some(point) = entry.place.as_ref().map(|place| place.point).or(shape.map(middle)) {
            let found = locator.locate(point);
            entry.location = Location { storey: found.storey.or(entry.location.storey.take()), ..found };
        }
        if entry.is_duplicate() {
            entry.volume = shape.and_then(Shape::volume);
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
