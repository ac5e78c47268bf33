//! Does a check's geometry on all cores, within its budget.

use purlin_geometry::{Pair, Shape, Stop};
use purlin_query::{Budget, PairMemory, QueryError};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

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
        let begin = |_: &(usize, T)| {
            let count = begun.fetch_add(1, Relaxed);
            if count.is_multiple_of(ITEMS_PER_NOTICE) {
                self.budget.set_stage(format!("{stage}: {doing} {} of {total}", count + 1));
            }
            !(self.stop)()
        };
        let mut items: Vec<_> = items.into_iter().enumerate().collect();
        items.sort_by_cached_key(|(_, item)| Reverse(facets(item)));
        let in_time = items.into_iter().par_bridge().filter(begin);
        let mut done: Vec<_> = in_time.filter_map(|(index, item)| Some((index, work(item)?))).collect();
        done.sort_unstable_by_key(|(index, _)| *index);
        self.budget.set_stage(stage);
        // A stop must not pass for the end.
        self.budget.check().map(|()| done.into_iter().map(|(_, result)| result).collect())
    }

    pub(super) fn pair<'a>(&self, [a, b]: [&'a Shape; 2]) -> Pair<'a> {
        Pair::new(a, b).until(Arc::clone(&self.stop))
    }

    /// What is found of shapes is remembered under their ids, so the next report redoes only the pairs of a new model.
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
