//! Checks and their report as JSON.

use super::rows::rounded;
use crate::findings::{Counts, Entry, Exemption, Group, Review, SpecificationResult, Status, Subject, Tally};
use purlin_rules::checks::{Check, Outcome, Resource, Setting, Unchecked};
use serde_json::{Value, json};

pub fn report(review: &Review) -> Value {
    let outcomes = &review.report.outcomes;
    let unchecked: Vec<_> = outcomes
        .iter()
        .flat_map(|outcome| outcome.unchecked.iter().map(|entry| unchecked(&outcome.check, entry)))
        .collect();
    let models = &review.models.0;
    let counts = review.counts();
    let matrix = Counts::matrix(&review.entries).into_iter().map(|([intruder, obstacle], counts)| {
        json!({
            "intruderModel": intruder.model, "intruderClass": intruder.class,
            "obstacleModel": obstacle.model, "obstacleClass": obstacle.class,
            "errors": counts.errors, "warnings": counts.warnings,
        })
    });
    let excused = review.excused.iter().map(|it| json!({"check": it.check, "rule": it.rule, "pairs": it.count}));
    json!({
        "model": models.first().filter(|_| models.len() == 1).map(|model| model.checked.model.iri()),
        "models": Value::from_iter(models.iter().map(|it| json!({"name": it.name(), "iri": it.checked.model.iri()}))),
        "warnings": Value::from_iter(review.warnings.iter().map(|message| json!({"message": message}))),
        "summary": {
            "errors": counts.errors,
            "warnings": counts.warnings,
            "unchecked": unchecked.len(),
            "complete": review.is_complete(),
        },
        "statuses": Value::from_iter(review.statuses().map(|(status, count)| (status.name(), count))),
        "checks": Value::from_iter(outcomes.iter().map(|it| outcome(review, it))),
        "specifications": Value::from_iter(review.specifications.iter().map(specification)),
        "matrix": Value::from_iter(matrix),
        "groups": Value::from_iter(review.groups().iter().map(group)),
        "findings": Value::from_iter(review.entries.iter().map(finding)),
        "unchecked": unchecked,
        "excused": Value::from_iter(excused),
        "exempted": Value::from_iter(review.exempted.iter().map(exemption)),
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

fn outcome(review: &Review, outcome: &Outcome) -> Value {
    let check = &outcome.check;
    let parameters = check.parameters.iter().map(|parameter| (&parameter.name, setting(&parameter.value)));
    let counts = review.counts_of(check);
    let mut summary = json!({
        "name": check.name,
        "description": check.description,
        "parameters": Value::from_iter(parameters),
        "ruleHash": review.rule_hashes.get(&check.name),
        "errors": counts.errors,
        "warnings": counts.warnings,
        "unchecked": outcome.unchecked.len(),
        "notes": review.notes_on(check),
    });
    if let Some(failure) = &outcome.failure {
        summary["failure"] = json!(failure);
    }
    summary
}

fn specification(result: &SpecificationResult) -> Value {
    let Tally { applicable, failed } = result.tally();
    let requirements = result.requirements.iter();
    let models = result.models.iter();
    json!({
        "name": result.name,
        "status": if result.passes() { "pass" } else { "fail" },
        "applicable": applicable,
        "failed": failed,
        "appliesToNothing": applicable == 0,
        "faults": result.faults,
        "file": result.file,
        "line": result.line,
        "identifier": result.identifier,
        "description": result.description,
        "instructions": result.instructions,
        "applicability": result.applicability,
        "requirements": Value::from_iter(requirements.map(|it| json!({"description": it.description, "instructions": it.instructions, "failed": it.failed}))),
        "models": Value::from_iter(models.map(|(name, it)| json!({"name": name, "applicable": it.applicable, "failed": it.failed}))),
    })
}

fn group(group: &Group<'_>) -> Value {
    let worst = group.worst();
    json!({
        "id": group.id,
        "check": worst.check,
        "severity": worst.severity.name(),
        "status": worst.status.map(Status::name),
        "message": worst.message,
        "volume": group.volume(),
        "findings": Value::from_iter(group.members.iter().map(|entry| entry.id.as_str())),
    })
}

fn finding(entry: &Entry) -> Value {
    let mut object = json!({
        "id": entry.id,
        "group": entry.group,
        "check": entry.check,
        "severity": entry.severity.name(),
        "status": entry.status.map(Status::name),
        "message": entry.message,
        "relation": entry.relation,
        "distance": entry.distance,
        "location": entry.location,
    });
    if entry.place.is_some() || entry.volume.is_some() {
        object["volume"] = json!(entry.volume);
    }
    if let Some(place) = &entry.place {
        object["depth"] = json!(place.depth.map(rounded));
        if let Some([width, height]) = place.crossing {
            object["crossing"] = json!({"width": rounded(width), "height": rounded(height)});
        }
        object["point"] = json!(place.point.map(rounded));
        object["box"] = json!([place.bounds.min, place.bounds.max].map(|corner| corner.map(rounded)));
        if entry.other.is_some() {
            object["intruder"] = json!(if place.is_other_intruding { "other" } else { "element" });
        }
    }
    if entry.place.is_some() || entry.is_approximate() {
        object["approximate"] = json!(entry.is_approximate());
    }
    if let Some(unmet) = &entry.unmet {
        object["specification"] = json!(unmet.specification);
        object["specificationIndex"] = json!(unmet.index);
        object["requirementsHash"] = json!(unmet.requirements);
    }
    if let Some(doubt) = &entry.shape_doubt {
        object["shapeReason"] = json!(doubt);
    }
    add_subject(&mut object, "element", Some(&entry.element));
    object["container"] = Value::Null;
    add_subject(&mut object, "container", entry.container.as_ref());
    add_subject(&mut object, "other", entry.other.as_ref());
    add_subject(&mut object, "proposal", entry.proposal.as_ref());
    if !entry.comments.is_empty() {
        object["comments"] = json!(entry.comments);
    }
    object
}

fn exemption(Exemption { check, rule, element, other }: &Exemption) -> Value {
    let mut object = json!({"check": check, "rule": rule});
    add_subject(&mut object, "element", Some(element));
    add_subject(&mut object, "other", Some(other));
    object
}

fn unchecked(check: &Check, entry: &Unchecked) -> Value {
    let mut object = json!({"check": check.name});
    add_resource(&mut object, "element", &entry.element);
    add_resource(&mut object, "shapeless", &entry.shapeless);
    object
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
