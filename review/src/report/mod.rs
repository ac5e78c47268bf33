//! A report in each of its formats but BCF. Each is drawn from the [`Report`](crate::Report) alone, but for the page's pictures.

pub mod changes;
mod changes_json;
mod csv;
mod graph;
mod html;
mod json;
mod junit;
mod key_plans;
mod rows;
mod sheets;
mod text;
mod xlsx;

pub use self::graph::add_run as add_run_to_graph;
pub use self::sheets::Sheet;
pub use self::text::write_checklist;
pub use changes_json::DifferencesDocument;
pub use json::{CheckDefinition, Document, Summary, definition};

use crate::Review;
use purlin_query::{Budget, QueryError};
use purlin_store::Segment;
use std::io::{self, Write};

pub fn to_json(review: &Review) -> serde_json::Value {
    serde_json::json!(Document::of(&review.report))
}

/// With `is_expanded`, each finding of a group is listed with its elements, and so is each exempted pair.
pub fn write_table(review: &Review, is_expanded: bool, out: &mut dyn Write) -> io::Result<()> {
    text::write(&review.report, is_expanded, out)
}

pub fn write_csv(review: &Review, out: &mut dyn Write) -> io::Result<()> {
    csv::write(&review.report, out)
}

pub fn write_xlsx(review: &Review, out: &mut dyn Write) -> io::Result<()> {
    xlsx::write(&review.report, out)
}

pub fn write_junit(review: &Review, out: &mut dyn Write) -> io::Result<()> {
    junit::write(&review.report, out)
}

pub fn write_html(review: &Review, budget: &Budget, out: &mut dyn Write) -> Result<(), QueryError> {
    html::write(&review.report, &review.models, budget, out)
}

/// `name` is the graph's IRI. It stands for the report, and begins the IRIs of the findings.
pub fn to_graph(review: &Review, name: &str) -> Result<Segment, QueryError> {
    graph::of(&review.report, name)
}
