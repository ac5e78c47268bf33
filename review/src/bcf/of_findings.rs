//! A report as BCF: a topic for each finding or each group, and one for each doubt.

use super::answers::{Answers, CLOSED, RESOLVED};
use super::header::{ModelFiles, files_of, model_files};
use super::pack::write_topics;
use super::topic::{AUTHOR, INFO, OPEN, Topic, TopicComment};
use super::viewpoint::Viewpoint;
use super::write_markup::or;
use super::{Link, Version};
use crate::dates::now;
use crate::findings::{Comment, Finding, Location, Report, Review, Status};
use crate::picture::Stage;
use crate::text::{counted, shortened, uuid, volume_in_words};
use purlin_query::{Budget, QueryError};
use purlin_rules::checks::Severity;
use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::str::FromStr;

/// Issue trackers cut or refuse longer titles. The description has the whole message.
const LONGEST_TITLE: usize = 120;
const MOST_DESCRIBED: usize = 20;

/// What gets a topic.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Topics {
    #[default]
    Findings,
    Groups,
}

impl FromStr for Topics {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "finding" | "findings" => Ok(Self::Findings),
            "group" | "groups" => Ok(Self::Groups),
            _ => Err(format!("a topic is made for each finding or each group, not {name:?}")),
        }
    }
}

pub fn write(
    review: &Review,
    version: Version,
    per: Topics,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    let report = &review.report;
    let answers = Answers::of(review.bcf_baseline.as_ref(), budget)?;
    let stage = Stage::of(&review.models, budget)?;
    let files = model_files(&review.models);
    let made = report.made.clone().unwrap_or_else(now);
    // Beside each topic, the findings that it shows.
    let mut topics = Vec::new();
    let mut shown = Vec::new();
    for doubt in BTreeSet::from_iter(report.doubts()) {
        topics.push(answers.carry_on(of_doubt(&doubt, &made), &[]));
        shown.push(Vec::new());
    }
    for group in report.groups() {
        let subjects = match per {
            Topics::Groups => vec![(group.id, group.members)],
            Topics::Findings => group.members.iter().map(|&finding| (finding.id.as_str(), vec![finding])).collect(),
        };
        for (guid, findings) in subjects {
            let ids: Vec<_> = findings.iter().map(|finding| finding.id.as_str()).collect();
            topics.push(answers.carry_on(of_findings(guid, &findings, report, &files, &made), &ids));
            shown.push(findings);
        }
    }
    topics.extend(answers.others(&topics, &report.findings.iter().map(|finding| finding.id.as_str()).collect()));
    let complete = |position: usize, topic: &mut Topic| {
        let mut files = answers.files_of(topic);
        let findings = shown.get(position).map_or(&[][..], Vec::as_slice);
        let viewpoint = Viewpoint::of(&stage.view(findings), &stage, &topic.key(), &mut files);
        if let Some(viewpoint) =
            viewpoint.filter(|new| !topic.viewpoints.iter().any(|known| known.shows_the_same_as(new)))
        {
            topic.viewpoints.insert(0, viewpoint);
        }
        Ok(files)
    };
    write_topics(topics, version, &complete, budget, out)
}

fn by_purlin(guid: &str, made: &str) -> Topic {
    Topic { guid: guid.to_owned(), created: Some(made.to_owned()), author: Some(AUTHOR.to_owned()), ..Topic::default() }
}

/// So that a short list of topics is not taken for clean models.
fn of_doubt(doubt: &str, made: &str) -> Topic {
    Topic {
        kind: Some(INFO.to_owned()),
        status: Some(OPEN.to_owned()),
        title: shortened(doubt, LONGEST_TITLE),
        description: Some(doubt.to_owned()),
        ..by_purlin(&uuid(&format!("doubt {doubt}")), made)
    }
}

/// There is at least one finding, and the worst comes first.
fn of_findings(guid: &str, findings: &[&Finding], report: &Report, files: &ModelFiles<'_>, made: &str) -> Topic {
    let worst = findings[0];
    let more = findings.len() - 1;
    let others = if more > 0 { format!(" (and {})", counted(more, "more finding")) } else { String::new() };
    let status = match worst.status {
        Some(Status::Accepted) => CLOSED,
        Some(Status::Resolved | Status::Missing) => RESOLVED,
        _ => OPEN,
    };
    Topic {
        kind: Some(if worst.severity == Severity::Error { "Error" } else { "Warning" }.to_owned()),
        status: Some(status.to_owned()),
        title: shortened(or(Some(&worst.message), &worst.check), LONGEST_TITLE - others.len()) + &others,
        description: Some(description(findings, report)),
        labels: [or(Some(&worst.check), INFO)]
            .into_iter()
            .chain(worst.status.map(Status::name))
            .map(str::to_owned)
            .collect(),
        links: findings.iter().map(|finding| Link::write(finding)).collect(),
        files: files_of(findings, files),
        comments: comments(guid, findings),
        ..by_purlin(guid, made)
    }
}

fn comments(topic: &str, findings: &[&Finding]) -> Vec<TopicComment> {
    let mut seen = HashSet::new();
    let said = findings
        .iter()
        .flat_map(|finding| &finding.comments)
        .filter(|it| !it.text.trim().is_empty() && seen.insert(*it));
    let comment = |Comment { text, author, date }: &Comment| TopicComment {
        guid: uuid(&format!("comment {topic} {text} {author:?} {date:?}")),
        text: text.clone(),
        author: author.clone(),
        date: date.clone(),
        ..TopicComment::default()
    };
    said.map(comment).collect()
}

fn description(findings: &[&Finding], report: &Report) -> String {
    let worst = findings[0];
    let mut paragraphs: Vec<_> = findings.iter().take(MOST_DESCRIBED).map(|finding| described(finding)).collect();
    if findings.len() > MOST_DESCRIBED {
        paragraphs.push(format!("And {} more.", findings.len() - MOST_DESCRIBED));
    }
    match worst.unmet.as_ref().and_then(|unmet| report.specifications.get(unmet.index?)) {
        Some(specification) => {
            paragraphs.push(format!("Specification: {}", specification.name));
            paragraphs.extend(specification.description.iter().chain(&specification.instructions).cloned());
        }
        None => paragraphs.extend(report.check(&worst.check).map(|check| format!("Rule: {}", check.description))),
    }
    paragraphs.join("\n\n")
}

fn described(finding: &Finding) -> String {
    let status = finding.status.map(|status| format!(" ({})", status.name())).unwrap_or_default();
    let mut lines = vec![finding.sentence() + &status];
    lines.extend(finding.subjects().map(|subject| format!("- {}", subject.in_full())));
    match finding.place.as_ref().and_then(|place| place.crossing).and(finding.size()) {
        Some(size) => lines.push(format!("Crossing: {size}")),
        None => lines.extend(finding.depth().map(|metres| format!("Depth: {:.0} mm", metres * 1000.0))),
    }
    lines.extend(finding.volume.map(|volume| format!("Volume: {}", volume_in_words(volume))));
    if finding.location != Location::default() {
        lines.push(format!("Where: {}", finding.location));
    }
    lines.join("\n")
}
