//! STEP physical files (ISO 10303-21).

mod cursor;
mod editor;
mod escaped_bytes;
mod instance;
mod read_ahead;
mod records;
mod sections;
mod strings;
mod values;
mod writer;
mod written;

pub use self::written::Written;
pub use editor::StepEditor;
pub use records::{Field, StepWriter};
pub(crate) use sections::File;
pub(crate) use values::number;
