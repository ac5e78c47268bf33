//! Writes each way of joining as algebra that the engine runs in just that way: a look-up, a hash join, a probe.

use super::Planner;
use super::patterns::variable_of;
use super::probes::{Kind, Probe};
use crate::graph::domain::Guard;
use crate::rewrite::operator::{Operator, ProbeTest};
use crate::syntax::algebra::{self, Variables, is_unit, mentioned, triple};
use oxrdf::Variable;
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::rc::Rc;

impl Planner<'_, '_> {
    /// Runs `next` once for each row of the chain.
    pub(super) fn look_up(&mut self, chain: GraphPattern, next: GraphPattern) -> GraphPattern {
        match next {
            _ if is_unit(&chain) => next,
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Graph { .. } => {
                algebra::lateral(chain, next)
            }
            _ => self.ticking(algebra::lateral(chain, next)),
        }
    }

    pub(super) fn hash_join(&mut self, left: GraphPattern, right: GraphPattern) -> GraphPattern {
        self.ticking(algebra::join(sealed(left), sealed(right)))
    }

    /// Lets the budget stop a join that reads no triples.
    pub(super) fn ticking(&mut self, pattern: GraphPattern) -> GraphPattern {
        let tick = self.operators.add(Operator::Tick);
        algebra::lateral(pattern, triple(tick.clone(), tick.clone(), tick))
    }

    /// Binds the probe's target. Its operand and its parameter reach it through an `Argument` pattern each.
    pub(super) fn probe(
        &mut self,
        mut chain: GraphPattern,
        probe: &Probe,
        guards: &FxHashMap<Variable, Rc<Guard>>,
    ) -> GraphPattern {
        let operand = self.argument(&mut chain, &probe.source);
        let sources = if let Expression::Variable(source) = &probe.source { guards.get(source) } else { None };
        let sources = sources.map(|guard| Guard::clone(guard));
        let targets = Guard::clone(&guards[&probe.target]);
        let operator = match &probe.kind {
            Kind::Spatial(tests) => {
                let tests = tests.iter().map(|(condition, parameter)| ProbeTest {
                    condition: *condition,
                    parameter: parameter.as_ref().map(|parameter| self.argument(&mut chain, parameter)),
                });
                Operator::Probe { tests: tests.collect(), operand, sources, targets }
            }
            Kind::Nearest { search, group } => {
                let group = group.iter().map(|key| self.argument(&mut chain, &key.clone().into())).collect();
                Operator::Nearest { search: *search, operand, group, sources, targets }
            }
            Kind::Equal(by) => Operator::Equal { by: *by, operand, targets },
        };
        let name = self.operators.add(operator);
        algebra::lateral(chain, triple(name.clone(), name, probe.target.clone()))
    }

    /// Adds an `Argument` pattern with this value to the chain, and gives its operator's index.
    pub(super) fn argument(&mut self, chain: &mut GraphPattern, expression: &Expression) -> usize {
        let value: TermPattern = match expression {
            Expression::Variable(variable) => variable.clone().into(),
            Expression::NamedNode(iri) => iri.clone().into(),
            Expression::Literal(literal) => literal.clone().into(),
            _ => {
                let variable = self.fresh.next();
                *chain = algebra::extend(algebra::take(chain), variable.clone(), expression.clone());
                variable.into()
            }
        };
        let name = self.operators.add(Operator::Argument);
        *chain = algebra::lateral(algebra::take(chain), triple(name.clone(), name, value));
        self.operators.0.len() - 1
    }

    /// The item's one pattern and its operator, if that is a spatial property.
    pub(super) fn related<'p>(&self, item: &'p GraphPattern) -> Option<(&'p TriplePattern, usize)> {
        match item {
            GraphPattern::Graph { inner, .. } => self.related(inner),
            GraphPattern::Bgp { patterns } => {
                let triple = patterns.first()?;
                let NamedNodePattern::NamedNode(predicate) = &triple.predicate else { return None };
                let index = self.operators.index_of(predicate.as_str())?;
                matches!(self.operators.0[index], Operator::Related { .. }).then_some((triple, index))
            }
            _ => None,
        }
    }

    /// Tells a spatial property which products its ends can be.
    pub(super) fn give_guards(&mut self, item: &GraphPattern, guards: &FxHashMap<Variable, Rc<Guard>>) {
        if let Some((triple, index)) = self.related(item)
            && let Operator::Related { subjects, objects, .. } = &mut self.operators.0[index]
        {
            [*subjects, *objects] =
                [&triple.subject, &triple.object].map(|term| Some(Guard::clone(guards.get(variable_of(term)?)?)));
        }
    }
}

/// Wraps the pattern in a projection of all its variables, which the engine's optimiser neither reorders nor looks up.
pub(super) fn sealed(pattern: GraphPattern) -> GraphPattern {
    let variables: Variables = mentioned(&pattern);
    GraphPattern::Project { inner: Box::new(pattern), variables: variables.into_iter().collect() }
}
