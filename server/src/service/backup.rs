//! A data folder as a tar archive, as it was at one moment. Caches are left out.

use super::lazy::lock;
use super::record::{Record, checksum};
use super::{MODEL, Service, from_json};
use crate::failure::Result;
use purlin_store::{Catalogue, Frozen, map_file};
use std::fs::File;
use std::io::Write;

impl Service {
    pub(crate) fn write_backup(&self, out: &mut dyn Write) -> Result<()> {
        // Holding the state keeps each of its models' files, even if the model is replaced meanwhile.
        let (state, frozen) = {
            let _changing = lock(&self.changing);
            (self.state(), self.catalogue()?.freeze()?)
        };
        write(frozen, state.models.values().map(|model| model.record.id.as_str()), out)
    }

    /// The names of the models whose files are no longer as they were uploaded.
    pub(crate) fn damaged_models(catalogue: &Catalogue) -> Result<Vec<String>> {
        let mut damaged = Vec::new();
        for (name, record) in records(catalogue)? {
            let bytes = File::open(catalogue.upload_path(&record.id)).and_then(|file| map_file(&file));
            damaged.extend((!bytes.is_ok_and(|bytes| checksum(&bytes) == record.checksum)).then_some(name));
        }
        Ok(damaged)
    }
}

fn records(catalogue: &Catalogue) -> Result<Vec<(String, Record)>> {
    catalogue.records(MODEL)?.into_iter().map(|(name, text)| Ok((name, from_json(&text)?))).collect()
}

fn write<'a>(frozen: Frozen<'_>, uploads: impl Iterator<Item = &'a str>, out: &mut dyn Write) -> Result<()> {
    let copy = frozen.copy()?;
    let mut archive = tar::Builder::new(out);
    archive.sparse(false);
    for (name, path) in copy.files(uploads) {
        archive.append_path_with_name(path, name)?;
    }
    Ok(archive.finish()?)
}
