//! The flags that accept findings, and the data folder that keeps those.

use super::output::note;
use clap::{ArgGroup, Args};
use purlin_review::{Decisions, Review};
use purlin_service::failure::{Failure, Result};
use purlin_service::{read_decisions, store_decisions};
use purlin_store::{Catalogue, StoreError};
use std::path::Path;
use std::time::Duration;

/// Another `purlin check` holds the folder for a moment only.
const TRIES: usize = 10;
const PAUSE: Duration = Duration::from_millis(30);

#[derive(Args)]
#[command(next_help_heading = "Accepting findings", group(ArgGroup::new("decisions").args(["accept", "reopen"]).multiple(true)))]
pub(super) struct Accepting {
    /// Accept findings or groups by their ids, until they change
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    pub(super) accept: Vec<String>,
    /// Why they are accepted, or opened again
    #[arg(long, value_name = "TEXT", requires = "decisions")]
    pub(super) comment: Option<String>,
    /// Who decides that
    #[arg(long, value_name = "NAME", requires = "decisions")]
    pub(super) author: Option<String>,
    /// Open accepted findings or groups again
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    pub(super) reopen: Vec<String>,
}

impl Accepting {
    pub(super) fn decides(&self) -> bool {
        !self.accept.is_empty() || !self.reopen.is_empty()
    }

    /// A check that decides nothing makes no folder, and does not fail for one that it cannot read.
    pub(super) fn stored(&self, data: &Path) -> Result<Decisions> {
        if !Catalogue::is_at(data) {
            return Ok(Decisions::new());
        }
        match Self::open(data).and_then(|catalogue| read_decisions(&catalogue)) {
            Err(failure) if !self.decides() => {
                tracing::warn!("accepted findings are reported as open: {failure}");
                Ok(Decisions::new())
            }
            read => read,
        }
    }

    /// Stores all the decisions or, if an id is wrong, none.
    pub(super) fn decide(&self, review: &mut Review, data: &Path) -> Result<()> {
        let mut decisions = Decisions::new();
        for id in &self.accept {
            decisions.extend(review.accept(id, self.comment.as_deref().unwrap_or_default(), self.author.as_deref())?);
        }
        for id in &self.reopen {
            for (id, mut decision) in review.reopen(id)? {
                decision.comment = self.comment.clone().unwrap_or_default();
                decision.author.clone_from(&self.author);
                decisions.insert(id, decision);
            }
        }
        if self.decides() {
            store_decisions(&Self::open(data)?, &decisions)?;
            let accepted = decisions.values().filter(|decision| decision.is_accepted).count();
            let reopened = decisions.len() - accepted;
            note(&format!("findings accepted: {accepted}; opened again: {reopened}; kept in {}", data.display()));
        }
        Ok(())
    }

    fn open(data: &Path) -> Result<Catalogue> {
        for _ in 0..TRIES {
            match Catalogue::open(data) {
                Err(StoreError::Locked(_)) => std::thread::sleep(PAUSE),
                opened => return opened.map_err(|error| Failure::from(error).within(data.display())),
            }
        }
        Err(Failure::invalid(format!(
            "a server has {} open: use its /report and /accepted, or name another folder with --data",
            data.display()
        )))
    }
}
