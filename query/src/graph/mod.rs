//! What a query reads: the models, their graphs and shapes, and the terms of those.

pub(crate) mod domain;
pub(crate) mod graphs;
pub(crate) mod inference;
pub(crate) mod model;
pub(crate) mod outlines;
pub(crate) mod quantities;
pub(crate) mod shortcut;
pub(crate) mod solids;
mod stated;
pub(crate) mod term;
pub(crate) mod view;
