//! How much work runs at once. Each kind waits in a queue of its own, so that none starves another.

use crate::failure::{Failure, Result};
use axum::http::StatusCode;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Parsing takes several times a file's size in memory, and all the cores.
const PARSES_AT_ONCE: usize = 2;

pub(super) struct Queue {
    places: Arc<Semaphore>,
    pub(super) most: usize,
    /// What a full queue is busy with.
    work: &'static str,
}

impl Queue {
    fn new(most: usize, work: &'static str) -> Self {
        Self { places: Arc::new(Semaphore::new(most)), most, work }
    }

    pub(super) fn running(&self) -> usize {
        self.most - self.places.available_permits()
    }

    pub(super) async fn turn(&self, patience: Option<Duration>) -> Result<OwnedSemaphorePermit> {
        let turn = Arc::clone(&self.places).acquire_owned();
        let waited = tokio::time::timeout(patience.unwrap_or(Duration::MAX), turn).await;
        let busy = || format!("the server is busy with {}: try again", self.work);
        waited.ok().and_then(Result::ok).ok_or_else(|| Failure::new(StatusCode::SERVICE_UNAVAILABLE, busy()))
    }
}

pub(super) struct Queues {
    pub(super) queries: Queue,
    pub(super) transfers: Queue,
    pub(super) parses: Queue,
    /// The catalogue has one writer. The others wait here, where they hold no thread and can be cancelled.
    pub(super) writes: Queue,
    /// A long query is in memory while it waits for its turn.
    pub(super) long_bodies: Queue,
}

impl Queues {
    pub(super) fn new(max_queries: usize) -> Self {
        Self {
            queries: Queue::new(max_queries, "other queries (--max-queries)"),
            transfers: Queue::new(max_queries, "other downloads (--max-queries)"),
            parses: Queue::new(PARSES_AT_ONCE, "other uploads"),
            writes: Queue::new(1, "another write"),
            long_bodies: Queue::new(2 * max_queries, "other long queries (--max-queries)"),
        }
    }
}
