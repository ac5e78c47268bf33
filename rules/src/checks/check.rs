//! One check: a SELECT query, with its settings in the comments above it.

use super::parameter::{Parameter, ROOMS, Setting, substitute};
use super::{CheckError, Severity};
use crate::IFCOWL;
use crate::error::Misuse;
use crate::library::{MOST_DEPTH, RULE_BASE};
use purlin_ontology::Schema;
use purlin_ontology::vocab::SPATIAL;
use purlin_query::{Budget, Engine, Parser, QueryError};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use std::sync::Arc;

pub(super) const SIMPLEBIM: &str = "simplebim";
/// The graph in which a check finds the members of the sets that it names.
pub(super) const SETS_GRAPH: &str = "urn:purlin:sets";
/// Begins a line that names a value as a parameter does, but one that cannot be set.
const CONSTANT: &str = "# constant:";

/// What a check's `# pairs:` line asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PairKind {
    Clash,
    Clearance,
    Duplicate,
    Deviation,
}

impl PairKind {
    /// Whether its pairs come from the matrix's tests, and so can be exempted.
    pub(super) fn has_tests(self) -> bool {
        matches!(self, Self::Clash | Self::Clearance)
    }
}

#[derive(Clone, Debug)]
pub struct Check {
    pub name: String,
    /// The first line of its comments.
    pub description: String,
    pub profile: String,
    /// That of the rows that bind no `?severity`.
    pub severity: Severity,
    pub parameters: Vec<Parameter>,
    /// The file's text.
    pub rule: String,
    pub is_built_in: bool,
    pub is_enabled: bool,
}

impl Check {
    /// With the default settings, whatever its comments say.
    pub(super) fn new(name: &str, rule: &str, is_built_in: bool) -> Self {
        Self {
            name: name.to_owned(),
            description: String::new(),
            profile: SIMPLEBIM.to_owned(),
            severity: Severity::Error,
            parameters: Vec::new(),
            rule: rule.to_owned(),
            is_built_in,
            is_enabled: true,
        }
    }

    pub(super) fn read(name: &str, rule: &str, is_built_in: bool) -> Result<Self, CheckError> {
        let mut check = Self::new(name, rule, is_built_in);
        if !name
            .split('/')
            .all(|part| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)))
        {
            return Err(CheckError::in_rule(name, None, "a check's name has only letters, digits, '-' and '_'"));
        }
        for (comment, number) in comments(rule).zip(1..) {
            check.take_comment(comment).map_err(|message| CheckError::in_rule(name, Some(number), message))?;
        }
        if check.description.is_empty() {
            check.description = name.to_owned();
        }
        // The tests parse the built-in rules, so that each run need not do it twice.
        if !is_built_in {
            check.try_out().map_err(|error| match error {
                QueryError::Syntax { line, message, .. } => CheckError::in_rule(name, Some(line), message),
                _ => CheckError::in_rule(name, None, error),
            })?;
        }
        Ok(check)
    }

    fn take_comment(&mut self, comment: &str) -> Result<(), String> {
        match comment.split_once(':').map(|(key, value)| (key, value.trim())) {
            Some(("profile", name)) => self.profile = name.to_owned(),
            Some(("severity", name)) => self.severity = name.parse()?,
            Some(("enabled", truth)) => {
                self.is_enabled = truth.parse().map_err(|_| format!("enabled is true or false, not {truth:?}"))?;
            }
            Some(("parameter", declaration)) => {
                let parameter = Parameter::declared(declaration).ok_or(
                    "write `# parameter: name = default; meaning`, with a default such as true, 3, 0.5 m or \"text\"",
                )?;
                if self.parameters.iter().any(|earlier| earlier.name == parameter.name) {
                    return Err(format!("the parameter {} is declared twice", parameter.name));
                }
                self.parameters.push(parameter);
            }
            Some(
                ("constant" | "family" | "needs", _)
                | ("models", "each")
                | ("pairs", "clash" | "clearance" | "duplicate" | "deviation"),
            ) => {}
            _ if self.description.is_empty() => self.description = comment.to_owned(),
            _ => {}
        }
        Ok(())
    }

    /// `# models: each` makes it run on one model at a time, and not on all together.
    pub(super) fn is_for_each_model(&self) -> bool {
        self.setting("models") == Some("each")
    }

    /// `# family: design` lets `--only design` and `--skip design` name it with the rest of its family.
    pub(super) fn is_named_by(&self, name: &str) -> bool {
        self.name == name || self.family() == Some(name)
    }

    pub fn family(&self) -> Option<&str> {
        self.setting("family")
    }

    /// `# needs: rooms` names a set without which the models are unchecked.
    pub(super) fn needed_set(&self) -> Option<&str> {
        self.setting("needs")
    }

    /// The pattern that its rooms' names must fit, if it has one.
    pub(super) fn room_pattern(&self) -> Option<&str> {
        match &self.parameters.iter().find(|parameter| parameter.name == ROOMS)?.value {
            Setting::Text(pattern) if !pattern.is_empty() => Some(pattern),
            _ => None,
        }
    }

    /// What fills the graph `<urn:purlin:pairs>` for it.
    pub(super) fn pair_kind(&self) -> Option<PairKind> {
        match self.setting("pairs")? {
            "clash" => Some(PairKind::Clash),
            "clearance" => Some(PairKind::Clearance),
            "duplicate" => Some(PairKind::Duplicate),
            "deviation" => Some(PairKind::Deviation),
            _ => None,
        }
    }

    pub fn uses_matrix(&self) -> bool {
        self.pair_kind().is_some() || self.needed_set().is_some() || self.rule.contains(SETS_GRAPH)
    }

    /// Whether it needs the models' solids.
    pub fn is_spatial(&self) -> bool {
        // Printed from its algebra, a query has no prefixes and no comments.
        self.pair_kind().is_some()
            || self.query([]).is_ok_and(|query| query.to_string().contains(&format!("<{SPATIAL}")))
    }

    fn setting(&self, key: &str) -> Option<&str> {
        comments(&self.rule).find_map(|comment| Some(comment.strip_prefix(key)?.strip_prefix(':')?.trim()))
    }

    /// Finds the mistakes that need no model.
    pub(super) fn try_out(&self) -> Result<(), QueryError> {
        let budget = Budget::default();
        budget
            .run(|| Engine::new(Arc::new([]), IFCOWL, &budget).with_planning(false).explain(self.query([])?).map(drop))
    }

    pub(super) fn constants(&self) -> impl Iterator<Item = Parameter> {
        self.rule.lines().filter_map(|line| Parameter::declared(line.strip_prefix(CONSTANT)?))
    }

    pub(super) fn query(&self, schemas: impl IntoIterator<Item = &'static Schema>) -> Result<Query, QueryError> {
        let values: Vec<_> = self.parameters.iter().cloned().chain(self.constants()).collect();
        let query = Parser::new(schemas, RULE_BASE, MOST_DEPTH)?.query(&substitute(&self.rule, &values))?;
        match &query {
            Query::Select { dataset: None, pattern, .. } if selects(pattern, "element") => Ok(query),
            _ => Err(Misuse::NotACheck.into()),
        }
    }
}

/// Each line above the query, without its `#`.
fn comments(rule: &str) -> impl Iterator<Item = &str> {
    let head = rule.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'));
    head.map(|line| line.trim_start_matches('#').trim())
}

fn selects(pattern: &GraphPattern, name: &str) -> bool {
    let mut is_selected = false;
    pattern.on_in_scope_variable(|variable| is_selected |= variable.as_str() == name);
    is_selected
}
