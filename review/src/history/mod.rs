//! From one week to the next: which findings are new, which are gone, and which a user has accepted.

mod baseline;
mod compare;
mod decisions;
mod duplicates;
mod earlier_report;

pub use baseline::Baseline;
pub use decisions::{Decision, Decisions};
