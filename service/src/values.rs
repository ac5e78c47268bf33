//! What objects state, with sets and units, for a reader: one object's values, and the fields that a class has.

use crate::StoredModel;
use crate::edits::objects_of;
use crate::failure::{Failure, Result};
use purlin_extract::LocalNames;
use purlin_loaders::{Instance, Value};
use purlin_ontology::{NamedType, Type};
use purlin_query::Budget;
use purlin_semantics::attributes::text;
use purlin_semantics::{Property, Semantics};
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Complex properties may contain each other without end.
const MOST_MEMBERS: usize = 10_000;

/// In the file's units.
#[derive(Serialize, JsonSchema)]
pub struct Values {
    class: &'static str,
    name: Option<String>,
    attributes: Vec<Stated>,
    /// By the names of their sets.
    sets: BTreeMap<String, Vec<Stated>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Stated {
    name: String,
    /// Each with its unit.
    values: Vec<String>,
    is_from_type: bool,
}

/// A property that some objects of a class have, or one of their attributes with a unit.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Field {
    name: String,
    /// An attribute has none.
    set: Option<String>,
    kind: FieldKind,
    /// That of its SI values, if each of its values has one.
    unit: Option<&'static str>,
    /// How many objects have it.
    count: usize,
    /// For an attribute: what its numbers are worth in that unit, by each model's IRI.
    factors: BTreeMap<String, f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum FieldKind {
    Text,
    Number,
    Truth,
}

fn in_words(value: &Value<'_>, unit: Option<String>) -> Option<String> {
    let words = match *value {
        Value::Text(text) | Value::Enumeration(text) => text.to_owned(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => format!("{number:.9e}").parse::<f64>().ok()?.to_string(),
        Value::Boolean(truth) | Value::Logical(Some(truth)) => truth.to_string(),
        Value::Logical(None) => "unknown".to_owned(),
        Value::Instance(other) => text(other, "Name").unwrap_or(other.entity().name()).to_owned(),
        _ => return None,
    };
    Some([words].into_iter().chain(unit).collect::<Vec<_>>().join(" "))
}

/// Those that hold a value of their own, and no reference.
fn attributes(object: Instance<'_>) -> impl Iterator<Item = (&'static str, Option<&'static NamedType>, Value<'_>)> {
    let all = object.entity().attributes().iter().zip(object.values());
    all.filter(|(_, value)| !matches!(value, Value::Instance(_))).map(move |(attribute, value)| {
        let data_type = if let Type::Named(id) = attribute.declared { Some(&object.schema()[id]) } else { None };
        (attribute.name, data_type, value)
    })
}

impl StoredModel {
    /// `local` is the last part of the object's IRI.
    pub fn values(&self, local: &str, budget: &Budget) -> Result<Values> {
        let parsed = budget.paused(|| self.parsed())?;
        let object = LocalNames::new(&parsed, self.record.naming).instance(local);
        let object = object.ok_or_else(|| Failure::not_found(format!("{} has no instance {local:?}", self.name)))?;
        let semantics = Semantics::new(&parsed);
        let attribute = |(name, data_type, value): (&str, Option<&NamedType>, _)| {
            let words = in_words(&value, data_type.and_then(|it| semantics.unit_symbol(object, None, it)))?;
            Some(Stated { name: name.to_owned(), values: vec![words], is_from_type: false })
        };
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        let mut properties =
            Vec::from_iter(semantics.properties(object).into_iter().map(|it| (it.name.to_owned(), it)));
        for index in 0..MOST_MEMBERS {
            let Some((name, property)) = properties.get(index).cloned() else { break };
            let values = property.values().into_iter().filter_map(|it| {
                in_words(
                    &it.value,
                    it.data_type.and_then(|kind| semantics.unit_symbol(property.owner, it.own_unit, kind)),
                )
            });
            let members = property.members().into_iter().take(MOST_MEMBERS.saturating_sub(properties.len()));
            properties.extend(members.map(|member| (format!("{}.{}", property.name, member.name), member)));
            let stated = Stated { name, values: values.collect(), is_from_type: property.owner != object };
            sets.entry(property.set_name.to_owned()).or_default().push(stated);
        }
        if properties.len() >= MOST_MEMBERS {
            budget.warn(format!("only the first {MOST_MEMBERS} values are given"));
        }
        Ok(Values {
            class: semantics.later_class(object).unwrap_or(object.entity().name()),
            name: text(object, "Name").map(str::to_owned),
            attributes: attributes(object).filter_map(attribute).collect(),
            sets,
        })
    }
}

/// `None` if it has no value.
fn kind_of<'m>(semantics: &Semantics<'m>, property: &Property<'m>) -> Option<(FieldKind, Option<&'static str>)> {
    let first = property.values().into_iter().next()?;
    let unit = || semantics.si_value(property, &first).and(semantics.si_symbol(first.data_type?));
    Some(match first.value {
        Value::Integer(_) | Value::Real(_) => (FieldKind::Number, unit()),
        Value::Boolean(_) | Value::Logical(_) => (FieldKind::Truth, None),
        _ => (FieldKind::Text, None),
    })
}

/// By their names, and then their sets.
pub fn fields(models: &[Arc<StoredModel>], class: &str, budget: &Budget) -> Result<Vec<Field>> {
    let mut fields = BTreeMap::<_, Field>::new();
    for model in models {
        let parsed = budget.paused(|| model.parsed())?;
        let semantics = Semantics::new(&parsed);
        let mut count = |name: &str, set: Option<&str>, (kind, unit), factor: Option<f64>| {
            let (name, set) = (name.to_owned(), set.map(str::to_owned));
            let new = || Field { name: name.clone(), set: set.clone(), kind, unit, count: 0, factors: BTreeMap::new() };
            let field = fields.entry((name.to_lowercase(), name.clone(), set.clone())).or_insert_with(new);
            field.count += 1;
            field.kind = if field.kind == kind { kind } else { FieldKind::Text };
            field.unit = field.unit.filter(|_| field.unit == unit);
            field.factors.extend(factor.map(|it| (model.iri.clone(), it)));
        };
        for object in objects_of(&semantics, class) {
            budget.check()?;
            for property in semantics.properties(object) {
                kind_of(&semantics, &property)
                    .into_iter()
                    .for_each(|it| count(property.name, Some(property.set_name), it, None));
            }
            for (name, data_type, _) in attributes(object).filter(|it| matches!(it.2, Value::Real(_))) {
                if let Some((data_type, factor)) =
                    data_type.and_then(|it| Some((it, semantics.si_number(object, it, 1.0)?)))
                {
                    count(name, None, (FieldKind::Number, semantics.si_symbol(data_type)), Some(factor));
                }
            }
        }
    }
    Ok(fields.into_values().collect())
}
