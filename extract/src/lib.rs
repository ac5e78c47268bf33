//! Selection sets and partial models: [`Pmess`] picks instances, and [`Part`] makes a valid model of them.
//! [`Repair`] writes a file again with some products moved, and [`Edit`] with some values changed, as by a [`Table`].
//! [`write_provisions`] writes the holes that another model needs.

mod edit;
mod error;
mod names;
mod part;
mod pmess;
mod provisions;
mod records;
mod repair;
mod table;
mod text;

pub use edit::{Change, Edit, EditError, EditedFile, Given, Verb};
pub use error::SelectionError;
pub use names::LocalNames;
pub use part::Part;
pub use pmess::{Pmess, Selected};
pub use provisions::{Provision, write_provisions};
pub use records::global_id;
pub use repair::{MoveError, Repair, RepairError, RepairedFile};
pub use table::{Column, Row, Table, table_of};
pub use text::decode;

/// The XML schema of [`Pmess`].
pub const PMESS_XSD: &str = include_str!("../pmess.xsd");

/// The classes of the project and its spatial structure.
const SPATIAL_ELEMENTS: &[&str] = &["IfcProject", "IfcContext", "IfcSpatialStructureElement", "IfcSpatialElement"];
