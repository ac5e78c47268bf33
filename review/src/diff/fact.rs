//! One named value of a product.

use super::datum::{Datum, Reader};
use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::text;
use purlin_semantics::{Property, Semantics};
use std::borrow::Cow;

/// Complex properties may form a circle, or share their members.
const MOST_MEMBERS: usize = 10_000;
const DEEPEST_MEMBER: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Class,
    Attribute,
    Property,
    Type,
    Material,
    Container,
    Moved,
    Reshaped,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Attribute => "attribute",
            Self::Property => "property",
            Self::Type => "type",
            Self::Material => "material",
            Self::Container => "container",
            Self::Moved => "moved",
            Self::Reshaped => "reshaped",
        }
    }
}

pub(super) const TAG: (Kind, &str, &str) = (Kind::Attribute, "", "Tag");

pub(super) struct Fact<'m> {
    pub(super) kind: Kind,
    /// What holds it, such as a property's set or a material. It is empty for what the product has directly.
    pub(super) set: &'m str,
    pub(super) name: Cow<'m, str>,
    pub(super) value: Datum<'m>,
}

impl<'m> Fact<'m> {
    pub(super) fn of(
        kind: Kind,
        set: &'m str,
        name: impl Into<Cow<'m, str>>,
        value: Option<Datum<'m>>,
    ) -> Option<Self> {
        value.map(|value| Self { kind, set, name: name.into(), value })
    }

    pub(super) fn key(&self) -> (Kind, &str, &str) {
        (self.kind, self.set, &self.name)
    }
}

/// With the members of complex ones.
pub(super) fn add_properties<'m>(owner: Instance<'m>, semantics: &Semantics<'m>, facts: &mut Vec<Fact<'m>>) {
    let mut reader = Reader::new(semantics, owner);
    let mut pending: Vec<_> = semantics.properties(owner).into_iter().map(|it| (Cow::from(it.name), it, 0)).collect();
    let mut members_seen = 0;
    while let Some((name, property, depth)) = pending.pop() {
        let values = property_values(&property, semantics, &mut reader);
        let has_room = values.is_empty() && depth < DEEPEST_MEMBER && members_seen < MOST_MEMBERS;
        let members = if has_room { property.members() } else { Vec::new() };
        members_seen += members.len();
        pending.extend(members.into_iter().map(|member| (format!("{name}.{}", member.name).into(), member, depth + 1)));
        if property.instance.entity().name() == "IfcPropertyBoundedValue" {
            for (end, value) in stated_ends(property.instance).zip(values) {
                facts.extend(Fact::of(Kind::Property, property.set_name, format!("{name}.{end}"), Some(value)));
            }
        } else {
            facts.extend(Fact::of(Kind::Property, property.set_name, name, Datum::of_list(values)));
        }
    }
}

/// In the order of their attributes.
fn stated_ends(range: Instance<'_>) -> impl Iterator<Item = &'static str> {
    let ends = ["UpperBoundValue", "LowerBoundValue", "SetPointValue"];
    ends.into_iter().filter(move |end| !matches!(range.get(end), Value::Null))
}

fn property_values<'m>(
    property: &Property<'m>,
    semantics: &Semantics<'m>,
    reader: &mut Reader<'_, 'm>,
) -> Vec<Datum<'m>> {
    let values = property.values().into_iter().filter_map(|it| match it.value {
        Value::Real(number) => Some(Datum::measure(semantics.si_value(property, &it).unwrap_or(number), it.data_type)),
        Value::Instance(target) => reader.instance(target, 0),
        plain => Datum::of_plain(&plain),
    });
    values.collect()
}

pub(super) fn names<'m>(objects: &[Instance<'m>]) -> Option<Datum<'m>> {
    let name = |&object: &Instance<'m>| text(object, "Name").filter(|name| !name.is_empty()).unwrap_or("unnamed");
    Datum::of_set(objects.iter().map(name).map(Datum::text).collect())
}

/// Sorted by their keys. Facts with one key, as in two sets of one name, become one with a set of values.
pub(super) fn merged(mut facts: Vec<Fact<'_>>) -> Vec<Fact<'_>> {
    facts.sort_by(|a, b| a.key().cmp(&b.key()));
    let mut unique = Vec::with_capacity(facts.len());
    let mut facts = facts.into_iter().peekable();
    while let Some(mut fact) = facts.next() {
        let others: Vec<_> =
            std::iter::from_fn(|| facts.next_if(|next| next.key() == fact.key())).map(|it| it.value).collect();
        if !others.is_empty() {
            fact.value = Datum::of_set([others, vec![fact.value.clone()]].concat()).unwrap_or(fact.value);
        }
        unique.push(fact);
    }
    unique
}
