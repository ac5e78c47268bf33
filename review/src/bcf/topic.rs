//! Something to be done, with all that BCF can say of it. A data folder keeps these, so only add optional fields.

use super::Link;
use super::attachment::Attachment;
use super::viewpoint::Viewpoint;
use super::xml::unless_blank;
use crate::dates::{instant, latest};
use crate::findings::Comment;
use crate::text::{is_uuid, uuid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub(super) const AUTHOR: &str = "Purlin";
pub(super) const OPEN: &str = "Open";
/// The type of a topic that tells of a doubt about a report.
pub(super) const INFO: &str = "Info";
/// In a baseline, these accept a finding. They are compared in lower case, and by their letters alone.
const ACCEPTING: [&str; 8] =
    ["closed", "accepted", "approved", "ignored", "wontfix", "rejected", "waived", "notanissue"];

/// Its dates are `xs:dateTime`s, unless a file had something else there.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Topic {
    pub(super) guid: String,
    pub(crate) title: String,
    pub(super) description: Option<String>,
    pub(super) status: Option<String>,
    #[serde(rename = "type")]
    pub(super) kind: Option<String>,
    pub(super) priority: Option<String>,
    pub(super) stage: Option<String>,
    pub(super) assigned_to: Option<String>,
    pub(super) due: Option<String>,
    pub(super) labels: Vec<String>,
    pub(super) index: Option<i32>,
    pub(super) server_assigned_id: Option<String>,
    pub(super) created: Option<String>,
    pub(super) author: Option<String>,
    pub(super) modified: Option<String>,
    pub(super) modified_by: Option<String>,
    pub(super) comments: Vec<TopicComment>,
    pub(super) viewpoints: Vec<Viewpoint>,
    pub(super) links: Vec<String>,
    /// The GUIDs of other topics.
    pub(super) related: Vec<String>,
    /// The models that it is about.
    pub(super) files: Vec<ModelFile>,
    pub(super) documents: Vec<DocumentReference>,
    pub(super) snippet: Option<Snippet>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct TopicComment {
    pub(super) guid: String,
    pub(super) text: String,
    pub(super) author: Option<String>,
    pub(super) date: Option<String>,
    /// The GUID of the viewpoint that it speaks of.
    pub(super) viewpoint: Option<String>,
    pub(super) modified: Option<String>,
    pub(super) modified_by: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct ModelFile {
    pub(super) name: Option<String>,
    pub(super) date: Option<String>,
    pub(super) reference: Option<String>,
    /// GlobalIds.
    pub(super) project: Option<String>,
    pub(super) spatial_structure_element: Option<String>,
}

/// It has a URL or a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct DocumentReference {
    pub(super) guid: String,
    pub(super) description: Option<String>,
    pub(super) url: Option<String>,
    pub(super) file: Option<Attachment>,
}

/// A piece of a model, at a URL or in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Snippet {
    #[serde(rename = "type")]
    pub(super) kind: Option<String>,
    pub(super) schema: Option<String>,
    pub(super) url: Option<String>,
    pub(super) file: Option<Attachment>,
}

/// A topic, with what its viewpoints and links point to.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Topic")]
pub struct TopicDocument<'t> {
    #[serde(flatten)]
    topic: &'t Topic,
    global_ids: BTreeSet<String>,
    /// Their ids.
    findings: Vec<String>,
}

impl<'t> TopicDocument<'t> {
    pub fn of(topic: &'t Topic) -> Self {
        let findings = topic.finding_links().into_iter().map(|link| link.id).collect();
        Self { topic, global_ids: topic.global_ids(), findings }
    }
}

/// A GUID in lower case. Anything else gets one that is made from it, so that it can name a folder.
pub(super) fn key_of(guid: &str) -> String {
    let guid = guid.trim_matches(['{', '}']).to_ascii_lowercase();
    if is_uuid(&guid) { guid } else { uuid(&guid) }
}

/// `In Progress` and `in-progress` are one status.
pub(super) fn letters(status: &str) -> String {
    status.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Topic {
    /// What it is known by, however a tool spells its GUID.
    pub fn key(&self) -> String {
        key_of(&self.guid)
    }

    pub fn has_status(&self, status: &str) -> bool {
        letters(self.status.as_deref().unwrap_or_default()) == letters(status)
    }

    /// An empty name stands for nobody.
    pub fn is_assigned_to(&self, name: &str) -> bool {
        self.assigned_to.as_deref().unwrap_or_default().to_lowercase() == name.trim().to_lowercase()
    }

    /// The oldest first.
    pub fn sort(topics: &mut [Self]) {
        let age = |topic: &Self| topic.created.as_deref().and_then(instant);
        topics.sort_by(|a, b| age(a).partial_cmp(&age(b)).unwrap_or(std::cmp::Ordering::Equal));
    }

    /// The hashes of its attachments.
    pub fn hashes(&self) -> Vec<&str> {
        let of_viewpoints = self.viewpoints.iter().flat_map(Viewpoint::attachments);
        let of_documents = self.documents.iter().filter_map(|document| document.file.as_ref());
        let of_snippet = self.snippet.iter().filter_map(|snippet| snippet.file.as_ref());
        of_viewpoints.chain(of_documents).chain(of_snippet).map(|file| file.hash.as_str()).collect()
    }

    /// The findings that Purlin wrote it for.
    pub(crate) fn finding_links(&self) -> Vec<Link> {
        self.links.iter().filter_map(|link| Link::read(link)).collect()
    }

    /// Those that its viewpoints select.
    pub(crate) fn global_ids(&self) -> BTreeSet<String> {
        self.viewpoints.iter().flat_map(Viewpoint::global_ids).collect()
    }

    pub(crate) fn is_accepting(&self) -> bool {
        ACCEPTING.iter().any(|status| self.has_status(status))
    }

    pub(crate) fn is_a_doubt(&self) -> bool {
        self.kind.as_deref() == Some(INFO) && self.author.as_deref() == Some(AUTHOR) && self.viewpoints.is_empty()
    }

    /// Its comments that have a text, as a finding shows them.
    pub(crate) fn remarks(&self) -> Vec<Comment> {
        let remark = |it: &TopicComment| {
            let author = it.author.as_deref().and_then(unless_blank);
            Some(Comment { text: unless_blank(&it.text)?, author, date: it.date.clone() })
        };
        self.comments.iter().filter_map(remark).collect()
    }

    /// When it was last changed or commented on or, failing that, made.
    pub(crate) fn last_date(&self) -> Option<&str> {
        let of_comments = self.comments.iter().filter_map(|comment| comment.date.as_deref());
        self.modified.as_deref().or_else(|| latest(of_comments)).or(self.created.as_deref())
    }
}
