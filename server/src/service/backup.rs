//! A data folder as a tar archive, as it was at one moment. Caches are left out.

use super::lazy::lock;
use super::record::Record;
use super::{MODEL, Service, from_json};
use crate::failure::Result;
use purlin_store::{Catalogue, Frozen};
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

    /// For a data folder that no server has open.
    pub(crate) fn write_backup_of(catalogue: &Catalogue, out: &mut dyn Write) -> Result<()> {
        let records =
            catalogue.records(MODEL)?.iter().map(|(_, text)| from_json(text)).collect::<Result<Vec<Record>>>()?;
        write(catalogue.freeze()?, records.iter().map(|record| record.id.as_str()), out)
    }
}

fn write<'a>(frozen: Frozen<'_>, uploads: impl Iterator<Item = &'a str>, out: &mut dyn Write) -> Result<()> {
    let (copy, mut archive) = (frozen.copy()?, tar::Builder::new(out));
    archive.sparse(false);
    for (name, path) in copy.files(uploads) {
        archive.append_path_with_name(path, name)?;
    }
    Ok(archive.finish()?)
}
