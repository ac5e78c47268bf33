//! Orders a query's patterns by the graphs' counts, and turns spatial filters into index probes.
//!
//! The order is pinned with `LATERAL`, which the engine runs as nested index look-ups.

mod chain;
mod domains;
mod estimate;
mod explain;
mod fuse;
mod group;
mod implied;
mod order;
mod patterns;
mod probes;
mod safety;
mod survey;

pub(crate) use explain::explain;

use crate::graph::domain::Guard;
use crate::graph::graphs::Graphs;
use crate::limits::budget::OrAbort;
use crate::rewrite::operator::Operators;
use crate::syntax::algebra::{self, FreshVariables, Variables, certain, each_exists, in_scope, take};
use oxrdf::Variable;
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, GraphPattern, OrderExpression};
use std::rc::Rc;

pub(crate) fn plan(
    pattern: &mut GraphPattern,
    graphs: &Graphs<'_>,
    operators: &mut Operators,
    fresh: &mut FreshVariables,
) {
    let survey = survey::Survey::of(pattern, operators, graphs);
    Planner { graphs, operators, fresh, survey }.pattern(pattern, &Bound::default());
}

struct Planner<'a, 'q> {
    graphs: &'a Graphs<'q>,
    operators: &'a mut Operators,
    fresh: &'a mut FreshVariables,
    survey: survey::Survey,
}

/// What the solutions that reach a pattern have bound already.
#[derive(Clone, Default)]
struct Bound {
    certain: Variables,
    /// Includes the certain ones.
    maybe: Variables,
    guards: FxHashMap<Variable, Rc<Guard>>,
}

impl Bound {
    fn add(&mut self, pattern: &GraphPattern) {
        self.certain.extend(certain(pattern));
        self.maybe.extend(in_scope(pattern));
    }

    fn only(&self, visible: &[Variable]) -> Self {
        let mut kept = self.clone();
        kept.certain.retain(|variable| visible.contains(variable));
        kept.maybe.retain(|variable| visible.contains(variable));
        kept.guards.retain(|variable, _| visible.contains(variable));
        kept
    }
}

impl Planner<'_, '_> {
    fn pattern(&mut self, pattern: &mut GraphPattern, bound: &Bound) {
        use GraphPattern::*;
        self.graphs.budget().check().or_abort();
        match pattern {
            Values { .. } | Service { .. } => {}
            Distinct { inner } => {
                if !bound.maybe.is_empty() || self.distinct_by_walk(inner).is_none() {
                    self.pattern(inner, bound);
                }
            }
            Project { inner, variables } => self.pattern(inner, &bound.only(variables)),
            Union { .. } | Reduced { .. } | Slice { .. } => {
                algebra::children_mut(pattern).into_iter().for_each(|child| self.pattern(child, bound));
            }
            OrderBy { inner, expression } => {
                // The engine would compute each key anew for each comparison.
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    if !matches!(key, Expression::Variable(_)) {
                        let variable = self.fresh.next();
                        let computed = std::mem::replace(key, variable.clone().into());
                        **inner = algebra::extend(take(inner), variable, computed);
                    }
                }
                self.pattern(inner, bound);
            }
            Group { inner, variables, aggregates } => {
                if bound.maybe.is_empty()
                    && let Some(walk) = self.count_by_walk(inner, variables, aggregates)
                {
                    return *pattern = walk;
                }
                let mut after = bound.clone();
                after.add(inner);
                match bound.maybe.is_empty().then(|| self.reduce_by_walk(inner, variables, aggregates)).flatten() {
                    Some(walk) => **inner = walk,
                    None => self.pattern(inner, bound),
                }
                algebra::expressions_mut(pattern)
                    .into_iter()
                    .for_each(|expression| self.expression(expression, &after));
            }
            _ => *pattern = self.group(group::Group::of(take(pattern), &bound.certain), bound),
        }
    }

    fn planned(&mut self, mut pattern: GraphPattern, bound: &Bound) -> GraphPattern {
        self.pattern(&mut pattern, bound);
        pattern
    }

    fn expression(&mut self, expression: &mut Expression, bound: &Bound) {
        each_exists(expression, &mut |pattern| self.pattern(pattern, bound));
    }
}
