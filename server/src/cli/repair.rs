//! Writes a copy of a checked file in which the proposals are applied.

use super::output::{self, note};
use purlin_review::Proposal;
use purlin_rules::checks::{Report, Severity};
use purlin_service::StoredModel;
use purlin_service::failure::Result;
use std::path::Path;

/// `source` is the model's file, and `least` the mildest severity whose proposals are applied.
pub(super) fn write(model: &StoredModel, source: &[u8], report: &Report, least: Severity, path: &Path) -> Result<()> {
    let repaired = model.repair(source, report, least)?;
    output::write(Some(path), |out| Ok(out.write_all(&repaired.file.bytes)?))?;
    for Proposal { element, parent, refusal } in &repaired.proposals {
        match refusal {
            None => note(&format!("moved {element} to {parent}")),
            Some(reason) => tracing::warn!("{element} is not moved to {parent}: {reason}"),
        }
    }
    if repaired.file.is_rewritten {
        tracing::warn!("the input is not plain STEP, so {} is written anew from the model, as STEP", path.display());
    }
    let applied = repaired.proposals.iter().filter(|proposal| proposal.refusal.is_none()).count();
    note(&format!("wrote {}; proposals applied: {applied}", path.display()));
    Ok(())
}
