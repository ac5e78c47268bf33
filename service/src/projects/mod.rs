//! Projects: which models are checked by which rules, and what is kept of that from week to week.

mod decisions;
mod files;
mod graphs;
mod project;
mod runs;
mod stored_run;
#[cfg(test)]
mod tests;
mod topics;

pub use decisions::{Decided, Ruling, Verdict};
pub(crate) use files::files_of_projects;
pub use project::Project;
pub use runs::Run;
pub(crate) use stored_run::revisions_of_runs;
pub use topics::{Merge, tag_of};
