//! A report as JSON: the report itself, and what is counted from it. OpenAPI's schemas are made from these types.

use crate::findings::{CheckResult, Counts, Group, Report, SpecificationResult, Status, Subject, Tally};
use purlin_rules::checks::{Check, Resource};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// What a check of some models found.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Report")]
pub struct Document<'r> {
    /// The model's IRI, if there is just one.
    model: Option<&'r str>,
    #[serde(flatten)]
    summary: Summary,
    checks: Vec<CountedCheck<'r>>,
    specifications: Vec<CountedSpecification<'r>>,
    /// The open findings, by the model and the class of each side.
    matrix: Vec<MatrixCell<'r>>,
    /// The worst first.
    groups: Vec<GroupOfFindings<'r>>,
    #[serde(flatten)]
    report: &'r Report,
}

/// A report in a few numbers.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Summary {
    summary: Totals,
    /// How many findings have each status.
    statuses: BTreeMap<Status, usize>,
}

/// What is accepted, resolved or missing is not counted.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
struct Totals {
    errors: usize,
    warnings: usize,
    unchecked: usize,
    complete: bool,
}

#[derive(Serialize, JsonSchema)]
struct CountedCheck<'r> {
    #[serde(flatten)]
    check: &'r CheckResult,
    errors: usize,
    warnings: usize,
    unchecked: usize,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct CountedSpecification<'r> {
    #[serde(flatten)]
    result: &'r SpecificationResult,
    #[schemars(extend("enum" = ["pass", "fail"]))]
    status: &'static str,
    #[serde(flatten)]
    tally: Tally,
    applies_to_nothing: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct MatrixCell<'r> {
    intruder_model: &'r str,
    intruder_class: &'r str,
    obstacle_model: &'r str,
    obstacle_class: &'r str,
    errors: usize,
    warnings: usize,
}

/// Findings that one change would mend. It speaks as the worst of them.
#[derive(Serialize, JsonSchema)]
struct GroupOfFindings<'r> {
    id: &'r str,
    check: &'r str,
    severity: &'static str,
    status: Option<Status>,
    message: &'r str,
    volume: Option<f64>,
    /// Their ids, the worst first.
    findings: Vec<&'r str>,
}

impl Summary {
    pub fn of(report: &Report) -> Self {
        let Counts { errors, warnings, .. } = report.counts();
        let summary = Totals { errors, warnings, unchecked: report.unchecked.len(), complete: report.is_complete() };
        Self { summary, statuses: report.statuses().collect() }
    }
}

impl<'r> Document<'r> {
    pub fn of(report: &'r Report) -> Self {
        let check = |check| {
            let Counts { errors, warnings, .. } = report.counts_of(check);
            CountedCheck { check, errors, warnings, unchecked: report.unchecked_by(check).count() }
        };
        let specification = |result: &'r SpecificationResult| CountedSpecification {
            result,
            status: if result.passes() { "pass" } else { "fail" },
            tally: result.tally(),
            applies_to_nothing: result.tally().applicable == 0,
        };
        let matrix = Counts::matrix(&report.findings).into_iter().map(|([intruder, obstacle], counts)| MatrixCell {
            intruder_model: intruder.model,
            intruder_class: intruder.class,
            obstacle_model: obstacle.model,
            obstacle_class: obstacle.class,
            errors: counts.errors,
            warnings: counts.warnings,
        });
        Self {
            model: if let [model] = &report.models[..] { Some(&model.iri) } else { None },
            summary: Summary::of(report),
            checks: report.checks.iter().map(check).collect(),
            specifications: report.specifications.iter().map(specification).collect(),
            matrix: matrix.collect(),
            groups: report.groups().iter().map(GroupOfFindings::of).collect(),
            report,
        }
    }
}

impl<'r> GroupOfFindings<'r> {
    fn of(group: &Group<'r>) -> Self {
        let worst = group.worst();
        Self {
            id: group.id,
            check: &worst.check,
            severity: worst.severity.name(),
            status: worst.status,
            message: &worst.message,
            volume: group.volume(),
            findings: group.members.iter().map(|finding| finding.id.as_str()).collect(),
        }
    }
}

pub fn definition(check: &Check) -> Value {
    let parameters = check.parameters.iter().map(|parameter| {
        json!({"name": parameter.name, "default": CheckResult::value_of(&parameter.value), "description": parameter.description})
    });
    json!({
        "name": check.name,
        "description": check.description,
        "origin": if check.is_built_in { "built-in" } else { "folder" },
        "enabled": check.is_enabled,
        "profile": check.profile,
        "parameters": Value::from_iter(parameters),
        "rule": check.rule,
    })
}

pub(super) fn add_subject(object: &mut Value, role: &str, subject: Option<&Subject>) {
    if let Some(Subject { resource, model, storey }) = subject {
        add_resource(object, role, resource);
        object[format!("{role}Model")] = json!(model);
        object[format!("{role}Storey")] = json!(storey);
    }
}

fn add_resource(object: &mut Value, role: &str, Resource { iri, class, name, global_id }: &Resource) {
    object[role] = json!(iri);
    for (suffix, value) in [("Class", class), ("Name", name), ("GlobalId", global_id)] {
        object[format!("{role}{suffix}")] = json!(value);
    }
}
