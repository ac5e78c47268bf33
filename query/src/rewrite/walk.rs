//! Nested index look-ups for several patterns in a row.
//!
//! The engine copies a whole solution at each pattern. Here a row is filled in place, and the engine sees
//! only the variables that the rest of the query reads.

use purlin_store::KeyBuf;
use spargebra::algebra::GraphPattern;

/// A row's slots hold constants and variables alike.
pub(crate) struct Walk {
    pub(crate) slots: Vec<Option<KeyBuf>>,
    pub(crate) steps: Vec<Step>,
    /// The slot of the pattern's subject, if that is an input.
    pub(crate) subject: Option<usize>,
    /// The other inputs: the index of an `Argument` operator, and its slot.
    pub(crate) arguments: Vec<(usize, usize)>,
    /// The first is the pattern's object, and `Output` operators give the rest.
    pub(crate) outputs: Vec<usize>,
    pub(crate) repeats: Repeats,
    /// For explaining.
    pub(crate) patterns: Vec<GraphPattern>,
}

/// What becomes of rows that have the same outputs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repeats {
    Kept,
    /// Most are left out.
    Reduced,
    /// They are given once, with their number as one more output.
    Counted,
}

pub(crate) struct Step {
    pub(crate) slots: [usize; 3],
    /// Which of them are filled before this step.
    pub(crate) is_known: [bool; 3],
    /// A path has one known end, and these predicates instead of the one in its slot.
    pub(crate) path: Option<(Vec<usize>, Length)>,
}

impl Step {
    /// Fills the slots that it binds.
    #[inline(always)]
    pub(crate) fn put<Node>(&self, [subject, predicate, object]: [Node; 3], row: &mut [Node]) {
        let mut put = |position: usize, node| {
            if !self.is_known[position] {
                row[self.slots[position]] = node;
            }
        };
        put(0, subject);
        put(1, predicate);
        put(2, object);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Length {
    One,
    ZeroOrMore,
    OneOrMore,
}
