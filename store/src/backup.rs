//! A consistent copy of a data folder, in use or not.

use crate::catalogue::{DATABASE_FILE, FORMAT_FILE, FORMAT_VERSION, RECORDS, UPLOADS, refusal};
use crate::editable::TABLES;
use crate::{Catalogue, StoreError, Upload};
use redb::{Database, ReadTransaction, ReadableTable};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub struct Frozen<'a> {
    catalogue: &'a Catalogue,
    transaction: ReadTransaction,
}

/// A temporary file, deleted when this is dropped.
pub struct Copy<'a> {
    catalogue: &'a Catalogue,
    /// Windows lets no second handle read the folder's own, which is locked.
    format: Upload,
    database: Upload,
}

impl Catalogue {
    /// Copies a folder that nobody has open into an empty one, without its caches. It writes nothing to the first.
    pub fn copy_closed(folder: &Path, to: &Path) -> Result<(), StoreError> {
        let lock = File::open(folder.join(FORMAT_FILE))?;
        lock.try_lock_shared().map_err(|error| refusal(error, folder))?;
        fs::create_dir(to.join(UPLOADS))?;
        let mut names = vec![PathBuf::from(DATABASE_FILE), FORMAT_FILE.into()];
        for upload in fs::read_dir(folder.join(UPLOADS))? {
            names.push(Path::new(UPLOADS).join(upload?.file_name()));
        }
        for name in names {
            // `fs::copy` would make the copy read-only too.
            let mut copy = File::create_new(to.join(&name))?;
            // Windows may let only the handle that has locked a file read it.
            let mut original =
                if name == Path::new(FORMAT_FILE) { lock.try_clone()? } else { File::open(folder.join(name))? };
            io::copy(&mut original, &mut copy)?;
            copy.sync_all()?;
        }
        Ok(())
    }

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
        let format = self.catalogue.begin_upload()?;
        writeln!(format.file(), "{FORMAT_VERSION}")?;
        Ok(Copy { catalogue: self.catalogue, format, database: file })
    }
}

impl Copy<'_> {
    /// Each file of a data folder with these uploads, and where to read it. The format file comes last.
    pub fn files<'i>(&self, uploads: impl Iterator<Item = &'i str>) -> Vec<(String, PathBuf)> {
        let database = (DATABASE_FILE.to_owned(), self.catalogue.upload_path(&self.database.id()));
        let format = (FORMAT_FILE.to_owned(), self.catalogue.upload_path(&self.format.id()));
        uploads
            .map(|id| (format!("{UPLOADS}/{id}"), self.catalogue.upload_path(id)))
            .chain([database, format])
            .collect()
    }
}
