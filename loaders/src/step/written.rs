//! A value that is to be written, and that borrows from no model.

use std::io::{self, Write};

use purlin_ontology::Entity;

use super::writer::{write_keyword, write_list, write_value};
use crate::Value;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Written {
    #[default]
    Unset,
    Integer(i64),
    /// It must be finite.
    Real(f64),
    /// `None` is UNKNOWN.
    Truth(Option<bool>),
    Text(String),
    Binary(String),
    /// Of an enumeration.
    Item(&'static str),
    Reference(u64),
    List(Vec<Written>),
    /// With the name of its type, as the choice of a select.
    Typed(&'static str, Box<Written>),
}

impl From<Value<'_>> for Written {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Null => Self::Unset,
            Value::Integer(number) => Self::Integer(number),
            Value::Real(number) => Self::Real(number),
            Value::Boolean(truth) => Self::Truth(Some(truth)),
            Value::Logical(truth) => Self::Truth(truth),
            Value::Text(text) => Self::Text(text.to_owned()),
            Value::Binary(digits) => Self::Binary(digits.to_owned()),
            Value::Enumeration(item) => Self::Item(item),
            Value::Instance(instance) => Self::Reference(instance.id()),
            Value::Aggregate(items) => Self::List(items.map(Self::from).collect()),
            Value::Typed(typed) => Self::Typed(typed.choice().name, Box::new(typed.value().into())),
        }
    }
}

impl From<&str> for Written {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Written {
    pub fn references(ids: impl IntoIterator<Item = u64>) -> Self {
        Self::List(ids.into_iter().map(Self::Reference).collect())
    }

    pub(super) fn write<W: Write>(&self, out: &mut W) -> io::Result<()> {
        match self {
            Self::Unset => write_value(Value::Null, out),
            Self::Integer(number) => write_value(Value::Integer(*number), out),
            Self::Real(number) => write_value(Value::Real(*number), out),
            Self::Truth(truth) => write_value(Value::Logical(*truth), out),
            Self::Text(text) => write_value(Value::Text(text), out),
            Self::Binary(digits) => write_value(Value::Binary(digits), out),
            Self::Item(item) => write_value(Value::Enumeration(item), out),
            Self::Reference(id) => write!(out, "#{id}"),
            Self::List(items) => write_list(items.iter(), out, |item, out| item.write(out)),
            Self::Typed(name, value) => {
                write_keyword(name, out)?;
                write_list([&**value].into_iter(), out, |value, out| value.write(out))
            }
        }
    }
}

/// Each attribute has the first of the values that is named for it, or else is unset. Values for which the entity has no attribute are
/// left out, so one list serves every schema.
pub(super) fn write_named(
    id: u64,
    entity: &Entity,
    values: &[(&str, Written)],
    out: &mut impl Write,
) -> io::Result<()> {
    write!(out, "#{id}=")?;
    write_keyword(entity.name(), out)?;
    write_list(entity.attributes().iter(), out, |attribute, out| {
        if attribute.derived {
            return out.write_all(b"*");
        }
        values.iter().find(|(name, _)| *name == attribute.name).map_or(&Written::Unset, |(_, value)| value).write(out)
    })?;
    out.write_all(b";")
}
