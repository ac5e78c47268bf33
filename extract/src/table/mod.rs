//! The round trip through a spreadsheet: `write` makes a table of a model's values, `read` takes the cells from what a spreadsheet saved,
//! `cells` says what each means, and `apply` makes an edit of them.

mod apply;
mod cells;
mod read;
mod write;

pub use self::read::Table;
pub use self::write::{Column, Row, table_of};

const GLOBAL_ID: &str = "GlobalId";
const CONTAINER: &str = "Container";
const CLASSIFICATION: &str = "Classification.";
/// Begins the heading of a column that is only there to be read.
const REMARK: char = '#';
/// In a cell, it removes the value.
const NONE: &str = "(none)";
/// Between the codes that an object has in one system.
const AND: &str = " | ";
