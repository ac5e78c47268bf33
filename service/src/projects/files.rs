//! The files that projects keep beside their records: each run's report, and the attachments of topics.

use super::stored_run::StoredRun;
use crate::Service;
use crate::failure::Result;
use crate::records::{ATTACHMENT, RUN, read_under};
use purlin_store::Catalogue;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};

/// Where an attachment's bytes are. Those that came together share one file, so that one sync serves them all.
#[derive(Serialize, Deserialize)]
pub(super) struct Packed {
    pub(super) file: String,
    pub(super) offset: u64,
    pub(super) length: u64,
}

impl Packed {
    pub(super) fn read(&self, catalogue: &Catalogue) -> io::Result<Vec<u8>> {
        let mut file = File::open(catalogue.upload_path(&self.file))?;
        file.seek(SeekFrom::Start(self.offset))?;
        let mut bytes = vec![0; self.length as usize];
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// Their ids. The prefix is `project/`, or empty for all projects.
pub(crate) fn files_of_projects(catalogue: &Catalogue, prefix: &str) -> Result<BTreeSet<String>> {
    let reports = read_under::<StoredRun>(catalogue, RUN, prefix)?.into_iter().map(|(_, run)| run.report);
    let packs = read_under::<Packed>(catalogue, ATTACHMENT, prefix)?.into_iter().map(|(_, packed)| packed.file);
    Ok(reports.chain(packs).collect())
}

impl Service {
    /// Call this once no record names them. What a backup is reading, or cannot be deleted, is swept at the next start.
    pub(super) fn delete_files(&self, ids: &BTreeSet<String>) {
        if let (Some(catalogue), Ok(_no_backup)) = (&self.catalogue, self.backups.try_write()) {
            for id in ids {
                let _ = fs::remove_file(catalogue.upload_path(id));
            }
        }
    }
}
