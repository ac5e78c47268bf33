//! A value that is built once, on a thread of its own, for all who wait for it. It is kept while there is room.

use crate::memory::{self, Charge, Droppable};
use purlin_query::{Budget, QueryError, STACK_SIZE};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

/// How soon a waiter notices that its client has gone.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(50);

type Outcome<T> = Result<Arc<T>, QueryError>;

/// What a [`Lazy`] can hold.
pub(crate) trait Kept: Send + Sync + 'static {
    fn bytes(&self) -> usize;

    /// Whether someone holds a part of it, and not the whole.
    fn is_part_in_use(&self) -> bool {
        false
    }
}

pub(crate) struct Lazy<T>(Arc<Shared<T>>);

struct Shared<T> {
    content: Mutex<Content<T>>,
    last_used: AtomicU64,
    registration: Once,
}

enum Content<T> {
    Empty,
    /// Under way, or failed.
    Attempt(Arc<Attempt<T>>),
    Value {
        value: Arc<T>,
        _charge: Charge,
    },
}

struct Attempt<T> {
    outcome: Mutex<Option<Outcome<T>>>,
    ended: Condvar,
    stop: Arc<AtomicBool>,
}

pub(crate) enum Stage<T> {
    Waiting,
    Building,
    Ready(Arc<T>),
    Failed(QueryError),
}

/// A permit to run, which its holder gives up to others while it only waits for a build or for memory.
pub trait Suspendable {
    fn suspend(&mut self);
    /// Blocks until there is a permit again.
    fn resume(&mut self);
}

thread_local! {
    static TURN: Cell<Option<Box<dyn Suspendable>>> = const { Cell::new(None) };
}

/// Runs `work`, which must not unwind, and then ends the turn.
pub fn in_turn<T>(turn: impl Suspendable + 'static, work: impl FnOnce() -> T) -> T {
    TURN.set(Some(Box::new(turn)));
    let outcome = work();
    TURN.take();
    outcome
}

/// Gives up this thread's turn while it waits. It takes the turn again unless the wait came to nothing.
pub(crate) fn out_of_turn<T>(wait: impl FnOnce() -> Option<T>) -> Option<T> {
    let mut turn = TURN.take();
    turn.iter_mut().for_each(|turn| turn.suspend());
    let outcome = wait();
    turn.iter_mut().filter(|_| outcome.is_some()).for_each(|turn| turn.resume());
    TURN.set(turn);
    outcome
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(Arc::new(Shared {
            content: Mutex::new(Content::Empty),
            last_used: AtomicU64::new(0),
            registration: Once::new(),
        }))
    }
}

impl<T: Kept> Shared<T> {
    fn keep(self: &Arc<Self>, value: T) -> Arc<T> {
        let (charge, value) = (Charge::of(value.bytes()), Arc::new(value));
        *lock(&self.content) = Content::Value { value: Arc::clone(&value), _charge: charge };
        self.last_used.store(memory::now(), Relaxed);
        self.registration.call_once(|| memory::register(Arc::<Self>::downgrade(self)));
        // Work that has begun may go past the limit.
        let _ = memory::make_room();
        value
    }
}

impl<T: Kept> Droppable for Shared<T> {
    fn last_used(&self) -> u64 {
        self.last_used.load(Relaxed)
    }

    fn drop_unless_in_use(&self) {
        let mut content = lock(&self.content);
        if matches!(&*content, Content::Value { value, .. } if Arc::strong_count(value) == 1 && !value.is_part_in_use())
        {
            *content = Content::Empty;
        }
    }
}

impl<T: Kept> Lazy<T> {
    pub(crate) fn set(&self, value: T) {
        self.0.keep(value);
    }

    /// The value, if it is there.
    pub(crate) fn ready(&self) -> Option<Arc<T>> {
        let Content::Value { value, .. } = &*lock(&self.0.content) else { return None };
        self.0.last_used.store(memory::now(), Relaxed);
        Some(Arc::clone(value))
    }

    /// Waits for the value. A failure goes to those who waited for it, and the next caller tries again.
    pub(crate) fn get<B>(&self, budget: &Budget, builder: impl Fn() -> B) -> Outcome<T>
    where
        B: FnOnce(&Arc<AtomicBool>) -> Result<T, QueryError> + Send + 'static,
    {
        if let Some(value) = self.ready() {
            return Ok(value);
        }
        // The builder may say what is being built.
        let stage = budget.stage();
        let outcome = budget.paused(|| {
            loop {
                match self.join_or_start(&builder)?.wait(budget) {
                    Err(error) if matches!(error.cause(), QueryError::Cancelled) && !budget.is_cancelled() => {}
                    outcome => return outcome,
                }
            }
        });
        budget.set_stage(stage);
        outcome
    }

    fn join_or_start<B>(&self, builder: impl Fn() -> B) -> Result<Arc<Attempt<T>>, QueryError>
    where
        B: FnOnce(&Arc<AtomicBool>) -> Result<T, QueryError> + Send + 'static,
    {
        let new =
            |outcome| Arc::new(Attempt { outcome: Mutex::new(outcome), ended: Condvar::new(), stop: Arc::default() });
        let mut content = lock(&self.0.content);
        match &*content {
            Content::Value { value, .. } => return Ok(new(Some(Ok(Arc::clone(value))))),
            Content::Attempt(attempt) if lock(&attempt.outcome).is_none() => return Ok(Arc::clone(attempt)),
            _ => {}
        }
        let attempt = new(None);
        let (build, running, shared) = (builder(), Arc::clone(&attempt), Arc::clone(&self.0));
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let outcome = Budget::default().run(|| build(&running.stop)).map(|built| shared.keep(built));
            *lock(&running.outcome) = Some(outcome);
            running.ended.notify_all();
        })?;
        *content = Content::Attempt(Arc::clone(&attempt));
        Ok(attempt)
    }

    /// Ends a build that is under way. Whoever still waits for it starts another.
    pub(crate) fn stop(&self) {
        if let Content::Attempt(attempt) = &*lock(&self.0.content) {
            attempt.stop.store(true, Relaxed);
        }
    }

    pub(crate) fn stage(&self) -> Stage<T> {
        match &*lock(&self.0.content) {
            Content::Empty => Stage::Waiting,
            Content::Value { value, .. } => Stage::Ready(Arc::clone(value)),
            Content::Attempt(attempt) => {
                let outcome = lock(&attempt.outcome).clone();
                outcome.map_or(Stage::Building, |outcome| outcome.map_or_else(Stage::Failed, Stage::Ready))
            }
        }
    }
}

impl<T> Attempt<T> {
    fn wait(&self, budget: &Budget) -> Outcome<T> {
        if let Some(ended) = self.wait_a_little() {
            return ended;
        }
        let outcome = out_of_turn(|| {
            let mut outcome = None;
            while outcome.is_none() && !budget.is_cancelled() {
                outcome = self.wait_a_little();
            }
            outcome
        });
        outcome.unwrap_or(Err(QueryError::Cancelled))
    }

    fn wait_a_little(&self) -> Option<Outcome<T>> {
        let waited = self.ended.wait_timeout_while(lock(&self.outcome), POLL_INTERVAL, |outcome| outcome.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }
}
