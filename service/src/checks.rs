//! The rules by which models are checked, and what the checks need of a model.

use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::{Service, StoredModel, rdf_format_of};
use purlin_extract::RepairError;
use purlin_query::{Budget, QueryError, Shortcut};
use purlin_review::{CheckedFile, Ids, ParsedModel, Repaired, ReviewError, repair};
use purlin_rules::checks::{CheckError, Checklist, Report, Severity};
use purlin_shacl::Shapes;
use std::sync::{Arc, Mutex, mpsc};
use std::{iter, thread};

pub const MOST_IDS_FILES: usize = 16;
/// Each step of a profile waits for its slowest rule, and another model's can use that time.
const GRAPHS_AT_ONCE: usize = 2;

/// What a user changes about the checks.
#[derive(Default)]
pub struct Choices {
    pub only: Vec<String>,
    pub skip: Vec<String>,
    /// Each is `NAME=VALUE`.
    pub parameters: Vec<String>,
    /// The text of a user's matrix.
    pub matrix: Option<String>,
    pub requirements: Vec<Ids>,
    /// Files of SHACL shapes, each with its name.
    pub shapes: Vec<(String, Vec<u8>)>,
    /// Without this, an IDS or shapes leave only the checks that `only` names.
    pub keeps_checks_beside_ids: bool,
    pub is_between: bool,
}

/// What those choices come to.
pub struct Rules {
    pub checklist: Checklist,
    pub requirements: Vec<Ids>,
    pub shapes: Vec<Shapes>,
    pub is_between: bool,
}

/// `file` is what the user calls it.
pub fn read_ids(bytes: &[u8], file: &str) -> Result<Ids> {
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
    pub fn rules(&self, choices: Choices) -> Result<Rules> {
        let mut checklist = Checklist::read(&self.settings.check_folders)?;
        choices.matrix.iter().try_for_each(|text| checklist.set_matrix(text))?;
        if choices.shapes.len() > MOST_IDS_FILES {
            return Err(Failure::invalid(format!("a report has at most {MOST_IDS_FILES} files of shapes")));
        }
        let mut shapes = Vec::new();
        for (name, bytes) in &choices.shapes {
            shapes.push(self.read_shapes(rdf_format_of(name), bytes).map_err(|failure| failure.within(name))?);
        }
        let (has_ids, has_shapes) = (!choices.requirements.is_empty(), !shapes.is_empty());
        let is_of_a_file = |name: &str| has_ids && name == "ids" || has_shapes && name == "shacl";
        let only: Vec<_> = choices.only.iter().filter(|name| !is_of_a_file(name)).cloned().collect();
        let keeps_all = choices.keeps_checks_beside_ids && choices.only.is_empty();
        let has_only_files = (has_ids || has_shapes) && only.is_empty() && !keeps_all;
        let all = checklist.checks().map(|check| check.name.clone()).filter(|_| has_only_files);
        checklist.choose(&only, &all.chain(choices.skip.iter().cloned()).collect::<Vec<_>>())?;
        choices.parameters.iter().try_for_each(|assignment| checklist.set(assignment))?;
        let state = self.state();
        for check in checklist.checks().filter(|check| check.is_enabled) {
            let known = state.library.check_known(&check.profile);
            known.map_err(|error| Failure::internal(error).within(format_args!("{}.rq", check.name)))?;
        }
        Ok(Rules { checklist, requirements: choices.requirements, shapes, is_between: choices.is_between })
    }

    /// Takes the models as they load. Meanwhile it meshes the earlier ones, and builds their graphs.
    pub fn load_for_review(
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
            let (scope, budget) = (&self.state().scope, budget.with_own_warnings());
            if has_rules {
                for shortcut in [Shortcut::IsA, Shortcut::InStorey] {
                    let _ = model.shortcut(scope, "simplebim", shortcut, &budget);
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
}

impl StoredModel {
    pub(crate) fn for_review(&self) -> Result<ParsedModel, QueryError> {
        Ok(ParsedModel {
            name: self.name.clone(),
            iri: self.iri.clone(),
            naming: self.record.naming,
            model: self.parsed()?,
        })
    }

    /// `bytes` are the model's file.
    pub fn repair<'r>(&self, bytes: &[u8], report: &'r Report, least: Severity) -> Result<Repaired<'r>> {
        let options = &self.record.load_options();
        let checked =
            CheckedFile { model: &*self.parsed()?, iri: &self.iri, naming: self.record.naming, bytes, options };
        repair(&checked, report, least).map_err(|error| match error {
            RepairError::Io(error) => error.into(),
            _ => Failure::invalid(error),
        })
    }
}
