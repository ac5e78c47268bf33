//! One bound on what the server keeps in memory: meshes with their trees, graphs, downloads, reports and replies.
//!
//! Each is *charged* for as long as it lives. Past the limit, those that can be read or made again are dropped, the least
//! recently used first. What a request is using stays, so while that alone is past the limit, new requests are refused.

use crate::failure::{Failure, Kind, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, Weak};

/// The share of the limit that goes to what is known of pairs of shapes.
const SHARE_OF_PAIRS: u64 = 8;

static LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);
static CHARGED: AtomicU64 = AtomicU64::new(0);
static RESERVED: AtomicU64 = AtomicU64::new(0);
static CLOCK: AtomicU64 = AtomicU64::new(0);
static DROPPABLE: Mutex<Vec<Weak<dyn Droppable>>> = Mutex::new(Vec::new());

pub(crate) trait Droppable: Send + Sync {
    /// By [`now`].
    fn last_used(&self) -> u64;
    fn drop_unless_in_use(&self);
}

/// Counts so many bytes until it is dropped.
pub struct Charge(u64);

impl Charge {
    pub fn of(bytes: usize) -> Self {
        CHARGED.fetch_add(bytes as u64, Relaxed);
        Self(bytes as u64)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        CHARGED.fetch_sub(self.0, Relaxed);
    }
}

/// Keeps so many bytes free for work under way. Unlike a charge, it gets no request refused.
pub(crate) struct Reservation(u64);

impl Reservation {
    pub(crate) fn of(bytes: u64) -> Self {
        RESERVED.fetch_add(bytes, Relaxed);
        drop_unused_for(0);
        Self(bytes)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        RESERVED.fetch_sub(self.0, Relaxed);
    }
}

pub fn set_limit(bytes: u64) {
    purlin_query::limit_pair_memory((bytes / SHARE_OF_PAIRS) as usize);
    LIMIT.store(bytes - bytes / SHARE_OF_PAIRS, Relaxed);
}

pub fn charged() -> u64 {
    CHARGED.load(Relaxed)
}

pub fn reserved() -> u64 {
    RESERVED.load(Relaxed)
}

pub(crate) fn limit() -> u64 {
    LIMIT.load(Relaxed)
}

pub(crate) fn now() -> u64 {
    CLOCK.fetch_add(1, Relaxed)
}

pub(crate) fn register(droppable: Weak<dyn Droppable>) {
    let mut all = DROPPABLE.lock().unwrap_or_else(PoisonError::into_inner);
    if all.len() == all.capacity() {
        all.retain(|known| known.strong_count() > 0);
    }
    all.push(droppable);
}

pub(crate) fn has_room_for(bytes: u64) -> bool {
    charged() + reserved() + bytes <= limit()
}

/// Drops what is not in use until so many more bytes fit, or nothing is left to drop.
pub(crate) fn drop_unused_for(bytes: u64) {
    if !has_room_for(bytes) {
        let mut all =
            Vec::from_iter(DROPPABLE.lock().unwrap_or_else(PoisonError::into_inner).iter().filter_map(Weak::upgrade));
        all.sort_by_cached_key(|droppable| droppable.last_used());
        all.iter().take_while(|_| !has_room_for(bytes)).for_each(|droppable| droppable.drop_unless_in_use());
    }
}

/// Fails if all that is past the limit is in use.
pub fn make_room() -> Result<()> {
    drop_unused_for(0);
    if charged() > limit() {
        return Err(Failure::new(
            Kind::Unavailable,
            "other requests have all the server's memory (--max-memory): try again",
        ));
    }
    Ok(())
}
