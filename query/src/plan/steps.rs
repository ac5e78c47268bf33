//! Plans what follows a group's items in the query's own order: `FILTER`, `BIND`, `LATERAL`, `OPTIONAL` and `MINUS`.
//!
//! `OPTIONAL` and `MINUS` run once for each row where that gives the same answer and seems cheaper. Otherwise their
//! pattern runs once, and is joined by a hash table.

use super::group::{Step, conjuncts, is_volatile};
use super::joins::sealed;
use super::problem::SKEW;
use super::safety::{allows, forbidden_by_key, is_safe};
use super::{Bound, Planner, probes};
use crate::syntax::algebra::{self, certain, in_scope, mentioned_in, unit};
use spargebra::algebra::{Expression, GraphPattern};

impl Planner<'_, '_> {
    /// `rows` is about how many the chain has. `bound` is what it binds, and `before` what was bound before the group.
    pub(super) fn step(
        &mut self,
        chain: GraphPattern,
        step: Step,
        rows: f64,
        bound: &mut Bound,
        before: &Bound,
    ) -> GraphPattern {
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
}
