//! How the models did against each specification of an IDS.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The check whose findings are an IDS's failures.
pub(crate) const IDS: &str = "ids";

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct SpecificationResult {
    pub(crate) name: String,
    pub(crate) file: String,
    pub(crate) line: u64,
    pub(crate) identifier: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) instructions: Option<String>,
    /// In words.
    pub(crate) applicability: String,
    pub(crate) must_apply: bool,
    pub(crate) must_not_apply: bool,
    pub(crate) requirements: Vec<RequirementResult>,
    pub(crate) models: Vec<ModelTally>,
    /// Why no model could meet it.
    pub(crate) faults: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct RequirementResult {
    pub(crate) description: String,
    pub(crate) instructions: Option<String>,
    pub(crate) failed: usize,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ModelTally {
    pub(crate) name: String,
    #[serde(flatten)]
    pub(crate) tally: Tally,
}

/// Counts of instances.
#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Tally {
    pub(crate) applicable: usize,
    pub(crate) failed: usize,
}

/// What a finding of the check `ids` fails.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Unmet {
    /// Its name.
    pub(crate) specification: String,
    /// Among the review's specifications. A baseline's findings have none.
    #[serde(rename = "specificationIndex")]
    pub(crate) index: Option<usize>,
    /// A hash of those of its requirements that fail. To accept one failure is not to accept the next.
    #[serde(rename = "requirementsHash")]
    pub(crate) requirements: String,
}

impl SpecificationResult {
    pub(crate) fn tally(&self) -> Tally {
        let sum = |count: fn(&Tally) -> usize| self.models.iter().map(|model| count(&model.tally)).sum();
        Tally { applicable: sum(|tally| tally.applicable), failed: sum(|tally| tally.failed) }
    }

    pub(crate) fn passes(&self) -> bool {
        let Tally { applicable, failed } = self.tally();
        failed == 0 && (applicable > 0 || !self.must_apply)
    }

    /// Whether it passes only because it had nothing to test.
    pub(crate) fn is_idle(&self) -> bool {
        self.passes() && self.tally().applicable == 0 && !self.must_not_apply
    }

    pub(crate) fn verdict(&self) -> &'static str {
        match (self.passes(), self.tally().applicable) {
            _ if self.is_idle() => "applies to nothing",
            (true, _) => "pass",
            (false, 0) => "fail: applies to nothing",
            (false, _) => "fail",
        }
    }
}
