//! The BIM Collaboration Format: a zip archive with a folder for each topic. Versions 2.1 and 3.0 are written, and all
//! are read.

mod graph;
mod link;
mod read;
mod topic;
mod version;
mod viewpoint;
mod write;
mod xml;

pub use graph::{CONCERNS, GLOBAL_ID, graph};
pub(crate) use link::Link;
pub(crate) use read::{ReadTopic, read};
pub use version::Version;
pub use write::{Topics, write};
