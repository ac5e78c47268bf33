//! A bound on the work of one operation. It counts steps, not time, so that answers repeat.

use std::cell::Cell;
use std::sync::Arc;

const BASE_STEPS: usize = 60_000_000;
const STEPS_PER_FACET: usize = 2_000;
/// A few milliseconds' worth.
const STEPS_PER_LOOK_AT_STOP: usize = 1 << 18;

/// Is asked every few milliseconds whether to give up.
pub type Stop = Arc<dyn Fn() -> bool + Send + Sync>;

pub(crate) struct Budget {
    steps: Cell<usize>,
    stop: Option<Stop>,
}

impl Budget {
    pub(crate) fn for_facets(count: usize) -> Self {
        Self { steps: Cell::new(BASE_STEPS.saturating_add(count.saturating_mul(STEPS_PER_FACET))), stop: None }
    }

    /// The share of one among so many workers.
    pub(crate) fn shared_by(self, workers: usize) -> Self {
        Self { steps: Cell::new(self.steps.get() / workers), ..self }
    }

    /// It is also spent once `stop` says so.
    pub(crate) fn until(self, stop: Stop) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// Takes the steps, a step being about one box test. False once nothing is left.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> bool {
        let before = self.steps.replace(self.steps.get().saturating_sub(steps));
        if before % STEPS_PER_LOOK_AT_STOP < steps && before > 0 {
            self.look_at_stop();
        }
        !self.is_spent()
    }

    #[cold]
    fn look_at_stop(&self) {
        if self.stop.as_ref().is_some_and(|stop| stop()) {
            self.steps.set(0);
        }
    }

    pub(crate) fn left(&self) -> usize {
        self.steps.get()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.steps.get() == 0
    }
}
