//! Adds what fails SHACL shapes to a review, with a finding for each result.

use crate::findings::{Finding, Review, identify};
use crate::text::{shortened, uuid};
use oxrdf::Term;
use purlin_query::{Budget, Engine, QueryError};
use purlin_rules::checks::{Resource, Severity};
use purlin_shacl::{Shapes, ValidationResult};
use std::sync::Arc;

const CHECK: &str = "shacl";
const PROFILE: &str = "simplebim";
const LONGEST_MESSAGE: usize = 1000;

impl Review {
    /// The models are one graph to the shapes. Call this on a thread with a stack of [`purlin_query::STACK_SIZE`].
    pub fn validate(&mut self, files: &[Shapes], budget: &Budget) -> Result<(), QueryError> {
        budget.set_stage("validating against the shapes".to_owned());
        self.models.open(budget)?;
        let mut models: Vec<_> = self.models.0.iter().map(|it| Arc::clone(&it.checked.model)).collect();
        models.sort_by(|a, b| a.iri().cmp(b.iri()));
        let own = budget.with_own_warnings();
        let engine = Engine::new(models.into(), PROFILE, &own);
        let mut findings = Vec::new();
        for shapes in files {
            for result in own.run(|| shapes.validate(&engine, None, &own))? {
                findings.push(self.finding_of(&result, budget)?);
            }
        }
        findings.sort_by(|a, b| (&a.group, &a.element.resource.iri).cmp(&(&b.group, &b.element.resource.iri)));
        identify(&mut findings);
        for warning in own.warnings() {
            budget.warn(warning.clone());
            self.report.warnings.push(warning);
        }
        let rule_hash = uuid(&String::from_iter(files.iter().map(Shapes::fingerprint)));
        self.add_check(CHECK, "The models conform to the SHACL shapes.", Some(rule_hash));
        self.report.findings.extend(findings);
        self.report.findings.sort_by_key(|finding| finding.severity);
        Ok(())
    }

    /// What fails one constraint in one model is one group.
    fn finding_of(&self, result: &ValidationResult, budget: &Budget) -> Result<Finding, QueryError> {
        let in_a_model = |node: &Term| match node {
            Term::NamedNode(iri) => self.models.describe(iri.as_str()),
            _ => None,
        };
        let focus = in_a_model(&result.focus).unwrap_or_else(|| {
            let iri = if let Term::NamedNode(iri) = &result.focus {
                iri.as_str().to_owned()
            } else {
                result.focus.to_string()
            };
            Resource { name: Some(iri.clone()), iri, class: None, global_id: None }
        });
        let sentence = result.sentence(&|node| in_a_model(node).map(|it| it.to_string()));
        let message = format!("{focus}: {}", shortened(&sentence, LONGEST_MESSAGE));
        let element = self.models.subject(&focus, budget)?;
        // A node's number changes with each export.
        let value = result.value.as_ref().map(|value| match in_a_model(value) {
            Some(resource) => resource.global_id.or(resource.name).unwrap_or_default(),
            None if value.is_blank_node() => String::new(),
            None => value.to_string(),
        });
        let is_of_itself = result.value.as_ref() == Some(&result.focus);
        let severity = if result.is_violation() { Severity::Error } else { Severity::Warning };
        Ok(Finding {
            group: uuid(&format!("group {CHECK} {} {:?}", result.rule(), element.model)),
            key: Some(uuid(&format!("{} {}", result.rule(), value.filter(|_| !is_of_itself).unwrap_or_default()))),
            ..Finding::new(CHECK, severity, message, element)
        })
    }
}
