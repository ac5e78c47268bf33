//! STEP physical files (ISO 10303-21).

mod cursor;
mod escaped_bytes;
mod records;
mod sections;
mod strings;
mod values;
mod writer;

pub(crate) use cursor::is_padding;
pub use records::{Field, StepWriter};
pub(crate) use sections::File;
pub(crate) use values::number;
