//! A topic's markup: what it says about one finding, or about a group.

use super::{Link, Version};
use crate::findings::{Comment, Entry, Location, Review, Status};
use crate::text::{counted, escaped, parse_date, shortened, uuid, volume_in_words};
use purlin_rules::checks::Severity;
use std::collections::BTreeSet;

pub(super) const AUTHOR: &str = "Purlin";
pub(super) const TYPES: [&str; 3] = [ERROR, WARNING, INFO];
pub(super) const STATUSES: [&str; 3] = [OPEN, CLOSED, RESOLVED];
pub(super) const VIEWPOINT: &str = "viewpoint.bcfv";
pub(super) const SNAPSHOT: &str = "snapshot.png";
const ERROR: &str = "Error";
const WARNING: &str = "Warning";
const INFO: &str = "Info";
const OPEN: &str = "Open";
const CLOSED: &str = "Closed";
const RESOLVED: &str = "Resolved";
/// Issue trackers cut or refuse longer titles. The description has the whole message.
const LONGEST_TITLE: usize = 120;
const MOST_DESCRIBED: usize = 20;

pub(super) struct Topic<'r> {
    pub(super) guid: String,
    /// The worst first.
    pub(super) findings: Vec<&'r Entry>,
    kind: &'static str,
    status: &'static str,
    title: String,
    description: String,
    pub(super) labels: Vec<&'r str>,
}

impl<'r> Topic<'r> {
    /// There is at least one finding.
    pub(super) fn of(guid: &str, findings: Vec<&'r Entry>, review: &Review) -> Self {
        let worst = findings[0];
        let more = findings.len() - 1;
        let mut paragraphs: Vec<_> = findings.iter().take(MOST_DESCRIBED).map(|entry| described(entry)).collect();
        paragraphs.extend(
            (findings.len() > MOST_DESCRIBED).then(|| format!("And {} more.", findings.len() - MOST_DESCRIBED)),
        );
        match worst.unmet.as_ref().and_then(|unmet| review.specifications.get(unmet.index?)) {
            Some(specification) => {
                paragraphs.push(format!("Specification: {}", specification.name));
                paragraphs.extend(specification.description.iter().chain(&specification.instructions).cloned());
            }
            None => paragraphs.extend(review.check(&worst.check).map(|check| format!("Rule: {}", check.description))),
        }
        let others = if more > 0 { format!(" (and {})", counted(more, "more finding")) } else { String::new() };
        Self {
            guid: guid.to_owned(),
            kind: if worst.severity == Severity::Error { ERROR } else { WARNING },
            status: match worst.status {
                Some(Status::Accepted) => CLOSED,
                Some(Status::Resolved | Status::Missing) => RESOLVED,
                _ => OPEN,
            },
            title: shortened(or(&worst.message, &worst.check), LONGEST_TITLE - others.len()) + &others,
            description: paragraphs.join("\n\n"),
            labels: [or(&worst.check, INFO)].into_iter().chain(worst.status.map(Status::name)).collect(),
            findings,
        }
    }

    /// So that a short list of topics is not taken for clean models.
    pub(super) fn of_doubt(doubt: &str) -> Self {
        Self {
            guid: uuid(&format!("doubt {doubt}")),
            findings: Vec::new(),
            kind: INFO,
            status: OPEN,
            title: shortened(doubt, LONGEST_TITLE),
            description: doubt.to_owned(),
            labels: Vec::new(),
        }
    }

    pub(super) fn view_guid(&self) -> String {
        uuid(&format!("view {}", self.guid))
    }

    /// `view_files` name its viewpoint and its snapshot, as far as it has them.
    pub(super) fn markup(&self, version: Version, now: &str, view_files: &[&str]) -> String {
        let each = |tag: &str, texts: &mut dyn Iterator<Item = &str>| -> String {
            texts.map(|text| format!("<{tag}>{}</{tag}>\n", escaped(text))).collect()
        };
        let models: BTreeSet<_> =
            self.findings.iter().flat_map(|entry| entry.subjects()).filter_map(|it| it.model.as_deref()).collect();
        let file = |model: &&str| format!("<File><Filename>{}.ifc</Filename></File>\n", escaped(model));
        let files = version.list("Files", &models.iter().map(file).collect::<String>());
        let header = if files.is_empty() { files } else { format!("<Header>\n{files}</Header>\n") };
        let links: Vec<_> = self.findings.iter().map(|entry| Link::write(entry)).collect();
        let links = version.list("ReferenceLinks", &each("ReferenceLink", &mut links.iter().map(String::as_str)));
        let (label, view) = if version == Version::V2_1 { ("Labels", "Viewpoints") } else { ("Label", "ViewPoint") };
        let labels = version.list("Labels", &each(label, &mut self.labels.iter().copied()));
        let view_files: String = ["Viewpoint", "Snapshot"]
            .iter()
            .zip(view_files)
            .map(|(tag, file)| format!("<{tag}>{file}</{tag}>"))
            .collect();
        let views = if view_files.is_empty() {
            view_files
        } else {
            format!("<{view} Guid=\"{}\">{view_files}</{view}>\n", self.view_guid())
        };
        let attached = version.list("Comments", &self.comments(now)) + &version.list("Viewpoints", &views);
        let (within, after) = if version == Version::V2_1 { ("", &*attached) } else { (&*attached, "") };
        let Self { guid, kind, status, .. } = self;
        let [title, description] = [&self.title, &self.description].map(|text| escaped(text));
        format!(
            r#"<Markup>
{header}<Topic Guid="{guid}" TopicType="{kind}" TopicStatus="{status}">
{links}<Title>{title}</Title>
{labels}<CreationDate>{now}</CreationDate>
<CreationAuthor>{AUTHOR}</CreationAuthor>
<Description>{description}</Description>
{within}</Topic>
{after}</Markup>
"#
        )
    }

    fn comments(&self, now: &str) -> String {
        let mut guids = BTreeSet::new();
        let mut xml = String::new();
        for comment in self.findings.iter().flat_map(|entry| &entry.comments).filter(|it| !it.text.trim().is_empty()) {
            let Comment { text, author, date } = comment;
            let guid = uuid(&format!("comment {} {text} {author:?} {date:?}", self.guid));
            let date = date.as_deref().filter(|date| parse_date(date).is_some()).unwrap_or(now);
            let [author, text] = [or(author.as_deref().unwrap_or_default(), AUTHOR), text].map(escaped);
            if guids.insert(guid.clone()) {
                xml += &format!(
                    "<Comment Guid=\"{guid}\"><Date>{date}</Date><Author>{author}</Author><Comment>{text}</Comment></Comment>\n"
                );
            }
        }
        xml
    }
}

fn described(entry: &Entry) -> String {
    let status = entry.status.map(|status| format!(" ({})", status.name())).unwrap_or_default();
    let mut lines = vec![entry.sentence() + &status];
    lines.extend(entry.subjects().map(|subject| format!("- {}", subject.in_full())));
    match entry.place.as_ref().and_then(|place| place.crossing).and(entry.size()) {
        Some(size) => lines.push(format!("Crossing: {size}")),
        None => lines.extend(entry.depth().map(|metres| format!("Depth: {:.0} mm", metres * 1000.0))),
    }
    lines.extend(entry.volume.map(|volume| format!("Volume: {}", volume_in_words(volume))));
    if entry.location != Location::default() {
        lines.push(format!("Where: {}", entry.location));
    }
    lines.join("\n")
}

/// Version 3.0 allows no blank text.
fn or<'a>(text: &'a str, otherwise: &'a str) -> &'a str {
    if text.trim().is_empty() { otherwise } else { text }
}
