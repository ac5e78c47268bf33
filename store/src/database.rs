//! The catalogue's file. After an I/O error redb refuses all work until it is opened again, which this does.

use crate::StoreError;
use crate::overlay::Overlay;
use redb::{Builder, DatabaseError, ReadTransaction, ReadableDatabase, WriteTransaction};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

const CACHE_BYTES: usize = 64 << 20;

pub(crate) struct Database {
    path: PathBuf,
    /// Held by the one writer, and by whoever opens the file again.
    writing: Mutex<()>,
    handle: RwLock<Handle>,
}

enum Handle {
    Writable(redb::Database),
    /// Opening writes to the file. On a disk with no room for that, those writes stay in memory.
    ReadOnly(redb::Database),
    Closed,
}

impl Database {
    pub(crate) fn open(path: PathBuf) -> Result<Self, StoreError> {
        let database = Self { path, writing: Mutex::default(), handle: RwLock::new(Handle::Closed) };
        match database.reopen() {
            Err(error) if matches!(*database.handle(), Handle::Closed) => Err(error),
            _ => Ok(database),
        }
    }

    pub(crate) fn read<T>(&self, read: impl Fn(ReadTransaction) -> Result<T, StoreError>) -> Result<T, StoreError> {
        let attempt = || match &*self.handle() {
            Handle::Writable(database) | Handle::ReadOnly(database) => read(database.begin_read()?),
            Handle::Closed => Err(StoreError::Reopened),
        };
        attempt().or_else(|_| {
            let _writing = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
            attempt().or_else(|_| {
                let reopened = self.reopen();
                attempt().map_err(|error| reopened.err().unwrap_or(error))
            })
        })
    }

    /// Commits what `change` does, unless it fails. `change` must not call [`Self::read`].
    pub(crate) fn write<T, E: From<StoreError>>(
        &self,
        change: impl FnOnce(&WriteTransaction) -> Result<T, E>,
    ) -> Result<T, E> {
        let _writing = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        let transaction = self.begin_write().or_else(|_| self.reopen().and_then(|()| self.begin_write()))?;
        let outcome = (|| {
            let transaction = transaction;
            let outcome = change(&transaction)?;
            transaction.commit().map_err(StoreError::from)?;
            Ok(outcome)
        })();
        if outcome.is_err() && self.begin_write().is_err() {
            // The write's own error is the one to report. If this fails too, the next use tries again.
            let _ = self.reopen();
        }
        outcome
    }

    fn handle(&self) -> RwLockReadGuard<'_, Handle> {
        self.handle.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn begin_write(&self) -> Result<WriteTransaction, StoreError> {
        let Handle::Writable(database) = &*self.handle() else { return Err(StoreError::Reopened) };
        let mut transaction = database.begin_write()?;
        // With one phase, damage to the last commit would pass for a torn write, and be rolled back in silence.
        transaction.set_two_phase_commit(true);
        Ok(transaction)
    }

    /// An error if the file cannot be written, though it may then be open for reading.
    fn reopen(&self) -> Result<(), StoreError> {
        let mut handle = self.handle.write().unwrap_or_else(PoisonError::into_inner);
        *handle = Handle::Closed;
        match checked(&self.path, |builder| builder.create(&self.path)) {
            Ok(database) => {
                *handle = Handle::Writable(database);
                Ok(())
            }
            Err(error @ StoreError::Io(_)) => {
                if let Ok(database) =
                    checked(&self.path, |builder| builder.create_with_backend(Overlay::new(&self.path)?))
                {
                    *handle = Handle::ReadOnly(database);
                }
                Err(error)
            }
            Err(error) => Err(error),
        }
    }
}

/// Opens the file and verifies every page, since redb trusts the pages that it reads later.
fn checked(
    path: &Path,
    open: impl FnOnce(&Builder) -> Result<redb::Database, DatabaseError>,
) -> Result<redb::Database, StoreError> {
    use std::io::ErrorKind::{InvalidData, UnexpectedEof};
    let mut builder = Builder::new();
    builder.set_cache_size(CACHE_BYTES).set_check_integrity_on_open(true);
    let damaged = |cause: String| StoreError::DamagedCatalogue { path: path.into(), cause };
    let opened = catch_unwind(AssertUnwindSafe(|| open(&builder))).map_err(|_| damaged("it cannot be read".into()))?;
    opened.map_err(|error| match error.into() {
        StoreError::Io(error) if matches!(error.kind(), InvalidData | UnexpectedEof) => damaged(error.to_string()),
        StoreError::Catalogue(redb::Error::DatabaseAlreadyOpen) => StoreError::Locked(path.into()),
        StoreError::Catalogue(error) => damaged(error.to_string()),
        error => error,
    })
}
