//! Selection sets and partial models: [`Pmess`] picks instances, and [`Part`] makes a valid model of them.
//! [`Repair`] writes a file again with some products moved.

mod error;
mod names;
mod part;
mod pmess;
mod repair;
mod text;

pub use error::SelectionError;
pub use names::LocalNames;
pub use part::Part;
pub use pmess::{Pmess, Selected};
pub use repair::{MoveError, Repair, RepairError, RepairedFile};
pub use text::decode;

/// The XML schema of [`Pmess`].
pub const PMESS_XSD: &str = include_str!("../pmess.xsd");

/// The classes of the project and its spatial structure.
const SPATIAL_ELEMENTS: &[&str] = &["IfcProject", "IfcContext", "IfcSpatialStructureElement", "IfcSpatialElement"];
