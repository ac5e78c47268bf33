//! Runs a query: normalise, plan, evaluate.

use super::dataset::Dataset;
use super::remote::{Remote, Services};
use super::rows::Rows;
use super::scout::Errands;
use crate::graph::graphs::{Context, Graphs};
use crate::graph::inference::{Inference, Reasoning};
use crate::graph::model::Models;
use crate::limits::string_guard::guard_strings;
use crate::rewrite::normalise::normalise;
use crate::rewrite::operator::Operators;
use crate::spatial::{self, Shapes};
use crate::syntax::algebra::FreshVariables;
use crate::syntax::parse::{QueryParts, parts_of};
use crate::{Budget, Model, QueryError, hints, plan};
use purlin_store::{Quads, Segment, SegmentBuilder, Snapshot};
use spareval::{QueryEvaluator, QueryResults};
use spargebra::Query;
use spargebra::algebra::{GraphPattern, QueryDataset};
use std::sync::Arc;

/// One request's view of the data.
#[derive(Clone)]
pub struct Engine {
    pub(crate) models: Models,
    pub(crate) profile: String,
    editable: Option<Arc<Snapshot>>,
    pub(crate) remote: Option<Arc<dyn Remote>>,
    given: Vec<(String, Arc<Segment>)>,
    /// The names of those that `GRAPH ?g` ranges over.
    listed: Vec<String>,
    inference: Option<Reasoning>,
    is_planning: bool,
    is_union_default: bool,
    gives_hints: bool,
    pub(crate) budget: Budget,
}

/// What a pattern needs to be evaluated, once it has been rewritten.
pub(crate) struct Prepared {
    pub(crate) evaluator: QueryEvaluator,
    pub(crate) operators: Operators,
    pub(crate) shapes: Arc<Shapes>,
    pub(crate) errands: Errands,
}

impl Engine {
    /// `models` are in the order of their IRIs.
    pub fn new(models: Arc<[Arc<dyn Model>]>, profile: &str, budget: &Budget) -> Self {
        Self {
            models,
            profile: profile.to_owned(),
            editable: None,
            remote: None,
            given: Vec::new(),
            listed: Vec::new(),
            inference: None,
            is_planning: true,
            is_union_default: false,
            gives_hints: false,
            budget: budget.clone(),
        }
    }

    pub fn with_editable(self, snapshot: Snapshot) -> Self {
        Self { editable: Some(Arc::new(snapshot)), ..self }
    }

    /// Adds a named graph that only this engine's queries have. `GRAPH ?g` does not range over it.
    pub fn with_graph(mut self, iri: &str, graph: Arc<Segment>) -> Self {
        self.given.push((iri.to_owned(), graph));
        self
    }

    /// The same, for a graph that `GRAPH ?g` ranges over too.
    pub fn with_listed_graph(mut self, iri: &str, graph: Arc<Segment>) -> Self {
        self.listed.push(iri.to_owned());
        self.with_graph(iri, graph)
    }

    /// The same as [`with_graph`](Self::with_graph), for triples that are at hand.
    pub fn with_triples(self, iri: &str, triples: &oxrdf::Graph) -> Result<Self, QueryError> {
        let mut graph = SegmentBuilder::default();
        triples.iter().for_each(|triple| graph.insert(triple));
        Ok(self.with_graph(iri, Arc::new(graph.finish(None)?)))
    }

    /// Queries also see what follows from these ontologies, the models' schemas and the editable [`ONTOLOGY_GRAPH`](crate::ONTOLOGY_GRAPH).
    pub fn with_inference(self, level: Inference, ontologies: Vec<Arc<Segment>>) -> Self {
        Self { inference: Some(Reasoning { level, ontologies }), ..self }
    }

    pub fn with_remote(self, remote: Arc<dyn Remote>) -> Self {
        Self { remote: Some(remote), ..self }
    }

    /// Without planning, patterns run in the order that Oxigraph's optimiser picks, and filters use no index.
    pub fn with_planning(self, is_planning: bool) -> Self {
        Self { is_planning, ..self }
    }

    /// Whether the default graph holds the editable named graphs too.
    pub fn with_union_default(self, is_union_default: bool) -> Self {
        Self { is_union_default, ..self }
    }

    /// Has each query and update warn, through the budget, of the classes and properties that its graphs lack.
    pub fn with_hints(self) -> Self {
        Self { gives_hints: true, ..self }
    }

    /// Gives the results to `read`, which pulls them as it writes them.
    pub fn query<T>(
        &self,
        mut query: Query,
        read: impl FnOnce(QueryResults<'_>) -> Result<T, QueryError>,
    ) -> Result<T, QueryError> {
        let QueryParts { dataset, pattern } = parts_of(&mut query);
        // The evaluator would chain the graphs of several FROM clauses, and repeat the triples that they share.
        let graphs = self.graphs(self.committed(), dataset.take().as_ref());
        let Prepared { evaluator, operators, shapes, errands } = self.prepare(pattern, &graphs)?;
        let dataset = Dataset::new(&graphs, &operators, &shapes, false).with_scouts(&errands);
        read(evaluator.prepare(&query).execute(dataset)?)
    }

    /// The same for a SELECT, whose rows are only lent. That spares a long answer most of its cost.
    pub fn select<T>(
        &self,
        query: Query,
        read: impl FnOnce(Rows<'_>) -> Result<T, QueryError>,
    ) -> Result<T, QueryError> {
        if let Query::Select { dataset, pattern, .. } = &query
            && let GraphPattern::Project { inner, variables } = pattern
            && self.is_planning
            && is_plain(inner)
        {
            let graphs = self.graphs(self.committed(), dataset.as_ref());
            if let Some(walk) = plan::as_one_walk(pattern.clone(), &graphs)?
                && let Some(graph) = graphs.get(None)
            {
                if self.gives_hints {
                    hints::give(pattern, &graphs, &self.profile);
                }
                let (view, variables) = (graphs.triples(graph), variables.clone());
                return read(match view.only_segment() {
                    Some(segment) => Rows::of_walk(variables, &walk, segment, &self.budget),
                    None => Rows::of_walk(variables, &walk, view, &self.budget),
                });
            }
        }
        self.query(query, |results| match results {
            QueryResults::Solutions(solutions) => read(Rows::of_engine(solutions)),
            _ => Err(QueryError::Internal("only a SELECT has rows".to_owned())),
        })
    }

    /// The plan as text, without running it.
    pub fn explain(&self, mut query: Query) -> Result<String, QueryError> {
        let QueryParts { dataset, pattern } = parts_of(&mut query);
        let graphs = self.graphs(self.committed(), dataset.take().as_ref());
        let operators = self.rewrite(pattern, &graphs)?;
        Ok(plan::explain(pattern, &operators, &graphs))
    }

    pub(super) fn committed(&self) -> Option<&dyn Quads> {
        self.editable.as_deref().map(|snapshot| snapshot as _)
    }

    pub(crate) fn graphs<'q>(&'q self, quads: Option<&'q dyn Quads>, dataset: Option<&QueryDataset>) -> Graphs<'q> {
        let models = Arc::clone(&self.models);
        Graphs::new(
            Context { models, profile: &self.profile, quads, inference: self.inference.as_ref(), budget: &self.budget },
            dataset,
            self.is_union_default,
        )
        .with_given(&self.given)
        .also_listing(&self.listed)
    }

    fn rewrite(&self, pattern: &mut GraphPattern, graphs: &Graphs<'_>) -> Result<Operators, QueryError> {
        let mut operators = Operators::default();
        let mut fresh = FreshVariables::default();
        normalise(pattern, graphs, &mut operators, &mut fresh)?;
        if self.is_planning {
            plan::plan(pattern, graphs, &mut operators, &mut fresh);
        }
        Ok(operators)
    }

    pub(crate) fn prepare(&self, pattern: &mut GraphPattern, graphs: &Graphs<'_>) -> Result<Prepared, QueryError> {
        let written = self.gives_hints.then(|| pattern.clone());
        let operators = self.rewrite(pattern, graphs)?;
        written.iter().for_each(|written| hints::give(written, graphs, &self.profile));
        let in_default = graphs.get(None).map_or(&[][..], |graph| &graph.models);
        let shapes =
            Arc::new(Shapes::new(Arc::clone(&self.models), in_default, self.editable.clone(), self.budget.clone()));
        let mut evaluator = spatial::register(QueryEvaluator::new(), pattern, &shapes);
        guard_strings(pattern, &mut evaluator, &self.budget);
        let evaluator =
            evaluator.with_default_service_handler(Services::of(pattern, self.remote.clone(), &self.budget));
        let errands = if self.is_planning { Errands::of(pattern, &operators, &evaluator) } else { Errands::default() };
        Ok(Prepared { evaluator, operators, shapes, errands })
    }
}

fn is_plain(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => true,
        GraphPattern::Join { left, right } => is_plain(left) && is_plain(right),
        _ => false,
    }
}

/// Its FROM and FROM NAMED clauses.
pub fn dataset_of(query: &mut Query) -> &mut Option<QueryDataset> {
    parts_of(query).dataset
}
