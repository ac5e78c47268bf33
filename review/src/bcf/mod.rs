//! The BIM Collaboration Format: a zip archive with a folder for each topic. Versions 2.1 and 3.0 are written, and all
//! are read. In between, a [`Topic`] is plain data that belongs to no version.

mod answers;
mod attachment;
mod edit;
mod graph;
mod header;
mod link;
mod merge;
mod of_findings;
mod pack;
mod read;
mod read_viewpoint;
#[cfg(test)]
mod tests;
mod topic;
mod unpack;
mod version;
mod viewpoint;
mod write_markup;
mod write_viewpoint;
mod xml;

pub use attachment::Files;
pub use edit::TopicEdit;
pub use graph::{CONCERNS, GLOBAL_ID, SELECTS, graph, graph_of_topics};
pub(crate) use link::Link;
pub use of_findings::{Topics, write};
pub use pack::write_topics;
pub use read::{Archive, read};
pub use topic::{Topic, TopicDocument};
pub use version::Version;
