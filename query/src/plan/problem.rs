//! Describes a group in the numbers that the search for an order works with.

use super::estimate::NEIGHBOURS;
use super::order::{self, Binding, BoundBefore, Problem, SelfJoin};
use super::patterns::is_leaf;
use super::probes::{Kind, Probe};
use super::safety::{forbidden, forbidden_by_key};
use super::{Bound, Planner};
use crate::graph::domain::Guard;
use crate::syntax::algebra::{certain, in_scope, mentioned_in, operands};
use oxrdf::Variable;
use purlin_ontology::vocab::SPATIAL;
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::NamedNodePattern;
use std::rc::Rc;

/// The work of a look-up that tests pairs of solids, in plain look-ups.
const SPATIAL_WEIGHT: f64 = 50.0;

/// About so many targets pass before the bound of a search for the nearest is final.
const NEAREST_TRIED: f64 = 2.0;

/// A subquery that groups or sorts is run for each row only if that seems this many times cheaper than running it
/// once, since the rows may all ask for its largest group.
pub(super) const SKEW: f64 = 8.0;

/// What the moves of an order refer to.
pub(super) struct Parts {
    pub(super) items: Vec<GraphPattern>,
    pub(super) probes: Vec<Probe>,
    /// `None` once it is placed.
    pub(super) filters: Vec<Option<Expression>>,
    pub(super) guards: FxHashMap<Variable, Rc<Guard>>,
}

impl Parts {
    /// A guard holds for what follows only once its variable is bound.
    pub(super) fn learn_guards(&self, bound: &mut Bound) {
        let known = self.guards.iter().filter(|(variable, _)| bound.certain.contains(*variable));
        bound.guards.extend(known.map(|(variable, guard)| (variable.clone(), Rc::clone(guard))));
    }
}

impl Planner<'_, '_> {
    pub(super) fn problem(&self, parts: &Parts, before: &Bound) -> Problem {
        let mut numbers = FxHashMap::<Variable, usize>::default();
        let mut number = |variable: Variable| {
            let next = numbers.len();
            *numbers.entry(variable).or_insert(next)
        };
        let mut items = Vec::new();
        for item in &parts.items {
            let estimate = self.estimate(item);
            let always = certain(item);
            let binds = in_scope(item).into_iter().map(|variable| {
                let values = estimate.distinct.get(&variable).copied().unwrap_or(1.0);
                Binding { values, is_certain: always.contains(&variable), variable: number(variable) }
            });
            let binds = binds.collect();
            let awaits = match item {
                GraphPattern::Graph { name: NamedNodePattern::Variable(name), .. }
                | GraphPattern::Service { name: NamedNodePattern::Variable(name), .. } => {
                    self.survey.computed.get(name)
                }
                _ => None,
            };
            items.push(order::Item {
                rows: estimate.rows,
                waste: (estimate.rows + estimate.discarded) / estimate.rows.max(1.0),
                skew: if forbidden(item).is_none() { SKEW } else { 1.0 },
                may_be_hashed: !is_leaf(item),
                binds,
                self_join: self
                    .self_join(item, &parts.items)
                    .map(|(variable, fan_out)| SelfJoin { variable: number(variable.clone()), fan_out }),
                forbidden: forbidden_by_key(item).map(|variables| variables.into_iter().map(&mut number).collect()),
                awaits: awaits.cloned().map(&mut number),
                weight: match item {
                    _ if self.related(item).is_some() => SPATIAL_WEIGHT,
                    GraphPattern::Bgp { .. } | GraphPattern::Graph { .. } => 1.0,
                    // Each look-up goes through all of its rows.
                    GraphPattern::Values { .. } => 1.0 + estimate.rows / 4.0,
                    _ => 3.0,
                },
            });
        }
        let probes = parts.probes.iter().map(|probe| {
            let targets = parts.guards[&probe.target].count(self.graphs) as f64;
            let (partners, is_spatial) = match &probe.kind {
                Kind::Spatial(tests) if tests.iter().all(|(it, _)| it.predicate.needs_contact()) => (NEIGHBOURS, true),
                Kind::Spatial(_) => (NEIGHBOURS.max(targets.sqrt()), true),
                Kind::Nearest { .. } => (NEAREST_TRIED, true),
                Kind::Equal(_) => (1.0, false),
            };
            let reads = probe.reads().into_iter().map(&mut number).collect();
            order::Probe {
                reads,
                target: number(probe.target.clone()),
                partners: partners.min(targets),
                targets,
                is_spatial,
            }
        });
        let probes = probes.collect();
        let filters = parts.filters.iter().flatten().map(|filter| order::Filter {
            reads: mentioned_in(filter).into_iter().map(&mut number).collect(),
            is_spatial: calls_spatial_function(filter),
        });
        let filters = filters.collect();
        let mut known = vec![BoundBefore::Never; numbers.len()];
        for (variable, number) in numbers {
            if before.certain.contains(&variable) {
                known[number] = BoundBefore::Always;
            } else if before.maybe.contains(&variable) {
                known[number] = BoundBefore::Maybe;
            }
        }
        Problem { items, probes, filters, before: known }
    }
}

fn calls_spatial_function(expression: &Expression) -> bool {
    matches!(expression, Expression::FunctionCall(Function::Custom(iri), _) if iri.as_str().starts_with(SPATIAL))
        || operands(expression).into_iter().any(calls_spatial_function)
}
