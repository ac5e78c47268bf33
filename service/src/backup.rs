//! A data folder as a tar archive, as it was at one moment. Caches are left out.

use crate::Service;
use crate::failure::Result;
use crate::lazy::lock;
use crate::projects::files_of_projects;
use crate::record::{Record, checksum};
use crate::records::{MODEL, REVISION, read_under};
use purlin_store::{Catalogue, Frozen, map_file};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::sync::PoisonError;

impl Service {
    pub fn write_backup(&self, out: &mut dyn Write) -> Result<()> {
        let _backing_up = self.backups.read().unwrap_or_else(PoisonError::into_inner);
        // Holding the state keeps each of its revisions' files, even if one is replaced meanwhile.
        let (_state, files, frozen) = {
            let _changing = lock(&self.changing);
            (self.state(), files_of(self.catalogue()?)?, self.catalogue()?.freeze()?)
        };
        write(frozen, files.iter().map(String::as_str), out)
    }

    /// The models, and as `NAME@NUMBER` the earlier revisions, whose files are no longer as they were uploaded.
    pub fn damaged_models(catalogue: &Catalogue) -> Result<Vec<String>> {
        let mut damaged = Vec::new();
        for (key, record) in revisions(catalogue)? {
            let bytes = File::open(catalogue.upload_path(&record.id)).and_then(|file| map_file(&file));
            if !bytes.is_ok_and(|bytes| checksum(&bytes) == record.checksum) {
                damaged
                    .push(key.split_once('/').map_or(key.clone(), |(name, _)| format!("{name}@{}", record.revision)));
            }
        }
        Ok(damaged)
    }
}

fn revisions(catalogue: &Catalogue) -> Result<Vec<(String, Record)>> {
    Ok([read_under(catalogue, MODEL, "")?, read_under(catalogue, REVISION, "")?].concat())
}

/// The id of each file that a record names.
pub(crate) fn files_of(catalogue: &Catalogue) -> Result<BTreeSet<String>> {
    let mut files = files_of_projects(catalogue, "")?;
    files.extend(revisions(catalogue)?.into_iter().map(|(_, record)| record.id));
    Ok(files)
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
