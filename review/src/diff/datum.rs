//! A value of a model, free of its units, its numbering and the order of its sets.

use crate::text::significant;
use purlin_loaders::{Instance, Value};
use purlin_ontology::{NamedType, Type};
use purlin_semantics::Semantics;
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

/// Numbers are the same within a millionth. Exporters write six digits or more, and convert units.
const RELATIVE: f64 = 1e-6;
/// What is left of a zero after some arithmetic: of a length, an area, a volume or an angle, and of any other number. A
/// permeability of 2e-12 is a real value.
const GEOMETRIC_NOISE: f64 = 1e-9;
const NOISE: f64 = 1e-15;
const GEOMETRIC_MEASURES: [&str; 4] = ["LengthMeasure", "IfcAreaMeasure", "IfcVolumeMeasure", "AngleMeasure"];
/// An attribute is followed so far, and through so many instances: an address, or the axes of a grid.
const DEEPEST: usize = 6;
const MOST_FOLLOWED: usize = 2000;

#[derive(Clone, Debug)]
pub(crate) enum Datum<'m> {
    Text(Cow<'m, str>),
    Integer(i64),
    /// In SI units.
    Real(f64),
    Boolean(bool),
    List(Vec<Datum<'m>>),
}

impl<'m> Datum<'m> {
    pub(super) fn text(text: impl Into<Cow<'m, str>>) -> Self {
        Self::Text(text.into())
    }

    /// A number in SI units, without the noise that its kind of measure has around zero.
    pub(super) fn measure(number: f64, data_type: Option<&NamedType>) -> Self {
        let is_geometric = data_type.is_some_and(|it| GEOMETRIC_MEASURES.iter().any(|end| it.name.ends_with(end)));
        let noise = if is_geometric { GEOMETRIC_NOISE } else { NOISE };
        Self::Real(if number.abs() < noise { 0.0 } else { number })
    }

    /// One item stands for itself.
    pub(super) fn of_list(mut items: Vec<Self>) -> Option<Self> {
        if items.len() > 1 { Some(Self::List(items)) } else { items.pop() }
    }

    pub(super) fn of_set(mut items: Vec<Self>) -> Option<Self> {
        if items.len() > 1 {
            items.sort_by_cached_key(Self::to_string);
            items.dedup_by(|a, b| a.is_same(b));
        }
        Self::of_list(items)
    }

    /// Of a value that is neither an aggregate, a choice nor a reference. An empty text is no value.
    pub(super) fn of_plain(value: &Value<'m>) -> Option<Self> {
        Some(match *value {
            Value::Text(text) | Value::Enumeration(text) | Value::Binary(text) if !text.is_empty() => Self::text(text),
            Value::Integer(number) => Self::Integer(number),
            Value::Real(number) => Self::measure(number, None),
            Value::Boolean(truth) | Value::Logical(Some(truth)) => Self::Boolean(truth),
            Value::Logical(None) => Self::text("UNKNOWN"),
            _ => return None,
        })
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        let is_near = |a: f64, b: f64| (a - b).abs() <= RELATIVE * a.abs().max(b.abs());
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => is_near(*a, *b),
            (Self::Real(a), Self::Integer(b)) | (Self::Integer(b), Self::Real(a)) => is_near(*a, *b as f64),
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            (Self::List(a), Self::List(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_same(b)),
            _ => false,
        }
    }

    pub(super) fn to_owned(&self) -> Datum<'static> {
        match self {
            Self::Text(text) => Datum::text(text.to_string()),
            Self::Integer(number) => Datum::Integer(*number),
            Self::Real(number) => Datum::Real(significant(*number)),
            Self::Boolean(truth) => Datum::Boolean(*truth),
            Self::List(items) => Datum::List(items.iter().map(Self::to_owned).collect()),
        }
    }
}

/// Data that are the same nearly always have one hash.
impl Hash for Datum<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Text(text) => text.hash(state),
            Self::Integer(number) => number.hash(state),
            Self::Real(number) => ((number * 1e4).round() as i64).hash(state),
            Self::Boolean(truth) => truth.hash(state),
            Self::List(items) => items.hash(state),
        }
    }
}

impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => significant(*number).fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::List(items) => write!(f, "({})", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// Reads the attributes of one product, and what they refer to.
pub(super) struct Reader<'s, 'm> {
    semantics: &'s Semantics<'m>,
    /// It gives the units.
    owner: Instance<'m>,
    followed: usize,
}

impl<'s, 'm> Reader<'s, 'm> {
    pub(super) fn new(semantics: &'s Semantics<'m>, owner: Instance<'m>) -> Self {
        Self { semantics, owner, followed: 0 }
    }

    pub(super) fn value(&mut self, value: Value<'m>, declared: &Type, depth: usize) -> Option<Datum<'m>> {
        let schema = self.owner.schema();
        match (value, declared) {
            (Value::Real(number), &Type::Named(measure)) => {
                let in_si = self.semantics.si_number(self.owner, &schema[measure], number).unwrap_or(number);
                Some(Datum::measure(in_si, Some(&schema[measure])))
            }
            (Value::Typed(typed), _) => self.value(typed.value(), &Type::Named(typed.choice().id), depth),
            (Value::Aggregate(items), _) => {
                let aggregate = schema.underlying(declared);
                let items =
                    items.filter_map(|item| self.value(item, aggregate.item().unwrap_or(declared), depth)).collect();
                if matches!(aggregate, Type::Set(_)) { Datum::of_set(items) } else { Datum::of_list(items) }
            }
            (Value::Instance(instance), _) => self.instance(instance, depth),
            (plain, _) => Datum::of_plain(&plain),
        }
    }

    /// What has an identity of its own is only named.
    pub(super) fn instance(&mut self, instance: Instance<'m>, depth: usize) -> Option<Datum<'m>> {
        self.followed += 1;
        if depth == DEEPEST || self.followed > MOST_FOLLOWED || instance.entity().position("GlobalId").is_some() {
            return Datum::of_plain(&instance.get("Name"));
        }
        let attributes = instance.entity().attributes().iter().zip(instance.values());
        Datum::of_list(
            attributes.filter_map(|(attribute, value)| self.value(value, &attribute.declared, depth + 1)).collect(),
        )
    }
}
