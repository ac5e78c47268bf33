//! What a query carries along: its allowance of time and memory, its warnings, and the stage that it has reached.
//!
//! The engine swallows errors in `EXISTS`, `MINUS` and functions, and collects them without end in `ORDER BY`.
//! So a failure leaves it by unwinding, from [`abort`] to [`Budget::run`].

use crate::QueryError;
use crate::warnings::{Doubt, Warnings};
use purlin_geometry::Stop;
use purlin_limits::{Allowance, Limits, Stage, Stopped, counted_from_zero, uncounted};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Clones share one clock, are cancelled together, and gather the same warnings.
#[derive(Clone)]
pub struct Budget(Arc<State>);

struct State {
    allowance: Allowance,
    warnings: Arc<Warnings>,
    stage: Stage,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default(), Arc::default())
    }
}

impl From<Stopped> for QueryError {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Cancelled => Self::Cancelled,
            Stopped::OutOfTime(limit) => Self::TimeLimit(limit),
            Stopped::OutOfMemory(limit) => Self::MemoryLimit(limit),
        }
    }
}

impl Budget {
    /// The clock starts now.
    pub fn new(limits: Limits, cancelled: Arc<AtomicBool>) -> Self {
        Self(Arc::new(State {
            allowance: Allowance::new(limits, cancelled),
            warnings: Arc::default(),
            stage: Stage::default(),
        }))
    }

    /// A new clock and limits, cancelled together with this one and with the same warnings.
    pub fn renewed(&self, limits: Limits) -> Self {
        self.sharing(limits, Arc::clone(&self.0.warnings))
    }

    fn sharing(&self, limits: Limits, warnings: Arc<Warnings>) -> Self {
        Self(Arc::new(State { allowance: self.0.allowance.renewed(limits), warnings, stage: self.0.stage.clone() }))
    }

    /// For work that only needs to know when to stop.
    pub fn allowance(&self) -> &Allowance {
        &self.0.allowance
    }

    /// Says what the work is busy with, for whoever waits for it.
    pub fn set_stage(&self, stage: String) {
        self.0.stage.set(stage);
    }

    pub fn stage(&self) -> String {
        self.0.stage.get()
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
        self.sharing(self.0.allowance.limits(), Arc::default())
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
        let outcome = counted_from_zero(|| catch_unwind(AssertUnwindSafe(work)));
        outcome.unwrap_or_else(|payload| match payload.downcast::<QueryError>() {
            Ok(error) => Err(*error),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Err(QueryError::Internal(text.unwrap_or("a panic").to_owned()))
            }
        })
    }

    /// Runs `wait`, whose time and memory are not the query's: a shared build, which has limits of its own.
    pub fn paused<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.0.allowance.clock().paused(|| uncounted(wait))
    }

    /// An older name for [`paused`](Self::paused).
    pub fn excuse<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.paused(wait)
    }

    /// Runs `send`, whose allocations another thread frees.
    pub fn hand_over<T>(&self, send: impl FnOnce() -> T) -> T {
        uncounted(send)
    }

    /// For a parser that may hold any amount before it gives anything: the budget is asked as it reads.
    pub fn metered<'a>(&'a self, bytes: &'a [u8]) -> impl io::Read + 'a {
        self.0.allowance.metered(bytes)
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.allowance.is_cancelled()
    }

    /// How long the work may still take, if it has a limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.0.allowance.time_left()
    }

    pub fn check(&self) -> Result<(), QueryError> {
        Ok(self.0.allowance.check()?)
    }

    /// Tells work on any thread that it is cancelled or out of time. [`check`](Self::check) then gives the error.
    pub fn stop(&self) -> Stop {
        let budget = self.clone();
        Arc::new(move || budget.check_time().is_err())
    }

    /// May be called from threads outside [`Budget::run`].
    pub(crate) fn check_time(&self) -> Result<(), QueryError> {
        Ok(self.0.allowance.check_time()?)
    }

    #[inline]
    pub(crate) fn check_memory(&self, wanted: u64) -> Result<(), QueryError> {
        Ok(self.0.allowance.check_memory(wanted)?)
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
