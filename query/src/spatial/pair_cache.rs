//! What has been found out about pairs of shapes. It outlasts the query, since a shape's id is never given to another.

use purlin_geometry::{Overlap, Relation};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// No more memories than this share the limit.
const MOST_MEMORIES: usize = 16;

static BYTES_OF_EACH: AtomicUsize = AtomicUsize::new((512 << 20) / MOST_MEMORIES);

/// Bounds what this process remembers of pairs of shapes.
#[doc(hidden)]
pub fn limit_pair_memory(bytes: usize) {
    BYTES_OF_EACH.store(bytes / MOST_MEMORIES, Relaxed);
}

/// A map of a bounded size, which forgets what was not asked for while it filled up twice.
#[doc(hidden)]
pub struct PairMemory<K, V>(Mutex<Generations<K, V>>);

struct Generations<K, V> {
    young: FxHashMap<K, V>,
    old: FxHashMap<K, V>,
}

impl<K, V> Default for PairMemory<K, V> {
    fn default() -> Self {
        Self(Mutex::new(Generations { young: FxHashMap::default(), old: FxHashMap::default() }))
    }
}

impl<K: Eq + Hash, V: Clone> PairMemory<K, V> {
    fn lock(&self) -> MutexGuard<'_, Generations<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, key: &K) -> Option<V> {
        let mut generations = self.lock();
        if let Some(value) = generations.young.get(key) {
            return Some(value.clone());
        }
        let (key, value) = generations.old.remove_entry(key)?;
        generations.insert(key, value.clone());
        Some(value)
    }

    pub fn insert(&self, key: K, value: V) {
        self.lock().insert(key, value);
    }
}

impl<K: Eq + Hash, V> Generations<K, V> {
    fn insert(&mut self, key: K, value: V) {
        // A table has a power of two of slots, and grows when seven eighths are taken.
        let slots = 1 << (BYTES_OF_EACH.load(Relaxed) / 2 / size_of::<(K, V)>()).max(1 << 12).ilog2();
        if self.young.len() >= slots / 8 * 7 {
            self.old = std::mem::take(&mut self.young);
        }
        self.young.insert(key, value);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Answer<V> {
    pub(super) value: V,
    /// False for a guess, of which each query that uses it must warn.
    pub(super) is_settled: bool,
}

/// By the two shapes' ids, and the bits of a length or a direction.
pub(super) type Answers<V> = PairMemory<[u64; 3], Answer<V>>;

#[derive(Default)]
pub(super) struct Pairs {
    pub(super) relations: Answers<Relation>,
    pub(super) meetings: Answers<bool>,
    pub(super) containments: Answers<bool>,
    pub(super) directions: Answers<bool>,
    pub(super) nearnesses: Answers<bool>,
    pub(super) distances: Answers<f64>,
    pub(super) overlaps: Answers<Option<Overlap>>,
    pub(super) piercings: Answers<bool>,
    pub(super) volumes: Answers<Option<f64>>,
    pub(super) areas: Answers<f64>,
    pub(super) dimensions: Answers<i32>,
}

pub(super) static PAIRS: LazyLock<Pairs> = LazyLock::new(Pairs::default);
