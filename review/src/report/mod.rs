//! The report of the checks, in each of its formats.

mod csv;
mod json;
mod text;

pub use self::csv::write as write_csv;
pub use self::json::{definition, report as to_json};
pub use self::text::{write as write_table, write_checklist};
pub use crate::bcf::write as write_bcf;
