//! Well-known text, with the TIN and POLYHEDRALSURFACE of ISO 19125.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::{write, write_polygons};

/// Why a text is no shape.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WktError {
    #[error("invalid WKT at byte {offset}: expected {expected}")]
    Syntax { offset: usize, expected: &'static str },
    #[error("the WKT geometry is empty")]
    Empty,
}
