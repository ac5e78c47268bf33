//! Brings a data folder of format 1 to format 2, in which each model's upload is its first revision.
//!
//! All else in format 1 is read as it is. The records change in one transaction, and any that is still old is found by
//! what it lacks. So a kill at any moment leaves a folder from which the next start goes on.

use crate::failure::Result;
use crate::record::{Record, sha256};
use crate::records::{MODEL, read_under, writing};
use purlin_store::{Catalogue, map_file};
use std::fs::File;

/// The newest revision of each model.
pub(crate) fn read_models(catalogue: &Catalogue) -> Result<Vec<(String, Record)>> {
    let mut models = read_under::<Record>(catalogue, MODEL, "")?;
    let mut changes = Vec::new();
    for (name, record) in models.iter_mut().filter(|(_, record)| record.uploaded.is_none()) {
        // A lost file is reported when the model is used.
        let Ok(file) = File::open(catalogue.upload_path(&record.id)) else { continue };
        record.uploaded = Some(purlin_review::date_of(file.metadata()?.modified()?));
        record.sha256 = Some(sha256(&map_file(&file)?));
        changes.push(writing(MODEL, name.clone(), record)?);
    }
    // A server must start on a full disk, and has all that it needs in memory.
    if (catalogue.is_of_format_1() || !changes.is_empty())
        && let Err(error) = catalogue.apply(&changes)
    {
        tracing::warn!(%error, "the data folder could not be brought to the present format: the next start tries again");
    }
    Ok(models)
}
