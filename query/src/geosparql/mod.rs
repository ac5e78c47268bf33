//! GeoSPARQL 1.1: its functions, aggregates and topological properties. They see geometries in plan.
//!
//! A literal is read by `notation/` into a [`Geometry`](geometry::Geometry): what was written, and its reference
//! `system`. Its `plan` is the set of points that it covers, east first. `relate`, `overlay`, `measure` and `construct`
//! work on plans, and `functions` gives them their names. Libraries do the work on areas. For relations and for the
//! lines and points of an overlay, `noding` cuts the plans into pieces: `geo` has no overlay of lines, and its `relate`
//! misses a segment that two lines share if a third crosses it.

mod buffer;
mod construct;
mod error;
mod functions;
mod geometry;
mod globe;
pub(crate) mod literal;
mod measure;
mod noding;
mod notation;
mod overlay;
mod plan;
mod reader;
mod relate;
mod simple;
mod system;
mod units;

pub(crate) use functions::{argument_counts, iris, register_aggregates, register_function};
pub(crate) use geometry::Geometry;
pub(crate) use globe::geocentric;
pub(crate) use reader::Reader;
pub(crate) use relate::Relation;
pub(crate) use system::is_in_metres;

type Outcome<T> = Result<T, error::NoValue>;
