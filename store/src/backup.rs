//! A consistent copy of a catalogue that is in use.

use crate::catalogue::{DATABASE_FILE, FORMAT_FILE, RECORDS, UPLOADS};
use crate::editable::TABLES;
use crate::{Catalogue, StoreError, Upload};
use redb::{Database, ReadTransaction, ReadableTable};
use std::path::PathBuf;

pub struct Frozen<'a> {
    catalogue: &'a Catalogue,
    transaction: ReadTransaction,
}

/// A temporary file, deleted when this is dropped.
pub struct Copy<'a> {
    catalogue: &'a Catalogue,
    database: Upload,
}

impl Catalogue {
    /// The catalogue as it is now, to be copied while writers go on.
    pub fn freeze(&self) -> Result<Frozen<'_>, StoreError> {
        Ok(Frozen { catalogue: self, transaction: self.database.read(Ok)? })
    }
}

impl<'a> Frozen<'a> {
    pub fn copy(self) -> Result<Copy<'a>, StoreError> {
        let file = self.catalogue.begin_upload()?;
        let database = Database::builder().set_cache_size(16 << 20).create(self.catalogue.upload_path(&file.id()))?;
        let mut transaction = database.begin_write()?;
        transaction.set_two_phase_commit(true);
        {
            let mut records = transaction.open_table(RECORDS)?;
            for row in self.transaction.open_table(RECORDS)?.iter()? {
                let (key, record) = row?;
                records.insert(key.value(), record.value())?;
            }
        }
        for table in TABLES {
            let mut rows = transaction.open_table(table)?;
            for row in self.transaction.open_table(table)?.iter()? {
                rows.insert(row?.0.value(), ())?;
            }
        }
        transaction.commit()?;
        Ok(Copy { catalogue: self.catalogue, database: file })
    }
}

impl Copy<'_> {
    /// Each file of a data folder with these uploads, and where to read it. The format file comes last.
    pub fn files<'i>(&self, uploads: impl Iterator<Item = &'i str>) -> Vec<(String, PathBuf)> {
        let database = (DATABASE_FILE.to_owned(), self.catalogue.upload_path(&self.database.id()));
        let format = (FORMAT_FILE.to_owned(), self.catalogue.folder.join(FORMAT_FILE));
        uploads
            .map(|id| (format!("{UPLOADS}/{id}"), self.catalogue.upload_path(id)))
            .chain([database, format])
            .collect()
    }
}
