//! Tests that drive the binary from outside.
#![expect(clippy::unwrap_used, clippy::panic, reason = "helpers fail the test that calls them")]

mod building;
mod checks;
mod command_line;
mod conformance;
mod corpus;
mod differences;
mod doubts;
mod editing;
mod examples;
mod extraction;
mod hints;
mod linked;
mod manual;
mod models;
mod profiles;
mod publish;
mod requirements;
mod semantics;
mod support;
mod user_profiles;
mod workbench;
