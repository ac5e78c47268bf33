//! STEP physical files (ISO 10303-21).

mod cursor;
mod escaped_bytes;
mod sections;
mod strings;
mod values;
mod writer;

pub(crate) use cursor::is_padding;
pub(crate) use sections::File;
pub(crate) use values::number;
