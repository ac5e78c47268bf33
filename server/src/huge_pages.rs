//! Linux's huge pages spare a command most of its page faults. But freed ones are seldom given back, so a server that always
//! used them would hold three times the memory. It has them only while it reads a large upload.

use std::sync::{Mutex, PoisonError};

/// In bytes. A smaller file touches too little memory to gain.
const LARGE_FILE: u64 = 4 << 20;

/// How many large uploads are being read.
static UPLOADS: Mutex<usize> = Mutex::new(0);

pub(crate) fn turn_off() {
    allow(false);
}

/// The server has huge pages until this is dropped.
pub(crate) struct ForUpload(());

impl ForUpload {
    pub(crate) fn of_size(bytes: u64) -> Option<Self> {
        (bytes >= LARGE_FILE).then(|| {
            count(1);
            Self(())
        })
    }
}

impl Drop for ForUpload {
    fn drop(&mut self) {
        count(-1);
    }
}

fn count(change: isize) {
    let mut uploads = UPLOADS.lock().unwrap_or_else(PoisonError::into_inner);
    *uploads = uploads.saturating_add_signed(change);
    allow(*uploads > 0);
}

#[cfg(target_os = "linux")]
fn allow(is_allowed: bool) {
    // It only saves time or memory.
    let _ = rustix::thread::disable_transparent_huge_pages(!is_allowed);
}

#[cfg(not(target_os = "linux"))]
fn allow(_: bool) {}
