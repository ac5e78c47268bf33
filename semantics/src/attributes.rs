//! Reads an instance's attributes by name, however their values are wrapped.
//!
//! An attribute or a class that the model's schema lacks has no values, so one piece of code serves every schema.

use purlin_loaders::{Instance, Model, Value};
use purlin_ontology::Entity;

/// Visits each value that is neither unset, an aggregate nor the choice of a select.
pub fn each_plain<'m>(value: Value<'m>, visit: &mut impl FnMut(Value<'m>)) {
    match value {
        Value::Null => {}
        Value::Aggregate(items) => items.for_each(|item| each_plain(item, visit)),
        Value::Typed(typed) => each_plain(typed.value(), visit),
        plain => visit(plain),
    }
}

pub fn each_reference<'m>(value: Value<'m>, visit: &mut impl FnMut(Instance<'m>)) {
    each_plain(value, &mut |plain| {
        if let Value::Instance(instance) = plain {
            visit(instance);
        }
    });
}

pub fn references<'m>(instance: Instance<'m>, attribute: &str) -> Vec<Instance<'m>> {
    references_in(instance, &[attribute])
}

/// What any of the attributes refers to.
pub fn references_in<'m>(instance: Instance<'m>, attributes: &[&str]) -> Vec<Instance<'m>> {
    let mut found = Vec::new();
    for attribute in attributes {
        each_reference(instance.get(attribute), &mut |target| found.push(target));
    }
    found
}

pub fn reference<'m>(instance: Instance<'m>, attribute: &str) -> Option<Instance<'m>> {
    if let Value::Instance(target) = instance.get(attribute) { Some(target) } else { None }
}

/// A string, or an item of an enumeration.
pub fn text<'m>(instance: Instance<'m>, attribute: &str) -> Option<&'m str> {
    match instance.get(attribute) {
        Value::Text(text) | Value::Enumeration(text) => Some(text),
        _ => None,
    }
}

pub fn number(instance: Instance<'_>, attribute: &str) -> Option<f64> {
    as_number(&instance.get(attribute))
}

/// The items of a list of numbers, such as a point's coordinates.
pub fn numbers(instance: Instance<'_>, attribute: &str) -> Vec<f64> {
    let mut found = Vec::new();
    each_plain(instance.get(attribute), &mut |item| found.extend(as_number(&item)));
    found
}

/// A real or an integer, also as the choice of a select.
pub fn as_number(value: &Value<'_>) -> Option<f64> {
    match *value {
        Value::Real(number) => Some(number),
        Value::Integer(number) => Some(number as f64),
        Value::Typed(typed) => as_number(&typed.value()),
        _ => None,
    }
}

/// Whether it is of the class, or of a subclass.
pub fn is_a(instance: Instance<'_>, class: &str) -> bool {
    instance.schema().is_a(instance.entity(), class)
}

/// Tells whether an instance is of one of the classes, or of a subclass.
pub fn is_any_of(model: &Model, classes: &[&str]) -> impl Fn(Instance<'_>) -> bool + use<> {
    let schema = model.schema();
    let classes: Vec<_> = classes.iter().filter_map(|class| Some(schema.entity(class)?.id())).collect();
    let by_entity: Vec<_> = schema.entities().iter().map(|entity| classes.iter().any(|&id| entity.is_a(id))).collect();
    move |instance| by_entity[instance.entity().id().index()]
}

/// With those of its subclasses, in the order of their ids.
pub fn instances_of<'m>(model: &'m Model, class: &str) -> impl Iterator<Item = Instance<'m>> + use<'m> {
    let class = model.schema().entity(class).map(Entity::id);
    model.instances_where(|entity| class.is_some_and(|class| entity.is_a(class))).collect::<Vec<_>>().into_iter()
}
