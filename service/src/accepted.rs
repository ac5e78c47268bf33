//! Users' decisions on findings outside any project. There is one record for each finding.

use crate::failure::Result;
use crate::records::{DECISION, from_json, to_json};
use purlin_review::{Decision, Decisions};
use purlin_store::Catalogue;

pub fn read_decisions(catalogue: &Catalogue) -> Result<Decisions> {
    catalogue.records(DECISION)?.into_iter().map(|(id, text)| Ok((id, from_json(&text)?))).collect()
}

/// Stores all of them, or none. Each keeps what was said with the one that it replaces.
pub fn store_decisions(catalogue: &Catalogue, decisions: &Decisions) -> Result<()> {
    let mut records = Vec::new();
    for (id, decision) in decisions {
        let decision = match catalogue.record(DECISION, id)? {
            Some(earlier) => decision.clone().after(&from_json::<Decision>(&earlier)?),
            None => decision.clone(),
        };
        records.push((id.as_str(), to_json(&decision)?));
    }
    Ok(catalogue.set_records(DECISION, &records)?)
}
