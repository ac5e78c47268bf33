//! The attribute facet. An occurrence inherits none from its type.

use super::{Candidate, listed};
use crate::ids::constraint::{Constraint, Found};
use purlin_loaders::Value;
use purlin_ontology::{Attribute, Type};
use std::fmt;

#[derive(Clone)]
pub(in crate::ids) struct AttributeFacet {
    pub(in crate::ids) name: Constraint,
    pub(in crate::ids) value: Option<Constraint>,
}

impl AttributeFacet {
    fn named<'m>(&self, candidate: &Candidate<'_, 'm>) -> impl Iterator<Item = (&'static Attribute, Value<'m>)> {
        let all = candidate.instance.entity().attributes().iter().zip(candidate.instance.values());
        all.filter(|(attribute, _)| self.name.allows_text(attribute.name))
    }

    /// Those that have a value.
    fn filled<'m>(&self, candidate: &Candidate<'_, 'm>) -> impl Iterator<Item = (&'static str, Found<'m>)> {
        self.named(candidate).filter_map(|(attribute, value)| {
            let &Candidate { instance, semantics, .. } = candidate;
            let found = match (Found::of(&value)?, &attribute.declared) {
                (Found::Real(number), &Type::Named(measure)) => {
                    Found::Real(semantics.si_number(instance, &instance.schema()[measure], number).unwrap_or(number))
                }
                (found, _) => found,
            };
            Some((attribute.name, found))
        })
    }

    fn allows(&self, found: Found<'_>) -> bool {
        self.value.as_ref().is_none_or(|wanted| !matches!(found, Found::Compound) && wanted.allows(found))
    }

    pub(super) fn witness(&self, candidate: &Candidate<'_, '_>) -> Option<String> {
        self.filled(candidate).find(|&(_, found)| self.allows(found)).map(|(name, found)| match found {
            Found::Compound => format!("{name} is set"),
            _ => format!("{name} is {found}"),
        })
    }

    pub(super) fn fault(&self, candidate: &Candidate<'_, '_>, is_optional: bool) -> Option<String> {
        let mut filled = self.filled(candidate).peekable();
        if filled.peek().is_some() {
            let (name, found) = filled.find(|&(_, found)| !self.allows(found))?;
            return Some(format!("{name} is {found}, but must be {}", self.value.as_ref()?));
        }
        let names = listed(self.named(candidate).map(|(attribute, _)| attribute.name.to_owned()));
        let wanted = self.value.as_ref().map(|wanted| format!(", but must be {wanted}")).unwrap_or_default();
        if self.named(candidate).any(|(_, value)| !matches!(value, Value::Null)) {
            Some(format!("{names} is empty{wanted}"))
        } else if is_optional {
            None
        } else if names.is_empty() {
            Some(format!("an {} has no attribute {}", candidate.instance.entity().name(), self.name.as_name()))
        } else {
            Some(format!("{names} is not set{wanted}"))
        }
    }
}

impl fmt::Display for AttributeFacet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "attribute {}", self.name.as_name())?;
        self.value.iter().try_for_each(|wanted| write!(f, " that is {wanted}"))
    }
}
