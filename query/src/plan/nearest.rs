//! Recognises the queries that need only the nearest pairs, and frames their group for `spatial::Nearest`.
//!
//! These are a `GROUP BY` whose aggregates are all the `MIN` of one distance, and an `ORDER BY` a distance with a `LIMIT`.
//! The group gets a probe from each operand to the other, which the search for an order may choose like any probe. If it
//! does, a pattern before the group begins the search, and one after it reports each row's distance.

use super::group::{Group, Step, has_volatile};
use super::probes::{Kind, Probe, inline};
use super::spatial_filter::as_distance;
use super::{Bound, Planner};
use crate::rewrite::operator::Operator;
use crate::spatial::{MOST_LISTED, UNMEASURABLE, Wanted};
use crate::syntax::algebra::{self, Variables, mentioned_in, triple};
use oxrdf::{Literal, Variable};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression};

/// With a higher limit, most pairs are measured anyway.
const MOST_WANTED: usize = 10_000;

impl Planner<'_, '_> {
    /// Plans the pattern under a `GROUP BY`, unless that gives `None`.
    pub(super) fn least_of_groups(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Option<GraphPattern> {
        let mut arguments = aggregates.iter().map(|(_, aggregate)| match aggregate {
            AggregateExpression::FunctionCall { name: AggregateFunction::Min, expr, .. } => Some(expr),
            _ => None,
        });
        let distance = arguments.next()??;
        if arguments.any(|other| other != Some(distance)) {
            return None;
        }
        self.nearest(inner, distance, keys, Wanted { rows: 1, keeps_ties: false })
    }

    /// Plans the pattern under a `LIMIT` that ends after so many rows. False if that is still to do.
    pub(super) fn least_of_all(&mut self, limited: &mut GraphPattern, rows: usize) -> bool {
        let GraphPattern::Project { inner, .. } = limited else { return false };
        let GraphPattern::OrderBy { inner, expression: keys } = &mut **inner else { return false };
        let Some(OrderExpression::Asc(distance)) = keys.first().filter(|_| (1..=MOST_WANTED).contains(&rows)) else {
            return false;
        };
        let Some(planned) = self.nearest(inner, distance, &[], Wanted { rows, keeps_ties: keys.len() > 1 }) else {
            return false;
        };
        **inner = planned;
        self.bind_sort_keys(inner, keys);
        true
    }

    fn nearest(
        &mut self,
        pattern: &GraphPattern,
        distance: &Expression,
        keys: &[Variable],
        wanted: Wanted,
    ) -> Option<GraphPattern> {
        if self.survey.spatial.is_empty() || has_volatile(pattern) {
            return None;
        }
        let group = Group::of(pattern.clone(), &Variables::default());
        let mut call = distance.clone();
        inline(&mut call, &group.steps, &group.certain);
        let [a, b] = as_distance(&call).filter(|_| mentioned_in(&call).is_subset(&group.certain))?;
        let (keys, late_keys): (Vec<_>, Vec<_>) = keys.iter().cloned().partition(|key| group.certain.contains(key));
        if !late_keys.iter().all(|key| follows_from(key, &keys, &group)) {
            return None;
        }

        let search = self.operators.0.len();
        let begin = self.operators.add(Operator::BeginNearest(wanted));
        let probes = [[a, b], [b, a]].into_iter().filter_map(|[source, target]| {
            let Expression::Variable(target) = target else { return None };
            // A source that is an error would end the row, where the query keeps it.
            let is_plain =
                matches!(source, Expression::Variable(_) | Expression::NamedNode(_) | Expression::Literal(_));
            let kind = Kind::Nearest { search, group: keys.clone() };
            let probe = Probe { kind, source: source.clone(), target: target.clone() };
            let is_listable = self.guards(&group.items, target).any(|guard| guard.count(self.graphs) <= MOST_LISTED);
            (is_plain && is_listable && !probe.reads().contains(target)).then_some(probe)
        });
        let probes = probes.collect();
        let chain = self.group(group, probes, &Bound::default());
        let is_probe =
            |operator: &Operator| matches!(operator, Operator::Nearest { search: own, .. } if *own == search);
        if !self.operators.0.iter().any(is_probe) {
            self.operators.0[search] = Operator::Tick;
            return Some(chain);
        }

        let mut chain = algebra::lateral(triple(begin.clone(), begin.clone(), begin), chain);
        let group = keys.into_iter().map(|key| self.argument(&mut chain, &key.into())).collect();
        let measured = self.fresh.next();
        let or_unmeasurable = Expression::Coalesce(vec![distance.clone(), Literal::from(UNMEASURABLE).into()]);
        chain = algebra::extend(chain, measured.clone(), or_unmeasurable);
        let report = self.operators.add(Operator::ReportNearest { search, group });
        Some(algebra::lateral(chain, triple(report.clone(), report, measured)))
    }
}

/// Whether one step gives this key from the other keys alone, as `OPTIONAL { ?room sbim:name ?name }` does, and no other
/// step heeds it. It then splits no group's rows.
fn follows_from(key: &Variable, keys: &[Variable], group: &Group) -> bool {
    let Some(index) = group.steps.iter().position(|step| step.binds().contains(key)) else { return false };
    let own = &group.steps[index].mentions() - &Variables::from_iter(keys.iter().cloned());
    let others = group.steps.iter().enumerate().filter(|(other, _)| *other != index);
    let is_in_items = |item: &GraphPattern| !algebra::mentioned(item).is_disjoint(&own);
    matches!(group.steps[index], Step::Optional(..) | Step::Bind(..))
        && !group.items.iter().any(is_in_items)
        && others.map(|(_, step)| step.mentions()).all(|mentions| mentions.is_disjoint(&own))
}
