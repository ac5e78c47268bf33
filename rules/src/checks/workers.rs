//! Does a check's geometry on all cores, within its budget.

use purlin_geometry::{Pair, Shape, Stop};
use purlin_query::{Budget, PairMemory, QueryError};
use std::cmp::Reverse;
use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;

const ITEMS_PER_NOTICE: usize = 32;

pub(super) struct Workers<'b> {
    budget: &'b Budget,
    stop: Stop,
}

impl<'b> Workers<'b> {
    pub(super) fn new(budget: &'b Budget) -> Self {
        Self { budget, stop: budget.stop() }
    }

    /// The items with the most facets are begun first, so that no core ends long after the others. The results are in the
    /// order of the items. `doing` is what a user is told, such as `measuring pair`.
    pub(super) fn each<T: Send, U: Send>(
        &self,
        doing: &str,
        items: Vec<T>,
        facets: impl Fn(&T) -> usize,
        work: impl Fn(T) -> Option<U> + Sync,
    ) -> Result<Vec<U>, QueryError> {
        let (stage, total, begun) = (self.budget.stage(), items.len(), AtomicUsize::new(0));
        let mut items: Vec<_> = items.into_iter().enumerate().collect();
        items.sort_by_cached_key(|(_, item)| Reverse(facets(item)));
        let waiting = Mutex::new(items.into_iter());
        let next = || waiting.lock().ok()?.next().filter(|_| !(self.stop)());
        let work_through = || {
            let mut done = Vec::new();
            while let Some((index, item)) = next() {
                let count = begun.fetch_add(1, Relaxed);
                if count.is_multiple_of(ITEMS_PER_NOTICE) {
                    self.budget.set_stage(format!("{stage}: {doing} {} of {total}", count + 1));
                }
                done.extend(work(item).map(|result| (index, result)));
            }
            done
        };
        // The threads are its own. In a pool, a small model's report would wait until a large one's pairs were through.
        let threads = thread::available_parallelism().map_or(1, usize::from).min(total);
        let mut done = thread::scope(|scope| {
            let workers =
                Vec::from_iter((0..threads).map(|_| thread::Builder::new().spawn_scoped(scope, work_through)));
            let mut done = Vec::new();
            for worker in workers {
                done.extend(worker?.join().map_err(|_| QueryError::Internal("a measurement panicked".to_owned()))?);
            }
            Ok::<_, QueryError>(done)
        })?;
        done.sort_unstable_by_key(|(index, _)| *index);
        self.budget.set_stage(stage);
        // A stop must not pass for the end.
        self.budget.check().map(|()| done.into_iter().map(|(_, result)| result).collect())
    }

    pub(super) fn pair<'a>(&self, [a, b]: [&'a Shape; 2]) -> Pair<'a> {
        Pair::new(a, b).until(Arc::clone(&self.stop))
    }

    /// What is found of shapes is remembered under their fingerprints, so the next report redoes only what has changed.
    pub(super) fn recall<K: Eq + Hash, V: Clone>(
        &self,
        memory: &PairMemory<K, V>,
        key: K,
        find: impl FnOnce() -> V,
    ) -> V {
        if let Some(known) = self.budget.hand_over(|| memory.get(&key)) {
            return known;
        }
        let found = find();
        // A stop must not be remembered as the pair's own limit.
        if !(self.stop)() {
            self.budget.hand_over(|| memory.insert(key, found.clone()));
        }
        found
    }
}
