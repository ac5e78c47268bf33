//! What users have said of findings. A data folder keeps these, so only add optional fields.

use crate::ReviewError;
use crate::dates::now;
use crate::findings::{Comment, Extent, Finding, Report, Review, Status};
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
    /// The id of the finding's group then.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) group: Option<String>,
    /// The finding as it was then.
    pub(crate) extent: Extent,
    /// The GlobalIds of a duplicate's two elements.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) equals: Option<[String; 2]>,
    /// What was said with the decisions before it, the oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) earlier: Vec<Comment>,
}

impl Decision {
    pub fn reopened(self) -> Self {
        Self { is_accepted: false, comment: String::new(), author: None, date: now(), earlier: self.comments(), ..self }
    }

    /// The same, keeping what was said with the decision that it replaces.
    pub fn after(self, earlier: &Self) -> Self {
        Self { earlier: earlier.comments(), ..self }
    }

    pub(super) fn comment(&self) -> Comment {
        Comment { text: self.comment.clone(), author: self.author.clone(), date: Some(self.date.clone()) }
    }

    /// The earlier ones, and its own unless it has none or only repeats the last.
    pub(super) fn comments(&self) -> Vec<Comment> {
        let is_repeated =
            self.earlier.last().is_some_and(|last| last.text == self.comment && last.author == self.author);
        let own = (!self.comment.is_empty() && !is_repeated).then(|| self.comment());
        self.earlier.iter().cloned().chain(own).collect()
    }
}

impl Report {
    /// A decision on a finding, or on each finding of a group, as this report measured it. The start of an id is enough.
    pub fn decide(
        &self,
        id: &str,
        is_accepted: bool,
        comment: &str,
        author: Option<&str>,
    ) -> Result<Decisions, ReviewError> {
        if [comment, author.unwrap_or_default()].iter().any(|text| text.chars().count() > LONGEST_COMMENT) {
            return Err(ReviewError::LongComment { most: LONGEST_COMMENT });
        }
        let date = now();
        let decision = |finding: &Finding| Decision {
            is_accepted,
            comment: comment.trim().to_owned(),
            author: author.map(str::to_owned),
            date: date.clone(),
            message: finding.message.clone(),
            group: Some(finding.group.clone()),
            extent: finding.extent(),
            equals: finding.equal_pair(),
            earlier: Vec::new(),
        };
        let present = self.findings.iter().filter(|finding| finding.is_present());
        let mut findings = named_by(present, id)?;
        // Accepting the rest of a group must not replace the words of those who accepted its other findings.
        let was_accepted = |finding: &&Finding| finding.status == Some(Status::Accepted);
        if is_accepted && !findings.iter().all(was_accepted) {
            findings.retain(|finding| !was_accepted(finding));
        }
        Ok(findings.into_iter().map(|finding| (finding.id.clone(), decision(finding))).collect())
    }

    /// The whole ids of the finding, or of the group's findings, that an id or its start names.
    pub fn ids_named_by(&self, id: &str) -> Result<Vec<String>, ReviewError> {
        Ok(self.named_by(id)?.into_iter().map(|finding| finding.id.clone()).collect())
    }

    pub(crate) fn named_by(&self, id: &str) -> Result<Vec<&Finding>, ReviewError> {
        named_by(self.findings.iter(), id)
    }
}

impl Review {
    /// Accepts a finding, or each finding of a group, by its id or the start of that. Gives what is to be stored.
    pub fn accept(&mut self, id: &str, comment: &str, author: Option<&str>) -> Result<Decisions, ReviewError> {
        let decisions = self.report.decide(id, true, comment, author)?;
        self.report.apply(&decisions);
        Ok(decisions)
    }

    /// Takes back [`accept`](Self::accept), also where only the baseline says so.
    pub fn reopen(&mut self, id: &str) -> Result<Decisions, ReviewError> {
        let decisions = self.report.decide(id, false, "", None)?;
        for finding in self.report.findings.iter_mut().filter(|it| it.is_present() && decisions.contains_key(&it.id)) {
            finding.status = self.has_baseline.then_some(Status::Active);
        }
        Ok(decisions)
    }
}

/// Those of the stored decisions that an id of a finding or a group names, or the start of one.
pub fn decisions_named_by(mut decisions: Decisions, id: &str) -> Result<Decisions, ReviewError> {
    let whole = whole_id(decisions.iter().flat_map(|(id, it)| it.group.iter().chain([id])), id)?;
    decisions.retain(|id, decision| *id == whole || decision.group.as_ref() == Some(&whole));
    Ok(decisions)
}

fn named_by<'r>(
    findings: impl Iterator<Item = &'r Finding> + Clone,
    id: &str,
) -> Result<Vec<&'r Finding>, ReviewError> {
    let whole = whole_id(findings.clone().flat_map(|finding| [&finding.id, &finding.group]), id)?;
    Ok(findings.filter(|it| it.id == whole || it.group == whole).collect())
}

fn whole_id<'i>(known: impl Iterator<Item = &'i String>, id: &str) -> Result<String, ReviewError> {
    let start = id.trim().to_ascii_lowercase();
    let fitting: HashSet<_> = known.filter(|known| start.len() >= SHORTEST_ID && known.starts_with(&start)).collect();
    match Vec::from_iter(fitting)[..] {
        [] => Err(ReviewError::UnknownId { id: id.to_owned() }),
        [whole] => Ok(whole.clone()),
        _ => Err(ReviewError::AmbiguousId { id: id.to_owned() }),
    }
}
