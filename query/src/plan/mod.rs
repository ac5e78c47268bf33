//! Orders a query's patterns by the graphs' counts, and turns spatial filters into index probes.
//!
//! The planner rewrites algebra into algebra that has the same answers, and Oxigraph's engine runs that. Take this query,
//! on `examples/office.ifc`:
//!
//! ```sparql
//! SELECT ?duct ?rating {
//!   ?wall a sbim:Wall .
//!   ?duct a sbim:DuctSegment .
//!   FILTER spatial:overlaps(?duct, ?wall)
//!   OPTIONAL { ?wall prop:FireRating ?rating }
//! }
//! ```
//!
//! As written, it would test every wall against every duct.
//!
//! 1. [`survey`] notes facts about the whole query, such as that `?duct` and `?wall` are operands of a spatial function.
//! 2. [`group`] sorts the braces' contents into *items*, which may be joined in any order, and *steps*, which keep theirs.
//!    The two triples are items. The `OPTIONAL` and the filter are steps. A filter that needs no step before it, as
//!    here, then moves among the items.
//! 3. [`probes`] reads from the filter that a duct's walls can be found in an R-tree, and a wall's ducts too. Each way is
//!    a *probe*. [`spatial_filter`] knows the forms of such filters, and [`implied`] adds items for some other filters.
//! 4. [`domains`] gives each probe's variable a *guard*, a cheap superset of its values: here the subjects of
//!    `a sbim:Wall`. A probe tests no pair that the guard rules out.
//! 5. [`estimate`] counts each item's rows, 20 walls and 3 ducts, and [`problem`] puts it all into numbers.
//! 6. [`order`] searches greedily for a cheap sequence of *moves*: look up the ducts, probe for walls, filter, look up the
//!    walls' class. [`safety`] says which items may be run once for each row.
//! 7. [`chain`] writes the moves as algebra, with the help of [`joins`]. `LATERAL` pins their order, and a probe becomes
//!    a triple pattern with a made-up predicate, which `eval::dataset` answers. [`fuse`] would turn several plain
//!    patterns in a row into one walk of the index.
//! 8. [`steps`] adds the `OPTIONAL`, to be looked up for each row.
//!
//! [`explain`](mod@explain) prints the result, as `purlin query --explain` shows:
//!
//! ```text
//! index look-up ?duct rdf:type sbim:DuctSegment  [3 triples]
//! R-tree probe for ?wall: spatial:overlaps(?duct, ?wall)
//! filter spatial:overlaps(?duct, ?wall)
//! index look-up ?wall rdf:type sbim:Wall  [20 triples]
//! optional, for each row
//!   index look-up ?wall prop:FireRating ?rating  [35 triples]
//! project ?duct ?rating
//! ```
//!
//! The filter and the walls' pattern stay, so a probe can only narrow the search and never adds a row. [`nearest`] offers
//! probes of another kind, where a query wants only the least distances.

mod chain;
mod domains;
mod estimate;
mod explain;
mod fuse;
mod group;
mod implied;
mod joins;
mod nearest;
mod order;
mod patterns;
mod probes;
mod problem;
mod safety;
mod spatial_filter;
mod steps;
mod survey;

pub(crate) use explain::explain;

use crate::QueryError;
use crate::graph::domain::Guard;
use crate::graph::graphs::Graphs;
use crate::limits::budget::OrAbort;
use crate::rewrite::normalise::normalise;
use crate::rewrite::operator::Operators;
use crate::rewrite::walk::Walk;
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

/// The walk whose outputs are a projection's variables, if one walk of the default graph gives just its rows.
pub(crate) fn as_one_walk(mut projection: GraphPattern, graphs: &Graphs<'_>) -> Result<Option<Walk>, QueryError> {
    let (operators, fresh) = (&mut Operators::default(), &mut FreshVariables::default());
    normalise(&mut projection, graphs, operators, fresh)?;
    let survey = survey::Survey::of(&projection, operators, graphs);
    Ok(Planner { graphs, operators, fresh, survey }.whole_walk(&projection))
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
            Slice { inner, start, length: Some(length) } => {
                if !bound.maybe.is_empty() || !self.least_of_all(inner, start.saturating_add(*length)) {
                    self.pattern(inner, bound);
                }
            }
            Union { .. } | Reduced { .. } | Slice { .. } => {
                algebra::children_mut(pattern).into_iter().for_each(|child| self.pattern(child, bound));
            }
            OrderBy { inner, expression } => {
                self.bind_sort_keys(inner, expression);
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
                let special = bound.maybe.is_empty().then(|| {
                    let nearest = self.least_of_groups(inner, variables, aggregates);
                    nearest.or_else(|| self.reduce_by_walk(inner, variables, aggregates))
                });
                match special.flatten() {
                    Some(planned) => **inner = planned,
                    None => self.pattern(inner, bound),
                }
                algebra::expressions_mut(pattern)
                    .into_iter()
                    .for_each(|expression| self.expression(expression, &after));
            }
            _ => *pattern = self.group(group::Group::of(take(pattern), &bound.certain), Vec::new(), bound),
        }
    }

    /// The engine would compute each key anew for each comparison.
    fn bind_sort_keys(&mut self, sorted: &mut GraphPattern, keys: &mut [OrderExpression]) {
        for OrderExpression::Asc(key) | OrderExpression::Desc(key) in keys {
            if !matches!(key, Expression::Variable(_)) {
                let variable = self.fresh.next();
                let computed = std::mem::replace(key, variable.clone().into());
                *sorted = algebra::extend(take(sorted), variable, computed);
            }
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
