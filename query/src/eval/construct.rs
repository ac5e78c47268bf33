//! Runs a rule: a CONSTRUCT whose triples stay ids, and are never spelled out.

use super::dataset::Dataset;
use super::engine::Prepared;
use crate::graph::term::Term;
use crate::refusal::Invalid;
use crate::{Engine, QueryError};
use oxrdf::{BlankNode, TermRef, Variable};
use purlin_store::{Id, KeyBuf, Patch, Segment, Value};
use spareval::QueryResults;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};
use std::sync::Arc;

#[derive(Clone, Copy)]
enum Slot {
    Constant(Bound),
    Variable(usize),
    Blank(usize),
}

#[derive(Clone, Copy)]
struct Bound {
    id: Id,
    is_iri: bool,
    is_literal: bool,
}

impl Engine {
    /// The triples that `rule` constructs with `input` as its default graph, and `named` as further graphs.
    pub fn construct<'a>(
        &self,
        rule: Query,
        input: &'a Arc<Segment>,
        named: &[(&str, Arc<Segment>)],
    ) -> Result<Patch<'a>, QueryError> {
        let Query::Construct { template, pattern, base_iri, dataset: None } = rule else {
            return Err(Invalid::NotARule.into());
        };
        let mut patch = Patch::new(input);
        let mut variables = Vec::new();
        let mut blank_nodes = Vec::new();
        let slots = |TriplePattern { subject, predicate, object }| {
            [subject, predicate.into(), object].map(|term| slot(term, &mut patch, &mut variables, &mut blank_nodes))
        };
        let template: Vec<_> = template.into_iter().map(slots).collect();
        let mut row = vec![None; variables.len()];
        // The parser projects every variable, where the template's are all that is read.
        let inner = if let GraphPattern::Project { inner, .. } = pattern { inner } else { Box::new(pattern) };
        let mut pattern = GraphPattern::Project { inner, variables };

        let graphs = self.graphs(None, None).with_input(input, named);
        let Prepared { evaluator, operators, shapes, errands } = self.prepare(&mut pattern, &graphs)?;
        let dataset = Dataset::new(&graphs, &operators, &shapes, true).with_scouts(&errands);
        let query = Query::Select { dataset: None, pattern, base_iri };
        let QueryResults::Solutions(solutions) = evaluator.prepare(&query).execute(dataset.clone())? else {
            return Ok(patch);
        };
        let mut terms = Vec::new();
        let mut blanks = Vec::new();
        for solution in solutions {
            let solution = solution?;
            dataset.take_row(&mut terms);
            let mut terms = terms.iter();
            for (cell, value) in row.iter_mut().zip(solution.values()) {
                *cell = value.as_ref().and_then(|_| terms.next()).map(|term| bind(term, &mut patch));
            }
            blanks.clear();
            blanks.extend(
                blank_nodes.iter().map(|_| bind(&Term::owned(Value::Blank(BlankNode::default().as_str())), &mut patch)),
            );
            for slots in &template {
                let filled = slots.map(|slot| match slot {
                    Slot::Constant(bound) => Some(bound),
                    Slot::Variable(index) => row[index],
                    Slot::Blank(index) => Some(blanks[index]),
                });
                if let [Some(subject), Some(predicate), Some(object)] = filled
                    && !subject.is_literal
                    && predicate.is_iri
                {
                    patch.push([subject.id, predicate.id, object.id]);
                }
            }
        }
        Ok(patch)
    }
}

fn slot(
    term: TermPattern,
    patch: &mut Patch<'_>,
    variables: &mut Vec<Variable>,
    blank_nodes: &mut Vec<BlankNode>,
) -> Slot {
    fn index_of<T: PartialEq>(all: &mut Vec<T>, one: T) -> usize {
        all.iter().position(|known| *known == one).unwrap_or_else(|| {
            all.push(one);
            all.len() - 1
        })
    }
    let mut constant = |term: TermRef<'_>| Slot::Constant(bind(&Term::owned(KeyBuf::from(term)), patch));
    match term {
        TermPattern::NamedNode(iri) => constant((&iri).into()),
        TermPattern::Literal(literal) => constant((&literal).into()),
        TermPattern::Variable(variable) => Slot::Variable(index_of(variables, variable)),
        TermPattern::BlankNode(node) => Slot::Blank(index_of(blank_nodes, node)),
    }
}

fn bind(term: &Term<'_>, patch: &mut Patch<'_>) -> Bound {
    let key = term.key();
    let id = match term {
        Term::Stored(segment, id) if std::ptr::eq(*segment, patch.base()) => *id,
        _ => patch.id(key),
    };
    Bound { id, is_iri: key.is_iri(), is_literal: key.is_literal() }
}
