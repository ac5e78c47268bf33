//! An earlier report, or a BCF file in which people have answered one.

use super::earlier_report::{self, EarlierReport};
use crate::ReviewError;
use crate::bcf::{self, Archive, Link, Topic};
use crate::dates::latest;
use crate::findings::{CheckResult, Finding, Intruder, Place, Status, Subject, Unmet};
use glam::DVec3;
use purlin_query::Budget;
use purlin_rules::checks::Resource;
use std::collections::{BTreeSet, HashMap};

#[derive(Default)]
pub struct Baseline {
    pub(super) findings: Vec<Earlier>,
    pub(super) checks: Vec<CheckResult>,
    pub(super) bcf_file: Option<Vec<u8>>,
    /// What that holds.
    pub(super) archive: Archive,
    /// Its topics that do not say which findings they are about.
    pub(super) loose_topics: Vec<LooseTopic>,
}

pub(super) struct Earlier {
    pub(super) finding: Finding,
    /// When it was last commented on or changed.
    pub(super) date: Option<String>,
    /// The earlier report did not look for it either, and only carried it on.
    pub(super) was_unexamined: bool,
}

pub(super) struct LooseTopic {
    /// Among the archive's topics.
    pub(super) index: usize,
    /// The GlobalIds that its products have now.
    pub(super) selection: BTreeSet<String>,
}

impl Baseline {
    /// A JSON report or a BCF file, which is told by its content.
    pub fn read(bytes: &[u8], budget: &Budget) -> Result<Self, ReviewError> {
        if bytes.starts_with(b"PK") {
            let archive = bcf::read(bytes, budget.allowance())?;
            return Ok(Self { bcf_file: Some(bytes.to_vec()), ..Self::of_topics(archive) });
        }
        Ok(Self::of_report(earlier_report::read(bytes, budget.allowance())?))
    }

    pub(super) fn of_report(EarlierReport { findings, unexamined, checks }: EarlierReport) -> Self {
        let all = findings.into_iter().map(|it| (it, false)).chain(unexamined.into_iter().map(|it| (it, true)));
        let earlier = all.map(|(mut finding, was_unexamined)| {
            if let Some(unmet) = &mut finding.unmet {
                unmet.index = None;
            }
            let date = latest(finding.comments.iter().filter_map(|it| it.date.as_deref())).map(str::to_owned);
            Earlier { finding, date, was_unexamined }
        });
        Self { findings: earlier.collect(), checks, ..Self::default() }
    }

    /// Gives its products the GlobalIds that they have now: see [`Succession`](crate::Succession).
    pub fn rename(&mut self, renamed: &HashMap<String, String>) {
        self.rename_in(None, renamed);
        for topic in &mut self.loose_topics {
            topic.selection = topic.selection.iter().map(|id| renamed.get(id).unwrap_or(id).clone()).collect();
        }
    }

    /// Only the products of that model, if one is named.
    pub(super) fn rename_in(&mut self, model: Option<&str>, renamed: &HashMap<String, String>) {
        for subject in self.findings.iter_mut().flat_map(|earlier| earlier.finding.subjects_mut()) {
            let new = subject.resource.global_id.as_ref().and_then(|id| renamed.get(id));
            if new.is_some() && (model.is_none() || model == subject.model.as_deref()) {
                subject.resource.global_id = new.cloned();
            }
        }
    }

    fn of_topics(archive: Archive) -> Self {
        let mut baseline = Self::default();
        for (index, topic) in archive.topics.iter().enumerate() {
            let links = topic.finding_links();
            if links.is_empty() {
                baseline.loose_topics.push(LooseTopic { index, selection: topic.global_ids() });
            }
            baseline.findings.extend(links.iter().map(|link| earlier(link, &links, topic)));
        }
        Self { archive, ..baseline }
    }
}

/// `links` are all of the topic's.
fn earlier(link: &Link, links: &[Link], topic: &Topic) -> Earlier {
    let subject = |global_id: &String| {
        let iri = format!("urn:purlin:gone/{global_id}");
        Subject {
            resource: Resource { iri, class: None, name: None, global_id: Some(global_id.clone()) },
            model: None,
            storey: None,
        }
    };
    let place = link.extent.corners.map(|[min, max]| Place {
        depth: link.extent.depth,
        crossing: None,
        point: DVec3::from(min).midpoint(max.into()).into(),
        corners: [min, max],
        intruder: link.other.as_ref().map(|_| Intruder::Element),
    });
    // A group's topic is open while any of its findings is, so that does not open the accepted ones again.
    let was_written_open = || links.iter().any(|link| link.status.is_none_or(|status| status < Status::Accepted));
    let status = match link.status {
        Some(Status::Resolved | Status::Missing) => link.status,
        _ if topic.is_accepting() => Some(Status::Accepted),
        Some(Status::Accepted) if was_written_open() => link.status,
        _ => None,
    };
    let title = topic.title.trim();
    let message = if links.len() == 1 { title.to_owned() } else { format!("One finding of the topic: {title}") };
    let unmet = link.specification.clone().zip(link.extent.requirements.clone());
    let finding = Finding {
        id: link.id.clone(),
        group: link.group.clone(),
        container: link.container.as_ref().map(subject),
        other: link.other.as_ref().map(subject),
        distance: link.extent.distance,
        approximate: place.as_ref().map(|_| false),
        place,
        unmet: unmet.map(|(specification, requirements)| Unmet { specification, index: None, requirements }),
        status,
        comments: topic.remarks(),
        ..Finding::new(&link.check, link.severity, message, subject(&link.element))
    };
    Earlier { finding, date: topic.last_date().map(str::to_owned), was_unexamined: false }
}
