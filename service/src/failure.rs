//! What went wrong, as both HTTP and the command line report it.

use purlin_loaders::LoadError;
use purlin_query::QueryError;
use purlin_rules::RuleError;
use purlin_store::StoreError;
use std::{fmt, io};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// The server gives each its HTTP status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Invalid,
    NotFound,
    Unauthenticated,
    Forbidden,
    TooLarge,
    /// The input is in a format that is not read.
    UnreadableFormat,
    /// The answer cannot be given in any format that was asked for.
    UnwritableFormat,
    /// The input stopped coming.
    Stalled,
    EmptySelection,
    /// What was to be written over is not as the request expects.
    Changed,
    /// Another process has the data folder open.
    InUse,
    /// A limit of time or memory was met, or the server is busy.
    Unavailable,
    /// Another server failed.
    Remote,
    DiskFull,
    Internal,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: Kind,
    pub message: String,
    pub line: Option<u64>,
    pub column: Option<u64>,
    /// Whoever was reading the output has gone away.
    pub is_broken_pipe: bool,
}

impl Failure {
    pub fn new(kind: Kind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), line: None, column: None, is_broken_pipe: false }
    }

    pub fn invalid(message: impl ToString) -> Self {
        Self::new(Kind::Invalid, message)
    }

    pub fn not_found(message: impl ToString) -> Self {
        Self::new(Kind::NotFound, message)
    }

    pub fn forbidden(message: impl ToString) -> Self {
        Self::new(Kind::Forbidden, message)
    }

    pub fn too_large(message: impl ToString) -> Self {
        Self::new(Kind::TooLarge, message)
    }

    pub fn internal(message: impl ToString) -> Self {
        Self::new(Kind::Internal, message)
    }

    pub fn within(self, context: impl fmt::Display) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<QueryError> for Failure {
    fn from(error: QueryError) -> Self {
        let with = |kind| Self::new(kind, &error);
        match *error.cause() {
            QueryError::Syntax { line, column, .. } => {
                Self { line: Some(line), column: Some(column), ..Self::invalid(&error) }
            }
            QueryError::Invalid(_) => with(Kind::Invalid),
            QueryError::TooLarge(_) => with(Kind::TooLarge),
            QueryError::Forbidden(_) => with(Kind::Forbidden),
            QueryError::TimeLimit(_) | QueryError::MemoryLimit(_) | QueryError::Cancelled => with(Kind::Unavailable),
            QueryError::Remote(_) => with(Kind::Remote),
            QueryError::Io { kind, .. } => io::Error::new(kind, error.to_string()).into(),
            _ => with(Kind::Internal),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
                Self::new(Kind::DiskFull, format!("the disk is full, and nothing was changed: {error}"))
            }
            kind => Self { is_broken_pipe: kind == io::ErrorKind::BrokenPipe, ..Self::internal(error) },
        }
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Io(_) | StoreError::TooManyTriples(_) => QueryError::from(error).into(),
            StoreError::Locked(_) => Self::new(Kind::InUse, error),
            StoreError::Reopened => Self::new(Kind::Unavailable, error),
            _ => Self::internal(error),
        }
    }
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        Self {
            line: error.line(),
            ..if error.is_too_large() { Self::too_large(&error) } else { Self::invalid(&error) }
        }
    }
}

impl From<RuleError> for Failure {
    fn from(error: RuleError) -> Self {
        Self { line: error.line(), ..Self::invalid(&error) }
    }
}
