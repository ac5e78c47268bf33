//! A report as JSON: the report itself, and what is counted from it. OpenAPI's schemas are made from these types.

use crate::findings::{CheckResult, Counts, Group, Report, SpecificationResult, Status, Tally};
use purlin_rules::checks::Check;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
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
            applies_to_nothing: result.tally().applicable == 0 && !result.must_not_apply,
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

/// A check, with its parameters and its rule.
#[derive(Serialize, JsonSchema)]
pub struct CheckDefinition<'c> {
    name: &'c str,
    description: &'c str,
    /// `built-in` or `folder`.
    origin: &'static str,
    enabled: bool,
    /// The name by which it is chosen with others, such as `design`.
    family: Option<&'c str>,
    profile: &'c str,
    parameters: Vec<CheckParameter<'c>>,
    rule: &'c str,
}

#[derive(Serialize, JsonSchema)]
struct CheckParameter<'c> {
    name: &'c str,
    #[schemars(extend("type" = ["number", "boolean", "string"]))]
    default: Value,
    description: &'c str,
}

pub fn definition(check: &Check) -> CheckDefinition<'_> {
    let parameters = check.parameters.iter().map(|it| CheckParameter {
        name: &it.name,
        default: CheckResult::value_of(&it.value),
        description: &it.description,
    });
    CheckDefinition {
        name: &check.name,
        description: &check.description,
        origin: if check.is_built_in { "built-in" } else { "folder" },
        enabled: check.is_enabled,
        family: check.family(),
        profile: &check.profile,
        parameters: parameters.collect(),
        rule: &check.rule,
    }
}
