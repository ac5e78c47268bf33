//! What people wrote into a BCF baseline, and how the next BCF report carries it on.

use super::Link;
use super::attachment::Files;
use super::read::{Archive, read};
use super::topic::{OPEN, Topic};
use crate::dates::now_after;
use crate::findings::{BcfBaseline, Status};
use purlin_query::{Budget, QueryError};
use std::collections::{HashMap, HashSet};

pub(super) const CLOSED: &str = "Closed";
pub(super) const RESOLVED: &str = "Resolved";

#[derive(Default)]
pub(super) struct Answers {
    archive: Archive,
    /// The index of a topic, by its key.
    by_key: HashMap<String, usize>,
    /// The same by the id of each finding that a topic is about.
    by_finding: HashMap<String, usize>,
    /// How many findings each topic is about.
    sizes: HashMap<usize, usize>,
}

impl Answers {
    pub(super) fn of(baseline: Option<&BcfBaseline>, budget: &Budget) -> Result<Self, QueryError> {
        let Some(baseline) = baseline else { return Ok(Self::default()) };
        let archive = read(&baseline.file, budget.allowance());
        budget.check()?;
        let archive = archive.map_err(|error| QueryError::Invalid(error.to_string()))?;
        let mut by_finding = baseline.loose_topics.clone();
        let mut by_key = HashMap::new();
        for (index, topic) in archive.topics.iter().enumerate() {
            by_key.insert(topic.key(), index);
            for link in topic.finding_links() {
                by_finding.entry(link.id).or_insert(index);
            }
        }
        let mut sizes = HashMap::new();
        by_finding.values().for_each(|&index| *sizes.entry(index).or_default() += 1);
        Ok(Self { archive, by_key, by_finding, sizes })
    }

    /// Gives a topic that was just made for these findings all that people had added to the earlier one.
    pub(super) fn carry_on(&self, fresh: Topic, findings: &[&str]) -> Topic {
        let indexes: Vec<_> = findings.iter().filter_map(|id| self.by_finding.get(*id).copied()).collect();
        let is_the_same =
            |index: &usize| indexes.iter().all(|it| it == index) && self.sizes.get(index) == Some(&indexes.len());
        let same = self.by_key.get(&fresh.key()).or(indexes.first().filter(|index| is_the_same(index)));
        if let Some(&index) = same {
            return continued(&self.archive.topics[index], fresh);
        }
        // One topic has become several, or several one. Their comments come with the findings.
        let Some(earlier) = indexes.first().map(|&index| &self.archive.topics[index]) else { return fresh };
        let Topic { assigned_to, priority, due, stage, .. } = earlier.clone();
        Topic { status: status_after(earlier, &fresh), assigned_to, priority, due, stage, ..fresh }
    }

    /// The topics that nothing of the report continues, without those that Purlin wrote, closed and nobody touched.
    pub(super) fn others(&self, continued: &[Topic], findings: &HashSet<&str>) -> Vec<Topic> {
        let mut used: HashSet<_> = continued.iter().filter_map(|topic| self.by_key.get(&topic.key())).collect();
        used.extend(findings.iter().filter_map(|id| self.by_finding.get(*id)));
        let is_spent = |topic: &Topic| {
            let is_over = topic.is_a_doubt() || topic.has_status(RESOLVED) && !topic.finding_links().is_empty();
            is_over && topic.comments.is_empty() && topic.assigned_to.is_none()
        };
        let unused =
            self.archive.topics.iter().enumerate().filter(|(index, topic)| !used.contains(index) && !is_spent(topic));
        unused.map(|(_, topic)| topic.clone()).collect()
    }

    pub(super) fn files_of(&self, topic: &Topic) -> Files {
        let known = topic.hashes().into_iter().filter_map(|hash| self.archive.files.get_key_value(hash));
        known.map(|(hash, bytes)| (hash.clone(), bytes.clone())).collect()
    }
}

fn continued(earlier: &Topic, fresh: Topic) -> Topic {
    let mut topic = Topic { status: status_after(earlier, &fresh), ..earlier.clone() };
    if topic.status != earlier.status {
        topic.modified = Some(now_after(earlier.modified.as_deref()));
        topic.modified_by.clone_from(&fresh.author);
    }
    // Purlin's own texts tell of measures, which may have changed. Another tool's topic keeps its words.
    if earlier.author == fresh.author || earlier.key() == fresh.key() {
        (topic.title, topic.description, topic.kind) = (fresh.title, fresh.description, fresh.kind);
        topic.labels.retain(|label| !fresh.labels.contains(label) && Status::named(label).is_none());
        topic.labels.splice(..0, fresh.labels);
    }
    topic.links.retain(|link| Link::read(link).is_none());
    topic.links.splice(..0, fresh.links);
    let said: HashSet<_> = topic.comments.iter().map(|comment| comment.text.trim().to_owned()).collect();
    topic.comments.extend(fresh.comments.into_iter().filter(|comment| !said.contains(comment.text.trim())));
    topic
}

/// People's own word, such as `In Progress` or `Rejected`, stays while it agrees with what has become of the finding.
fn status_after(earlier: &Topic, fresh: &Topic) -> Option<String> {
    let agrees = if fresh.has_status(OPEN) {
        !earlier.is_accepting() && !earlier.has_status(RESOLVED)
    } else {
        fresh.has_status(CLOSED) && earlier.is_accepting()
    };
    earlier.status.clone().filter(|_| agrees).or(fresh.status.clone())
}
