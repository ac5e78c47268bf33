//! What a piece of work is busy with, for whoever waits for it.

use crate::uncounted;
use std::sync::{Arc, Mutex, PoisonError};

/// Clones say the same.
#[derive(Clone, Default)]
pub struct Stage(Arc<Mutex<String>>);

impl Stage {
    pub fn set(&self, stage: String) {
        uncounted(|| *self.0.lock().unwrap_or_else(PoisonError::into_inner) = stage);
    }

    pub fn get(&self) -> String {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
