//! Checks models against their own geometry, and against each other.

use super::lazy::{Kept, Lazy, lock};
use super::{Service, State, StoredModel};
use crate::failure::{Failure, Result};
use purlin_extract::RepairError;
use purlin_query::{Budget, Limits, QueryError, Shortcut};
use purlin_review::{CheckedFile, CheckedModel, Ids, ParsedModel, Repaired, Review, ReviewError, repair};
use purlin_rules::checks::{CheckError, Checklist, JointReport, Report, Severity};
use std::sync::{Arc, Mutex, mpsc};
use std::{iter, thread};
use xxhash_rust::xxh3::xxh3_128;

const MOST_REPORTS_KEPT: usize = 16;
/// Each step of a profile waits for its slowest rule, and another model's can use that time.
const GRAPHS_AT_ONCE: usize = 2;
/// About what one takes with its texts and measures.
const BYTES_PER_FINDING: usize = 1500;

/// What one run changes about the checks.
#[derive(Default)]
pub(crate) struct Choices {
    pub(crate) only: Vec<String>,
    pub(crate) skip: Vec<String>,
    /// Each is `NAME=VALUE`.
    pub(crate) parameters: Vec<String>,
    /// The text of a user's matrix.
    pub(crate) matrix: Option<String>,
    /// With any, only the checks that `only` names are run.
    pub(crate) requirements: Vec<Ids>,
}

/// `file` is what the user calls it.
pub(crate) fn read_ids(bytes: &[u8], file: &str) -> Result<Ids> {
    Ids::read(bytes, file).map_err(|error| Failure { line: Some(error.line), ..Failure::invalid(error) })
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Choice(_) => Self::invalid(error),
            // The folders are the operator's, and no client can mend them.
            CheckError::Rule { line, .. } => Self { line, ..Self::internal(error) },
            _ => Self::internal(error),
        }
    }
}

impl From<ReviewError> for Failure {
    fn from(error: ReviewError) -> Self {
        match error {
            ReviewError::Query(error) => error.into(),
            ReviewError::UnknownId { .. } => Self::not_found(error),
            _ => Self::invalid(error),
        }
    }
}

impl Service {
    /// The folders are read each time, so that a rule can be worked on while the server runs.
    pub(crate) fn checklist(&self, choices: &Choices) -> Result<Checklist> {
        let mut checklist = Checklist::read(&self.settings.check_folders)?;
        choices.matrix.iter().try_for_each(|text| checklist.set_matrix(text))?;
        let has_ids = !choices.requirements.is_empty();
        let only: Vec<_> = choices.only.iter().filter(|name| !(has_ids && *name == "ids")).cloned().collect();
        let all = checklist.checks().map(|check| check.name.clone()).filter(|_| has_ids && only.is_empty());
        checklist.choose(&only, &all.chain(choices.skip.iter().cloned()).collect::<Vec<_>>())?;
        choices.parameters.iter().try_for_each(|assignment| checklist.set(assignment))?;
        let state = self.state();
        for check in checklist.checks().filter(|check| check.is_enabled) {
            let known = state.library.check_known(&check.profile);
            known.map_err(|error| Failure::internal(error).within(format_args!("{}.rq", check.name)))?;
        }
        Ok(checklist)
    }

    /// Takes the models as they load. Meanwhile it meshes the earlier ones, and builds their graphs.
    pub(crate) fn load_for_review(
        &self,
        loading: impl Iterator<Item = Result<Arc<StoredModel>>>,
        checklist: &Checklist,
        budget: &Budget,
    ) -> Result<Vec<Arc<StoredModel>>> {
        let is_spatial = checklist.checks().any(|check| check.is_enabled && check.is_spatial());
        // A failure comes again when the review asks, and is reported then.
        let mesh = |model: Arc<StoredModel>| drop(is_spatial.then(|| model.solids(&budget.with_own_warnings())));
        let has_rules = checklist.checks().any(|check| check.is_enabled);
        // The classes that the checks ask for, and the storeys that the findings name, are derived from the graph.
        let build = |model: Arc<StoredModel>| {
            let (library, budget) = (&self.state().library, budget.with_own_warnings());
            if has_rules {
                for shortcut in [Shortcut::IsA, Shortcut::InStorey] {
                    let _ = model.shortcut(library, "simplebim", shortcut, &budget);
                }
            }
        };
        let (to_build, building) = mpsc::channel();
        let building = Mutex::new(building);
        thread::scope(|scope| {
            let (to_mesh, meshing) = mpsc::channel();
            scope.spawn(move || meshing.into_iter().for_each(mesh));
            for _ in 0..GRAPHS_AT_ONCE {
                scope.spawn(|| iter::from_fn(|| lock(&building).recv().ok()).for_each(build));
            }
            let queues = [to_mesh, to_build];
            let hand_over =
                |model: &Arc<StoredModel>| drop(queues.each_ref().map(|queue| queue.send(Arc::clone(model))));
            loading.map(|model| model.inspect(hand_over)).collect()
        })
    }

    /// The checks see these models alone, and each has the limits.
    pub(crate) fn review(
        &self,
        models: &[Arc<StoredModel>],
        checklist: &Checklist,
        requirements: &[Ids],
        is_between: bool,
        limits: Limits,
        budget: &Budget,
    ) -> Result<Review> {
        let state = self.state();
        let checked = state.checked_models(models);
        let key = self.catalogue.is_some().then(|| {
            let uploads = Vec::from_iter(models.iter().map(|model| &model.record.id));
            xxh3_128(format!("{uploads:?} {is_between} {checklist:?}").as_bytes())
        });
        let joint = match key.and_then(|key| state.earlier_report(key)) {
            Some(known) => JointReport::clone(&known),
            None => {
                let joint = Review::run_checks(&checked, checklist, is_between, limits, budget)?;
                key.filter(|_| joint.report.is_complete())
                    .into_iter()
                    .for_each(|key| state.keep_report(key, joint.clone()));
                joint
            }
        };
        let mut review = Review::of(checked, checklist, is_between, joint, budget)?;
        if !requirements.is_empty() {
            // The findings have a bound of their own, and are made on other threads than the one that is counted.
            let budget = budget.renewed(Limits { memory: None, ..limits });
            review.require(requirements, models.iter().map(|model| budget.excuse(|| model.for_review())), &budget)?;
        }
        Ok(review)
    }
}

impl State {
    pub(super) fn checked_models(&self, models: &[Arc<StoredModel>]) -> Vec<CheckedModel> {
        let all = models.into();
        let checked = |model: &Arc<StoredModel>| CheckedModel {
            name: model.name.clone(),
            model: model.with_profiles(&self.library, &all),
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

impl StoredModel {
    pub(super) fn for_review(&self) -> Result<ParsedModel, QueryError> {
        Ok(ParsedModel {
            name: self.name.clone(),
            iri: self.iri.clone(),
            naming: self.record.naming,
            model: self.parsed()?,
        })
    }

    /// `bytes` are the model's file.
    pub(crate) fn repair<'r>(&self, bytes: &[u8], report: &'r Report, least: Severity) -> Result<Repaired<'r>> {
        let options = &self.record.load_options();
        let checked =
            CheckedFile { model: &*self.parsed()?, iri: &self.iri, naming: self.record.naming, bytes, options };
        repair(&checked, report, least).map_err(|error| match error {
            RepairError::Io(error) => error.into(),
            _ => Failure::invalid(error),
        })
    }
}
