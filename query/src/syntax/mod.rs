//! From text to the SPARQL algebra, and helpers that walk and build that.

pub(crate) mod aggregates;
pub(crate) mod algebra;
mod nesting;
pub(crate) mod parse;
pub(crate) mod print;
mod screen;
mod slips;
pub(crate) mod text;
mod tokens;
pub(crate) mod transfers;
