//! How far a product's shape can be trusted.

use std::collections::BTreeMap;

use super::Scene;
use crate::ifc::Mark;

/// A reason follows the product's name, as in "lacks its item #12: ...".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeStatus<'a> {
    /// Within the tolerance of what the file states.
    Exact,
    Approximate(&'a str),
    /// The file states a shape, which could not be made.
    Missing(&'a str),
    /// The file states none: it has no Body, and no parts or contents that have one.
    Unstated,
}

impl Scene {
    pub fn status(&self, product: u64) -> ShapeStatus<'_> {
        match (self.shapes.contains_key(&product), self.doubts.get(&product)) {
            (true, None) => ShapeStatus::Exact,
            (true, Some(reason)) => ShapeStatus::Approximate(reason),
            (false, Some(reason)) => ShapeStatus::Missing(reason),
            (false, None) => ShapeStatus::Unstated,
        }
    }

    /// The products whose shapes are approximate or missing, ascending.
    pub fn doubtful(&self) -> impl ExactSizeIterator<Item = u64> + '_ {
        self.doubts.keys().copied()
    }
}

pub(super) fn doubts(marks: BTreeMap<u64, Vec<Mark>>) -> BTreeMap<u64, String> {
    let reasons = marks.into_iter().map(|(product, marks)| {
        let doubts = marks.into_iter().filter(|mark| matches!(mark, Mark::Doubt(_)));
        (product, doubts.map(Mark::into_message).collect::<Vec<_>>().join("; "))
    });
    reasons.filter(|(_, reason)| !reason.is_empty()).collect()
}
