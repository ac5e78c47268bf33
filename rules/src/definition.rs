//! A profile as users write it: `profile.toml` in a folder, or the same as JSON.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The profile that the loaders make, and all others stand on.
pub const IFCOWL: &str = "ifcowl";

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    #[serde(default)]
    pub description: String,
    /// The profile whose graph the first step reads.
    #[serde(default = "ifcowl")]
    pub base: String,
    #[serde(alias = "step")]
    pub steps: Vec<Step>,
    /// The text of each rule, by the name that the steps give it.
    #[serde(default)]
    pub files: BTreeMap<String, String>,
}

fn ifcowl() -> String {
    IFCOWL.to_owned()
}

/// All of a step's rules read the graph before it.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub start: Start,
    /// What these construct, `drop` and `add` can read as `<urn:purlin:notes>`. It is not kept.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drop: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub add: Vec<String>,
}

/// What a step's graph holds before its rules drop and add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Start {
    #[default]
    Previous,
    Empty,
}

impl Definition {
    /// One rule that adds to its base. Comment lines such as `# base: simplebim` and `# start: empty` say otherwise.
    pub fn of_one_rule(file: &str, rule: &str) -> Self {
        let setting = |name: &str| {
            let comments = rule
                .trim_start_matches('\u{feff}')
                .lines()
                .filter_map(|line| line.trim().strip_prefix('#')?.split_once(':'));
            comments
                .into_iter()
                .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
                .map(|(_, value)| value.trim().to_owned())
        };
        let start = if setting("start").is_some_and(|start| start == "empty") { Start::Empty } else { Start::Previous };
        Self {
            description: setting("description").unwrap_or_default(),
            base: setting("base").unwrap_or_else(ifcowl),
            steps: vec![Step { start, add: vec![file.to_owned()], ..Step::default() }],
            files: BTreeMap::from([(file.to_owned(), rule.to_owned())]),
        }
    }

    pub(crate) fn rule_names(&self) -> impl Iterator<Item = &String> {
        self.steps.iter().flat_map(|step| [&step.notes, &step.drop, &step.add]).flatten()
    }
}
