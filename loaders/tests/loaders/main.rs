//! The loaders, through their public interface.
#![expect(clippy::unwrap_used, clippy::panic, reason = "a helper that fails should fail its test")]

mod archives;
mod corpus;
mod encodings;
#[path = "../../../tests/support/files.rs"]
mod files;
mod graph;
mod ifcowl;
mod large_files;
mod limits;
mod mistakes;
mod reference_pairs;
mod refusals;
mod round_trip;
mod schemas;
mod step_syntax;
mod support;
mod twins;
mod xml;
