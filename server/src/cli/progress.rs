//! One line on the terminal that says how far a long command has come.

use purlin_loaders::Progress;
use purlin_query::Budget;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const BAR_WIDTH: usize = 30;
/// A longer line would wrap, and could not be written over.
const LONGEST: usize = 72;
/// Work that ends sooner shows nothing.
const INTERVAL: Duration = Duration::from_millis(250);

/// A bar has the line while its file is read.
static HAS_BAR: AtomicBool = AtomicBool::new(false);

pub(super) fn with_bar<T>(name: &str, progress: &Progress, work: impl FnOnce() -> T) -> T {
    let bar = || {
        let (done, total) = (progress.done.load(Relaxed), progress.total.load(Relaxed).max(1));
        let filled = "#".repeat((BAR_WIDTH as u64 * done.min(total) / total) as usize);
        let stage = if done < total { "reading " } else { "indexing" };
        Some(format!("{stage} [{filled:<BAR_WIDTH$}] {name}"))
    };
    HAS_BAR.store(true, Relaxed);
    let outcome = with_line(bar, work);
    HAS_BAR.store(false, Relaxed);
    outcome
}

pub(super) fn with_stage<T>(budget: &Budget, work: impl FnOnce() -> T) -> T {
    with_line(|| (!HAS_BAR.load(Relaxed)).then(|| budget.stage()), work)
}

/// Spaces wipe the last line, since not every console knows escape codes. The cursor goes back, so that a warning is written over
/// the line and not after it.
fn show(text: &str) {
    let _ = write!(io::stderr(), "\r{text:<LONGEST$.LONGEST$}\r");
}

fn with_line<T>(text: impl Fn() -> Option<String> + Send, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut is_shown = false;
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Some(text) = text() {
                    show(&text);
                    is_shown = true;
                }
            }
            if is_shown {
                show("");
            }
        });
        let outcome = work();
        drop(working);
        outcome
    })
}
