//! `If-Match` and `If-None-Match` on a write, so that it does not replace what its sender has not seen.

use crate::failure::{Failure, Kind, Result};

/// Each is `*` or a list of entity tags.
#[derive(Default)]
pub struct Preconditions {
    pub if_match: Option<String>,
    pub if_none_match: Option<String>,
}

impl Preconditions {
    /// `current` gives the target's tag, or `None` if it does not exist. Call this where no other write can come between.
    pub fn check(&self, current: impl FnOnce() -> Result<Option<String>>) -> Result<()> {
        if self.if_match.is_none() && self.if_none_match.is_none() {
            return Ok(());
        }
        let current = current()?;
        // A proxy that compresses a reply makes its tag weak.
        let is_among = |listed: &String| {
            let mut tags = listed.split(',').map(|tag| tag.trim().trim_start_matches("W/"));
            current.as_ref().is_some_and(|current| tags.any(|tag| tag == "*" || tag == current))
        };
        let cause = match (self.if_match.as_ref().map(is_among), self.if_none_match.as_ref().map(is_among)) {
            (Some(false), _) if current.is_none() => "it does not exist (If-Match)",
            (Some(false), _) => "it has changed since it was read (If-Match)",
            (_, Some(true)) => "it exists already (If-None-Match)",
            _ => return Ok(()),
        };
        Err(Failure::new(Kind::Changed, format!("nothing was written, since {cause}")))
    }
}

/// For the state that these bytes describe.
pub fn entity_tag(state: &[u8]) -> String {
    format!("\"{}\"", crate::record::checksum(state))
}
