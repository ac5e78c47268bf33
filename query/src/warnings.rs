//! What makes one request's answer doubtful. It is gathered while the answer is made, and given beside it.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

/// Of each [`Doubt`]. The rest are counted.
const MOST_NAMED: usize = 3;
const MOST_MESSAGES: usize = 20;
/// Counting stops here, so that a cross product does not fill the heap.
const MOST_COUNTED: usize = 1_000_000;

/// What can be wrong with many products or pairs at once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    Guess,
    MissingShape,
    ApproximateShape,
    NoShape,
    Unmeasured,
}

impl Doubt {
    fn heading(self, count: usize) -> String {
        let (one, many) = match self {
            Self::Guess => ("measure is a guess, since it was", "measures are guesses, since they were"),
            Self::MissingShape => (
                "product is left out, since its shape is missing",
                "products are left out, since their shapes are missing",
            ),
            Self::ApproximateShape => ("shape that was used is approximate", "shapes that were used are approximate"),
            Self::NoShape => ("object has no shape to measure", "objects have no shape to measure"),
            Self::Unmeasured => ("object could not be measured", "objects could not be measured"),
        };
        let cause = if self == Self::Guess { " too much work" } else { "" };
        format!("{count} {}{cause}", if count == 1 { one } else { many })
    }
}

#[derive(Default)]
struct Tally {
    /// A hash of each subject.
    seen: FxHashSet<u64>,
    named: Vec<String>,
}

#[derive(Default)]
struct Gathered {
    messages: Vec<String>,
    tallies: BTreeMap<Doubt, Tally>,
    has_read_shapes: bool,
}

#[derive(Default)]
pub(crate) struct Warnings(Mutex<Gathered>);

impl Warnings {
    fn lock(&self) -> MutexGuard<'_, Gathered> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add(&self, message: String) {
        let messages = &mut self.lock().messages;
        if messages.len() < MOST_MESSAGES && !messages.contains(&message) {
            messages.push(message);
        }
    }

    /// Each subject counts once.
    pub(crate) fn count(&self, doubt: Doubt, subject: impl std::hash::Hash, describe: impl FnOnce() -> String) {
        let key = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, subject);
        let mut gathered = self.lock();
        let Tally { seen, named } = gathered.tallies.entry(doubt).or_default();
        if seen.len() < MOST_COUNTED && seen.insert(key) && named.len() < MOST_NAMED {
            named.push(describe());
        }
    }

    pub(crate) fn note_shapes_read(&self) {
        self.lock().has_read_shapes = true;
    }

    pub(crate) fn has_read_shapes(&self) -> bool {
        self.lock().has_read_shapes
    }

    pub(crate) fn all(&self) -> Vec<String> {
        let doubts = [Doubt::Guess, Doubt::MissingShape, Doubt::ApproximateShape, Doubt::NoShape, Doubt::Unmeasured];
        let messages = self.lock().messages.clone();
        messages.into_iter().chain(doubts.into_iter().filter_map(|doubt| self.of(doubt))).collect()
    }

    pub(crate) fn of(&self, doubt: Doubt) -> Option<String> {
        self.lock().tallies.get(&doubt).map(|Tally { seen, named }| {
            let rest = Some(seen.len() - named.len()).filter(|&rest| rest > 0).map(|rest| format!("and {rest} more"));
            let mut named = named.clone();
            named.sort();
            format!("{} ({})", doubt.heading(seen.len()), named.into_iter().chain(rest).collect::<Vec<_>>().join(" | "))
        })
    }
}
