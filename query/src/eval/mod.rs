//! Runs queries, rules and updates on Oxigraph's engine. Start at [`engine`].

mod construct;
mod dataset;
pub(crate) mod engine;
pub(crate) mod equality;
mod features;
pub(crate) mod matcher;
pub(crate) mod remote;
pub(crate) mod rows;
mod scout;
mod triple_source;
pub(crate) mod update;
mod walker;
