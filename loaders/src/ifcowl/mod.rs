//! A model as ifcOWL triples.

mod parts;
mod renumbering;
mod sink;
mod writer;

pub use self::parts::{write_ifcowl, write_ifcowl_in_parts};
pub use self::renumbering::Renumbering;
pub use self::sink::GraphSink;
