//! A set of the matrix: its conditions, as the SPARQL query that finds its elements.

use super::Check;
use crate::error::Misuse;
use crate::simplebim;
use oxrdf::Literal;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use purlin_ontology::Schema;
use purlin_query::QueryError;
use serde::Deserialize;

/// As `ENCODE_FOR_URI` has it.
pub(super) const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// An element must meet every condition that is given.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Set {
    class: Option<AnyOf<String>>,
    model: Option<AnyOf<String>>,
    /// A regular expression that its name or its long name fits, in any letter case.
    name: Option<String>,
    /// The name, the object type or the predefined type of a system or another group.
    system: Option<AnyOf<String>>,
    property: Option<String>,
    value: Option<AnyOf<Value>>,
    /// SPARQL about `?element`.
    pattern: Option<String>,
    plus: Option<AnyOf<String>>,
    except: Option<AnyOf<String>>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "one value, or a list of values")]
enum AnyOf<T> {
    One(T),
    Several(Vec<T>),
}

impl<T> AnyOf<T> {
    fn items(&self) -> &[T] {
        match self {
            Self::One(item) => std::slice::from_ref(item),
            Self::Several(items) => items,
        }
    }

    fn joined(&self, separator: &str, write: impl Fn(&T) -> String) -> String {
        self.items().iter().map(write).collect::<Vec<_>>().join(separator)
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Value {
    Switch(bool),
    Number(f64),
    Text(String),
}

impl Value {
    fn literal(&self) -> String {
        match self {
            Self::Switch(truth) => truth.to_string(),
            Self::Number(number) => Literal::from(*number).to_string(),
            Self::Text(text) => quoted(text),
        }
    }
}

impl Set {
    pub(super) fn of_spaces_named(pattern: &str) -> Self {
        Self { class: Some(AnyOf::One("Space".to_owned())), name: Some(pattern.to_owned()), ..Self::default() }
    }

    /// The sets whose elements it has too.
    pub(super) fn additions(&self) -> &[String] {
        self.plus.as_ref().map_or(&[], AnyOf::items)
    }

    /// The sets that it is made from.
    pub(super) fn sources(&self) -> impl Iterator<Item = &String> {
        self.additions().iter().chain(self.exceptions())
    }

    /// A set that only adds others has nothing of its own. One with no key at all has every element.
    pub(super) fn is_only_additions(&self) -> bool {
        let conditions = Self { plus: None, except: None, ..self.clone() };
        self.plus.is_some() && conditions == Self::default()
    }

    /// The sets whose elements it leaves out.
    pub(super) fn exceptions(&self) -> &[String] {
        self.except.as_ref().map_or(&[], AnyOf::items)
    }

    /// Finds the mistakes that need no model.
    pub(super) fn try_out(&self) -> Result<(), QueryError> {
        self.rule()?.try_out().map_err(|error| match error {
            // The line is that of a query that the user never saw.
            QueryError::Syntax { message, .. } => QueryError::Invalid(message),
            _ => error,
        })
    }

    /// It selects the elements, before other sets are added and taken out.
    pub(super) fn rule(&self) -> Result<Check, QueryError> {
        let classes = self.class.as_ref().map_or(Ok(vec!["sbim:Element".to_owned()]), |names| {
            names.items().iter().map(|name| class(name)).collect::<Result<_, _>>()
        })?;
        let of_class = |class| format!("{{ ?element sbim:isA {class} }}");
        let mut patterns = vec![classes.iter().map(of_class).collect::<Vec<_>>().join(" UNION ")];
        if let Some(models) = &self.model {
            let names = models.joined(", ", |name| quoted(&utf8_percent_encode(name, RESERVED).to_string()));
            patterns.push(format!(r#"FILTER (REPLACE(STR(?element), "^.*/([^/]*)/[^/]*$", "$1") IN ({names}))"#));
        }
        if let Some(name) = &self.name {
            regex::Regex::new(name).map_err(|_| QueryError::Invalid(format!("{name:?} is no regular expression")))?;
            let name = quoted(name);
            patterns.push(format!(
                r#"FILTER EXISTS {{ ?element sbim:name|sbim:longName ?own FILTER REGEX(?own, {name}, "i") }}"#
            ));
        }
        if let Some(systems) = &self.system {
            let names = systems.joined(" ", |name| quoted(name));
            patterns.push(format!(
                "{{ SELECT ?element {{ VALUES ?name {{ {names} }} ?system sbim:name|sbim:longName|sbim:objectType|sbim:kind ?name .
                   ?system sbim:hasMember+/sbim:aggregates* ?element }} }}"
            ));
        }
        match (&self.property, &self.value) {
            (Some(name), values) => {
                let filter = values
                    .as_ref()
                    .map(|values| format!("FILTER (?value IN ({}))", values.joined(", ", Value::literal)));
                let property = format!("<urn:purlin:prop:{}>", utf8_percent_encode(name, RESERVED));
                patterns.push(format!(
                    "{{ SELECT ?element {{ ?element {property} ?value {} }} }}",
                    filter.unwrap_or_default()
                ));
            }
            (None, Some(_)) => return Err(Misuse::ValueWithoutProperty.into()),
            (None, None) => {}
        }
        if let Some(pattern) = &self.pattern {
            if !pattern.contains("?element") {
                return Err(Misuse::PatternWithoutElement.into());
            }
            patterns.push(pattern.clone());
        }
        Ok(Check::new("set", &format!("SELECT DISTINCT ?element {{\n{}\n}}", patterns.join("\n")), false))
    }
}

fn quoted(text: &str) -> String {
    Literal::from(text).to_string()
}

/// `Wall`, `IfcWall` and `ifcwallstandardcase` all give `sbim:Wall`.
fn class(name: &str) -> Result<String, Misuse> {
    let bare = name.strip_prefix("sbim:").unwrap_or(name);
    let names = [bare.to_owned(), format!("Ifc{bare}")];
    let in_schema = |schema: &Schema| {
        let mut entities = schema.entities().iter();
        let entity = entities.find(|entity| names.iter().any(|name| name.eq_ignore_ascii_case(entity.name())))?;
        Some(simplebim::class(schema, entity).to_string())
    };
    Schema::all().iter().find_map(in_schema).ok_or_else(|| Misuse::UnknownClass { name: name.to_owned() })
}
