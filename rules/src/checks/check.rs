//! One check: a SELECT query, with its settings in the comments above it.

use super::parameter::{Parameter, substitute};
use super::{CheckError, Severity};
use crate::IFCOWL;
use crate::error::Misuse;
use crate::library::{MOST_DEPTH, RULE_BASE};
use purlin_ontology::Schema;
use purlin_query::{Budget, Engine, Parser, QueryError};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use std::sync::Arc;

pub(super) const SIMPLEBIM: &str = "simplebim";
/// Begins a line that names a value as a parameter does, but one that cannot be set.
const CONSTANT: &str = "# constant:";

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
    pub(super) fn read(name: &str, rule: &str, is_built_in: bool) -> Result<Self, CheckError> {
        let mut check = Self {
            name: name.to_owned(),
            description: String::new(),
            profile: SIMPLEBIM.to_owned(),
            severity: Severity::Error,
            parameters: Vec::new(),
            rule: rule.to_owned(),
            is_built_in,
            is_enabled: true,
        };
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)) {
            return Err(CheckError::in_rule(name, None, "a check's name has only letters, digits, '-' and '_'"));
        }
        let head = rule.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'));
        for (line, number) in head.zip(1..) {
            let comment = line.trim_start_matches('#').trim();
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
            Some(("constant", _)) => {}
            _ if self.description.is_empty() => self.description = comment.to_owned(),
            _ => {}
        }
        Ok(())
    }

    /// Finds the mistakes that need no model.
    fn try_out(&self) -> Result<(), QueryError> {
        let budget = Budget::default();
        budget.run(|| {
            Engine::new(Arc::new([]), IFCOWL, &budget).with_planning(false).explain(self.query(None)?).map(drop)
        })
    }

    pub(super) fn query(&self, schema: Option<&'static Schema>) -> Result<Query, QueryError> {
        let constants = self.rule.lines().filter_map(|line| Parameter::declared(line.strip_prefix(CONSTANT)?));
        let values: Vec<_> = self.parameters.iter().cloned().chain(constants).collect();
        let query = Parser::new(schema, RULE_BASE, MOST_DEPTH)?.query(&substitute(&self.rule, &values))?;
        match &query {
            Query::Select { dataset: None, pattern, .. } if selects(pattern, "element") => Ok(query),
            _ => Err(Misuse::NotACheck.into()),
        }
    }
}

fn selects(pattern: &GraphPattern, name: &str) -> bool {
    let mut is_selected = false;
    pattern.on_in_scope_variable(|variable| is_selected |= variable.as_str() == name);
    is_selected
}
