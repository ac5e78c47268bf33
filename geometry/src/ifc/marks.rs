//! What is to be said about a product's shape. A message follows the product's name: "lacks its item #12: ...".

use std::rc::Rc;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Mark {
    /// The shape may be off by more than the tolerance, or is missing.
    Doubt(String),
    /// The shape is as the file states it.
    Note(String),
}

/// A result that is used again, with the marks that go to each product that uses it.
#[derive(Clone)]
pub(super) struct Marked<T> {
    pub(super) value: T,
    pub(super) marks: Rc<[Mark]>,
}

impl Mark {
    pub(crate) fn into_message(self) -> String {
        let (Self::Doubt(message) | Self::Note(message)) = self;
        message
    }
}

/// A length in metres, for a message.
pub(super) fn millimetres(metres: f64) -> String {
    if metres < 0.01 { format!("{:.1} mm", metres * 1000.0) } else { format!("{:.0} mm", metres * 1000.0) }
}
