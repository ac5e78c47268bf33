//! How long a piece of work has taken, without the time that it spent waiting for others.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub struct Clock {
    start: Instant,
    paused_nanos: AtomicU64,
}

impl Clock {
    pub(crate) fn start() -> Self {
        Self { start: Instant::now(), paused_nanos: AtomicU64::new(0) }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.start.elapsed().saturating_sub(Duration::from_nanos(self.paused_nanos.load(Relaxed)))
    }

    /// Runs `wait`, whose time is given back when it ends.
    pub fn paused<T>(&self, wait: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = wait();
        self.paused_nanos.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        outcome
    }
}
