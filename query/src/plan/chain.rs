//! Builds a group's plan: its items in the order found, then its steps.

use super::domains;
use super::estimate::NEIGHBOURS;
use super::fuse::Run;
use super::group::{Group, Step, conjuncts, is_volatile};
use super::order::{self, Move, Order, Problem};
use super::patterns::variable_of;
use super::probes::{self, Kind, Probe};
use super::safety::{forbidden, forbidden_by_key};
use super::{Bound, Planner};
use crate::graph::domain::{Guard, Scope};
use crate::rewrite::operator::Operator;
use crate::syntax::algebra::{self, Variables, certain, in_scope, is_unit, mentioned, mentioned_in, triple, unit};
use oxrdf::Variable;
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::rc::Rc;

/// The work of a look-up that tests pairs of solids, in plain look-ups.
const SPATIAL_WEIGHT: f64 = 50.0;
/// A part that costs little more than its rows is run again for each row of another, not stored.
const CHEAP_TO_REPEAT: f64 = 20.0;

/// A subquery that groups or sorts is run for each row only if that seems this many times cheaper than running it
/// once, since the rows may all ask for its largest group.
const SKEW: f64 = 8.0;

/// What the moves of an order refer to.
struct Parts {
    items: Vec<GraphPattern>,
    probes: Vec<Probe>,
    /// `None` once it is placed.
    filters: Vec<Option<Expression>>,
    guards: FxHashMap<Variable, Rc<Guard>>,
}

impl Planner<'_, '_> {
    pub(super) fn group(&mut self, mut group: Group, before: &Bound) -> GraphPattern {
        self.implied(&group).into_iter().for_each(|item| group.add_item(item));
        let mut probes = probes::probes(&group);
        let probed = probes.iter().map(|probe| probe.target.clone()).collect();
        let mut guards = before.guards.clone();
        for variable in (&self.survey.spatial | &probed).intersection(&group.certain) {
            let own = group.items.iter().filter_map(|item| self.guard(item, variable, &Scope::Default));
            let own = own.chain(self.class_guard(&group.items, variable));
            let outer = before.guards.get(variable).map(|guard| Guard::clone(guard));
            guards.extend(domains::all(own.chain(outer)).map(|guard| (variable.clone(), Rc::new(guard))));
        }
        probes.retain(|probe| guards.contains_key(&probe.target) && !before.maybe.contains(&probe.target));
        let filters = group.take_early_filters().into_iter().map(Some).collect();
        let mut parts = Parts { items: group.items, probes, filters, guards };

        let problem = self.problem(&parts, before);
        let mut orders: Vec<_> = problem.components().iter().map(|component| problem.solve(component)).collect();
        orders.sort_by(|a, b| a.rows.total_cmp(&b.rows));
        let mut chain = unit();
        let mut bound = before.clone();
        let mut rows = 1.0;
        for order in orders {
            let is_repeatable = order.cost <= CHEAP_TO_REPEAT * (order.rows + 1.0)
                && order.items().all(|item| is_safe(&parts.items[item], &bound, before));
            let part = self.follow(&order, &mut parts, before);
            bound.add(&part);
            chain =
                if is_repeatable || is_unit(&chain) { self.look_up(chain, part) } else { self.hash_join(chain, part) };
            rows *= order.rows;
        }
        parts.learn_guards(&mut bound);
        let steps = parts.filters.into_iter().flatten().map(Step::Filter).chain(group.steps);
        steps.fold(chain, |chain, step| self.step(chain, step, rows, &mut bound, before))
    }

    fn problem(&self, parts: &Parts, before: &Bound) -> Problem {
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
                let count = estimate.distinct.get(&variable).copied().unwrap_or(1.0);
                let is_certain = always.contains(&variable);
                (number(variable), count, is_certain)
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
                self_join: self.self_join(item, &parts.items).map(|(variable, rows)| (number(variable.clone()), rows)),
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
            let (partners, is_spatial) = match probe.kind {
                Kind::Spatial(condition) if condition.predicate.needs_contact() => (NEIGHBOURS, true),
                Kind::Spatial(_) => (NEIGHBOURS.max(targets.sqrt()), true),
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
        let filters =
            parts.filters.iter().flatten().map(|filter| mentioned_in(filter).into_iter().map(&mut number).collect());
        let filters = filters.collect();
        let mut known = vec![(false, false); numbers.len()];
        for (variable, number) in numbers {
            known[number] = (before.maybe.contains(&variable), before.certain.contains(&variable));
        }
        Problem { items, probes, filters, before: known }
    }

    fn follow(&mut self, order: &Order, parts: &mut Parts, before: &Bound) -> GraphPattern {
        let mut chain = unit();
        let mut bound = before.clone();
        let mut run = Run::new();
        for &next in &order.moves {
            if let Move::LookUp(item) = next {
                let item = &parts.items[item];
                if !run.continues_with(item) {
                    chain = self.end_run(chain, &mut run);
                }
                if self.extend_run(&mut run, item, &bound).is_some() {
                    bound.add(item);
                    continue;
                }
            }
            chain = self.end_run(chain, &mut run);
            parts.learn_guards(&mut bound);
            chain = match next {
                Move::LookUp(item) | Move::HashJoin(item) => {
                    let item = algebra::take(&mut parts.items[item]);
                    self.give_guards(&item, &parts.guards);
                    let is_look_up = matches!(next, Move::LookUp(_));
                    let item = if is_leaf(&item) {
                        item
                    } else {
                        self.planned(item, if is_look_up { &bound } else { before })
                    };
                    bound.add(&item);
                    if is_look_up { self.look_up(chain, item) } else { self.hash_join(chain, item) }
                }
                Move::Probe(probe) => {
                    let probe = &parts.probes[probe];
                    bound.certain.insert(probe.target.clone());
                    bound.maybe.insert(probe.target.clone());
                    self.probe(chain, probe, &parts.guards)
                }
                Move::Filter(filter) => match parts.filters[filter].take() {
                    Some(filter) => self.step(chain, Step::Filter(filter), order.rows, &mut bound, before),
                    None => chain,
                },
            };
        }
        self.end_run(chain, &mut run)
    }

    /// The patterns of a group that has nothing else and is all connected, in their best order.
    pub(super) fn ordered_patterns(&self, pattern: &GraphPattern) -> Option<Vec<GraphPattern>> {
        let before = Bound::default();
        let Group { items, steps, .. } = Group::of(pattern.clone(), &before.certain);
        (steps.is_empty() && items.iter().all(is_leaf)).then_some(())?;
        let parts = Parts { items, probes: Vec::new(), filters: Vec::new(), guards: FxHashMap::default() };
        let problem = self.problem(&parts, &before);
        let [component] = &problem.components()[..] else { return None };
        Some(problem.solve(component).items().map(|item| parts.items[item].clone()).collect())
    }

    fn step(&mut self, chain: GraphPattern, step: Step, rows: f64, bound: &mut Bound, before: &Bound) -> GraphPattern {
        let binds = step.binds();
        let planned = match step {
            Step::Filter(mut filter) => {
                self.expression(&mut filter, bound);
                if is_volatile(&filter) {
                    // The engine's optimiser would move the filter up, where one draw decides for many rows.
                    let drawn = self.fresh.next();
                    algebra::filter(algebra::extend(chain, drawn.clone(), filter), drawn.into())
                } else {
                    algebra::filter(chain, filter)
                }
            }
            Step::Bind(variable, mut expression) => {
                self.expression(&mut expression, bound);
                algebra::extend(chain, variable, expression)
            }
            Step::Lateral(right) => {
                let right = self.planned(right, bound);
                self.look_up(chain, right)
            }
            Step::Optional(right, filter) => self.optional(chain, right, filter, rows, bound, before),
            Step::Minus(right) => {
                let shares = certain(&right)
                    .iter()
                    .any(|variable| bound.certain.contains(variable) && !before.maybe.contains(variable));
                if shares && is_safe(&right, bound, before) && rows <= self.estimate(&right).rows {
                    let exists = Expression::Exists(Box::new(self.planned(right, bound)));
                    algebra::filter(chain, Expression::Not(Box::new(exists)))
                } else {
                    GraphPattern::Minus { left: Box::new(chain), right: Box::new(self.planned(right, before)) }
                }
            }
        };
        bound.maybe.extend(binds);
        planned
    }

    fn optional(
        &mut self,
        chain: GraphPattern,
        right: GraphPattern,
        mut filter: Option<Expression>,
        rows: f64,
        bound: &Bound,
        before: &Bound,
    ) -> GraphPattern {
        let may_probe = filter.iter().any(|filter| {
            !mentioned_in(filter).is_disjoint(&self.survey.spatial)
                || conjuncts(filter.clone())
                    .iter()
                    .flat_map(probes::equalities)
                    .any(|probe| !bound.maybe.contains(&probe.target) && probe.reads().is_subset(&bound.maybe))
        });
        let has_many_keys = || {
            let estimate = self.estimate(&right);
            estimate.distinct.iter().any(|(key, count)| bound.certain.contains(key) && rows * SKEW < *count)
        };
        let may_repeat =
            is_safe(&right, bound, before) || allows(forbidden_by_key(&right), bound, before) && has_many_keys();
        if (may_probe || !in_scope(&right).is_disjoint(&bound.maybe)) && may_repeat {
            let right = Box::new(self.planned(filter.into_iter().fold(right, algebra::filter), bound));
            return algebra::lateral(chain, GraphPattern::LeftJoin { left: Box::new(unit()), right, expression: None });
        }
        let mut both = bound.clone();
        both.add(&right);
        filter.iter_mut().for_each(|filter| self.expression(filter, &both));
        let right = Box::new(sealed(self.planned(right, before)));
        self.ticking(GraphPattern::LeftJoin { left: Box::new(chain), right, expression: filter })
    }

    fn look_up(&mut self, chain: GraphPattern, next: GraphPattern) -> GraphPattern {
        match next {
            _ if is_unit(&chain) => next,
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Graph { .. } => {
                algebra::lateral(chain, next)
            }
            _ => self.ticking(algebra::lateral(chain, next)),
        }
    }

    fn hash_join(&mut self, left: GraphPattern, right: GraphPattern) -> GraphPattern {
        self.ticking(algebra::join(sealed(left), sealed(right)))
    }

    fn ticking(&mut self, pattern: GraphPattern) -> GraphPattern {
        let tick = self.operators.add(Operator::Tick);
        algebra::lateral(pattern, triple(tick.clone(), tick.clone(), tick))
    }

    fn probe(
        &mut self,
        mut chain: GraphPattern,
        probe: &Probe,
        guards: &FxHashMap<Variable, Rc<Guard>>,
    ) -> GraphPattern {
        let mut argument = |expression: &Expression| {
            let value: TermPattern = match expression {
                Expression::Variable(variable) => variable.clone().into(),
                Expression::NamedNode(iri) => iri.clone().into(),
                Expression::Literal(literal) => literal.clone().into(),
                _ => {
                    let variable = self.fresh.next();
                    chain = algebra::extend(algebra::take(&mut chain), variable.clone(), expression.clone());
                    variable.into()
                }
            };
            let name = self.operators.add(Operator::Argument);
            chain = algebra::lateral(algebra::take(&mut chain), triple(name.clone(), name, value));
            self.operators.0.len() - 1
        };
        let operand = argument(&probe.source);
        let parameter = probe.parameter.as_ref().map(&mut argument);
        let sources = if let Expression::Variable(source) = &probe.source { guards.get(source) } else { None };
        let sources = sources.map(|guard| Guard::clone(guard));
        let targets = Guard::clone(&guards[&probe.target]);
        let name = self.operators.add(match probe.kind {
            Kind::Spatial(condition) => Operator::Probe { condition, operand, parameter, sources, targets },
            Kind::Equal(by) => Operator::Equal { by, operand, targets },
        });
        algebra::lateral(chain, triple(name.clone(), name, probe.target.clone()))
    }

    /// The item's one pattern and its operator, if that is a spatial property.
    fn related<'p>(&self, item: &'p GraphPattern) -> Option<(&'p TriplePattern, usize)> {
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

    fn give_guards(&mut self, item: &GraphPattern, guards: &FxHashMap<Variable, Rc<Guard>>) {
        if let Some((triple, index)) = self.related(item)
            && let Operator::Related { subjects, objects, .. } = &mut self.operators.0[index]
        {
            [*subjects, *objects] =
                [&triple.subject, &triple.object].map(|term| Some(Guard::clone(guards.get(variable_of(term)?)?)));
        }
    }
}

impl Parts {
    /// A guard holds for what follows only once its variable is bound.
    fn learn_guards(&self, bound: &mut Bound) {
        let known = self.guards.iter().filter(|(variable, _)| bound.certain.contains(*variable));
        bound.guards.extend(known.map(|(variable, guard)| (variable.clone(), Rc::clone(guard))));
    }
}

impl Order {
    fn items(&self) -> impl Iterator<Item = usize> {
        self.moves.iter().filter_map(|next| match next {
            Move::LookUp(item) | Move::HashJoin(item) => Some(*item),
            _ => None,
        })
    }
}

/// What is certain before the group reaches every part of it in any plan.
fn allows(forbidden: Option<Variables>, bound: &Bound, before: &Bound) -> bool {
    forbidden
        .is_some_and(|forbidden| forbidden.intersection(&bound.maybe).all(|variable| before.certain.contains(variable)))
}

fn is_safe(pattern: &GraphPattern, bound: &Bound, before: &Bound) -> bool {
    allows(forbidden(pattern), bound, before)
}

fn is_leaf(item: &GraphPattern) -> bool {
    matches!(item, GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Graph { .. })
}

/// Wraps the pattern in a projection of all its variables, which the engine's optimiser neither reorders nor looks up.
fn sealed(pattern: GraphPattern) -> GraphPattern {
    let variables: Variables = mentioned(&pattern);
    GraphPattern::Project { inner: Box::new(pattern), variables: variables.into_iter().collect() }
}
