//! A value that is built once, on a thread of its own, for all who wait for it.

use purlin_query::{Budget, QueryError, STACK_SIZE};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

/// How soon a waiter notices that its client has gone.
const PATIENCE: Duration = Duration::from_millis(50);

type Outcome<T> = Result<Arc<T>, QueryError>;

pub(super) struct Lazy<T> {
    value: Arc<OnceLock<Arc<T>>>,
    latest: Mutex<Option<Arc<Attempt<T>>>>,
}

struct Attempt<T> {
    outcome: Mutex<Option<Outcome<T>>>,
    ended: Condvar,
    stop: Arc<AtomicBool>,
}

pub(super) enum Stage<T> {
    Waiting,
    Building,
    Ready(Arc<T>),
    Failed(QueryError),
}

/// A permit to run, which its holder gives up to others while it only waits for a build.
pub(crate) trait Suspendable {
    fn suspend(&mut self);
    /// Blocks until there is a permit again.
    fn resume(&mut self);
}

thread_local! {
    static TURN: Cell<Option<Box<dyn Suspendable>>> = const { Cell::new(None) };
}

/// Runs `work`, which must not unwind, and then ends the turn.
pub(crate) fn in_turn<T>(turn: impl Suspendable + 'static, work: impl FnOnce() -> T) -> T {
    TURN.set(Some(Box::new(turn)));
    let outcome = work();
    TURN.take();
    outcome
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self { value: Arc::default(), latest: Mutex::default() }
    }
}

impl<T: Send + Sync + 'static> Lazy<T> {
    pub(super) fn set(&self, value: T) {
        self.value.get_or_init(|| Arc::new(value));
    }

    /// Waits for the value. A failure goes to those who waited for it, and the next caller tries again.
    pub(super) fn get<B>(&self, budget: &Budget, builder: impl Fn() -> B) -> Outcome<T>
    where
        B: FnOnce(&Arc<AtomicBool>) -> Result<T, QueryError> + Send + 'static,
    {
        if let Some(value) = self.value.get() {
            return Ok(Arc::clone(value));
        }
        budget.excuse(|| {
            loop {
                match self.join_or_start(&builder)?.wait(budget) {
                    Err(error) if matches!(error.cause(), QueryError::Cancelled) && !budget.is_cancelled() => {}
                    outcome => return outcome,
                }
            }
        })
    }

    fn join_or_start<B>(&self, builder: impl Fn() -> B) -> Result<Arc<Attempt<T>>, QueryError>
    where
        B: FnOnce(&Arc<AtomicBool>) -> Result<T, QueryError> + Send + 'static,
    {
        let mut latest = lock(&self.latest);
        if let Some(attempt) = latest.as_ref().filter(|attempt| !matches!(*lock(&attempt.outcome), Some(Err(_)))) {
            return Ok(Arc::clone(attempt));
        }
        let attempt = Arc::new(Attempt { outcome: Mutex::new(None), ended: Condvar::new(), stop: Arc::default() });
        let build = builder();
        let running = Arc::clone(&attempt);
        let value = Arc::clone(&self.value);
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let outcome = Budget::default().run(|| build(&running.stop));
            *lock(&running.outcome) = Some(outcome.map(|built| Arc::clone(value.get_or_init(|| Arc::new(built)))));
            running.ended.notify_all();
        })?;
        Ok(Arc::clone(latest.insert(attempt)))
    }

    /// Ends a build that is under way. Whoever still waits for it starts another.
    pub(super) fn stop(&self) {
        lock(&self.latest).iter().for_each(|attempt| attempt.stop.store(true, Relaxed));
    }

    pub(super) fn stage(&self) -> Stage<T> {
        if let Some(value) = self.value.get() {
            return Stage::Ready(Arc::clone(value));
        }
        match lock(&self.latest).as_ref().map(|attempt| lock(&attempt.outcome).clone()) {
            None => Stage::Waiting,
            Some(None) => Stage::Building,
            Some(Some(outcome)) => outcome.map_or_else(Stage::Failed, Stage::Ready),
        }
    }
}

impl<T> Attempt<T> {
    fn wait(&self, budget: &Budget) -> Outcome<T> {
        if let Some(ended) = self.wait_a_little() {
            return ended;
        }
        let mut turn = TURN.take();
        let mut outcome = None;
        turn.iter_mut().for_each(|turn| turn.suspend());
        while outcome.is_none() && !budget.is_cancelled() {
            outcome = self.wait_a_little();
        }
        turn.iter_mut().filter(|_| outcome.is_some()).for_each(|turn| turn.resume());
        TURN.set(turn);
        outcome.unwrap_or(Err(QueryError::Cancelled))
    }

    fn wait_a_little(&self) -> Option<Outcome<T>> {
        let waited = self.ended.wait_timeout_while(lock(&self.outcome), PATIENCE, |outcome| outcome.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }
}
