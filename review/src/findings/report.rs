//! All that a report says, as plain data. Every format is drawn from it, and a project's runs are stored as its JSON:
//! only add optional fields.

use super::subject::{element, other, shapeless};
use super::{Counts, Finding, Group, SpecificationResult, Status, Subject};
use crate::text::{counted, short_id};
use purlin_building::Mark;
use purlin_geometry::Shape;
use purlin_rules::checks::{Check, Setting};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::collections::BTreeMap;

#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Report {
    /// Its number among its project's runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) run: Option<u64>,
    /// When that run was made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) made: Option<String>,
    pub(crate) models: Vec<ReportedModel>,
    /// Only findings that span two models were kept.
    #[serde(rename = "between")]
    pub(crate) is_between: bool,
    /// What makes the report doubtful.
    #[serde(with = "messages")]
    #[schemars(with = "Vec<messages::Warning>")]
    pub(crate) warnings: Vec<String>,
    /// These two are written with their counts, by `report/json.rs`.
    #[serde(skip_serializing)]
    #[schemars(skip)]
    pub(crate) checks: Vec<CheckResult>,
    #[serde(skip_serializing)]
    #[schemars(skip)]
    pub(crate) specifications: Vec<SpecificationResult>,
    /// Errors first, and then those that only the baseline has.
    pub(crate) findings: Vec<Finding>,
    /// The baseline's findings of which this report cannot say whether they were mended.
    pub(crate) unexamined: Vec<Finding>,
    pub(crate) unchecked: Vec<Unchecked>,
    pub(crate) excused: Vec<Excused>,
    pub(crate) exempted: Vec<Exemption>,
    /// A model was meshed only in part.
    pub(crate) lacks_shapes: bool,
    /// The specifications have counted more failures than there are findings for.
    pub(crate) has_unlisted_failures: bool,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ReportedModel {
    pub(crate) name: String,
    pub(crate) iri: String,
    /// The one that a run checked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) revision: Option<u64>,
}

/// In JSON, each warning is an object with a `message`.
mod messages {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize, schemars::JsonSchema)]
    pub(super) struct Warning {
        message: String,
    }

    pub(super) fn serialize<S: Serializer>(messages: &[String], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(messages.iter().map(|message| Warning { message: message.clone() }))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
        Ok(Vec::<Warning>::deserialize(deserializer)?.into_iter().map(|warning| warning.message).collect())
    }
}

/// A check that was run.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct CheckResult {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) parameters: Map<String, Value>,
    /// The parameters that are in metres.
    pub(crate) lengths: Vec<String>,
    /// A hash of the texts of its rules.
    pub(crate) rule_hash: Option<String>,
    /// A sentence for each empty set, for which some of its tests could find nothing.
    pub(crate) notes: Vec<String>,
    /// Why it stopped before its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) failure: Option<String>,
}

/// An element that a check neither passed nor failed, with what has no shape.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Unchecked {
    pub(crate) check: String,
    #[serde(flatten, with = "element")]
    #[schemars(with = "element::Fields")]
    pub(crate) element: Subject,
    #[serde(flatten, with = "shapeless")]
    #[schemars(with = "shapeless::Fields")]
    pub(crate) shapeless: Subject,
    /// What else it lacks, such as a floor or steps that can be told. It follows the element's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reason: Option<String>,
}

impl Unchecked {
    pub(crate) fn sentence(&self) -> String {
        format!("{} {}", self.shapeless.resource, self.reason.as_deref().unwrap_or("has no shape"))
    }
}

/// How many pairs an exception took, shallow ones too.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Excused {
    pub(crate) check: String,
    pub(crate) rule: String,
    pub(crate) pairs: usize,
}

/// A pair that would be a finding but for an exception.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Exemption {
    pub(crate) check: String,
    pub(crate) rule: String,
    #[serde(flatten, with = "element")]
    #[schemars(with = "element::Fields")]
    pub(crate) element: Subject,
    #[serde(flatten, with = "other")]
    #[schemars(with = "other::Fields")]
    pub(crate) other: Subject,
}

impl CheckResult {
    pub(crate) fn of(check: &Check) -> Self {
        let lengths = check.parameters.iter().filter(|parameter| matches!(parameter.value, Setting::Length(_)));
        Self {
            name: check.name.clone(),
            description: check.description.clone(),
            parameters: check.parameters.iter().map(|it| (it.name.clone(), Self::value_of(&it.value))).collect(),
            lengths: lengths.map(|parameter| parameter.name.clone()).collect(),
            ..Self::default()
        }
    }

    pub(crate) fn value_of(setting: &Setting) -> Value {
        match setting {
            Setting::Switch(truth) => (*truth).into(),
            Setting::Length(number) | Setting::Number(number) => (*number).into(),
            Setting::Text(text) => text.as_str().into(),
        }
    }

    /// `margin = 0.5 m, overlap = true`.
    pub(crate) fn parameters_in_words(&self) -> String {
        let in_words = |(name, value): (&String, &Value)| {
            let value = value.as_f64().map_or_else(|| value.to_string(), |number| number.to_string());
            format!("{name} = {value}{}", if self.lengths.contains(name) { " m" } else { "" })
        };
        self.parameters.iter().map(in_words).collect::<Vec<_>>().join(", ")
    }

    /// Whether the same models could have given other findings then.
    pub(crate) fn differs_from(&self, earlier: &Self) -> bool {
        let differs = |(name, now): (&String, &Value)| {
            earlier
                .parameters
                .get(name)
                .is_some_and(|was| was != now && (was.as_f64().is_none() || was.as_f64() != now.as_f64()))
        };
        self.rule_hash != earlier.rule_hash || self.parameters.iter().any(differs)
    }
}

impl Report {
    /// Its number among its project's runs.
    pub fn run(&self) -> Option<u64> {
        self.run
    }

    /// When that run was made.
    pub fn made(&self) -> Option<&str> {
        self.made.as_deref()
    }

    /// Whether every check ran to its end.
    pub fn is_finished(&self) -> bool {
        self.checks.iter().all(|check| check.failure.is_none())
    }

    /// Whether they did so on models that were meshed to theirs.
    pub(crate) fn is_complete(&self) -> bool {
        self.is_finished() && !self.lacks_shapes
    }

    /// Accepted and resolved ones do not count.
    pub fn has_errors(&self) -> bool {
        self.counts().errors > 0 || self.has_unlisted_failures
    }

    /// The warnings, and a sentence for each check that did not finish.
    pub fn doubts(&self) -> Vec<String> {
        let failures =
            self.checks.iter().filter_map(|it| Some(format!("{} did not finish: {}", it.name, it.failure.as_ref()?)));
        self.warnings.iter().cloned().chain(failures).collect()
    }

    /// `2 errors, 1 warning`, and then how many findings have each status. An incomplete one begins with that word.
    pub fn verdict(&self) -> String {
        let counts = self.counts();
        let statuses: Vec<_> = self.statuses().map(|(status, count)| format!("{count} {}", status.name())).collect();
        let statuses = if statuses.is_empty() { String::new() } else { format!(" ({})", statuses.join(", ")) };
        let run = self.run.map(|number| format!("Run {number}: ")).unwrap_or_default();
        let gap = if self.is_complete() { "" } else { "Incomplete: " };
        format!("{run}{gap}{}, {}{statuses}", counted(counts.errors, "error"), counted(counts.warnings, "warning"))
    }

    pub(crate) fn counts(&self) -> Counts {
        Counts::of(&self.findings)
    }

    pub(crate) fn counts_of(&self, check: &CheckResult) -> Counts {
        Counts::of(self.findings.iter().filter(|finding| finding.check == check.name))
    }

    pub(crate) fn unchecked_by(&self, check: &CheckResult) -> impl Iterator<Item = &Unchecked> {
        self.unchecked.iter().filter(|unchecked| unchecked.check == check.name)
    }

    /// Its own notes, and a sentence for each reason but a missing shape for which it left something unchecked.
    pub(crate) fn notes_of(&self, check: &CheckResult) -> Vec<String> {
        let mut by_reason = BTreeMap::<&str, Vec<&Unchecked>>::new();
        for unchecked in self.unchecked_by(check) {
            if let Some(reason) = &unchecked.reason {
                by_reason.entry(reason).or_default().push(unchecked);
            }
        }
        let sentence = |alike: Vec<&Unchecked>| match alike.len() {
            1 => format!("{}.", alike[0].sentence()),
            count => format!("{}, and {} more like it.", alike[0].sentence(), count - 1),
        };
        check.notes.iter().cloned().chain(by_reason.into_values().map(sentence)).collect()
    }

    /// The open findings, to be drawn on a plan. One that has a place of its own is shown there, and not by its whole element.
    pub fn marks(&self) -> Vec<Mark> {
        let mark = |finding: &Finding| {
            let (shapes, point) = (Vec::from_iter(finding.shown_shape()), finding.point());
            let is_large = |shape: &Shape| shape.upright_size()[0] > 0.5;
            Mark {
                global_ids: finding.element.resource.global_id.iter().filter(|_| point.is_none()).cloned().collect(),
                point: point.filter(|_| !shapes.iter().any(is_large)),
                shapes,
                label: Some(short_id(&finding.id).to_owned()),
            }
        };
        self.findings.iter().filter(|finding| finding.is_open()).map(mark).collect()
    }

    /// Each status that some finding has, with how many have it.
    pub(crate) fn statuses(&self) -> impl Iterator<Item = (Status, usize)> {
        let count = |status| (status, self.findings.iter().filter(|finding| finding.status == Some(status)).count());
        Status::ALL.into_iter().map(count).filter(|&(_, count)| count > 0)
    }

    /// `Specifications: 4 passed, 1 failed, 2 applied to nothing.`, if there are any.
    pub(crate) fn verdict_on_specifications(&self) -> Option<String> {
        let all = &self.specifications;
        let idle = all.iter().filter(|it| it.is_idle()).count();
        let failing = all.iter().filter(|it| !it.passes()).count();
        let passing = all.len() - idle - failing;
        (!all.is_empty())
            .then(|| format!("Specifications: {passing} passed, {failing} failed, {idle} applied to nothing."))
    }

    /// A sentence on the pairs that exceptions let pass, if any did.
    pub(crate) fn exemptions_in_words(&self) -> Option<String> {
        let by_rule = self.exempted.chunk_by(|a, b| a.rule == b.rule);
        let counts: Vec<_> = by_rule.map(|pairs| format!("{} by {}", pairs.len(), pairs[0].rule)).collect();
        (!counts.is_empty()).then(|| format!("Pairs that would be findings, and are exempted: {}.", counts.join(", ")))
    }

    /// The worst first.
    pub(crate) fn groups(&self) -> Vec<Group<'_>> {
        Group::all_of(&self.findings)
    }

    pub(crate) fn check(&self, name: &str) -> Option<&CheckResult> {
        self.checks.iter().find(|check| check.name == name)
    }

    pub(crate) fn revision_of(&self, model: &str) -> Option<u64> {
        self.models.iter().find(|known| known.name == model)?.revision
    }
}
