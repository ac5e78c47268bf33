//! What an object itself states, and an edit can change.

use crate::records::values_of;
use purlin_loaders::{Instance, Written};
use purlin_semantics::attributes::text;
use purlin_semantics::{Classification, LinkKind, Property, PropertyValue, Semantics};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    Attribute(&'static str),
    Container,
    Property {
        set: String,
        name: String,
    },
    /// It holds its code, or is not there.
    Class {
        system: String,
        code: String,
    },
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Attribute(name) => f.write_str(name),
            Self::Container => f.write_str("Container"),
            Self::Property { set, name } => write!(f, "{set}.{name}"),
            Self::Class { system, .. } => write!(f, "Classification.{system}"),
        }
    }
}

/// A faulty file may state several different values in one slot.
pub(crate) type Facts = BTreeMap<Slot, Vec<Written>>;

/// Without what it has from its type. A property that has no value is there, and unset.
pub(crate) fn facts_of<'m>(semantics: &Semantics<'m>, object: Instance<'m>) -> Facts {
    let mut facts = Facts::new();
    let mut add = |slot, value| {
        let values: &mut Vec<_> = facts.entry(slot).or_default();
        if !values.contains(&value) {
            values.push(value);
        }
    };
    // A type's list of sets is no fact: its properties are.
    for (name, value) in
        values_of(object).filter(|(name, value)| *value != Written::Unset && *name != "HasPropertySets")
    {
        add(Slot::Attribute(name), value);
    }
    for link in semantics.tree().links_above(object).iter().filter(|link| link.kind == LinkKind::Containment) {
        add(Slot::Container, Written::Reference(link.parent.id()));
    }
    for property in semantics.own_properties(object) {
        add(Slot::Property { set: property.set_name.to_owned(), name: property.name.to_owned() }, value_of(&property));
    }
    for &reference in semantics.own_classifications(object) {
        let [system, code] = class_of(reference).map(str::to_owned);
        add(Slot::Class { system, code: code.clone() }, Written::Text(code));
    }
    // Parting a set changes the order in which an object has its sets.
    facts.values_mut().filter(|values| values.len() > 1).for_each(|values| values.sort_by_key(in_words));
    facts
}

/// The system and the code of a classification reference.
pub(crate) fn class_of(reference: Instance<'_>) -> [&str; 2] {
    let code = ["Identification", "ItemReference"].iter().find_map(|it| text(reference, it));
    [Classification::of(reference).system, code.unwrap_or_default()]
}

/// With its type. Several values are a list, as are the members of a complex property.
pub(crate) fn value_of(property: &Property<'_>) -> Written {
    let typed = |it: PropertyValue<'_>| match it.data_type {
        Some(data_type) => Written::Typed(data_type.name, Box::new(it.value.into())),
        None => it.value.into(),
    };
    let mut values = Vec::from_iter(property.values().into_iter().map(typed));
    values.extend(property.members().iter().map(|member| Written::Text(member.name.to_owned())));
    if values.len() > 1 { Written::List(values) } else { values.pop().unwrap_or_default() }
}

/// Without its type.
pub(crate) fn plain(value: &Written) -> &Written {
    if let Written::Typed(_, inner) = value { plain(inner) } else { value }
}

pub(crate) fn in_words(value: &Written) -> String {
    match plain(value) {
        Written::Integer(number) => number.to_string(),
        Written::Real(number) => number.to_string(),
        Written::Truth(truth) => truth.map_or("UNKNOWN".to_owned(), |it| it.to_string()),
        Written::Text(text) | Written::Binary(text) => format!("\"{text}\""),
        Written::Item(item) => (*item).to_owned(),
        Written::Reference(id) => format!("#{id}"),
        Written::List(items) => format!("({})", Vec::from_iter(items.iter().map(in_words)).join(", ")),
        _ => "nothing".to_owned(),
    }
}
