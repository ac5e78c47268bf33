//! Attributes that a shape cannot do without.

use purlin_loaders::{Instance, Value};
pub(super) use purlin_semantics::attributes::is_a;
use purlin_semantics::attributes::{as_number, number, reference};

use super::{Outcome, ShapeError};
use crate::math::Vector;

pub(super) fn class(instance: Instance<'_>) -> &'static str {
    instance.entity().name()
}

pub(super) fn needed<'m>(instance: Instance<'m>, attribute: &'static str) -> Outcome<Instance<'m>> {
    reference(instance, attribute).ok_or_else(|| ShapeError::unusable(instance, attribute))
}

pub(super) fn real(instance: Instance<'_>, attribute: &'static str) -> Outcome<f64> {
    number(instance, attribute).ok_or_else(|| ShapeError::unusable(instance, attribute))
}

/// A BOOLEAN or a LOGICAL, if it is true or false.
pub(super) fn flag(instance: Instance<'_>, attribute: &str) -> Option<bool> {
    match instance.get(attribute) {
        Value::Boolean(truth) => Some(truth),
        Value::Logical(truth) => truth,
        _ => None,
    }
}

/// A flag that says whether something runs forwards, as it does unless that is denied.
pub(super) fn agrees(instance: Instance<'_>, attribute: &str) -> bool {
    flag(instance, attribute).unwrap_or(true)
}

/// The items of an aggregate, also within the choice of a select. Anything else has none.
pub(super) fn items<'m>(value: Value<'m>) -> impl Iterator<Item = Value<'m>> {
    let value = if let Value::Typed(typed) = value { typed.value() } else { value };
    if let Value::Aggregate(items) = value { Some(items) } else { None }.into_iter().flatten()
}

pub(super) fn instances<'m>(value: Value<'m>) -> impl Iterator<Item = Instance<'m>> {
    items(value).filter_map(|item| if let Value::Instance(instance) = item { Some(instance) } else { None })
}

pub(super) fn reals(value: Value<'_>) -> impl Iterator<Item = f64> {
    items(value).filter_map(|item| as_number(&item))
}

/// A list of one to three numbers. Those that it lacks are 0.
pub(super) fn vector(value: Value<'_>) -> Option<Vector> {
    let mut numbers = reals(value);
    Some(Vector::new(numbers.next()?, numbers.next().unwrap_or(0.0), numbers.next().unwrap_or(0.0)))
}

/// The unit vector of the IfcDirection that an attribute has, if it has one.
pub(super) fn direction(instance: Instance<'_>, attribute: &str) -> Option<Vector> {
    vector(reference(instance, attribute)?.get("DirectionRatios"))?.try_normalize()
}

pub(super) fn needed_direction(instance: Instance<'_>, attribute: &'static str) -> Outcome<Vector> {
    direction(instance, attribute).ok_or_else(|| ShapeError::unusable(instance, attribute))
}

/// What indexes that count from 1 pick. `None` if one is out of range.
pub(super) fn picked<T: Copy>(indexes: Value<'_>, from: &[T]) -> Option<Vec<T>> {
    reals(indexes).map(|index| from.get((index as usize).checked_sub(1)?).copied()).collect()
}
