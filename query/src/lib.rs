//! The dataset that Oxigraph's engine evaluates over, the planner, and the spatial functions.
//!
//! Call [`Engine`] on a thread with a stack of [`STACK_SIZE`], inside [`Budget::run`].

mod algebra;
mod allocator;
mod budget;
mod construct;
mod dataset;
mod engine;
mod equality;
mod error;
mod graphs;
mod model;
mod nesting;
mod normalise;
mod operator;
mod parse;
mod plan;
mod remote;
mod screen;
mod spatial;
mod string_guard;
mod term;
#[cfg(test)]
mod tests;
mod text;
mod update;
mod view;
mod walk;

pub use allocator::CountingAllocator;
pub use budget::{Budget, Limits};
pub use engine::{Engine, dataset_of};
pub use error::QueryError;
pub use model::Model;
pub use parse::Parser;
pub use remote::{Remote, Service};
pub use spatial::{Outlines, Solids, function_iris};
pub use text::decode_text;
pub use update::{check_editable, insert_quad};

/// The engine recurses once for each pattern of a query. Only the pages that it reaches take memory.
pub const STACK_SIZE: usize = 64 << 20;
