//! How much work runs at once. Each kind waits in a queue of its own, so that none starves another.

use purlin_service::Suspendable;
use purlin_service::failure::{Failure, Kind, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Parsing takes several times a file's size in memory, and all the cores.
const PARSES_AT_ONCE: usize = 2;

/// A report takes all the cores. With two, a short one need not wait for a long one.
const JOBS_AT_ONCE: usize = 2;

/// Each holds a thread, of which the runtime has 512.
const MOST_WAITERS: usize = 128;

pub(super) struct Queue {
    permits: Arc<Semaphore>,
    pub(super) most: usize,
    /// What a full queue is busy with.
    work: &'static str,
    waiting: Arc<AtomicUsize>,
}

/// Counts a request among those that wait, until it has its turn or its client has gone.
struct Waiting<'a>(&'a AtomicUsize);

impl<'a> Waiting<'a> {
    fn among(waiting: &'a AtomicUsize) -> Self {
        waiting.fetch_add(1, Relaxed);
        Self(waiting)
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl Queue {
    fn new(most: usize, work: &'static str) -> Self {
        Self { permits: Arc::new(Semaphore::new(most)), most, work, waiting: Arc::default() }
    }

    pub(super) fn running(&self) -> usize {
        self.most - self.permits.available_permits()
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.load(Relaxed)
    }

    pub(super) async fn turn(&self, patience: Option<Duration>) -> Result<OwnedSemaphorePermit> {
        let _waiting = Waiting::among(&self.waiting);
        let turn = Arc::clone(&self.permits).acquire_owned();
        let waited = tokio::time::timeout(patience.unwrap_or(Duration::MAX), turn).await;
        let busy = || format!("the server is busy with {}: try again", self.work);
        waited.ok().and_then(Result::ok).ok_or_else(|| Failure::new(Kind::Unavailable, busy()))
    }
}

/// The permits that one piece of work holds.
#[derive(Default)]
pub(super) struct Permit {
    _kept: Option<OwnedSemaphorePermit>,
    suspendable: Option<HeldPermit>,
}

struct HeldPermit {
    permits: Arc<Semaphore>,
    waiting: Arc<AtomicUsize>,
    waiters: Arc<Semaphore>,
    /// One of the queue's permits or, while the work is suspended, one of the waiters'.
    held: OwnedSemaphorePermit,
}

impl Permit {
    pub(super) fn keeping(self, permit: OwnedSemaphorePermit) -> Self {
        Self { _kept: Some(permit), ..self }
    }
}

impl Suspendable for Permit {
    fn suspend(&mut self) {
        if let Some(HeldPermit { waiters, held, .. }) = &mut self.suspendable
            && let Ok(seat) = Arc::clone(waiters).try_acquire_owned()
        {
            *held = seat;
        }
    }

    fn resume(&mut self) {
        if let Some(HeldPermit { permits, waiting, held, .. }) = &mut self.suspendable
            && !Arc::ptr_eq(held.semaphore(), permits)
            && let _waiting = Waiting::among(waiting)
            && let Ok(permit) = Handle::current().block_on(Arc::clone(permits).acquire_owned())
        {
            *held = permit;
        }
    }
}

pub(super) struct Queues {
    waiters: Arc<Semaphore>,
    pub(super) queries: Queue,
    pub(super) transfers: Queue,
    pub(super) small_reports: Queue,
    pub(super) large_reports: Queue,
    pub(super) parses: Queue,
    pub(super) jobs: Queue,
    /// The catalogue has one writer. The others wait here, where they hold no thread and can be cancelled.
    pub(super) writes: Queue,
    /// A long query is in memory while it waits for its turn.
    pub(super) long_bodies: Queue,
}

impl Queues {
    pub(super) fn new(max_queries: usize) -> Self {
        Self {
            waiters: Arc::new(Semaphore::new(MOST_WAITERS)),
            queries: Queue::new(max_queries, "other queries (--max-queries)"),
            transfers: Queue::new(max_queries, "other downloads (--max-queries)"),
            small_reports: Queue::new(max_queries, "other reports (--max-queries)"),
            large_reports: Queue::new(max_queries, "other reports on large models (--max-queries)"),
            parses: Queue::new(PARSES_AT_ONCE, "other uploads"),
            jobs: Queue::new(JOBS_AT_ONCE, "other jobs"),
            writes: Queue::new(1, "another write"),
            long_bodies: Queue::new(2 * max_queries, "other long queries (--max-queries)"),
        }
    }

    pub(super) async fn suspendable_turn(&self, queue: &Queue, patience: Option<Duration>) -> Result<Permit> {
        let held = HeldPermit {
            permits: Arc::clone(&queue.permits),
            waiting: Arc::clone(&queue.waiting),
            waiters: Arc::clone(&self.waiters),
            held: queue.turn(patience).await?,
        };
        Ok(Permit { _kept: None, suspendable: Some(held) })
    }

    /// By their labels in the metrics.
    pub(super) fn labelled(&self) -> [(&'static str, &Queue); 8] {
        [
            ("queries", &self.queries),
            ("long_queries", &self.long_bodies),
            ("writes", &self.writes),
            ("downloads", &self.transfers),
            ("small_reports", &self.small_reports),
            ("large_reports", &self.large_reports),
            ("uploads", &self.parses),
            ("jobs", &self.jobs),
        ]
    }

    /// How many are suspended.
    pub(super) fn waiting_for_builds(&self) -> usize {
        MOST_WAITERS - self.waiters.available_permits()
    }
}
