//! STEP physical files (ISO 10303-21).

mod cursor;
mod sections;
mod strings;
mod values;
mod writer;

pub(crate) use cursor::is_padding;
pub(crate) use sections::File;
