//! SPARQL Update on the editable graphs.

use super::dataset::Dataset;
use super::engine::Prepared;
use crate::graph::model;
use crate::refusal::{Forbidden, Invalid};
use crate::rewrite::operator::Operator;
use crate::syntax::transfers::Mark;
use crate::{Engine, QueryError, spatial};
use oxiri::Iri;
use oxrdf::{
    BlankNode, GraphName, GraphNameRef, NamedNode, NamedOrBlankNode, NamedOrBlankNodeRef, Quad, QuadRef, Term, TermRef,
    TripleRef,
};
use purlin_store::{Editor, KeyBuf, Quads, Value};
use rustc_hash::FxHashMap;
use spareval::DeleteInsertQuad;
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{GraphNamePattern, NamedNodePattern};
use spargebra::{GraphUpdateOperation as Operation, Update, term};

impl Engine {
    /// Each operation sees those before it. Graphs whose IRI begins with `models_iri` are refused.
    pub fn update(&self, update: Update, editor: &mut Editor<'_>, models_iri: &str) -> Result<(), QueryError> {
        let mut writer = Writer { engine: self, editor, models_iri, has_written: false };
        let mut operations = update.operations.into_iter();
        while let Some(operation) = operations.next() {
            if let Some(Mark::Begin { is_silent }) = Mark::of(&operation) {
                let steps = operations.by_ref().take_while(|step| Mark::of(step).is_none()).collect();
                writer.transfer(steps, is_silent)?;
            } else {
                writer.apply_unless_silenced(operation, &update.base_iri)?;
            }
        }
        Ok(())
    }

    /// What one operation would delete, and what it would insert. Nothing is written.
    pub fn quads_of(&self, operation: Operation, base_iri: &Option<Iri<String>>) -> Result<[Vec<Quad>; 2], QueryError> {
        let [mut deleted, mut inserted] = [Vec::new(), Vec::new()];
        match operation {
            Operation::InsertData { data } => {
                inserted.extend(
                    data.into_iter()
                        .map(|it| Quad::new(it.subject, it.predicate, it.object, graph_name(it.graph_name))),
                );
            }
            Operation::DeleteData { data } => {
                deleted.extend(
                    data.into_iter().map(|it| {
                        Quad::new(it.subject, it.predicate, Term::from(it.object), graph_name(it.graph_name))
                    }),
                );
            }
            Operation::DeleteInsert { delete, insert, using, mut pattern } => {
                let graphs = self.graphs(self.committed(), using.as_ref());
                let Prepared { evaluator, operators, shapes, errands } = self.prepare(&mut pattern, &graphs)?;
                let prepared = evaluator.prepare_delete_insert(delete, insert, base_iri.clone(), None, &pattern);
                for change in
                    prepared.execute(Dataset::new(&graphs, &operators, &shapes, false).with_scouts(&errands))?
                {
                    match change? {
                        DeleteInsertQuad::Delete(quad) => deleted.push(quad),
                        DeleteInsertQuad::Insert(quad) => inserted.push(quad),
                    }
                }
            }
            _ => {
                return Err(QueryError::Invalid(
                    "an edit can INSERT and DELETE, and can do nothing to whole graphs".to_owned(),
                ));
            }
        }
        Ok([deleted, inserted])
    }
}

/// Refuses a graph whose IRI begins with `models_iri`.
pub fn check_editable(graph: &NamedNode, models_iri: &str) -> Result<(), QueryError> {
    if graph.as_str().starts_with(models_iri) {
        return Err(Forbidden::ModelGraph { graph: graph.clone() }.into());
    }
    Ok(())
}

/// Adds the quad, unless [`check_editable`] refuses its graph.
pub fn insert_quad(editor: &mut Editor<'_>, quad: QuadRef<'_>, models_iri: &str) -> Result<(), QueryError> {
    write_quad(editor, quad, models_iri, true)
}

fn write_quad(editor: &mut Editor<'_>, quad: QuadRef<'_>, models_iri: &str, inserts: bool) -> Result<(), QueryError> {
    let graph: Option<KeyBuf> = match quad.graph_name {
        GraphNameRef::NamedNode(name) => {
            Some(check_editable(&name.into(), models_iri).map(|()| TermRef::from(name).into())?)
        }
        GraphNameRef::BlankNode(name) => Some(TermRef::from(name).into()),
        GraphNameRef::DefaultGraph => None,
    };
    let triple = keys_of(quad.into());
    let (graph, triple) = (graph.as_ref().map(KeyBuf::as_key), triple.each_ref().map(KeyBuf::as_key));
    Ok(if inserts { editor.insert(graph, triple) } else { editor.remove(graph, triple) }?)
}

struct Writer<'a, 't> {
    engine: &'a Engine,
    editor: &'a mut Editor<'t>,
    models_iri: &'a str,
    /// The engine's snapshot of the editable graphs is then out of date.
    has_written: bool,
}

impl Writer<'_, '_> {
    fn apply_unless_silenced(
        &mut self,
        operation: Operation,
        base_iri: &Option<Iri<String>>,
    ) -> Result<(), QueryError> {
        let is_silent = matches!(
            operation,
            Operation::Load { silent: true, .. }
                | Operation::Clear { silent: true, .. }
                | Operation::Create { silent: true, .. }
                | Operation::Drop { silent: true, .. }
        );
        let is_load = matches!(operation, Operation::Load { .. });
        match self.apply(operation, base_iri) {
            Err(error @ (QueryError::Forbidden(_) | QueryError::Invalid(_) | QueryError::Remote(_)))
                if is_silent && is_load =>
            {
                self.engine.budget.warn(format!("LOAD SILENT loaded nothing: {error}"));
            }
            Err(QueryError::Invalid(_)) if is_silent => {}
            outcome => outcome?,
        }
        self.has_written = true;
        Ok(())
    }

    /// The steps of an `ADD`, a `COPY` or a `MOVE`. Its source must exist, and no dataset of the request applies to it.
    fn transfer(&mut self, mut steps: Vec<Operation>, is_silent: bool) -> Result<(), QueryError> {
        let engine = self.engine.clone().with_union_default(false);
        let mut target = None;
        for step in &mut steps {
            let Operation::DeleteInsert { insert, using, pattern, .. } = step else { continue };
            *using = None;
            if let GraphPattern::Graph { name: NamedNodePattern::NamedNode(source), .. } = &**pattern
                && engine
                    .graphs(Some(&*self.editor), None)
                    .get(Some(KeyBuf::from(TermRef::from(source)).as_key()))
                    .is_none()
            {
                let error = QueryError::from(Invalid::NoGraph { graph: source.clone() });
                engine.budget.warn(format!("a SILENT operation did nothing: {error}"));
                return if is_silent { Ok(()) } else { Err(error) };
            }
            if let Some(GraphNamePattern::NamedNode(name)) = insert.first().map(|quad| &quad.graph_name) {
                target = Some(Operation::Create { silent: true, graph: name.clone() });
            }
        }
        let mut writer =
            Writer { engine: &engine, editor: self.editor, models_iri: self.models_iri, has_written: true };
        self.has_written = true;
        // The target exists afterwards even if the source is empty.
        steps.into_iter().chain(target).try_for_each(|step| writer.apply_unless_silenced(step, &None))
    }

    fn apply(&mut self, operation: Operation, base_iri: &Option<Iri<String>>) -> Result<(), QueryError> {
        match operation {
            Operation::InsertData { data } => self.insert_new(
                data.into_iter()
                    .map(|quad| Quad::new(quad.subject, quad.predicate, quad.object, graph_name(quad.graph_name))),
            ),
            Operation::DeleteData { data } => data.into_iter().try_for_each(|quad| {
                let quad =
                    Quad::new(quad.subject, quad.predicate, Term::from(quad.object), graph_name(quad.graph_name));
                self.write(quad.as_ref(), false)
            }),
            Operation::DeleteInsert { delete, insert, using, mut pattern } => {
                let changes = {
                    let graphs = self.engine.graphs(Some(&*self.editor), using.as_ref());
                    let Prepared { evaluator, operators, shapes, .. } = self.engine.prepare(&mut pattern, &graphs)?;
                    let is_related = |operator| matches!(operator, &Operator::Related { .. });
                    if self.has_written && (spatial::is_called(&pattern) || operators.0.iter().any(is_related)) {
                        shapes.see_written(&*self.editor)?;
                    }
                    let prepared = evaluator.prepare_delete_insert(delete, insert, base_iri.clone(), None, &pattern);
                    let changes = prepared.execute(Dataset::new(&graphs, &operators, &shapes, false))?;
                    changes.collect::<Result<Vec<_>, _>>()?
                };
                // All deletions come before all insertions, whichever solution they are from.
                for inserts in [false, true] {
                    for change in &changes {
                        let (DeleteInsertQuad::Delete(quad) | DeleteInsertQuad::Insert(quad)) = change;
                        if inserts == matches!(change, DeleteInsertQuad::Insert(_)) {
                            self.write(quad.as_ref(), inserts)?;
                        }
                    }
                }
                Ok(())
            }
            Operation::Load { source, destination, .. } => {
                let refusal = || Forbidden::Host { keyword: "LOAD", address: source.clone() };
                let triples = self.engine.remote.as_ref().ok_or_else(refusal)?.load(&source, &self.engine.budget)?;
                let destination = graph_name(destination);
                self.insert_new(triples.into_iter().map(|triple| triple.in_graph(destination.clone())))
            }
            Operation::Create { graph, .. } => {
                let name = self.editable(&graph)?;
                if self.editor.has_graph(name.as_key())? {
                    return Err(Invalid::GraphExists { graph }.into());
                }
                Ok(self.editor.create_graph(name.as_key())?)
            }
            Operation::Clear { graph, .. } => self.empty(graph, false),
            Operation::Drop { graph, .. } => self.empty(graph, true),
        }
    }

    fn editable(&self, graph: &NamedNode) -> Result<KeyBuf, QueryError> {
        check_editable(graph, self.models_iri)?;
        Ok(Value::Iri(graph.as_str()).into())
    }

    /// Inserts quads whose blank nodes are new to the store.
    fn insert_new(&mut self, quads: impl Iterator<Item = Quad>) -> Result<(), QueryError> {
        let mut renamed = FxHashMap::<BlankNode, BlankNode>::default();
        for mut quad in quads {
            if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
                *node = renamed.entry(node.clone()).or_default().clone();
            }
            if let Term::BlankNode(node) = &mut quad.object {
                *node = renamed.entry(node.clone()).or_default().clone();
            }
            self.write(quad.as_ref(), true)?;
        }
        Ok(())
    }

    fn write(&mut self, quad: QuadRef<'_>, inserts: bool) -> Result<(), QueryError> {
        self.engine.budget.check_time()?;
        if !inserts && quad.graph_name.is_default_graph() && self.is_of_a_model(quad.into())? {
            return Err(Forbidden::ModelTriple { quad: Box::new(quad.into()) }.into());
        }
        write_quad(self.editor, quad, self.models_iri, inserts)
    }

    /// Whether a model's graph, in the request's profile, has the triple.
    fn is_of_a_model(&self, triple: TripleRef<'_>) -> Result<bool, QueryError> {
        let Engine { models, profile, budget, .. } = self.engine;
        let NamedOrBlankNodeRef::NamedNode(subject) = triple.subject else { return Ok(false) };
        let owner = model::owner(models, subject.as_str()).map(|(model, _)| model);
        let Some(model) = owner.or_else(|| model::find(models, subject.as_str())) else { return Ok(false) };
        let segment = models[model].graph(profile, budget)?;
        let ids = keys_of(triple).map(|key| segment.find(key.as_key()));
        Ok(ids.iter().all(Option::is_some) && segment.matches(ids).next().is_some())
    }

    fn empty(&mut self, target: GraphTarget, drops: bool) -> Result<(), QueryError> {
        if matches!(target, GraphTarget::DefaultGraph | GraphTarget::AllGraphs) {
            self.editor.clear_graph(None)?;
        }
        let names = match target {
            GraphTarget::DefaultGraph => Vec::new(),
            GraphTarget::NamedGraphs | GraphTarget::AllGraphs => self.editor.graph_names()?,
            GraphTarget::NamedNode(graph) => {
                let name = self.editable(&graph)?;
                if !self.editor.has_graph(name.as_key())? {
                    return Err(Invalid::NoGraph { graph }.into());
                }
                vec![name]
            }
        };
        for name in names.iter().map(KeyBuf::as_key) {
            if drops { self.editor.drop_graph(name) } else { self.editor.clear_graph(Some(name)) }?;
        }
        Ok(())
    }
}

fn keys_of(triple: TripleRef<'_>) -> [KeyBuf; 3] {
    [triple.subject.into(), triple.predicate.into(), triple.object].map(KeyBuf::from)
}

fn graph_name(name: term::GraphName) -> GraphName {
    match name {
        term::GraphName::NamedNode(name) => name.into(),
        term::GraphName::DefaultGraph => GraphName::DefaultGraph,
    }
}
