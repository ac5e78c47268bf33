//! The data folder.
//!
//! | Path | Holds |
//! |---|---|
//! | `FORMAT` | The format version; also the lock |
//! | `catalogue.redb` | Settings, the records of models, profiles, projects and all that belongs to those, and the editable graphs |
//! | `uploads/{id}` | The bytes of each revision of a model, as uploaded; each run's report; the pictures of topics |
//! | `cache/{id}/` | What can be made again from them |
//!
//! Ids are Purlin's own, so no name that a user chooses becomes a path.

use crate::database::Database;
use crate::{Editor, Snapshot, StoreError};
use redb::{ReadableTable, TableDefinition};
use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use tempfile::NamedTempFile;

/// Format 2 has uploads that a reader of format 1 would take for strays, and delete.
pub(crate) const FORMAT_VERSION: u32 = 2;
pub(crate) const FORMAT_FILE: &str = "FORMAT";
pub(crate) const DATABASE_FILE: &str = "catalogue.redb";
pub(crate) const UPLOADS: &str = "uploads";
const CACHE: &str = "cache";

/// (kind, name) to a record whose content is the caller's.
pub(crate) const RECORDS: TableDefinition<'_, (&str, &str), &str> = TableDefinition::new("records");

pub struct Catalogue {
    pub(crate) folder: PathBuf,
    pub(crate) database: Database,
    /// It holds the lock.
    format_file: File,
    is_of_format_1: AtomicBool,
    changes: AtomicU64,
}

/// Writes a record or, with `None`, removes it.
pub struct Change {
    pub kind: &'static str,
    pub name: String,
    pub record: Option<String>,
}

impl Catalogue {
    /// Opens the folder, or makes it.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let (format_file, is_of_format_1) = claim(folder)?;
        let has_uploads = fs::read_dir(folder.join(UPLOADS)).is_ok_and(|mut files| files.next().is_some());
        let path = folder.join(DATABASE_FILE);
        // An empty catalogue would have `sweep` delete every upload.
        if has_uploads && !path.metadata().is_ok_and(|file| file.len() > 0) {
            return Err(StoreError::LostCatalogue(folder.into()));
        }
        let database = Database::open(path)?;
        // Only a new catalogue is written to, so that a server can start on a full disk.
        if database.read(|transaction| Ok(transaction.list_tables()?.next().is_none()))? {
            if has_uploads {
                return Err(StoreError::LostCatalogue(folder.into()));
            }
            database.write(|transaction| {
                transaction.open_table(RECORDS)?;
                Editor::write(transaction).map(drop)
            })?;
        }
        fs::create_dir_all(folder.join(UPLOADS))?;
        sync_folder(folder)?;
        Ok(Self {
            folder: folder.into(),
            database,
            format_file,
            is_of_format_1: is_of_format_1.into(),
            changes: 0.into(),
        })
    }

    /// Whether the folder is a data folder, of any format.
    pub fn is_at(folder: &Path) -> bool {
        folder.join(FORMAT_FILE).is_file()
    }

    /// Whether the folder still has the first format. It keeps that until the first [`apply`](Self::apply).
    pub fn is_of_format_1(&self) -> bool {
        self.is_of_format_1.load(Relaxed)
    }

    /// All names and records of one kind.
    pub fn records(&self, kind: &str) -> Result<Vec<(String, String)>, StoreError> {
        self.records_under(kind, "")
    }

    /// Those whose names begin so, in the order of their names.
    pub fn records_under(&self, kind: &str, prefix: &str) -> Result<Vec<(String, String)>, StoreError> {
        self.database.read(|transaction| {
            let mut records = Vec::new();
            for row in transaction.open_table(RECORDS)?.range((kind, prefix)..)? {
                let (key, record) = row?;
                let (own_kind, name) = key.value();
                if own_kind != kind || !name.starts_with(prefix) {
                    break;
                }
                records.push((name.to_owned(), record.value().to_owned()));
            }
            Ok(records)
        })
    }

    pub fn has_records(&self, kind: &str) -> Result<bool, StoreError> {
        self.database.read(|transaction| {
            let table = transaction.open_table(RECORDS)?;
            let first = table.range((kind, "")..)?.next().transpose()?;
            Ok(first.is_some_and(|(key, _)| key.value().0 == kind))
        })
    }

    pub fn record(&self, kind: &str, name: &str) -> Result<Option<String>, StoreError> {
        self.database.read(|transaction| {
            Ok(transaction.open_table(RECORDS)?.get((kind, name))?.map(|found| found.value().to_owned()))
        })
    }

    /// Writes a record, or with `None` removes it. The change is on disk when this returns.
    pub fn set_record(&self, kind: &str, name: &str, record: Option<&str>) -> Result<(), StoreError> {
        self.write_records(&[(kind, name, record)])
    }

    /// Makes all the changes or none. They may be of the present format, so the folder is marked as that first.
    pub fn apply(&self, changes: &[Change]) -> Result<(), StoreError> {
        if self.is_of_format_1() {
            // One byte changes in its place, so a kill leaves the one number or the other.
            (&self.format_file).rewind()?;
            write!(&self.format_file, "{FORMAT_VERSION}")?;
            self.format_file.sync_all()?;
            self.is_of_format_1.store(false, Relaxed);
        }
        self.write_records(&Vec::from_iter(changes.iter().map(|it| (it.kind, &*it.name, it.record.as_deref()))))?;
        self.changes.fetch_add(1, Relaxed);
        Ok(())
    }

    /// How often records have changed since it was opened.
    pub fn changes(&self) -> u64 {
        self.changes.load(Relaxed)
    }

    fn write_records(&self, changes: &[(&str, &str, Option<&str>)]) -> Result<(), StoreError> {
        let written = self.database.write(|transaction| {
            let mut table = transaction.open_table(RECORDS)?;
            for &(kind, name, record) in changes {
                match record {
                    Some(record) => table.insert((kind, name), record)?,
                    None => table.remove((kind, name))?,
                };
            }
            Ok(())
        });
        // A commit can fail after it took effect. A caller who was told so would delete the file that a record names.
        let is_there = |&(kind, name, record): &(&str, &str, Option<&str>)| {
            self.record(kind, name).is_ok_and(|found| found.as_deref() == record)
        };
        match written {
            Err(_) if changes.iter().all(is_there) => Ok(()),
            written => written,
        }
    }

    /// Writes all the records, each with its name, or none.
    pub fn set_records(&self, kind: &str, records: &[(&str, String)]) -> Result<(), StoreError> {
        self.write_records(&Vec::from_iter(records.iter().map(|(name, record)| (kind, *name, Some(record.as_str())))))
    }

    pub fn snapshot(&self) -> Result<Snapshot, StoreError> {
        self.database.read(|transaction| Snapshot::read(&transaction))
    }

    /// Applies all that `change` does to the editable graphs or, if it fails, nothing. Writers take turns.
    /// `change` reads through its editor, and must not use the catalogue itself.
    pub fn edit<T, E: From<StoreError>>(&self, change: impl FnOnce(&mut Editor<'_>) -> Result<T, E>) -> Result<T, E> {
        self.database.write(|transaction| change(&mut Editor::write(transaction)?))
    }

    pub fn begin_upload(&self) -> io::Result<Upload> {
        tempfile::Builder::new().prefix("").rand_bytes(16).tempfile_in(self.folder.join(UPLOADS)).map(Upload)
    }

    /// A file without a name, which goes when it is closed.
    pub fn spool(&self) -> io::Result<File> {
        tempfile::tempfile_in(self.folder.join(UPLOADS))
    }

    pub fn upload_path(&self, id: &str) -> PathBuf {
        self.folder.join(UPLOADS).join(id)
    }

    pub fn cache_folder(&self, id: &str) -> PathBuf {
        self.folder.join(CACHE).join(id)
    }

    /// Deletes the uploads and caches of all other ids: what a kill left behind.
    pub fn sweep(&self, ids: &HashSet<&str>) {
        let entries = [UPLOADS, CACHE].into_iter().filter_map(|part| fs::read_dir(self.folder.join(part)).ok());
        for entry in entries.flatten().flatten() {
            if !entry.file_name().to_str().is_some_and(|id| ids.contains(id)) {
                // What cannot be deleted only takes room, and is tried again at the next start.
                let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
    }
}

/// A file on its way in. It is deleted when dropped, unless it was kept.
pub struct Upload(NamedTempFile);

impl Upload {
    pub fn id(&self) -> String {
        self.0.path().file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn file(&self) -> &File {
        self.0.as_file()
    }

    /// Puts the bytes and the file's name on disk.
    pub fn sync(&self) -> io::Result<()> {
        self.file().sync_all()?;
        self.0.path().parent().map_or(Ok(()), sync_folder)
    }

    pub fn keep(mut self) {
        self.0.disable_cleanup(true);
    }
}

/// Checks the folder's format, changing nothing if it is not ours to read, and locks it. Gives whether it
/// has format 1.
fn claim(folder: &Path) -> Result<(File, bool), StoreError> {
    fs::create_dir_all(folder)?;
    let path = folder.join(FORMAT_FILE);
    // A volume's root has `lost+found`, and file managers leave hidden files.
    let is_content = |entry: fs::DirEntry| {
        let name = entry.file_name();
        name != "lost+found" && !name.as_encoded_bytes().starts_with(b".")
    };
    if !path.exists() && fs::read_dir(folder)?.flatten().any(is_content) {
        return Err(StoreError::NotADataFolder(folder.into()));
    }
    let mut file = File::options().read(true).write(true).truncate(false).create(true).open(&path)?;
    // A child that a killed server was just starting shares its lock for a moment.
    let mut locked = file.try_lock();
    for _ in 0..10 {
        if matches!(locked, Err(TryLockError::WouldBlock)) {
            std::thread::sleep(std::time::Duration::from_millis(15));
            locked = file.try_lock();
        }
    }
    locked.map_err(|error| refusal(error, folder))?;
    let text = io::read_to_string(&file)?;
    let found = text.trim().to_owned();
    let is_of_format_1 = text.trim_end() == "1";
    if found.is_empty() {
        writeln!(file, "{FORMAT_VERSION}")?;
        file.sync_all()?;
    } else if !is_of_format_1 && found != FORMAT_VERSION.to_string() {
        return Err(StoreError::NewerFormat { path: folder.into(), found, known: FORMAT_VERSION });
    }
    Ok((file, is_of_format_1))
}

pub(crate) fn refusal(error: TryLockError, folder: &Path) -> StoreError {
    match error {
        TryLockError::WouldBlock => StoreError::Locked(folder.into()),
        TryLockError::Error(error) => error.into(),
    }
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
