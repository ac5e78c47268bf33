use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the catalogue failed: {0}")]
    Catalogue(#[source] redb::Error),
    #[error("an editable graph is damaged: restore the data folder from a backup")]
    Damaged,
    #[error("{} is damaged ({cause}): restore the data folder from a backup", .path.display())]
    DamagedCatalogue { path: PathBuf, cause: String },
    #[error("the catalogue was opened again after a disk error: repeat the request")]
    Reopened,
    #[error("the graph has more than {0} triples")]
    TooManyTriples(usize),
    #[error("the data folder {} is in use by another Purlin", .0.display())]
    Locked(PathBuf),
    #[error("the data folder {} has format {found}, but this Purlin reads up to format {known}: upgrade Purlin", .path.display())]
    NewerFormat { path: PathBuf, found: String, known: u32 },
    #[error("{} holds other files and is not a Purlin data folder: name an empty or a new folder", .0.display())]
    NotADataFolder(PathBuf),
    #[error("the data folder {} has uploads but has lost its catalogue: restore it from a backup", .0.display())]
    LostCatalogue(PathBuf),
}

macro_rules! from_redb {
    ($($error:ty),*) => {$(
        impl From<$error> for StoreError {
            fn from(error: $error) -> Self {
                match error.into() {
                    redb::Error::Io(error) => Self::Io(error),
                    redb::Error::PreviousIo | redb::Error::DatabaseClosed => Self::Reopened,
                    error => Self::Catalogue(error),
                }
            }
        }
    )*};
}
from_redb!(redb::DatabaseError, redb::TransactionError, redb::TableError, redb::StorageError, redb::CommitError);
