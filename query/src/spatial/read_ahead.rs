//! The results of spatial calls that were made before the engine came to them. `eval/scout.rs` says how.

use super::shapes::Shapes;
use crate::limits::budget::OrAbort;
use oxrdf::Term;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) type Function = Box<dyn Fn(&Shapes, &[Term]) -> Option<Term> + Send + Sync>;

/// The calls of one `spatial:` function.
pub(crate) struct Calls {
    function: Function,
    /// By their arguments, for the latest batch.
    ready: Mutex<FxHashMap<Vec<Term>, Option<Term>>>,
    /// Spent on calls that were not ready.
    unaided_nanos: AtomicU64,
    /// How many calls were not ready.
    unaided_count: AtomicUsize,
}

/// By the function's local name.
#[derive(Default)]
pub(crate) struct ReadAhead(elsa::sync::FrozenMap<String, Box<Calls>>);

impl ReadAhead {
    pub(super) fn add(&self, name: &str, function: Function) {
        let calls = Calls { function, ready: Mutex::default(), unaided_nanos: 0.into(), unaided_count: 0.into() };
        self.0.insert(name.to_owned(), Box::new(calls));
    }

    pub(crate) fn calls(&self, name: &str) -> Option<&Calls> {
        self.0.get(name)
    }
}

impl Calls {
    fn ready(&self) -> MutexGuard<'_, FxHashMap<Vec<Term>, Option<Term>>> {
        self.ready.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn call(&self, shapes: &Shapes, arguments: &[Term]) -> Option<Term> {
        shapes.budget.check_time().or_abort();
        if let Some(ready) = self.ready().get(arguments) {
            return ready.clone();
        }
        let start = Instant::now();
        let result = (self.function)(shapes, arguments);
        self.unaided_nanos.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        self.unaided_count.fetch_add(1, Relaxed);
        result
    }

    /// How long the engine has spent on this function by itself since the last batch.
    pub(crate) fn unaided(&self) -> Duration {
        Duration::from_nanos(self.unaided_nanos.load(Relaxed))
    }

    /// How many calls those were, and so about how many rows the engine is past that batch.
    pub(crate) fn unaided_count(&self) -> usize {
        self.unaided_count.load(Relaxed)
    }

    /// Makes these calls on all cores, and forgets the batch before them.
    pub(crate) fn prepare(&self, shapes: &Shapes, batch: Vec<Vec<Term>>) {
        // Finding a shape may wait for meshing, which needs the other threads.
        batch.iter().flat_map(|arguments| arguments.iter().take(2)).for_each(|term| _ = shapes.operand(term));
        let call = |arguments: Vec<Term>| {
            shapes.budget.check_time().or_abort();
            let result = (self.function)(shapes, &arguments);
            (arguments, result)
        };
        *self.ready() = batch.into_par_iter().with_max_len(1).map(call).collect();
        self.unaided_nanos.store(0, Relaxed);
        self.unaided_count.store(0, Relaxed);
    }
}
