//! What users have said of findings. A data folder keeps these, so only add optional fields.

use crate::ReviewError;
use crate::findings::{Comment, Entry, Extent, Review, Status};
use crate::text::now;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashSet};

const LONGEST_COMMENT: usize = 4000;
/// Less of an id could be a slip that happens to fit.
const SHORTEST_ID: usize = 6;

/// By the finding's id.
pub type Decisions = BTreeMap<String, Decision>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Decision {
    /// False once a user has opened the finding again.
    #[serde(rename = "accepted")]
    pub is_accepted: bool,
    pub comment: String,
    pub author: Option<String>,
    /// An `xs:dateTime`.
    pub date: String,
    /// The finding's, so that a list of decisions can be read without the models.
    pub message: String,
    /// The finding as it was then.
    pub(crate) extent: Extent,
    /// The GlobalIds of a duplicate's two elements.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) equals: Option<[String; 2]>,
}

impl Decision {
    pub fn reopened(self) -> Self {
        Self { is_accepted: false, date: now(), ..self }
    }

    pub(super) fn comment(&self) -> Comment {
        Comment { text: self.comment.clone(), author: self.author.clone(), date: Some(self.date.clone()) }
    }
}

impl Review {
    /// Accepts a finding, or each finding of a group, by its id or the start of that. Gives what is to be stored.
    pub fn accept(&mut self, id: &str, comment: &str, author: Option<&str>) -> Result<Decisions, ReviewError> {
        if [comment, author.unwrap_or_default()].iter().any(|text| text.chars().count() > LONGEST_COMMENT) {
            return Err(ReviewError::LongComment { most: LONGEST_COMMENT });
        }
        let date = now();
        let decide = |entry: &mut Entry| {
            let (comment, author, message) =
                (comment.trim().to_owned(), author.map(str::to_owned), entry.message.clone());
            let (extent, equals) = (entry.extent(), entry.equal_pair());
            let decision = Decision { is_accepted: true, comment, author, date: date.clone(), message, extent, equals };
            (entry.id.clone(), decision)
        };
        let decisions = self.named_by(id)?.map(decide).collect();
        self.apply(&decisions);
        Ok(decisions)
    }

    /// Takes back [`accept`](Self::accept), also where only the baseline says so.
    pub fn reopen(&mut self, id: &str) -> Result<Decisions, ReviewError> {
        let status = self.has_baseline.then_some(Status::Active);
        let decisions = self.accept(id, "", None)?;
        self.named_by(id)?.for_each(|entry| entry.status = status);
        Ok(decisions.into_iter().map(|(id, decision)| (id, decision.reopened())).collect())
    }

    fn named_by(&mut self, id: &str) -> Result<impl Iterator<Item = &mut Entry>, ReviewError> {
        let start = id.trim().to_ascii_lowercase();
        let ids = self.entries.iter().filter(|entry| entry.is_present()).flat_map(|entry| [&entry.id, &entry.group]);
        let fitting: HashSet<_> =
            ids.filter(|known| start.len() >= SHORTEST_ID && known.starts_with(&start)).cloned().collect();
        match fitting.len() {
            0 => Err(ReviewError::UnknownId { id: id.to_owned() }),
            1 => Ok(self
                .entries
                .iter_mut()
                .filter(move |it| it.is_present() && (fitting.contains(&it.id) || fitting.contains(&it.group)))),
            _ => Err(ReviewError::AmbiguousId { id: id.to_owned() }),
        }
    }
}
