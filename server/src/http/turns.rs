//! How much work runs at once. Each kind waits in a queue of its own, so that none starves another.

use crate::failure::{Failure, Kind, Result};
use crate::service::Lendable;
use std::sync::Arc;
use std::time::Duration;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Parsing takes several times a file's size in memory, and all the cores.
const PARSES_AT_ONCE: usize = 2;

/// Each holds a thread, of which the runtime has 512.
const MOST_LENDERS: usize = 128;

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
        waited.ok().and_then(Result::ok).ok_or_else(|| Failure::new(Kind::Unavailable, busy()))
    }
}

/// The places that one piece of work holds.
#[derive(Default)]
pub(super) struct Turn {
    _kept: Option<OwnedSemaphorePermit>,
    lendable: Option<Loan>,
}

struct Loan {
    places: Arc<Semaphore>,
    lenders: Arc<Semaphore>,
    /// One of the places or, while that is lent, one of the lenders'.
    held: OwnedSemaphorePermit,
}

impl Turn {
    pub(super) fn keeping(self, place: OwnedSemaphorePermit) -> Self {
        Self { _kept: Some(place), ..self }
    }
}

impl Lendable for Turn {
    fn lend(&mut self) {
        if let Some(Loan { lenders, held, .. }) = &mut self.lendable
            && let Ok(seat) = Arc::clone(lenders).try_acquire_owned()
        {
            *held = seat;
        }
    }

    fn take_back(&mut self) {
        if let Some(Loan { places, held, .. }) = &mut self.lendable
            && !Arc::ptr_eq(held.semaphore(), places)
            && let Ok(place) = Handle::current().block_on(Arc::clone(places).acquire_owned())
        {
            *held = place;
        }
    }
}

pub(super) struct Queues {
    lenders: Arc<Semaphore>,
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
            lenders: Arc::new(Semaphore::new(MOST_LENDERS)),
            queries: Queue::new(max_queries, "other queries (--max-queries)"),
            transfers: Queue::new(max_queries, "other downloads (--max-queries)"),
            parses: Queue::new(PARSES_AT_ONCE, "other uploads"),
            writes: Queue::new(1, "another write"),
            long_bodies: Queue::new(2 * max_queries, "other long queries (--max-queries)"),
        }
    }

    pub(super) fn lendable(&self, place: OwnedSemaphorePermit) -> Turn {
        let loan = Loan { places: Arc::clone(place.semaphore()), lenders: Arc::clone(&self.lenders), held: place };
        Turn { _kept: None, lendable: Some(loan) }
    }

    /// How many have lent their places.
    pub(super) fn waiting_for_builds(&self) -> usize {
        MOST_LENDERS - self.lenders.available_permits()
    }
}
