//! What one query has found out about pairs of shapes.

use crate::Budget;
use purlin_geometry::{Overlap, Relation, Shape, Stop};
use rustc_hash::FxHashMap;
use std::ptr;
use std::sync::Mutex;

/// Past this a memory starts afresh, so that a cross product does not fill the heap.
pub(super) const MOST_REMEMBERED: usize = 1 << 21;

/// By the two shapes' addresses, the lower first, and the bits of a length.
pub(super) type Memory<V> = Mutex<FxHashMap<(usize, usize, u64), V>>;

pub(super) struct Pairs {
    pub(super) stop: Stop,
    pub(super) relations: Memory<Relation>,
    pub(super) meetings: Memory<bool>,
    /// Of the lower address within the higher, and the reverse.
    pub(super) containments: [Memory<bool>; 2],
    pub(super) nearnesses: Memory<bool>,
    pub(super) distances: Memory<f64>,
    pub(super) overlaps: Memory<Option<Overlap>>,
    pub(super) volumes: Memory<Option<f64>>,
    pub(super) areas: Memory<f64>,
    pub(super) dimensions: Memory<i32>,
}

impl Pairs {
    pub(super) fn new(budget: Budget) -> Self {
        Self {
            stop: budget.stop(),
            relations: Memory::default(),
            meetings: Memory::default(),
            containments: Default::default(),
            nearnesses: Memory::default(),
            distances: Memory::default(),
            overlaps: Memory::default(),
            volumes: Memory::default(),
            areas: Memory::default(),
            dimensions: Memory::default(),
        }
    }
}

/// Tells shapes apart for as long as the query runs.
pub(super) fn address(shape: &Shape) -> usize {
    ptr::from_ref(shape).addr()
}
