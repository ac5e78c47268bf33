//! Applies a report's proposals to the file that was checked.

use purlin_extract::{LocalNames, MoveError, Repair, RepairError, RepairedFile};
use purlin_loaders::{LoadOptions, Model, Naming};
use purlin_rules::checks::{Report, Resource, Severity};
use purlin_semantics::Semantics;

/// The model that a report is about, and the file that it was read from.
pub struct CheckedFile<'a> {
    pub model: &'a Model,
    pub iri: &'a str,
    pub naming: Naming,
    pub bytes: &'a [u8],
    pub options: &'a LoadOptions,
}

pub struct Repaired<'r> {
    pub file: RepairedFile,
    pub proposals: Vec<Proposal<'r>>,
}

/// That `element` be moved to `parent`.
pub struct Proposal<'r> {
    pub element: &'r Resource,
    pub parent: &'r Resource,
    /// Why it was not applied.
    pub refusal: Option<MoveError>,
}

/// Applies the proposals of the findings that are at least as severe as `least`.
pub fn repair<'r>(checked: &CheckedFile<'_>, report: &'r Report, least: Severity) -> Result<Repaired<'r>, RepairError> {
    let semantics = Semantics::new(checked.model);
    let names = LocalNames::new(checked.model, checked.naming);
    let instance = |resource: &Resource| names.instance(resource.iri.strip_prefix(checked.iri)?.strip_prefix('/')?);
    let mut repair = Repair::new(&semantics);
    let mut proposals = Vec::new();
    for (_, finding) in report.findings().filter(|(_, finding)| finding.severity <= least) {
        let Some(parent) = &finding.proposal else { continue };
        let added = match (instance(&finding.element), instance(parent)) {
            (Some(product), Some(parent)) => repair.add_move(product, parent),
            _ => Err(MoveError::WrongClass),
        };
        let is_repeated = added == Ok(false);
        if !is_repeated {
            proposals.push(Proposal { element: &finding.element, parent, refusal: added.err() });
        }
    }
    Ok(Repaired { file: repair.apply(checked.bytes, checked.options)?, proposals })
}
