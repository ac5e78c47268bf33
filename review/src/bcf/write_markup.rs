//! A topic as the files of one version.

use super::Version;
use super::attachment::Attachment;
use super::topic::{AUTHOR, DocumentReference, ModelFile, Snippet, Topic, TopicComment};
use super::viewpoint::is_global_id;
use super::xml::{element, list, texts, truth};
use crate::dates::{earliest, normalised};
use crate::text::{escaped, uuid};

/// Stands where a schema wants a text, and the topic has none.
pub(super) const UNKNOWN: &str = "Unknown";

/// Each path is within the archive.
#[derive(Default)]
pub(super) struct TopicFiles<'t> {
    /// The markup comes first.
    pub(super) xml: Vec<(String, String)>,
    pub(super) attachments: Vec<(String, &'t Attachment)>,
}

struct Writer<'t> {
    version: Version,
    folder: String,
    files: TopicFiles<'t>,
}

pub(super) fn or<'a>(text: Option<&'a str>, otherwise: &'a str) -> &'a str {
    text.filter(|text| !text.trim().is_empty()).unwrap_or(otherwise)
}

/// What version 3.0 calls a document's file.
pub(super) fn document_guid(file: &Attachment) -> String {
    uuid(&format!("document {}", file.hash))
}

fn date(name: &str, date: Option<&str>) -> String {
    texts(name, date.and_then(normalised))
}

impl Topic {
    /// `now` stands in for a date that it must have.
    pub(super) fn to_files(&self, version: Version, now: &str) -> TopicFiles<'_> {
        let mut writer = Writer { version, folder: version.guid(&self.guid), files: TopicFiles::default() };
        let markup = writer.markup(self, now);
        writer.files.xml.insert(0, (format!("{}/markup.bcf", writer.folder), markup));
        writer.files
    }

    /// When it was made or, in version 1.0, first commented on.
    pub(super) fn first_date(&self) -> Option<String> {
        let of_comments = self.comments.iter().filter_map(|comment| comment.date.as_deref());
        self.created.as_deref().and_then(normalised).or_else(|| normalised(earliest(of_comments)?))
    }
}

impl<'t> Writer<'t> {
    fn markup(&mut self, topic: &'t Topic, now: &str) -> String {
        let version = self.version;
        let is_2_1 = version == Version::V2_1;
        let created = topic.first_date().unwrap_or_else(|| now.to_owned());
        let first_author = topic.comments.first().and_then(|comment| comment.author.as_deref());
        let related =
            topic.related.iter().map(|guid| element("RelatedTopic", &[("Guid", Some(&version.guid(guid)))], ""));
        let documents: String = topic.documents.iter().map(|document| self.document(document)).collect();
        let content = [
            version.list("ReferenceLinks", &texts("ReferenceLink", &topic.links)),
            self.required("Title", &topic.title),
            texts("Priority", &topic.priority),
            texts("Index", topic.index.map(|index| index.to_string())),
            version.list("Labels", &texts(if is_2_1 { "Labels" } else { "Label" }, &topic.labels)),
            texts("CreationDate", [&created]),
            texts("CreationAuthor", [or(topic.author.as_deref().or(first_author), AUTHOR)]),
            date("ModifiedDate", topic.modified.as_deref()),
            texts("ModifiedAuthor", &topic.modified_by),
            date("DueDate", topic.due.as_deref()),
            texts("AssignedTo", &topic.assigned_to),
            texts("Stage", &topic.stage),
            texts("Description", &topic.description),
            topic.snippet.as_ref().map(|snippet| self.snippet(snippet)).unwrap_or_default(),
            version.list("DocumentReferences", &documents),
            version.list("RelatedTopics", &related.collect::<String>()),
        ];
        let comments: String = topic.comments.iter().map(|comment| self.comment(comment, &created)).collect();
        let attached = version.list("Comments", &comments) + &version.list("Viewpoints", &self.viewpoints(topic));
        let (within, after) = if is_2_1 { ("", &*attached) } else { (&*attached, "") };
        let attributes = [
            ("Guid", Some(&*self.folder)),
            ("ServerAssignedId", topic.server_assigned_id.as_deref().filter(|_| !is_2_1)),
            ("TopicType", topic.kind.as_deref().or((!is_2_1).then_some(UNKNOWN))),
            ("TopicStatus", topic.status.as_deref().or((!is_2_1).then_some(UNKNOWN))),
        ];
        let header = list("Header", &version.list("Files", &topic.files.iter().map(model_file).collect::<String>()));
        list("Markup", &(header + &element("Topic", &attributes, &(content.concat() + within)) + after))
    }

    fn required(&self, name: &str, text: &str) -> String {
        element(name, &[], &escaped(if self.version == Version::V2_1 { text } else { or(Some(text), UNKNOWN) }))
    }

    fn comment(&self, comment: &TopicComment, created: &str) -> String {
        let viewpoint = |guid: &String| element("Viewpoint", &[("Guid", Some(&self.version.guid(guid)))], "");
        let content = [
            texts("Date", [comment.date.as_deref().and_then(normalised).as_deref().unwrap_or(created)]),
            self.required("Author", comment.author.as_deref().unwrap_or(AUTHOR)),
            match self.version {
                Version::V2_1 => self.required("Comment", &comment.text),
                Version::V3_0 => texts("Comment", [&comment.text]),
            },
            comment.viewpoint.as_ref().map(viewpoint).unwrap_or_default(),
            date("ModifiedDate", comment.modified.as_deref()),
            texts("ModifiedAuthor", &comment.modified_by),
        ];
        element("Comment", &[("Guid", Some(&self.version.guid(&comment.guid)))], &content.concat())
    }

    fn viewpoints(&mut self, topic: &'t Topic) -> String {
        let mut entries = String::new();
        for (position, viewpoint) in topic.viewpoints.iter().enumerate() {
            // Old tools know only these names.
            let suffix = if position == 0 { String::new() } else { format!("-{position}") };
            let mut content = String::new();
            if viewpoint.has_a_view() {
                let bitmap_paths: Vec<_> = viewpoint.bitmaps.iter().map(|bitmap| self.attach(&bitmap.file)).collect();
                let name = format!("viewpoint{suffix}.bcfv");
                self.files.xml.push((format!("{}/{name}", self.folder), viewpoint.xml(self.version, &bitmap_paths)));
                content += &texts("Viewpoint", [name]);
            }
            if let Some(snapshot) = &viewpoint.snapshot {
                let extension = if snapshot.name.to_ascii_lowercase().ends_with(".png") { "png" } else { "jpg" };
                let name = format!("snapshot{suffix}.{extension}");
                self.files.attachments.push((format!("{}/{name}", self.folder), snapshot));
                content += &texts("Snapshot", [name]);
            }
            content += &texts("Index", viewpoint.index.map(|index| index.to_string()));
            let name = if self.version == Version::V2_1 { "Viewpoints" } else { "ViewPoint" };
            entries += &element(name, &[("Guid", Some(&self.version.guid(&viewpoint.guid)))], &content);
        }
        entries
    }

    /// Gives its path from the topic's folder. It has a folder of its own, since two files may have one name.
    fn attach(&mut self, file: &'t Attachment) -> String {
        let path = format!("{}/{}", file.hash, file.safe_name());
        self.files.attachments.push((format!("{}/{path}", self.folder), file));
        path
    }

    fn document(&mut self, document: &'t DocumentReference) -> String {
        let mut is_external = None;
        let place = match (&document.file, self.version) {
            (Some(file), Version::V2_1) => texts("ReferencedDocument", [self.attach(file)]),
            (Some(file), Version::V3_0) => {
                self.files.attachments.push((format!("documents/{}", document_guid(file)), file));
                texts("DocumentGuid", [document_guid(file)])
            }
            (None, Version::V2_1) => {
                is_external = truth(true);
                texts("ReferencedDocument", &document.url)
            }
            (None, Version::V3_0) => texts("Url", &document.url),
        };
        let guid = self.version.guid(&document.guid);
        let content = place + &texts("Description", &document.description);
        element("DocumentReference", &[("Guid", Some(&guid)), ("isExternal", is_external)], &content)
    }

    fn snippet(&mut self, snippet: &'t Snippet) -> String {
        let reference = snippet.file.as_ref().map(|file| self.attach(file)).or(snippet.url.clone()).unwrap_or_default();
        let content = self.required("Reference", &reference)
            + &self.required("ReferenceSchema", snippet.schema.as_deref().unwrap_or_default());
        let is_external = if self.version == Version::V2_1 { "isExternal" } else { "IsExternal" };
        let attributes =
            [("SnippetType", Some(or(snippet.kind.as_deref(), UNKNOWN))), (is_external, truth(snippet.file.is_none()))];
        element("BimSnippet", &attributes, &content)
    }
}

fn model_file(file: &ModelFile) -> String {
    let global_ids = [("IfcProject", &file.project), ("IfcSpatialStructureElement", &file.spatial_structure_element)];
    let attributes = global_ids.map(|(name, id)| (name, id.as_deref().filter(|id| is_global_id(id))));
    let content =
        [texts("Filename", &file.name), date("Date", file.date.as_deref()), texts("Reference", &file.reference)];
    element("File", &attributes, &content.concat())
}
