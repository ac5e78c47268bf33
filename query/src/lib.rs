//! The dataset that Oxigraph's engine evaluates over, the planner, and the spatial functions.
//!
//! Call [`Engine`] on a thread with a stack of [`STACK_SIZE`], inside [`Budget::run`].
//!
//! A query passes through `syntax`, `rewrite`, `plan` and `eval`. These read the data through `graph`, call `spatial`
//! and `geosparql`, and are stopped by `limits`.

mod error;
mod eval;
mod geosparql;
mod graph;
mod hints;
mod limits;
mod nearest;
mod number;
mod plan;
mod refusal;
mod rewrite;
mod spatial;
mod syntax;
#[cfg(test)]
mod tests;
mod warnings;
mod xpath;

pub use error::QueryError;
pub use eval::engine::{Engine, dataset_of};
pub use eval::matcher::Matcher;
pub use eval::remote::{Remote, Service};
pub use eval::rows::Rows;
pub use eval::update::{check_editable, insert_quad};
pub use graph::graphs::PROJECT_GRAPH;
pub use graph::inference::{Inference, ONTOLOGY_GRAPH};
pub use graph::model::Model;
pub use graph::outlines::Outlines;
pub use graph::quantities::Quantities;
pub use graph::shortcut::Shortcut;
pub use graph::solids::Solids;
pub use limits::budget::Budget;
pub use purlin_limits::{CountingAllocator, Limits};
pub use spatial::{PairMemory, function_iris, limit_pair_memory};
pub use syntax::algebra::each_below;
pub use syntax::parse::Parser;
pub use syntax::print::select_text;
pub use syntax::text::{decode_text, stated_profile};
pub use xpath::integer_range;

/// The engine recurses once for each pattern of a query. Only the pages that it reaches take memory.
pub const STACK_SIZE: usize = 64 << 20;
