//! A review in each of its formats but BCF.

pub mod changes;
mod csv;
mod graph;
mod html;
mod json;
mod junit;
mod rows;
mod text;
mod xlsx;

pub use self::csv::write as write_csv;
pub use self::graph::graph as to_graph;
pub use self::html::write as write_html;
pub use self::json::{definition, report as to_json};
pub use self::junit::write as write_junit;
pub use self::text::{write as write_table, write_checklist};
pub use self::xlsx::write as write_xlsx;
