//! Well-known text, with the TIN and POLYHEDRALSURFACE of ISO 19125.

mod read;
mod write;

use crate::mesh::Shape;
pub(crate) use write::{position_text, with_positions, write, write_polygons};

/// Why a text is no shape.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WktError {
    #[error("invalid WKT at byte {offset}: expected {expected}")]
    Syntax { offset: usize, expected: &'static str },
    #[error("the WKT geometry is empty")]
    Empty,
}

impl Shape {
    /// Reads well-known text that has no reference system in front. A missing Z is 0.
    pub fn from_wkt(text: &str) -> Result<Self, WktError> {
        Self::new(read::read(text)?, false).ok_or(WktError::Empty)
    }

    /// Well-known text with Z, rounded to micrometres, with no reference system in front.
    pub fn to_wkt(&self) -> String {
        write(&self.mesh.to_mesh())
    }
}
