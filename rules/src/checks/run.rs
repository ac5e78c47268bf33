//! Runs the checks on one model, or on several together.

use super::check::PairKind;
use super::exceptions::Excuser;
use super::members::Members;
use super::neighbours::Tested;
use super::pair_graph;
use super::pairs::Judge;
use super::row::Row;
use super::subjects::{Subjects, iri_in};
use super::{Check, Checklist, Excused, Finding, JointReport, Outcome, Report, Resource, Unchecked};
use purlin_query::{Budget, Model, QueryError};
use purlin_store::Segment;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Instant;

/// A thousand copies of one element make half a million pairs, and nobody reads those.
const MOST_FINDINGS: usize = 50_000;

impl Checklist {
    /// As [`run_together`](Self::run_together), for one model.
    pub fn run(&self, model: &Arc<dyn Model>, budget: impl Fn() -> Budget) -> Result<Report, QueryError> {
        Ok(self.run_together(std::slice::from_ref(model), false, budget)?.report)
    }

    /// With `between_only`, only the findings that span two models are kept.
    ///
    /// Each check gets a new budget. One that exceeds it, or has a fault of its own, fails alone.
    /// Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn run_together(
        &self,
        models: &[Arc<dyn Model>],
        between_only: bool,
        budget: impl Fn() -> Budget,
    ) -> Result<JointReport, QueryError> {
        let report = Report { outcomes: Vec::new() };
        let mut joint = JointReport { report, excused: Vec::new(), warnings: Vec::new(), measures: HashMap::new() };
        if !self.checks().any(|check| check.is_enabled) {
            return Ok(joint);
        }
        let subjects = Subjects::new(models, &budget())?;
        let is_run = |check: &&Check| check.is_enabled && !(between_only && check.is_for_each_model());
        let count = self.checks().filter(is_run).count();
        for (check, number) in self.checks().filter(is_run).zip(1..) {
            let start = Instant::now();
            let mut run = Run { check, between_only, collected: Collected::default(), joint: &mut joint };
            let mut run_on = |subjects: &Subjects| {
                let budget = budget();
                budget.set_stage(format!("check {number} of {count}, {}", check.name));
                budget.run(|| match check.pair_kind() {
                    Some(kind) => run.with_pairs(self, kind, subjects, &budget),
                    None => run.collect(subjects, None, &budget),
                })
            };
            let endings = if check.is_for_each_model() {
                subjects.each().map(|alone| run_on(&alone)).collect()
            } else {
                vec![run_on(&subjects)]
            };
            tracing::debug!(check = check.name, milliseconds = start.elapsed().as_millis(), "ran a check");
            if budget().is_cancelled() {
                return Err(QueryError::Cancelled);
            }
            let outcome = run.collected.into_outcome(check, endings.into_iter().find_map(Result::err));
            joint.report.outcomes.push(outcome);
        }
        Ok(joint)
    }
}

/// One check under way.
struct Run<'a> {
    check: &'a Check,
    between_only: bool,
    collected: Collected,
    joint: &'a mut JointReport,
}

impl Run<'_> {
    fn collect(
        &mut self,
        subjects: &Subjects,
        pairs: Option<&Arc<Segment>>,
        budget: &Budget,
    ) -> Result<(), QueryError> {
        subjects.each_row(self.check, pairs, budget, |solution| {
            let models = ["element", "container", "other"].map(|role| subjects.model_of(iri_in(solution, role)?));
            let spans_models = models.iter().flatten().any(|model| Some(*model) != models[0]);
            if self.between_only && !spans_models && solution.get("shapeless").is_none() {
                return Ok(());
            }
            self.collected.add(&Row { solution, check: self.check, subjects })
        })
    }

    fn with_pairs(
        &mut self,
        checklist: &Checklist,
        kind: PairKind,
        subjects: &Subjects,
        budget: &Budget,
    ) -> Result<(), QueryError> {
        let tests = checklist.matrix.tests(kind, self.check);
        let tests = tests.map_err(|error| QueryError::Invalid(format!("the matrix: {error}")))?;
        let mut members = Members::new(&checklist.matrix, subjects, budget);
        let voids = checklist.voids().map(|rule| members.selected_by(rule)).transpose()?.unwrap_or_default();
        let tested = Tested::find(&tests, &mut members, &voids, subjects, budget)?;
        self.joint.warnings.extend_from_slice(&tested.warnings);
        for element in tested.shapeless.iter().map(|iri| subjects.describe(iri)) {
            self.collected.unchecked.insert(order(&element), Unchecked { shapeless: element.clone(), element });
        }

        let judge = Judge::new(kind, budget);
        let mut suspects =
            timed("related the neighbours", || judge.suspects(tested.neighbours(kind, self.between_only, budget)?))?;
        let excuser = Excuser { kind, voids: &voids, subjects, budget };
        for exception in checklist.exceptions(self.check) {
            let count = timed(&exception.name, || excuser.excuse(&mut suspects, &exception))?;
            if count > 0 {
                self.joint.excused.push(Excused { check: self.check.name.clone(), rule: exception.name, count });
            }
        }
        let faulted = timed("measured the suspects", || judge.faulted(&suspects))?;
        let measures = faulted.iter().map(|pair| (pair.suspect.neighbours.iris.clone(), pair.measures.clone()));
        self.joint.measures.entry(self.check.name.clone()).or_default().extend(measures);
        self.collect(subjects, Some(&pair_graph::of_faulted(&faulted, kind, &voids)?), budget)
    }
}

fn timed<T>(step: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = work();
    tracing::debug!(step, milliseconds = start.elapsed().as_millis(), "ran a step of a check");
    outcome
}

/// Sorts `IfcWall_9` before `IfcWall_10`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    stem: String,
    length: usize,
    digits: String,
}

fn order(resource: &Resource) -> Order {
    let stem = resource.iri.trim_end_matches(|c: char| c.is_ascii_digit());
    Order { stem: stem.to_owned(), length: resource.iri.len(), digits: resource.iri[stem.len()..].to_owned() }
}

/// Rows with the same subject are one finding.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subject {
    element: Order,
    container: Option<Order>,
    other: Option<Order>,
    /// `None` where the rows are ranked alternatives.
    message: Option<String>,
}

#[derive(Default)]
struct Collected {
    /// With their ranks.
    findings: BTreeMap<Subject, (Option<f64>, Finding)>,
    unchecked: BTreeMap<Order, Unchecked>,
}

impl Collected {
    fn into_outcome(self, check: &Check, failure: Option<QueryError>) -> Outcome {
        let mut findings: Vec<_> = self.findings.into_values().map(|(_, finding)| finding).collect();
        findings.sort_by_key(|finding| finding.severity);
        let unchecked = self.unchecked.into_values().collect();
        Outcome { check: check.clone(), findings, unchecked, failure: failure.map(|error| error.to_string()) }
    }

    /// The result does not depend on the order of the rows.
    fn add(&mut self, row: &Row<'_>) -> Result<(), QueryError> {
        if let Some(unchecked) = row.unchecked()? {
            let known = self.unchecked.entry(order(&unchecked.element)).or_insert_with(|| unchecked.clone());
            if unchecked.shapeless.iri < known.shapeless.iri {
                *known = unchecked;
            }
            return Ok(());
        }
        let rank = row.number("rank")?;
        let finding = row.finding()?;
        let subject = Subject {
            element: order(&finding.element),
            container: finding.container.as_ref().map(order),
            other: finding.other.as_ref().map(order),
            message: rank.is_none().then(|| finding.message.clone()),
        };
        let merit = |rank, finding: &Finding| (rank, finding.severity, finding.proposal.as_ref().map(order));
        match self.findings.get(&subject) {
            Some((known_rank, known)) if merit(*known_rank, known) <= merit(rank, &finding) => {}
            None if self.findings.len() == MOST_FINDINGS => {
                return Err(QueryError::TooLarge(format!("stopped after {MOST_FINDINGS} findings")));
            }
            _ => drop(self.findings.insert(subject, (rank, finding))),
        }
        Ok(())
    }
}
