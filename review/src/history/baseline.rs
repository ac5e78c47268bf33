//! An earlier report, or a BCF file in which people have answered one.

use super::earlier_report::{self, EarlierCheck};
use crate::ReviewError;
use crate::bcf::{self, Link, ReadTopic};
use crate::findings::{Entry, Location, Place, Status, Subject, Unmet};
use glam::DVec3;
use purlin_geometry::Bounds;
use purlin_query::Budget;
use purlin_rules::checks::Resource;
use std::collections::HashMap;

/// Trackers name their statuses freely. These, without case, spaces or punctuation, say that nothing need be done.
/// "Resolved" is not among them: it claims a mend, which the checks can verify.
const ACCEPTING: [&str; 8] =
    ["closed", "accepted", "approved", "ignored", "wontfix", "rejected", "waived", "notanissue"];

#[derive(Default)]
pub struct Baseline {
    pub(super) findings: Vec<Earlier>,
    pub(super) checks: Vec<EarlierCheck>,
    /// Those that do not say which findings they are about.
    pub(super) loose_topics: Vec<ReadTopic>,
}

pub(super) struct Earlier {
    pub(super) entry: Entry,
    /// When it was last commented on or changed.
    pub(super) date: Option<String>,
}

impl Baseline {
    /// A JSON report or a BCF file, which is told by its content.
    pub fn read(bytes: &[u8], budget: &Budget) -> Result<Self, ReviewError> {
        if bytes.starts_with(b"PK") {
            return Ok(Self::of_topics(bcf::read(bytes, budget)?));
        }
        let (entries, checks) = earlier_report::read(bytes, budget)?;
        let dated =
            |entry: Entry| Earlier { date: entry.comments.iter().filter_map(|it| it.date.clone()).max(), entry };
        Ok(Self { findings: entries.into_iter().map(dated).collect(), checks, ..Self::default() })
    }

    /// Gives its products the GlobalIds that they have now: see [`Succession`](crate::Succession).
    pub fn rename(&mut self, renamed: &HashMap<String, String>) {
        let rename = |id: &String| renamed.get(id).unwrap_or(id).clone();
        for Earlier { entry, .. } in &mut self.findings {
            for subject in
                [Some(&mut entry.element), entry.container.as_mut(), entry.other.as_mut()].into_iter().flatten()
            {
                subject.resource.global_id = subject.resource.global_id.as_ref().map(rename);
            }
        }
        self.loose_topics.iter_mut().for_each(|topic| topic.selection = topic.selection.iter().map(rename).collect());
    }

    fn of_topics(topics: Vec<ReadTopic>) -> Self {
        let (loose_topics, linked): (Vec<_>, Vec<_>) = topics.into_iter().partition(|topic| topic.links.is_empty());
        let findings = linked.iter().flat_map(|topic| topic.links.iter().map(|link| earlier(link, topic))).collect();
        Self { findings, loose_topics, ..Self::default() }
    }
}

pub(super) fn is_accepting(topic: &ReadTopic) -> bool {
    let word: String =
        topic.status.iter().flat_map(|status| status.chars()).filter(char::is_ascii_alphabetic).collect();
    ACCEPTING.contains(&word.to_ascii_lowercase().as_str())
}

fn earlier(link: &Link, topic: &ReadTopic) -> Earlier {
    let subject = |global_id: &String| {
        let resource = Resource {
            iri: format!("urn:purlin:gone/{global_id}"),
            class: None,
            name: None,
            global_id: Some(global_id.clone()),
        };
        Subject { resource, model: None, storey: None }
    };
    let place = link.extent.corners.map(|[min, max]| Place {
        depth: link.extent.depth,
        crossing: None,
        point: DVec3::from(min).midpoint(max.into()).into(),
        bounds: Bounds { min, max },
        is_other_intruding: false,
        is_approximate: false,
    });
    // A group's topic is open while any of its findings is, so that does not open the accepted ones again.
    let was_written_open = topic.links.iter().any(|link| link.status.is_none_or(|status| status < Status::Accepted));
    let status = match link.status {
        Some(Status::Resolved | Status::Missing) => link.status,
        _ if is_accepting(topic) => Some(Status::Accepted),
        Some(Status::Accepted) if was_written_open => link.status,
        _ => None,
    };
    let title = topic.title.clone().unwrap_or_default();
    let entry = Entry {
        id: link.id.clone(),
        group: link.group.clone(),
        check: link.check.clone(),
        severity: link.severity,
        message: if topic.links.len() == 1 { title } else { format!("One finding of the topic: {title}") },
        element: subject(&link.element),
        container: link.container.as_ref().map(subject),
        other: link.other.as_ref().map(subject),
        proposal: None,
        relation: None,
        distance: link.extent.distance,
        place,
        volume: None,
        location: Location::default(),
        unmet: link
            .specification
            .clone()
            .zip(link.extent.requirements.clone())
            .map(|(specification, requirements)| Unmet { specification, index: None, requirements }),
        status,
        shape_doubt: None,
        comments: topic.comments.clone(),
    };
    Earlier { entry, date: topic.date.clone() }
}
