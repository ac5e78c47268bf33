//! The models that a check reads.

use super::check::SIMPLEBIM;
use super::{Check, Resource};
use oxrdf::Term;
use purlin_query::{Budget, Engine, Model, QueryError};
use purlin_store::Segment;
use spareval::{QueryResults, QuerySolution};
use std::sync::Arc;

/// The graph in which a check finds the pairs that the matrix's tests fault.
const PAIRS_GRAPH: &str = "urn:purlin:pairs";

pub(super) struct Subjects {
    /// In the order of their IRIs.
    pub(super) models: Arc<[Arc<dyn Model>]>,
    /// Each in simpleBIM, for names.
    graphs: Vec<Arc<Segment>>,
}

impl Subjects {
    pub(super) fn new(models: &[Arc<dyn Model>], budget: &Budget) -> Result<Self, QueryError> {
        let mut models = models.to_vec();
        models.sort_by(|a, b| a.iri().cmp(b.iri()));
        models.dedup_by(|a, b| a.iri() == b.iri());
        let graphs = models.iter().map(|model| model.graph(SIMPLEBIM, budget)).collect::<Result<_, _>>()?;
        Ok(Self { models: models.into(), graphs })
    }

    pub(super) fn each(&self) -> impl Iterator<Item = Self> {
        let alone = |(model, graph)| Self { models: Arc::new([Arc::clone(model)]), graphs: vec![Arc::clone(graph)] };
        self.models.iter().zip(&self.graphs).map(alone)
    }

    /// The index of the model that a resource is in.
    pub(super) fn model_of(&self, iri: &str) -> Option<usize> {
        let (model, _) = iri.rsplit_once('/')?;
        self.models.binary_search_by(|known| known.iri().cmp(model)).ok()
    }

    pub(super) fn describe(&self, iri: &str) -> Resource {
        match self.model_of(iri) {
            Some(model) => Resource::describe(&self.graphs[model], iri),
            None => Resource { iri: iri.to_owned(), class: None, name: None, global_id: None },
        }
    }

    /// Call it inside [`Budget::run`].
    pub(super) fn each_row(
        &self,
        rule: &Check,
        pairs: Option<&Arc<Segment>>,
        budget: &Budget,
        mut visit: impl FnMut(&QuerySolution) -> Result<(), QueryError>,
    ) -> Result<(), QueryError> {
        // Rules over an unknown profile would find nothing, and pass.
        self.models.iter().try_for_each(|model| model.graph(&rule.profile, budget).map(drop))?;
        let engine = Engine::new(Arc::clone(&self.models), &rule.profile, budget);
        let engine = pairs.into_iter().fold(engine, |engine, pairs| engine.with_graph(PAIRS_GRAPH, Arc::clone(pairs)));
        engine.query(rule.query(self.models.iter().map(|model| model.schema()))?, |results| {
            let QueryResults::Solutions(mut solutions) = results else { return Ok(()) };
            solutions.try_for_each(|solution| visit(&solution?))
        })
    }
}

pub(super) fn iri_in<'s>(solution: &'s QuerySolution, variable: &str) -> Option<&'s str> {
    if let Term::NamedNode(iri) = solution.get(variable)? { Some(iri.as_str()) } else { None }
}
