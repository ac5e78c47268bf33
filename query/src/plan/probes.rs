//! Finds what a group's filters imply: probes, which find one variable's values from others'.
//!
//! The filters stay, so a probe need only give a superset.

use super::group::{Group, Step, is_volatile};
use crate::rewrite::operator::Comparison;
use crate::spatial::{JoinCondition, Predicate, Relations};
use crate::syntax::algebra::{Variables, mentioned_in, operands, operands_mut};
use oxrdf::Variable;
use oxrdf::vocab::xsd;
use purlin_ontology::vocab::SPATIAL;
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
    let tests = as_test(filter).into_iter().filter(|(predicate, ..)| predicate.is_selective());
    tests.flat_map(|(predicate, [a, b], parameter)| {
        [(a, b, false), (b, a, true)].into_iter().filter_map(move |(source, target, is_swapped)| {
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

/// What is called, its operands, and its tolerance or distance.
type Call<'e, F> = (F, [&'e Expression; 2], Option<&'e Expression>);

fn as_call(expression: &Expression) -> Option<Call<'_, &str>> {
    let Expression::FunctionCall(Function::Custom(iri), arguments) = expression else { return None };
    Some((iri.as_str().strip_prefix(SPATIAL)?, [arguments.first()?, arguments.get(1)?], arguments.get(2)))
}

fn as_test(filter: &Expression) -> Option<Call<'_, Predicate>> {
    use Expression::*;
    match filter {
        Less(distance, limit)
        | LessOrEqual(distance, limit)
        | Greater(limit, distance)
        | GreaterOrEqual(limit, distance) => {
            let ("distance", operands, _) = as_call(distance)? else { return None };
            Some((Predicate::AtMostApart, operands, Some(limit)))
        }
        Equal(a, b) => [(a, b), (b, a)].into_iter().find_map(|(call, value)| {
            let ((name, operands, tolerance), Literal(value)) = (as_call(call)?, &**value) else { return None };
            match name {
                "relation" => Some((
                    Predicate::named(value.value()).filter(|named| matches!(named, Predicate::Is(_)))?,
                    operands,
                    tolerance,
                )),
                "distance" => {
                    Some((Predicate::AtMostApart, operands, Some(if as_call(a).is_some() { &**b } else { &**a })))
                }
                _ if value.datatype() == xsd::BOOLEAN && value.value() == "true" => as_test(call),
                _ => None,
            }
        }),
        In(call, names) => as_choice(call, names.iter().collect(), false),
        Not(inner) => match &**inner {
            In(call, names) => as_choice(call, names.iter().collect(), true),
            Equal(a, b) => as_choice(a, vec![b], true).or_else(|| as_choice(b, vec![a], true)),
            _ => {
                as_call(inner).filter(|call| call.0 == "disjoint").map(|(_, pair, t)| (Predicate::Intersects, pair, t))
            }
        },
        // One of several relations of the same pair: they all need the two to meet.
        Or(a, b) => {
            let ((first, operands, tolerance), (second, others, other_tolerance)) = (as_test(a)?, as_test(b)?);
            let is_same_pair =
                (operands == others || operands == [others[1], others[0]]) && tolerance == other_tolerance;
            (first.needs_contact() && second.needs_contact() && is_same_pair).then_some((
                Predicate::Intersects,
                operands,
                tolerance,
            ))
        }
        _ => {
            let (name, operands, parameter) = as_call(filter)?;
            Some((Predicate::named(name)?, operands, parameter))
        }
    }
}

/// A test that a call of `relation` gives one of these names, or none of them.
fn as_choice<'e>(call: &'e Expression, names: Vec<&Expression>, is_negated: bool) -> Option<Call<'e, Predicate>> {
    let ("relation", operands, tolerance) = as_call(call)? else { return None };
    let named = names.into_iter().try_fold(Relations::NONE, |named, name| match name {
        Expression::Literal(name) if name.datatype() == xsd::STRING => match Predicate::named(name.value()) {
            Some(Predicate::Is(relation)) => Some(named.with(relation)),
            _ => Some(named),
        },
        _ => None,
    })?;
    Some((Predicate::Among(if is_negated { named.others() } else { named }), operands, tolerance))
}
