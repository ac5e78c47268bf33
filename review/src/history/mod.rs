//! Findings from one report to the next: what is new or resolved, and what users have accepted.

mod baseline;
mod compare;
mod decisions;
mod duplicates;
mod earlier_report;
mod runs;
#[cfg(test)]
mod tests;

pub use baseline::Baseline;
pub use decisions::{Decision, Decisions, decisions_named_by};
pub use runs::Renamed;
