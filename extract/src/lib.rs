//! Selection sets and partial models: [`Pmess`] picks instances, and [`Part`] makes a valid model of them.

mod error;
mod names;
mod part;
mod pmess;
mod structure;
mod text;
mod values;

pub use error::SelectionError;
pub use names::LocalNames;
pub use part::Part;
pub use pmess::{Pmess, Selected};
pub use text::decode;

/// The XML schema of [`Pmess`].
pub const PMESS_XSD: &str = include_str!("../pmess.xsd");
