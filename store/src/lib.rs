//! Terms, segments, editable graphs and the catalogue. This crate knows no IFC schema and no SPARQL.

mod backup;
mod builder;
mod cache_file;
mod catalogue;
mod database;
mod dictionary;
mod editable;
mod error;
mod index;
mod key;
mod overlay;
mod patch;
mod section;
mod segment;
#[cfg(test)]
mod tests;

pub use backup::{Copy, Frozen};
pub use builder::SegmentBuilder;
pub use cache_file::CacheFile;
pub use catalogue::{Catalogue, Change, Upload};
pub use editable::{Editor, Quads, Snapshot, Triples};
pub use error::StoreError;
pub use index::{Matches, Statistics};
pub use key::{Key, KeyBuf, Value};
pub use patch::Patch;
pub use section::map_file;
pub use segment::Segment;

/// A term's number within one segment.
pub type Id = u32;
/// Subject, predicate and object; `None` matches anything.
pub type Pattern = [Option<Id>; 3];
