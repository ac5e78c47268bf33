//! Runs the checks on one model, or on several together.

use super::check::PairKind;
use super::collected::Collected;
use super::members::{Iris, Members};
use super::pair_check::PairCheck;
use super::row::Row;
use super::subjects::{Subjects, iri_in};
use super::{Check, Checklist, JointReport, Report};
use purlin_query::{Budget, Model, QueryError};
use purlin_store::Segment;
use std::sync::Arc;
use std::time::Instant;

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
        let mut joint = JointReport::empty();
        if !self.checks().any(|check| check.is_enabled) {
            return Ok(joint);
        }
        let subjects = Subjects::new(models, &budget())?;
        let is_run = |check: &&Check| {
            let lacks_matches = check.pair_kind() == Some(PairKind::Deviation) && !self.matrix.has_matches();
            check.is_enabled && !(between_only && check.is_for_each_model()) && !lacks_matches
        };
        if self.is_deviation_asked_for && !self.matrix.has_matches() {
            joint
                .warnings
                .push("the matrix has no [[match]], so the check deviation has nothing to compare".to_owned());
        }
        let count = self.checks().filter(is_run).count();
        for (check, number) in self.checks().filter(is_run).zip(1..) {
            let start = Instant::now();
            let mut run = Run { check, between_only, collected: Collected::default(), joint: &mut joint };
            let mut run_on = |subjects: &Subjects| {
                let budget = budget();
                budget.set_stage(format!("check {number} of {count}, {}", check.name));
                budget.run(|| match check.pair_kind() {
                    Some(kind) => run.with_pairs(self, kind, subjects, &budget),
                    None if check.uses_matrix() => run.with_sets(self, subjects, &budget),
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
            let (outcome, details) = run.collected.into_outcome(check, endings.into_iter().find_map(Result::err));
            joint.details.insert(check.name.clone(), details);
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
            // A deviation is from all of another set, though it names none of that.
            let spans_models = spans_models || self.check.pair_kind() == Some(PairKind::Deviation);
            if self.between_only && !spans_models && solution.get("shapeless").or(solution.get("unchecked")).is_none() {
                return Ok(());
            }
            self.collected.add(&Row { solution, check: self.check, subjects })
        })
    }

    fn with_sets(&mut self, checklist: &Checklist, subjects: &Subjects, budget: &Budget) -> Result<(), QueryError> {
        let mut members = Members::new(&checklist.matrix, subjects, budget);
        members.room_pattern = self.check.room_pattern();
        if let Some(set) = self.check.needed_set()
            && members.of(set)?.is_empty()
        {
            let named = members.room_pattern.map(|pattern| format!(" whose name fits {pattern:?}")).unwrap_or_default();
            for project in members.selected_by(&Check::new("", "SELECT ?element { ?element a sbim:Project }", true))? {
                self.collected
                    .add_unchecked(subjects.describe(&project), format!("has nothing in the set {set}{named}"));
            }
        }
        self.collect(subjects, Some(&members.graph_for(self.check)?), budget)
    }

    fn with_pairs(
        &mut self,
        checklist: &Checklist,
        kind: PairKind,
        subjects: &Subjects,
        budget: &Budget,
    ) -> Result<(), QueryError> {
        let Self { check, between_only, .. } = *self;
        let shapeless = &mut Iris::new();
        let pairs =
            PairCheck { check, checklist, subjects, between_only, budget, joint: self.joint, shapeless }.graph(kind);
        for iri in shapeless.iter() {
            self.collected.add_shapeless(subjects.describe(iri));
        }
        self.collect(subjects, Some(&pairs?), budget)
    }
}
