//! Why a file from an earlier review, or a user's decision, cannot be used.

use purlin_query::QueryError;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReviewError {
    #[error("this is neither a JSON report of Purlin's nor a BCF file: {cause}")]
    NotAReport { cause: String },
    #[error("finding {number} of the report has no {field}")]
    IncompleteFinding { number: usize, field: &'static str },
    #[error("the BCF file cannot be unpacked: {cause}")]
    Archive { cause: String },
    #[error("this is a zip archive, but no BCF file: it has neither a bcf.version nor a markup.bcf")]
    NotBcf,
    #[error("{file} in the BCF file: {cause}")]
    InArchive { file: String, cause: String },
    #[error("no finding or group of this report has the id {id:?}")]
    UnknownId { id: String },
    #[error("the id {id:?} fits several findings or groups: give more of it")]
    AmbiguousId { id: String },
    #[error("a comment has at most {most} characters")]
    LongComment { most: usize },
    #[error(transparent)]
    Query(#[from] QueryError),
}
