//! Finds what a group's filters imply: probes, which find one variable's values from others'.
//!
//! The filters stay, so a probe need only give a superset.

use super::group::{Group, Step, is_volatile};
use super::spatial_filter::{Call, as_predicate};
use crate::rewrite::operator::Comparison;
use crate::spatial::JoinCondition;
use crate::syntax::algebra::{Variables, mentioned_in, operands, operands_mut};
use oxrdf::Variable;
use spargebra::algebra::{Expression, Function};

/// How many BINDs are looked through, one within the other.
const MOST_INLINED: usize = 3;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Spatial(JoinCondition),
    Equal(Comparison),
}

pub(super) struct Probe {
    pub(super) kind: Kind,
    pub(super) source: Expression,
    /// The tolerance or the distance.
    pub(super) parameter: Option<Expression>,
    pub(super) target: Variable,
}

impl Probe {
    pub(super) fn reads(&self) -> Variables {
        [&self.source].into_iter().chain(&self.parameter).flat_map(mentioned_in).collect()
    }
}

fn filters(group: &Group) -> impl Iterator<Item = (usize, &Expression)> {
    group.steps.iter().enumerate().filter_map(|(index, step)| match step {
        Step::Filter(filter) => Some((index, filter)),
        _ => None,
    })
}

pub(super) fn probes(group: &Group) -> Vec<Probe> {
    let late: Variables = &group.steps.iter().flat_map(Step::binds).collect::<Variables>() - &group.certain;
    let mut probes = Vec::new();
    for (index, filter) in filters(group) {
        let mut filter = filter.clone();
        inline(&mut filter, &group.steps[..index], &group.certain, MOST_INLINED);
        let is_usable = |probe: &Probe| {
            let reads = probe.reads();
            !is_volatile(&filter) && reads.is_disjoint(&late) && !reads.contains(&probe.target)
        };
        probes.extend(spatial(&filter).chain(equalities(&filter)).filter(is_usable));
    }
    probes
}

fn spatial(filter: &Expression) -> impl Iterator<Item = Probe> {
    let calls = as_predicate(filter).into_iter().filter(|call| call.function.is_selective());
    calls.flat_map(|Call { function: predicate, operands: [a, b], parameter }| {
        [false, true].into_iter().filter_map(move |is_swapped| {
            let (source, target) = if is_swapped { (b, a) } else { (a, b) };
            let Expression::Variable(target) = target else { return None };
            let kind = Kind::Spatial(JoinCondition { predicate, is_swapped });
            Some(Probe { kind, source: source.clone(), parameter: parameter.cloned(), target: target.clone() })
        })
    })
}

pub(super) fn equalities(filter: &Expression) -> impl Iterator<Item = Probe> {
    let sides = match filter {
        Expression::Equal(a, b) | Expression::SameTerm(a, b) => vec![(a, b), (b, a)],
        _ => Vec::new(),
    };
    sides.into_iter().filter_map(|(source, target)| {
        let mut by = Comparison::Value;
        let mut target = &**target;
        while let Expression::FunctionCall(Function::Str | Function::LCase | Function::UCase, of) = target {
            (by, target) = (Comparison::Text, of.first()?);
        }
        let Expression::Variable(target) = target else { return None };
        let probe =
            Probe { kind: Kind::Equal(by), source: (**source).clone(), parameter: None, target: target.clone() };
        (!probe.reads().is_empty() && !has_exists(source)).then_some(probe)
    })
}

fn has_exists(expression: &Expression) -> bool {
    matches!(expression, Expression::Exists(_)) || operands(expression).into_iter().any(has_exists)
}

/// Replaces variables by what the steps BIND to them, where that reads only variables that no step changes.
fn inline(expression: &mut Expression, steps: &[Step], certain: &Variables, depth: usize) {
    let Expression::Variable(variable) = expression else {
        return operands_mut(expression).into_iter().for_each(|operand| inline(operand, steps, certain, depth));
    };
    let Some(index) = steps.iter().position(|step| step.binds().contains(variable)).filter(|_| depth > 0) else {
        return;
    };
    let is_rebound = || steps[index + 1..].iter().any(|step| step.binds().contains(variable));
    if let Step::Bind(_, definition) = &steps[index]
        && matches!(
            definition,
            Expression::FunctionCall(Function::Custom(_), _) | Expression::Variable(_) | Expression::Literal(_)
        )
        && !is_rebound()
    {
        let mut definition = definition.clone();
        inline(&mut definition, &steps[..index], certain, depth - 1);
        if mentioned_in(&definition).is_subset(certain) {
            *expression = definition;
        }
    }
}
