//! Whether a piece of work may go on.

use crate::{Clock, memory};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// What one query or one rule may use. `None` is no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub memory: Option<u64>,
}

#[derive(Debug, thiserror::Error)]
pub enum Stopped {
    #[error("the work was cancelled")]
    Cancelled,
    #[error("the work took longer than {0:?}")]
    OutOfTime(Duration),
    #[error("the work needed more than {0} bytes")]
    OutOfMemory(u64),
}

/// Limits, with a clock that is running and a flag that cancels.
pub struct Allowance {
    limits: Limits,
    clock: Clock,
    cancelled: Arc<AtomicBool>,
}

impl Allowance {
    /// The clock starts now.
    pub fn new(limits: Limits, cancelled: Arc<AtomicBool>) -> Self {
        Self { limits, clock: Clock::start(), cancelled }
    }

    /// A new clock and limits, cancelled together with this one.
    pub fn renewed(&self, limits: Limits) -> Self {
        Self::new(limits, Arc::clone(&self.cancelled))
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn time_left(&self) -> Option<Duration> {
        Some(self.limits.time?.saturating_sub(self.clock.elapsed()))
    }

    pub fn check(&self) -> Result<(), Stopped> {
        self.check_time()?;
        self.check_memory(0)
    }

    /// It may be asked on any thread.
    pub fn check_time(&self) -> Result<(), Stopped> {
        match self.limits.time {
            _ if self.is_cancelled() => Err(Stopped::Cancelled),
            Some(limit) if self.time_left() == Some(Duration::ZERO) => Err(Stopped::OutOfTime(limit)),
            _ => Ok(()),
        }
    }

    /// Whether this thread may allocate so many more bytes.
    #[inline]
    pub fn check_memory(&self, wanted: u64) -> Result<(), Stopped> {
        match self.limits.memory {
            Some(limit) if memory::held().saturating_add(wanted) > limit => Err(Stopped::OutOfMemory(limit)),
            _ => Ok(()),
        }
    }

    /// For a parser that may hold any amount before it gives anything: the limits are checked as it reads.
    pub fn metered<'a>(&'a self, bytes: &'a [u8]) -> impl io::Read + 'a {
        Metered { bytes, allowance: self }
    }
}

struct Metered<'a> {
    bytes: &'a [u8],
    allowance: &'a Allowance,
}

impl io::Read for Metered<'_> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        self.allowance.check().map_err(io::Error::other)?;
        self.bytes.read(to)
    }
}
