//! How the reader gathers marks, and keeps them with results that are used again.

use super::marks::{Mark, Marked};
use super::{Outcome, Reader};

/// For one product or one mapped representation. A broken B-rep could otherwise have one for each face.
const MOST_MARKS: usize = 8;

impl Reader<'_> {
    pub(super) fn doubt(&mut self, message: String) {
        self.marks.push(Mark::Doubt(message));
    }

    pub(super) fn note(&mut self, message: String) {
        self.marks.push(Mark::Note(message));
    }

    pub(super) fn or_doubt<T>(&mut self, outcome: Outcome<T>, consequence: impl FnOnce() -> String) -> Option<T> {
        outcome.map_err(|error| self.doubt(format!("{}: {error}", consequence()))).ok()
    }

    /// Those of the last product, doubts first.
    pub(crate) fn take_marks(&mut self) -> Vec<Mark> {
        self.marks_since(0)
    }

    /// Takes away all but the first `earlier`.
    pub(super) fn marks_since(&mut self, earlier: usize) -> Vec<Mark> {
        let mut marks = self.marks.split_off(earlier);
        marks.sort();
        marks.dedup();
        if marks.len() > MOST_MARKS {
            marks.truncate(MOST_MARKS - 1);
            marks.push(Mark::Note("has more faults than are listed".to_owned()));
        }
        marks
    }

    /// The marks that `read` makes are kept with its result, and not given to the product.
    pub(super) fn marked<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Marked<T> {
        let earlier = self.marks.len();
        let value = read(self);
        Marked { value, marks: self.marks_since(earlier).into() }
    }

    /// Gives the marks to the product.
    pub(super) fn unmarked<T>(&mut self, marked: Marked<T>) -> T {
        self.marks.extend_from_slice(&marked.marks);
        marked.value
    }
}
