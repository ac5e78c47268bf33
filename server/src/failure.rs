//! What went wrong, as both HTTP and the command line report it.

use axum::http::StatusCode;
use purlin_loaders::LoadError;
use purlin_query::QueryError;
use purlin_rules::RuleError;
use purlin_store::StoreError;
use std::{fmt, io};

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) status: StatusCode,
    pub(crate) message: String,
    pub(crate) line: Option<u64>,
    pub(crate) column: Option<u64>,
    /// Whoever was reading the output has gone away.
    pub(crate) is_broken_pipe: bool,
}

impl Failure {
    pub(crate) fn new(status: StatusCode, message: impl ToString) -> Self {
        Self { status, message: message.to_string(), line: None, column: None, is_broken_pipe: false }
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(crate) fn not_found(message: impl ToString) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub(crate) fn forbidden(message: impl ToString) -> Self {
        Self::new(StatusCode::FORBIDDEN, message)
    }

    pub(crate) fn too_large(message: impl ToString) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    pub(crate) fn internal(message: impl ToString) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, message)
    }

    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<QueryError> for Failure {
    fn from(error: QueryError) -> Self {
        let with = |status| Self::new(status, &error);
        match *error.cause() {
            QueryError::Syntax { line, column, .. } => {
                Self { line: Some(line), column: Some(column), ..Self::invalid(&error) }
            }
            QueryError::Invalid(_) => with(StatusCode::BAD_REQUEST),
            QueryError::TooLarge(_) => with(StatusCode::PAYLOAD_TOO_LARGE),
            QueryError::Forbidden(_) => with(StatusCode::FORBIDDEN),
            QueryError::TimeLimit(_) | QueryError::MemoryLimit(_) | QueryError::Cancelled => {
                with(StatusCode::SERVICE_UNAVAILABLE)
            }
            QueryError::Remote(_) => with(StatusCode::BAD_GATEWAY),
            QueryError::Io { kind, .. } => io::Error::new(kind, error.to_string()).into(),
            _ => with(StatusCode::INTERNAL_SERVER_ERROR),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => Self::new(
                StatusCode::INSUFFICIENT_STORAGE,
                format!("the disk is full, and nothing was changed: {error}"),
            ),
            kind => Self { is_broken_pipe: kind == io::ErrorKind::BrokenPipe, ..Self::internal(error) },
        }
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Io(_) | StoreError::TooManyTriples(_) => QueryError::from(error).into(),
            StoreError::Reopened => Self::new(StatusCode::SERVICE_UNAVAILABLE, error),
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
