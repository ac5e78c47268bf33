//! Plans one group as a chain, in which each pattern continues the rows of those before it.
//!
//! Items that share no variable are ordered apart, and the parts are then joined, the smallest first. The group's steps
//! come last.

use super::fuse::Run;
use super::group::{Group, Step};
use super::order::{Move, Order};
use super::patterns::is_leaf;
use super::probes::Probe;
use super::problem::Parts;
use super::safety::is_safe;
use super::{Bound, Planner, domains, probes};
use crate::graph::domain::Guard;
use crate::syntax::algebra::{self, is_unit, unit};
use rustc_hash::FxHashMap;
use spargebra::algebra::GraphPattern;
use std::rc::Rc;

/// A part that costs little more than its rows is run again for each row of another, not stored.
const CHEAP_TO_REPEAT: f64 = 20.0;

impl Planner<'_, '_> {
    /// `probes` are offered beside those that its filters imply.
    pub(super) fn group(&mut self, mut group: Group, mut probes: Vec<Probe>, before: &Bound) -> GraphPattern {
        self.implied(&group).into_iter().for_each(|item| group.add_item(item));
        probes.extend(probes::probes(&group));
        let probed = probes.iter().map(|probe| probe.target.clone()).collect();
        let mut guards = before.guards.clone();
        for variable in (&self.survey.spatial | &probed).intersection(&group.certain) {
            let own = self.guards(&group.items, variable);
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

    /// Writes the order's moves as algebra. Plain patterns that follow each other are gathered in a run, to be fused.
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
        if !steps.is_empty() || !items.iter().all(is_leaf) {
            return None;
        }
        let parts = Parts { items, probes: Vec::new(), filters: Vec::new(), guards: FxHashMap::default() };
        let problem = self.problem(&parts, &before);
        let [component] = &problem.components()[..] else { return None };
        Some(problem.solve(component).items().map(|item| parts.items[item].clone()).collect())
    }
}
