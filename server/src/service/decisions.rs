//! Users' decisions on findings, kept in the catalogue.

use super::{DECISION, from_json, to_json};
use crate::failure::Result;
use purlin_review::Decisions;
use purlin_store::Catalogue;

pub(crate) fn read_decisions(catalogue: &Catalogue) -> Result<Decisions> {
    catalogue.records(DECISION)?.into_iter().map(|(id, text)| Ok((id, from_json(&text)?))).collect()
}

/// Stores all of them, or none.
pub(crate) fn store_decisions(catalogue: &Catalogue, decisions: &Decisions) -> Result<()> {
    let records = decisions.iter().map(|(id, decision)| Ok((id.as_str(), to_json(decision)?)));
    Ok(catalogue.set_records(DECISION, &records.collect::<Result<Vec<_>>>()?)?)
}
