//! From text to the SPARQL algebra, and helpers that walk and build that.

pub(crate) mod algebra;
mod nesting;
pub(crate) mod parse;
mod screen;
pub(crate) mod text;
