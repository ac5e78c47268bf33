//! Recognises the many ways in which a filter can test two shapes, such as `spatial:distance(?a, ?b) < 2` or
//! `spatial:relation(?a, ?b) != "disjoint"`, and gives the predicate that each implies.

use crate::number::number;
use crate::spatial::{Gap, Measure, Predicate, Relations};
use oxrdf::Term;
use oxrdf::vocab::xsd;
use purlin_ontology::vocab::SPATIAL;
use spargebra::algebra::{Expression, Function};

pub(super) struct Call<'e, F> {
    pub(super) function: F,
    pub(super) operands: [&'e Expression; 2],
    /// The tolerance or the distance.
    pub(super) parameter: Option<&'e Expression>,
}

impl<'e, F> Call<'e, F> {
    fn implying(self, predicate: Predicate) -> Call<'e, Predicate> {
        Call { function: predicate, operands: self.operands, parameter: self.parameter }
    }
}

/// A call of a `spatial:` function, by its local name.
fn as_call(expression: &Expression) -> Option<Call<'_, &str>> {
    let Expression::FunctionCall(Function::Custom(iri), arguments) = expression else { return None };
    let function = iri.as_str().strip_prefix(SPATIAL)?;
    Some(Call { function, operands: [arguments.first()?, arguments.get(1)?], parameter: arguments.get(2) })
}

fn as_call_of<'e>(function: &str, expression: &'e Expression) -> Option<Call<'e, &'e str>> {
    as_call(expression).filter(|call| call.function == function)
}

/// The operands of a call of `distance`.
pub(super) fn as_distance(expression: &Expression) -> Option<[&Expression; 2]> {
    Some(as_call_of("distance", expression)?.operands)
}

/// Predicates that an index can answer, of which one holds for every pair that the filter keeps.
pub(super) fn alternatives(filter: &Expression) -> Option<Vec<Call<'_, Predicate>>> {
    alternatives_when(filter, true)
}

fn alternatives_when(filter: &Expression, truth: bool) -> Option<Vec<Call<'_, Predicate>>> {
    use Expression::*;
    match (filter, truth) {
        (Not(inner), _) => alternatives_when(inner, !truth),
        (And(a, b), true) | (Or(a, b), false) => alternatives_when(a, truth).or_else(|| alternatives_when(b, truth)),
        (Or(a, b), true) | (And(a, b), false) => {
            let mut calls = alternatives_when(a, truth)?;
            alternatives_when(b, truth)?.into_iter().for_each(|call| add_alternative(&mut calls, call));
            Some(calls)
        }
        _ => {
            let call = if truth { as_predicate(filter) } else { as_denied(filter) };
            Some(vec![call.filter(|call| call.function.is_selective())?])
        }
    }
}

/// Several relations of the same pair all need the two to meet, which one probe finds.
fn add_alternative<'e>(calls: &mut Vec<Call<'e, Predicate>>, call: Call<'e, Predicate>) {
    let [left, right] = call.operands;
    let is_like = |known: &&mut Call<'_, Predicate>| {
        [[left, right], [right, left]].contains(&known.operands)
            && known.parameter == call.parameter
            && known.function.needs_contact()
            && call.function.needs_contact()
    };
    match calls.iter_mut().find(is_like) {
        Some(known) => known.function = Predicate::Intersects,
        None => calls.push(call),
    }
}

/// A predicate that holds for every pair for which the test is false.
fn as_denied(test: &Expression) -> Option<Call<'_, Predicate>> {
    use Expression::*;
    // No distance is more than NaN, so the limit must be a known number.
    let at_most = |distance, limit| {
        let is_number = as_number(limit).is_some_and(|limit| !limit.is_nan());
        as_greatest_distance(distance, limit).filter(|_| is_number)
    };
    match test {
        Less(low, high) | Greater(high, low) => {
            at_most(high, low).or_else(|| as_least_measure(low, high, |least, disjoint| least > disjoint))
        }
        LessOrEqual(low, high) | GreaterOrEqual(high, low) => {
            at_most(high, low).or_else(|| as_least_measure(low, high, |least, disjoint| least >= disjoint))
        }
        In(call, names) => as_choice(call, names.iter().collect(), true),
        Equal(a, b) => as_choice(a, vec![b], true).or_else(|| as_choice(b, vec![a], true)),
        _ => match as_call(test)? {
            call if call.function == "disjoint" => Some(call.implying(Predicate::Intersects)),
            call if call.function == "fartherThan" => Some(call.implying(Predicate::AtMostApart)),
            _ => None,
        },
    }
}

/// A predicate that holds for every pair for which the test is true.
fn as_predicate(filter: &Expression) -> Option<Call<'_, Predicate>> {
    use Expression::*;
    match filter {
        Less(low, high) | Greater(high, low) => {
            as_greatest_distance(low, high).or_else(|| as_least_measure(high, low, |least, disjoint| least >= disjoint))
        }
        LessOrEqual(low, high) | GreaterOrEqual(high, low) => {
            as_greatest_distance(low, high).or_else(|| as_least_measure(high, low, |least, disjoint| least > disjoint))
        }
        Equal(a, b) => as_equation(a, b).or_else(|| as_equation(b, a)),
        In(call, names) => as_choice(call, names.iter().collect(), false),
        _ => {
            let call = as_call(filter)?;
            Predicate::named(call.function).map(|predicate| call.implying(predicate))
        }
    }
}

fn as_number(constant: &Expression) -> Option<f64> {
    let Expression::Literal(literal) = constant else { return None };
    number(Term::from(literal.clone()).into())
}

fn as_greatest_distance<'e>(distance: &'e Expression, limit: &'e Expression) -> Option<Call<'e, Predicate>> {
    let Call { function, operands, .. } = as_call(distance)?;
    let function =
        if function == "distance" { Predicate::AtMostApart } else { Predicate::GapAtMost(Gap::named(function)?) };
    Some(Call { function, operands, parameter: Some(limit) })
}

/// A test that a measure reaches a constant, if that `rules_out` the value that disjoint shapes have.
fn as_least_measure<'e>(
    call: &'e Expression,
    least: &Expression,
    rules_out: fn(f64, f64) -> bool,
) -> Option<Call<'e, Predicate>> {
    let call = as_call(call)?;
    if call.function == "sharedFloor" {
        return rules_out(as_number(least)?, 0.0).then(|| call.implying(Predicate::SharesFloor));
    }
    let measure = Measure::named(call.function)?;
    rules_out(as_number(least)?, measure.when_disjoint()).then(|| call.implying(Predicate::Measured(measure)))
}

/// `call = constant`
fn as_equation<'e>(call: &'e Expression, constant: &'e Expression) -> Option<Call<'e, Predicate>> {
    let Expression::Literal(value) = constant else { return None };
    let called = as_call(call)?;
    match called.function {
        "relation" => {
            Some(called.implying(Predicate::named(value.value()).filter(|named| matches!(named, Predicate::Is(_)))?))
        }
        "distance" => as_greatest_distance(call, constant),
        _ if value.datatype() == xsd::BOOLEAN && value.value() == "true" => as_predicate(call),
        _ => as_least_measure(call, constant, |least, disjoint| least > disjoint),
    }
}

/// A test that a call of `relation` gives one of these names, or none of them.
fn as_choice<'e>(call: &'e Expression, names: Vec<&Expression>, is_negated: bool) -> Option<Call<'e, Predicate>> {
    let call = as_call_of("relation", call)?;
    let named = names.into_iter().try_fold(Relations::NONE, |named, name| match name {
        Expression::Literal(name) if name.datatype() == xsd::STRING => match Predicate::named(name.value()) {
            Some(Predicate::Is(relation)) => Some(named.with(relation)),
            _ => Some(named),
        },
        _ => None,
    })?;
    Some(call.implying(Predicate::Among(if is_negated { named.others() } else { named })))
}
