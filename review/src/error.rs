//! Why a file from an earlier review, or a user's decision, cannot be used.

use purlin_limits::Stopped;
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
    #[error("a topic needs a title")]
    Untitled,
    #[error("{text:?} is no date: write it as 2026-03-01, or as 2026-03-01T12:00:00+01:00")]
    NoDate { text: String },
    #[error("{text:?} is no GlobalId, which has 22 letters, digits, `_` or `$`")]
    NoGlobalId { text: String },
    #[error(
        "a camera needs a direction and an up that are not parallel, and a field of view between 0 and 180 degrees"
    )]
    BadCamera,
    #[error(
        "a view needs a camera, colours such as FF7A1A, planes with a direction, and a PNG file in Base64 as its snapshot"
    )]
    BadView,
    #[error("a comment needs a text")]
    EmptyComment,
    #[error(transparent)]
    Query(#[from] QueryError),
}

impl From<Stopped> for ReviewError {
    fn from(stopped: Stopped) -> Self {
        Self::Query(stopped.into())
    }
}
