//! Finds what a group's filters imply: probes, which find one variable's values from others'.
//!
//! The filters stay, so a probe need only give a superset.

use super::group::{Group, Step, is_volatile};
use super::spatial_filter::{Call, alternatives};
use crate::rewrite::operator::Comparison;
use crate::spatial::{JoinCondition, Predicate};
use crate::syntax::algebra::{Variables, mentioned_in, operands, operands_mut};
use oxrdf::Variable;
use spargebra::algebra::{Expression, Function};

/// How many BINDs are looked through, one within the other.
const MOST_INLINED: usize = 3;

pub(super) enum Kind {
    /// One of these holds, each with its tolerance or distance.
    Spatial(Vec<(JoinCondition, Option<Expression>)>),
    /// `search` is the index of the operator that begins it.
    Nearest {
        search: usize,
        group: Vec<Variable>,
    },
    Equal(Comparison),
}

pub(super) struct Probe {
    pub(super) kind: Kind,
    pub(super) source: Expression,
    pub(super) target: Variable,
}

impl Probe {
    pub(super) fn reads(&self) -> Variables {
        let mut reads = mentioned_in(&self.source);
        match &self.kind {
            Kind::Spatial(tests) => reads.extend(tests.iter().flat_map(|(_, length)| length).flat_map(mentioned_in)),
            Kind::Nearest { group, .. } => reads.extend(group.iter().cloned()),
            Kind::Equal(_) => {}
        }
        reads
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
        inline(&mut filter, &group.steps[..index], &group.certain);
        let is_usable = |probe: &Probe| {
            let reads = probe.reads();
            !is_volatile(&filter) && reads.is_disjoint(&late) && !reads.contains(&probe.target)
        };
        probes.extend(spatial(&filter).into_iter().chain(equalities(&filter)).filter(is_usable));
    }
    probes
}

fn spatial(filter: &Expression) -> Vec<Probe> {
    let calls = alternatives(filter).unwrap_or_default();
    let Some([a, b]) = calls.first().map(|call| call.operands) else { return Vec::new() };
    let probe = |[source, target]: [&Expression; 2]| {
        let Expression::Variable(variable) = target else { return None };
        let test = |call: &Call<'_, Predicate>| {
            let is_swapped = [[source, target], [target, source]].iter().position(|pair| *pair == call.operands)? == 1;
            // An error in one alternative must not end a row that another would keep.
            let is_plain = calls.len() == 1 || call.parameter.is_none_or(|it| matches!(it, Expression::Literal(_)));
            is_plain.then(|| (JoinCondition { predicate: call.function, is_swapped }, call.parameter.cloned()))
        };
        let kind = Kind::Spatial(calls.iter().map(test).collect::<Option<_>>()?);
        Some(Probe { kind, source: source.clone(), target: variable.clone() })
    };
    [[a, b], [b, a]].into_iter().filter_map(probe).collect()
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
        let probe = Probe { kind: Kind::Equal(by), source: (**source).clone(), target: target.clone() };
        (!probe.reads().is_empty() && !has_exists(source)).then_some(probe)
    })
}

fn has_exists(expression: &Expression) -> bool {
    matches!(expression, Expression::Exists(_)) || operands(expression).into_iter().any(has_exists)
}

/// Replaces variables by what the steps BIND to them, where that reads only variables that no step changes.
pub(super) fn inline(expression: &mut Expression, steps: &[Step], certain: &Variables) {
    inline_to_depth(expression, steps, certain, MOST_INLINED);
}

fn inline_to_depth(expression: &mut Expression, steps: &[Step], certain: &Variables, depth: usize) {
    let Expression::Variable(variable) = expression else {
        return operands_mut(expression)
            .into_iter()
            .for_each(|operand| inline_to_depth(operand, steps, certain, depth));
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
        inline_to_depth(&mut definition, &steps[..index], certain, depth - 1);
        if mentioned_in(&definition).is_subset(certain) {
            *expression = definition;
        }
    }
}
