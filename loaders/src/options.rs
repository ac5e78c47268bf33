//! What a caller can choose about a load, and see of it while it runs.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Debug)]
pub struct LoadOptions {
    /// The label of the file's text encoding, such as `shift_jis`. Without one, it is detected.
    pub encoding: Option<String>,
    /// Refuse a file that has a mistake, instead of warning of it.
    pub strict: bool,
    /// The most bytes that a file may have, before and after unpacking.
    pub max_bytes: u64,
    /// How deep STEP lists and XML elements may nest.
    pub max_depth: usize,
    pub progress: Option<Arc<Progress>>,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self { encoding: None, strict: false, max_bytes: 1 << 30, max_depth: 1024, progress: None }
    }
}

impl LoadOptions {
    pub(crate) fn report_progress(&self, done: usize, total: usize) {
        if let Some(progress) = &self.progress {
            progress.total.store(total as u64, Ordering::Relaxed);
            progress.done.store(done as u64, Ordering::Relaxed);
        }
    }
}

/// How many bytes of the unpacked text have been read. `total` is 0 until it is known.
#[derive(Debug, Default)]
pub struct Progress {
    pub done: AtomicU64,
    pub total: AtomicU64,
}
