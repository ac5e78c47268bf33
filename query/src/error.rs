use crate::refusal::{Forbidden, Invalid, TooLarge};
use purlin_store::StoreError;
use spareval::QueryEvaluationError;
use std::io;
use std::time::Duration;

#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    #[error("syntax error at line {line}, column {column}: {message}")]
    Syntax { line: u64, column: u64, message: String },
    /// Well-formed, but with no meaning here.
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("stopped at the time limit of {0:?} (--timeout)")]
    TimeLimit(Duration),
    #[error("stopped at the memory limit of {} MiB (--max-query-memory)", .0 >> 20)]
    MemoryLimit(u64),
    #[error("the request was cancelled")]
    Cancelled,
    #[error("{0}")]
    Remote(String),
    #[error("{message}")]
    Io { kind: io::ErrorKind, message: String },
    #[error("internal error: {0}")]
    Internal(String),
    #[error("{place}: {cause}")]
    Within { place: String, cause: Box<Self> },
}

impl QueryError {
    /// Says where it happened, such as in which rule.
    pub fn within(self, place: String) -> Self {
        Self::Within { place, cause: Box::new(self) }
    }

    /// The error itself, without where it happened.
    pub fn cause(&self) -> &Self {
        if let Self::Within { cause, .. } = self { cause.cause() } else { self }
    }
}

impl From<Invalid> for QueryError {
    fn from(refusal: Invalid) -> Self {
        Self::Invalid(refusal.to_string())
    }
}

impl From<TooLarge> for QueryError {
    fn from(refusal: TooLarge) -> Self {
        Self::TooLarge(refusal.to_string())
    }
}

impl From<Forbidden> for QueryError {
    fn from(refusal: Forbidden) -> Self {
        Self::Forbidden(refusal.to_string())
    }
}

impl From<io::Error> for QueryError {
    fn from(error: io::Error) -> Self {
        Self::Io { kind: error.kind(), message: error.to_string() }
    }
}

impl From<StoreError> for QueryError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Io(error) => error.into(),
            StoreError::TooManyTriples(_) => Self::TooLarge(format!("{error} (--max-triples)")),
            _ => Self::Internal(error.to_string()),
        }
    }
}

impl From<QueryEvaluationError> for QueryError {
    fn from(error: QueryEvaluationError) -> Self {
        match error {
            QueryEvaluationError::Service(cause) => match cause.downcast::<Self>() {
                Ok(own) => *own,
                Err(cause) => Self::Remote(cause.to_string()),
            },
            QueryEvaluationError::UnsupportedCustomFunction(name) => Invalid::UnknownFunction { name }.into(),
            QueryEvaluationError::Unexpected(cause) => Self::Internal(cause.to_string()),
            _ => Self::Invalid(error.to_string()),
        }
    }
}
