//! Time, memory and cancellation.
//!
//! The engine swallows errors in `EXISTS`, `MINUS` and functions, and collects them without end in `ORDER BY`.
//! So a failure leaves it by unwinding, from [`abort`] to [`Budget::run`].

use super::allocator::HELD;
use crate::QueryError;
use crate::warnings::{Doubt, Warnings};
use purlin_geometry::Stop;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// What one query or one rule may use. `None` is no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub memory: Option<u64>,
}

/// Clones share one clock, are cancelled together, and gather the same warnings.
#[derive(Clone)]
pub struct Budget(Arc<State>);

struct State {
    limits: Limits,
    start: Instant,
    excused_nanos: AtomicU64,
    cancelled: Arc<AtomicBool>,
    warnings: Arc<Warnings>,
    stage: Arc<Mutex<String>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default(), Arc::default())
    }
}

struct Metered<'a> {
    bytes: &'a [u8],
    budget: &'a Budget,
}

impl io::Read for Metered<'_> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        self.budget.check().map_err(io::Error::other)?;
        self.bytes.read(to)
    }
}

impl Budget {
    /// The clock starts now.
    pub fn new(limits: Limits, cancelled: Arc<AtomicBool>) -> Self {
        Self::sharing(limits, cancelled, Arc::default(), Arc::default())
    }

    /// A new clock and limits, cancelled together with this one and with the same warnings.
    pub fn renewed(&self, limits: Limits) -> Self {
        Self::sharing(limits, Arc::clone(&self.0.cancelled), Arc::clone(&self.0.warnings), Arc::clone(&self.0.stage))
    }

    fn sharing(limits: Limits, cancelled: Arc<AtomicBool>, warnings: Arc<Warnings>, stage: Arc<Mutex<String>>) -> Self {
        Self(Arc::new(State {
            limits,
            start: Instant::now(),
            excused_nanos: AtomicU64::new(0),
            cancelled,
            warnings,
            stage,
        }))
    }

    /// Says what the work is busy with, for whoever waits for it.
    pub fn set_stage(&self, stage: String) {
        self.hand_over(|| *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage);
    }

    pub fn stage(&self) -> String {
        self.0.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Says what makes the answer doubtful.
    pub fn warn(&self, message: String) {
        self.0.warnings.add(message);
    }

    /// What makes the answer doubtful, as far as the work has come.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings.all()
    }

    /// The one of those that names the measures which reached their bound of work.
    pub fn guesses(&self) -> Option<String> {
        self.0.warnings.of(Doubt::Guess)
    }

    /// Cancelled together with this one, for work whose warnings the caller puts into its own words.
    pub fn with_own_warnings(&self) -> Self {
        Self::sharing(self.0.limits, Arc::clone(&self.0.cancelled), Arc::default(), Arc::clone(&self.0.stage))
    }

    /// Whether the work has turned to shapes, so that any further row may bring a warning.
    pub fn may_still_warn(&self) -> bool {
        self.0.warnings.has_read_shapes()
    }

    pub(crate) fn doubts(&self) -> &Warnings {
        &self.0.warnings
    }

    /// Runs `work` with this thread's memory counted from zero, and turns an abort or a panic into its error.
    pub fn run<T>(&self, work: impl FnOnce() -> Result<T, QueryError>) -> Result<T, QueryError> {
        let outer = HELD.replace(0);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        HELD.set(outer);
        outcome.unwrap_or_else(|payload| match payload.downcast::<QueryError>() {
            Ok(error) => Err(*error),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Err(QueryError::Internal(text.unwrap_or("a panic").to_owned()))
            }
        })
    }

    /// Runs `wait`, whose time and memory are not the query's: a shared build, which has limits of its own.
    pub fn excuse<T>(&self, wait: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = self.hand_over(wait);
        self.0.excused_nanos.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        outcome
    }

    /// Runs `send`, whose allocations another thread frees.
    pub fn hand_over<T>(&self, send: impl FnOnce() -> T) -> T {
        let held = HELD.get();
        let outcome = send();
        HELD.set(held);
        outcome
    }

    /// For a parser that may hold any amount before it gives anything: the budget is asked as it reads.
    pub fn metered<'a>(&'a self, bytes: &'a [u8]) -> impl io::Read + 'a {
        Metered { bytes, budget: self }
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// How long the work may still take, if it has a limit.
    pub fn time_left(&self) -> Option<Duration> {
        let allowed = self.0.limits.time?.saturating_add(Duration::from_nanos(self.0.excused_nanos.load(Relaxed)));
        Some(allowed.saturating_sub(self.0.start.elapsed()))
    }

    pub fn check(&self) -> Result<(), QueryError> {
        self.check_time()?;
        self.check_memory(0)
    }

    /// Tells work on any thread that it is cancelled or out of time. [`check`](Self::check) then gives the error.
    pub fn stop(&self) -> Stop {
        let budget = self.clone();
        Arc::new(move || budget.check_time().is_err())
    }

    /// May be called from threads outside [`Budget::run`].
    pub(crate) fn check_time(&self) -> Result<(), QueryError> {
        match self.0.limits.time {
            _ if self.is_cancelled() => Err(QueryError::Cancelled),
            Some(limit) if self.time_left() == Some(Duration::ZERO) => Err(QueryError::TimeLimit(limit)),
            _ => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn check_memory(&self, wanted: u64) -> Result<(), QueryError> {
        match self.0.limits.memory {
            Some(limit) if (HELD.get().max(0) as u64).saturating_add(wanted) > limit => {
                Err(QueryError::MemoryLimit(limit))
            }
            _ => Ok(()),
        }
    }
}

#[cold]
pub(crate) fn abort(error: impl Into<QueryError>) -> ! {
    resume_unwind(Box::new(error.into()))
}

pub(crate) trait OrAbort<T> {
    fn or_abort(self) -> T;
}

impl<T, E: Into<QueryError>> OrAbort<T> for Result<T, E> {
    #[inline]
    fn or_abort(self) -> T {
        self.unwrap_or_else(|error| abort(error))
    }
}
