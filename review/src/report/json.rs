//! Checks and their report as JSON.

use purlin_rules::checks::{Check, Finding, Outcome, Report, Resource, Setting, Severity, Unchecked};
use serde_json::{Value, json};

pub fn report(model: &str, report: &Report) -> Value {
    let unchecked: Vec<_> = report
        .outcomes
        .iter()
        .flat_map(|outcome| outcome.unchecked.iter().map(|entry| unchecked(&outcome.check, entry)))
        .collect();
    json!({
        "model": model,
        "summary": {
            "errors": report.count(Severity::Error),
            "warnings": report.count(Severity::Warning),
            "unchecked": unchecked.len(),
            "complete": report.is_complete(),
        },
        "checks": Value::from_iter(report.outcomes.iter().map(outcome)),
        "findings": Value::from_iter(report.findings().map(|(check, found)| finding(check, found))),
        "unchecked": unchecked,
    })
}

pub fn definition(check: &Check) -> Value {
    let parameters = check.parameters.iter().map(|parameter| {
        json!({"name": parameter.name, "default": setting(&parameter.value), "description": parameter.description})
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

fn setting(setting: &Setting) -> Value {
    match setting {
        Setting::Switch(truth) => json!(truth),
        Setting::Length(number) | Setting::Number(number) => json!(number),
        Setting::Text(text) => json!(text),
    }
}

fn outcome(outcome: &Outcome) -> Value {
    let check = &outcome.check;
    let parameters = check.parameters.iter().map(|parameter| (&parameter.name, setting(&parameter.value)));
    let mut summary = json!({
        "name": check.name,
        "description": check.description,
        "parameters": Value::from_iter(parameters),
        "errors": outcome.count(Severity::Error),
        "warnings": outcome.count(Severity::Warning),
        "unchecked": outcome.unchecked.len(),
    });
    if let Some(failure) = &outcome.failure {
        summary["failure"] = json!(failure);
    }
    summary
}

fn finding(check: &Check, finding: &Finding) -> Value {
    let mut object = json!({
        "check": check.name,
        "severity": finding.severity.name(),
        "message": finding.message,
        "relation": finding.relation,
        "distance": finding.distance,
    });
    add_resource(&mut object, "element", Some(&finding.element));
    object["container"] = Value::Null;
    add_resource(&mut object, "container", finding.container.as_ref());
    add_resource(&mut object, "other", finding.other.as_ref());
    add_resource(&mut object, "proposal", finding.proposal.as_ref());
    object
}

fn unchecked(check: &Check, entry: &Unchecked) -> Value {
    let mut object = json!({"check": check.name});
    add_resource(&mut object, "element", Some(&entry.element));
    add_resource(&mut object, "shapeless", Some(&entry.shapeless));
    object
}

fn add_resource(object: &mut Value, role: &str, resource: Option<&Resource>) {
    if let Some(Resource { iri, class, name, global_id }) = resource {
        object[role] = json!(iri);
        for (suffix, value) in [("Class", class), ("Name", name), ("GlobalId", global_id)] {
            object[format!("{role}{suffix}")] = json!(value);
        }
    }
}
