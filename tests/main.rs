//! Tests that drive the binary from outside.
#![expect(clippy::unwrap_used, clippy::panic, reason = "helpers fail the test that calls them")]

mod command_line;
mod examples;
mod models;
mod support;
mod user_profiles;
