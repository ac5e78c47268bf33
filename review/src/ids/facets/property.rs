//! The property facet, for properties and quantities alike, the occurrence's own or its type's.

use super::{Candidate, listed};
use crate::ids::constraint::{Constraint, Found};
use crate::text::{is_slip_for, shortened};
use purlin_loaders::Value;
use purlin_semantics::{Property, PropertyValue};
use std::cmp::Ordering;
use std::fmt;

#[derive(Clone)]
pub(in crate::ids) struct PropertyFacet {
    pub(in crate::ids) set: Constraint,
    pub(in crate::ids) name: Constraint,
    /// In capitals.
    pub(in crate::ids) data_type: Option<String>,
    pub(in crate::ids) value: Option<Constraint>,
}

/// How one property fails.
enum Fault<'m> {
    Empty,
    /// It is complex, or a reference.
    NotPlain,
    DataType(&'static str),
    /// With whether they were converted.
    Values(Vec<Found<'m>>, bool),
    /// A range has no end on a side on which it must.
    Open(&'static str),
}

impl PropertyFacet {
    fn named<'c, 'm>(&self, candidate: &'c Candidate<'_, 'm>) -> impl Iterator<Item = &'c Property<'m>> {
        candidate.properties().iter().filter(|it| self.name.allows_text(it.name) && self.set.allows_text(it.set_name))
    }

    pub(super) fn witness(&self, candidate: &Candidate<'_, '_>) -> Option<String> {
        let property = self.named(candidate).find(|property| self.test(property, candidate).is_ok())?;
        let values = property.values();
        let found = values.iter().filter_map(|value| Some(converted(property, value, candidate)?.0.to_string()));
        Some(format!("{} is {}", full_name(property), listed(found)))
    }

    /// Each set that fits must have a property that fits, and each such property must have a value that does.
    pub(super) fn fault(&self, candidate: &Candidate<'_, '_>, is_optional: bool) -> Option<String> {
        let named: Vec<_> = self.named(candidate).collect();
        for property in &named {
            match self.test(property, candidate) {
                Err(Fault::Empty) if is_optional => {}
                Err(fault) => return Some(format!("{} {}", full_name(property), self.explain(fault))),
                Ok(()) => {}
            }
        }
        if is_optional || !named.is_empty() && self.set.only_value().is_some() {
            return None;
        }
        let mut sets = candidate.set_names().iter().filter(|set| self.set.allows_text(set));
        match sets.find(|set| named.iter().all(|property| property.set_name != **set)) {
            Some(set) => Some(self.missing(&shortened(set, 80), true, candidate)),
            None => named.is_empty().then(|| self.missing(&self.set.as_name(), false, candidate)),
        }
    }

    fn test<'m>(&self, property: &Property<'m>, candidate: &Candidate<'_, 'm>) -> Result<(), Fault<'m>> {
        let mut values = property.values();
        values.retain(|value| Found::of(&value.value).is_some());
        let Some(first) = values.first() else {
            return Err(if property.members().is_empty() { Fault::Empty } else { Fault::NotPlain });
        };
        if matches!(first.value, Value::Instance(_)) {
            return Err(Fault::NotPlain);
        }
        if let Some(wanted) = &self.data_type {
            let found = first.data_type.map_or("value of no type", |it| it.name);
            // The two columns of a table may differ.
            values.retain(|value| value.data_type.is_some_and(|it| it.name.eq_ignore_ascii_case(wanted)));
            if values.is_empty() {
                return Err(Fault::DataType(found));
            }
        }
        let Some(wanted) = &self.value else { return Ok(()) };
        let (found, conversions): (Vec<_>, Vec<_>) =
            values.iter().filter_map(|it| converted(property, it, candidate)).unzip();
        // Of several values, one must be the wanted one, but all must keep to bounds.
        let allowed = found.iter().filter(|&&value| wanted.allows(value)).count();
        if allowed == 0 || !wanted.bounds.is_empty() && allowed < found.len() {
            return Err(Fault::Values(found, conversions.contains(&true)));
        }
        let is_range = property.instance.entity().name() == "IfcPropertyBoundedValue";
        for bound in wanted.bounds.iter().filter(|_| is_range) {
            let (end, word) = if bound.side == Ordering::Greater {
                ("LowerBoundValue", "lower")
            } else {
                ("UpperBoundValue", "upper")
            };
            if matches!(property.instance.get(end), Value::Null) {
                return Err(Fault::Open(word));
            }
        }
        Ok(())
    }

    fn explain(&self, fault: Fault<'_>) -> String {
        let wanted = self.value.as_ref().map(|wanted| format!(", but must be {wanted}")).unwrap_or_default();
        match fault {
            Fault::Empty => format!("has no value{wanted}"),
            Fault::NotPlain => "is a complex property or a reference, which IDS does not take for a value".to_owned(),
            Fault::DataType(found) => {
                format!("is an {found}, but must be an {}", self.data_type.as_deref().unwrap_or_default())
            }
            Fault::Values(found, is_converted) => {
                let unit = if is_converted { " in SI units" } else { "" };
                let loose = self.value.as_ref().map(Constraint::loosened);
                let is_near = loose.is_some_and(|loose| found.iter().all(|&value| loose.allows(value)));
                let cause = if is_near { ": IDS tells capitals and spaces apart" } else { "" };
                format!("is {}{unit}{wanted}{cause}", listed(found.iter().map(Found::to_string)))
            }
            Fault::Open(end) => format!("has no {end} bound{wanted}"),
        }
    }

    /// With what the modeller may have meant for it.
    fn missing(&self, set: &str, has_set: bool, candidate: &Candidate<'_, '_>) -> String {
        let is_like_name = |name| self.name.only_value().is_some_and(|wanted| is_slip_for(name, wanted));
        let alike = candidate.properties().iter().filter(|it| is_like_name(it.name));
        let alike = listed(alike.map(|it| if it.set_name == set { shortened(it.name, 80) } else { full_name(it) }));
        let like_set = || candidate.set_names().iter().find(|name| is_slip_for(name, set));
        let hint = if !alike.is_empty() {
            format!("; it has {alike}")
        } else if has_set {
            String::new()
        } else if let Some(name) = like_set() {
            format!("; it has the set {}", shortened(name, 80))
        } else {
            ", and so is the set".to_owned()
        };
        format!("{set}.{} is missing{hint}", self.name.as_name())
    }
}

fn full_name(property: &Property<'_>) -> String {
    format!("{}.{}", shortened(property.set_name, 80), shortened(property.name, 80))
}

/// With whether its unit was another than SI's.
fn converted<'m>(
    property: &Property<'m>,
    value: &PropertyValue<'m>,
    candidate: &Candidate<'_, 'm>,
) -> Option<(Found<'m>, bool)> {
    Some(match Found::of(&value.value)? {
        Found::Real(number) => {
            let in_si = candidate.semantics.si_value(property, value).unwrap_or(number);
            (Found::Real(in_si), in_si != number)
        }
        found => (found, false),
    })
}

impl fmt::Display for PropertyFacet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "property {}.{}", self.set.as_name(), self.name.as_name())?;
        self.data_type.iter().try_for_each(|wanted| write!(f, " ({wanted})"))?;
        self.value.iter().try_for_each(|wanted| write!(f, " that is {wanted}"))
    }
}
