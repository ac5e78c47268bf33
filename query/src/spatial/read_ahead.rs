//! The results of spatial calls that were made before the engine came to them. `eval/scout.rs` says how.

use crate::Budget;
use crate::limits::budget::OrAbort;
use oxrdf::Term;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) type Function<Shapes> = Box<dyn Fn(&Shapes, &[Term]) -> Option<Term> + Send + Sync>;

/// The calls of one `spatial:` function.
pub(crate) struct Calls<Shapes> {
    function: Function<Shapes>,
    /// By their arguments, for the latest batch.
    ready: Mutex<FxHashMap<Vec<Term>, Option<Term>>>,
    /// Spent on calls that were not ready.
    unaided_nanos: AtomicU64,
    /// How many calls were not ready.
    unaided_count: AtomicUsize,
}

/// By the function's local name.
pub(crate) struct ReadAhead<Shapes>(elsa::sync::FrozenMap<String, Box<Calls<Shapes>>>);

impl<Shapes> ReadAhead<Shapes> {
    pub(super) fn new() -> Self {
        Self(elsa::sync::FrozenMap::new())
    }

    pub(super) fn add(&self, name: &str, function: Function<Shapes>) {
        let calls = Calls { function, ready: Mutex::default(), unaided_nanos: 0.into(), unaided_count: 0.into() };
        self.0.insert(name.to_owned(), Box::new(calls));
    }

    pub(crate) fn calls(&self, name: &str) -> Option<&Calls<Shapes>> {
        self.0.get(name)
    }
}

impl<Shapes: Sync> Calls<Shapes> {
    fn ready(&self) -> MutexGuard<'_, FxHashMap<Vec<Term>, Option<Term>>> {
        self.ready.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn call(&self, shapes: &Shapes, budget: &Budget, arguments: &[Term]) -> Option<Term> {
        budget.check_time().or_abort();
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
    pub(crate) fn prepare(&self, shapes: &Shapes, budget: &Budget, batch: Vec<Vec<Term>>) {
        let call = |arguments: Vec<Term>| {
            budget.check_time().or_abort();
            let result = (self.function)(shapes, &arguments);
            (arguments, result)
        };
        *self.ready() = batch.into_par_iter().with_max_len(1).map(call).collect();
        self.unaided_nanos.store(0, Relaxed);
        self.unaided_count.store(0, Relaxed);
    }
}
