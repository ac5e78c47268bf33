//! The flags that accept findings, and the data folder that keeps those.

use super::output::note;
use crate::failure::{Failure, Result};
use crate::service::{read_decisions, store_decisions};
use clap::Args;
use purlin_review::{Decisions, Review};
use purlin_store::{Catalogue, StoreError};
use std::path::PathBuf;
use std::time::Duration;

/// Another `purlin check` holds the folder for a moment only.
const TRIES: usize = 10;
const PAUSE: Duration = Duration::from_millis(30);

#[derive(Args)]
#[command(next_help_heading = "Accepting findings")]
pub(super) struct Accepting {
    /// Accept findings or groups by their ids, until they change
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    accept: Vec<String>,
    /// Why they are accepted
    #[arg(long, value_name = "TEXT", requires = "accept")]
    comment: Option<String>,
    /// Who accepts them
    #[arg(long, value_name = "NAME", requires = "accept")]
    author: Option<String>,
    /// Open accepted findings or groups again
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    reopen: Vec<String>,
    /// The data folder that keeps what is accepted
    #[arg(long, env = "PURLIN_DATA", value_name = "DIR", default_value = "purlin-data")]
    data: PathBuf,
}

impl Accepting {
    fn decides(&self) -> bool {
        !self.accept.is_empty() || !self.reopen.is_empty()
    }

    /// A check that decides nothing makes no folder, and does not fail for one that it cannot read.
    pub(super) fn stored(&self) -> Result<Decisions> {
        if !Catalogue::is_at(&self.data) {
            return Ok(Decisions::new());
        }
        match self.open().and_then(|catalogue| read_decisions(&catalogue)) {
            Err(failure) if !self.decides() => {
                tracing::warn!("accepted findings are reported as open: {failure}");
                Ok(Decisions::new())
            }
            read => read,
        }
    }

    /// Stores all the decisions or, if an id is wrong, none.
    pub(super) fn decide(&self, review: &mut Review) -> Result<()> {
        let mut decisions = Decisions::new();
        for id in &self.accept {
            decisions.extend(review.accept(id, self.comment.as_deref().unwrap_or_default(), self.author.as_deref())?);
        }
        for id in &self.reopen {
            decisions.extend(review.reopen(id)?);
        }
        if self.decides() {
            store_decisions(&self.open()?, &decisions)?;
            let accepted = decisions.values().filter(|decision| decision.is_accepted).count();
            let reopened = decisions.len() - accepted;
            note(&format!("findings accepted: {accepted}; opened again: {reopened}; kept in {}", self.data.display()));
        }
        Ok(())
    }

    fn open(&self) -> Result<Catalogue> {
        for _ in 0..TRIES {
            match Catalogue::open(&self.data) {
                Err(StoreError::Locked(_)) => std::thread::sleep(PAUSE),
                opened => return opened.map_err(|error| Failure::from(error).within(self.data.display())),
            }
        }
        Err(Failure::invalid(format!(
            "a server has {} open: use its /report and /accepted, or name another folder with --data",
            self.data.display()
        )))
    }
}
