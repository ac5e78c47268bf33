//! Reading an instance without regard to how its values are wrapped.

use purlin_loaders::{Instance, Model, Value};

/// Visits each value that is neither unset, an aggregate nor the choice of a select.
pub(crate) fn each_plain<'m>(value: Value<'m>, visit: &mut impl FnMut(Value<'m>)) {
    match value {
        Value::Null => {}
        Value::Aggregate(items) => items.for_each(|item| each_plain(item, visit)),
        Value::Typed(typed) => each_plain(typed.value(), visit),
        plain => visit(plain),
    }
}

pub(crate) fn each_reference<'m>(value: Value<'m>, visit: &mut impl FnMut(Instance<'m>)) {
    each_plain(value, &mut |plain| {
        if let Value::Instance(instance) = plain {
            visit(instance);
        }
    });
}

pub(crate) fn references<'m>(instance: Instance<'m>, attribute: &str) -> Vec<Instance<'m>> {
    let mut found = Vec::new();
    each_reference(instance.get(attribute), &mut |target| found.push(target));
    found
}

pub(crate) fn reference<'m>(instance: Instance<'m>, attribute: &str) -> Option<Instance<'m>> {
    if let Value::Instance(target) = instance.get(attribute) { Some(target) } else { None }
}

pub(crate) fn text<'m>(instance: Instance<'m>, attribute: &str) -> Option<&'m str> {
    match instance.get(attribute) {
        Value::Text(text) | Value::Enumeration(text) => Some(text),
        _ => None,
    }
}

/// Tells whether an instance is of one of the classes. One that the model's schema lacks has no instances.
pub(crate) fn is_any_of(model: &Model, classes: &[&str]) -> impl Fn(Instance<'_>) -> bool + use<> {
    let schema = model.schema();
    let classes: Vec<_> = classes.iter().filter_map(|class| Some(schema.entity(class)?.id())).collect();
    let by_entity: Vec<_> = schema.entities().iter().map(|entity| classes.iter().any(|&id| entity.is_a(id))).collect();
    move |instance| by_entity[instance.entity().id().index()]
}

pub(crate) fn instances_of<'m>(model: &'m Model, class: &str) -> impl Iterator<Item = Instance<'m>> + use<'m> {
    let is_of_class = is_any_of(model, &[class]);
    model.instances().filter(move |&instance| is_of_class(instance))
}

/// The project and the spatial structure.
pub(crate) const PLACES: &[&str] = &["IfcProject", "IfcContext", "IfcSpatialStructureElement", "IfcSpatialElement"];
