//! A bound on the work of one operation. It counts steps, not time, so that answers repeat.

use std::cell::Cell;

const BASE_STEPS: usize = 60_000_000;
const STEPS_PER_FACET: usize = 2_000;

pub(crate) struct Budget(Cell<usize>);

impl Budget {
    pub(crate) fn for_facets(count: usize) -> Self {
        Self(Cell::new(BASE_STEPS.saturating_add(count.saturating_mul(STEPS_PER_FACET))))
    }

    /// Takes the steps, a step being about one box test. False once nothing is left.
    pub(crate) fn spend(&self, steps: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(steps));
        !self.is_spent()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}
