//! The differences between two revisions, as JSON.

use crate::diff::{Change, Datum, Status};
use crate::findings::Subject;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// After `old` or `new`, these are the keys of a product's IRI and of what describes it.
const FACTS: [&str; 6] = ["", "Class", "Name", "GlobalId", "Model", "Storey"];

/// What has changed from one model to another.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase", rename = "Differences")]
pub struct DifferencesDocument<'d> {
    old: Compared<'d>,
    new: Compared<'d>,
    warnings: Vec<Remark<'d>>,
    summary: ChangeCounts,
    matched_by: &'d BTreeMap<&'static str, usize>,
    changes: Vec<ChangedProduct<'d>>,
}

#[derive(Serialize, JsonSchema)]
struct Compared<'d> {
    name: &'d str,
    iri: &'d str,
}

#[derive(Serialize, JsonSchema)]
struct Remark<'d> {
    message: &'d str,
}

#[derive(Serialize, JsonSchema)]
struct ChangeCounts {
    added: usize,
    removed: usize,
    changed: usize,
    unchanged: usize,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ChangedProduct<'d> {
    #[schemars(extend("enum" = ["added", "removed", "changed"]))]
    status: &'static str,
    #[serde(flatten)]
    #[schemars(schema_with = "products_schema")]
    products: BTreeMap<String, Option<&'d str>>,
    kinds: Vec<&'static str>,
    details: Vec<ChangedValue<'d>>,
    /// The details in words, those of the shape first.
    clauses: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matched_by: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vector: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<&'d str>,
}

#[derive(Serialize, JsonSchema)]
struct ChangedValue<'d> {
    kind: &'static str,
    name: &'d str,
    old: Option<Value>,
    new: Option<Value>,
}

impl<'d> DifferencesDocument<'d> {
    pub fn of(differences: &'d crate::Differences) -> Self {
        let [old, new] = differences.models.each_ref().map(|(name, iri)| Compared { name, iri });
        let [added, removed, changed] =
            [Status::Added, Status::Removed, Status::Changed].map(|it| differences.count(it));
        Self {
            old,
            new,
            warnings: differences.warnings.iter().map(|message| Remark { message }).collect(),
            summary: ChangeCounts { added, removed, changed, unchanged: differences.unchanged },
            matched_by: &differences.matched_by,
            changes: differences.changes.iter().map(changed_product).collect(),
        }
    }
}

fn products_schema(_: &mut SchemaGenerator) -> Schema {
    let keys = ["old", "new"].into_iter().flat_map(|role| FACTS.map(|suffix| format!("{role}{suffix}")));
    json_schema!({"type": "object", "properties": Value::from_iter(keys.map(|key| (key, json!({"type": ["string", "null"]}))))})
}

fn changed_product(change: &Change) -> ChangedProduct<'_> {
    let mut products = BTreeMap::new();
    for (role, subject) in [("old", change.old()), ("new", change.new_one())] {
        let Some(Subject { resource, model, storey }) = subject else { continue };
        let facts = [&resource.class, &resource.name, &resource.global_id, model, storey].map(Option::as_deref);
        let keys = FACTS.map(|suffix| format!("{role}{suffix}"));
        products.extend(keys.into_iter().zip([Some(&*resource.iri)].into_iter().chain(facts)));
    }
    let details = change.comparison.details.iter().map(|it| ChangedValue {
        kind: it.kind.name(),
        name: &it.name,
        old: it.old.as_ref().map(datum),
        new: it.new.as_ref().map(datum),
    });
    ChangedProduct {
        status: change.status.name(),
        products,
        kinds: change.kinds(),
        details: details.collect(),
        clauses: change.clauses(),
        matched_by: change.matched_by,
        vector: change.comparison.vector,
        doubt: change.comparison.doubt.as_deref(),
    }
}

fn datum(value: &Datum<'_>) -> Value {
    match value {
        Datum::Text(text) => json!(text),
        Datum::Integer(number) => json!(number),
        Datum::Real(number) => json!(number),
        Datum::Boolean(truth) => json!(truth),
        Datum::List(items) => items.iter().map(datum).collect(),
    }
}
