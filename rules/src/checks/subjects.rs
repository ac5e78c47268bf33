//! The models that a check reads.

use super::check::{SETS_GRAPH, SIMPLEBIM};
use super::{Check, Resource};
use oxrdf::{NamedNode, Term};
use percent_encoding::percent_decode_str;
use purlin_ontology::vocab::SBIM;
use purlin_query::{Budget, Engine, Model, QueryError};
use purlin_store::{KeyBuf, Segment, Value};
use spareval::{QueryResults, QuerySolution};
use spargebra::Query;
use std::sync::Arc;

/// The graph in which a check finds the pairs that the matrix's tests fault.
const PAIRS_GRAPH: &str = "urn:purlin:pairs";

pub(super) struct Subjects {
    /// In the order of their IRIs.
    pub(super) models: Arc<[Arc<dyn Model>]>,
    /// Each in simpleBIM, for names.
    graphs: Vec<Arc<Segment>>,
    names: Vec<String>,
}

impl Subjects {
    pub(super) fn new(models: &[Arc<dyn Model>], budget: &Budget) -> Result<Self, QueryError> {
        let mut models = models.to_vec();
        models.sort_by(|a, b| a.iri().cmp(b.iri()));
        models.dedup_by(|a, b| a.iri() == b.iri());
        let graphs = models.iter().map(|model| model.graph(SIMPLEBIM, budget)).collect::<Result<_, _>>()?;
        let name =
            |iri: &str| percent_decode_str(iri.rsplit('/').next().unwrap_or(iri)).decode_utf8_lossy().into_owned();
        let names = models.iter().map(|model| name(model.iri())).collect();
        Ok(Self { models: models.into(), graphs, names })
    }

    pub(super) fn each(&self) -> impl Iterator<Item = Self> {
        (0..self.models.len()).map(|model| Self {
            models: Arc::new([Arc::clone(&self.models[model])]),
            graphs: vec![Arc::clone(&self.graphs[model])],
            names: vec![self.names[model].clone()],
        })
    }

    /// Of the model with that index.
    pub(super) fn name(&self, model: usize) -> &str {
        &self.names[model]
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

    /// What the whole aggregates.
    pub(super) fn parts(&self, whole: &str) -> Vec<String> {
        let Some(graph) = self.model_of(whole).map(|model| &self.graphs[model]) else { return Vec::new() };
        let find = |iri: &str| graph.find(KeyBuf::from(Value::Iri(iri)).as_key());
        let Some((whole, aggregates)) = find(whole).zip(find(&format!("{SBIM}aggregates"))) else { return Vec::new() };
        let parts = graph.matches([Some(whole), Some(aggregates), None]).map(|[.., part]| graph.key(part).to_term());
        parts.filter_map(|part| Some(NamedNode::try_from(part).ok()?.into_string())).collect()
    }

    pub(super) fn parse(&self, rule: &Check) -> Result<Query, QueryError> {
        rule.query(self.models.iter().map(|model| model.schema()))
    }

    /// `facts` are about its pairs or its sets, and go by the names of both graphs. Call it inside [`Budget::run`].
    pub(super) fn each_row(
        &self,
        rule: &Check,
        facts: Option<&Arc<Segment>>,
        budget: &Budget,
        mut visit: impl FnMut(&QuerySolution) -> Result<(), QueryError>,
    ) -> Result<(), QueryError> {
        // Rules over an unknown profile would find nothing, and pass.
        self.models.iter().try_for_each(|model| model.graph(&rule.profile, budget).map(drop))?;
        let engine = Engine::new(Arc::clone(&self.models), &rule.profile, budget);
        let engine = match facts {
            Some(facts) => engine.with_graph(PAIRS_GRAPH, Arc::clone(facts)).with_graph(SETS_GRAPH, Arc::clone(facts)),
            None => engine,
        };
        engine.query(self.parse(rule)?, |results| {
            let QueryResults::Solutions(mut solutions) = results else { return Ok(()) };
            solutions.try_for_each(|solution| visit(&solution?))
        })
    }
}

pub(super) fn iri_in<'s>(solution: &'s QuerySolution, variable: &str) -> Option<&'s str> {
    if let Term::NamedNode(iri) = solution.get(variable)? { Some(iri.as_str()) } else { None }
}
