//! Reads the topics of a BCF file of any version. Each thing is looked for wherever some version has it.

use super::attachment::Files;
use super::read_viewpoint::viewpoints;
use super::topic::{DocumentReference, ModelFile, Snippet, Topic, TopicComment, key_of};
use super::unpack::{Unpacker, failure, folder_and_name};
use super::xml::Lookup;
use crate::ReviewError;
use crate::dates::{is_later, normalised};
use crate::text::{quoted, uuid};
use purlin_limits::Allowance;
use purlin_loaders::XmlElement;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

/// All that a BCF file holds.
#[derive(Default)]
pub struct Archive {
    pub topics: Vec<Topic>,
    pub files: Files,
    /// What could not be read.
    pub warnings: Vec<String>,
}

pub fn read(bytes: &[u8], allowance: &Allowance) -> Result<Archive, ReviewError> {
    let mut unpacker = Unpacker::open(bytes, allowance)?;
    let markups = unpacker.named("markup.bcf");
    if markups.is_empty() && unpacker.named("bcf.version").is_empty() {
        return Err(ReviewError::NotBcf);
    }
    let document_names = document_names(&mut unpacker)?;
    let mut topics = Vec::<Topic>::new();
    let mut positions = HashMap::<String, usize>::new();
    for path in markups {
        let Some(markup) = unpacker.xml(&path, "Markup")? else { continue };
        let element = markup.first("Topic").ok_or_else(|| failure(&path, "it has no Topic"))?;
        let folder = folder_and_name(&path).0;
        let mut topic = texts_of(&markup, element, folder, &mut unpacker.warnings);
        topic.viewpoints = viewpoints(&markup, folder, &topic.key(), &mut unpacker)?;
        topic.documents = documents(element, folder, &document_names, &mut unpacker)?;
        topic.snippet = element.first("BimSnippet").map(|it| snippet(it, folder, &mut unpacker)).transpose()?;
        match positions.entry(topic.key()) {
            Entry::Occupied(known) => unpacker.warnings.extend(topics[*known.get()].merge(topic)),
            Entry::Vacant(free) => {
                free.insert(topics.len());
                topics.push(topic);
            }
        }
    }
    Ok(Archive { topics, files: unpacker.files, warnings: unpacker.warnings })
}

fn texts_of(markup: &XmlElement, topic: &XmlElement, folder: &str, warnings: &mut Vec<String>) -> Topic {
    let guid = topic.attribute("Guid").unwrap_or_else(|| folder.to_owned());
    let mut date = |element: &XmlElement, name: &str| {
        let text = element.text(name)?;
        Some(normalised(&text).unwrap_or_else(|| {
            warnings.push(format!("the topic {guid} has the {name} {}, which is no date", quoted(&text)));
            text
        }))
    };
    let elements = markup.all("Comment|Topic/Comments/Comment");
    let mut taken = HashSet::new();
    let mut comments = Vec::new();
    for element in &elements {
        let (text, made) = (element.prose("Comment").unwrap_or_default(), date(element, "Date"));
        let own = element.attribute("Guid").filter(|guid| taken.insert(key_of(guid)));
        comments.push(TopicComment {
            guid: own.unwrap_or_else(|| {
                uuid(&format!("comment {} {text} {}", key_of(&guid), made.as_deref().unwrap_or_default()))
            }),
            text,
            author: element.prose("Author"),
            date: made,
            viewpoint: element.first("Viewpoint").and_then(|viewpoint| viewpoint.attribute("Guid")),
            modified: date(element, "ModifiedDate"),
            modified_by: element.text("ModifiedAuthor"),
        });
    }
    let files = markup.all("Header/File|Header/Files/File").into_iter().map(|file| ModelFile {
        name: file.text("Filename"),
        date: date(file, "Date"),
        reference: file.text("Reference"),
        project: file.attribute("IfcProject"),
        spatial_structure_element: file.attribute("IfcSpatialStructureElement"),
    });
    let files = files.collect();
    let related = topic.all("RelatedTopic|RelatedTopics|RelatedTopics/RelatedTopic");
    Topic {
        title: topic.prose("Title").unwrap_or_default(),
        description: topic.prose("Description").filter(|text| !text.trim().is_empty()),
        status: topic.attribute("TopicStatus").or_else(|| of_last_comment(&elements, "VerbalStatus")),
        kind: topic.attribute("TopicType").or_else(|| of_last_comment(&elements, "Status")),
        priority: topic.text("Priority"),
        stage: topic.text("Stage"),
        assigned_to: topic.text("AssignedTo"),
        due: date(topic, "DueDate"),
        labels: topic.texts("Labels|Labels/Label"),
        index: topic.text("Index").and_then(|index| index.parse().ok()),
        server_assigned_id: topic.attribute("ServerAssignedId"),
        created: date(topic, "CreationDate"),
        author: topic.text("CreationAuthor"),
        modified: date(topic, "ModifiedDate"),
        modified_by: topic.text("ModifiedAuthor"),
        links: topic.texts("ReferenceLink|ReferenceLinks/ReferenceLink"),
        related: related.into_iter().filter_map(|it| it.attribute("Guid")).collect(),
        comments,
        files,
        guid,
        ..Topic::default()
    }
}

/// Version 1.0 has the status and the type in each comment.
fn of_last_comment(comments: &[&XmlElement], name: &str) -> Option<String> {
    let having = comments.iter().filter(|comment| comment.text(name).is_some());
    let last =
        having.reduce(
            |last, next| if is_later(last.text("Date").as_deref(), next.text("Date").as_deref()) { last } else { next },
        );
    last?.text(name)
}

/// Version 3.0 names each document's file by a GUID. This gives its real name by that.
fn document_names(unpacker: &mut Unpacker<'_>) -> Result<HashMap<String, String>, ReviewError> {
    let Some(info) = unpacker.xml("documents.xml", "DocumentInfo")? else { return Ok(HashMap::new()) };
    let named = |it: &XmlElement| Some((key_of(&it.attribute("Guid")?), it.text("Filename")?));
    Ok(info.all("Documents/Document").into_iter().filter_map(named).collect())
}

fn documents(
    topic: &XmlElement,
    folder: &str,
    names: &HashMap<String, String>,
    unpacker: &mut Unpacker<'_>,
) -> Result<Vec<DocumentReference>, ReviewError> {
    let mut documents = Vec::new();
    for element in topic.all("DocumentReference|DocumentReferences|DocumentReferences/DocumentReference") {
        let mut document =
            DocumentReference { description: element.text("Description"), ..DocumentReference::default() };
        let reference = if let Some(guid) = element.text("DocumentGuid") {
            document.file = unpacker.attachment("documents", &guid)?;
            if let Some((file, name)) = document.file.as_mut().zip(names.get(&key_of(&guid))) {
                file.name.clone_from(name);
            }
            guid
        } else if let Some(reference) = element.text("Url|ReferencedDocument") {
            if element.first("Url").is_none() && is_internal(element, &reference) {
                document.file = unpacker.attachment(folder, &reference)?;
            }
            reference
        } else {
            continue;
        };
        document.guid = element.attribute("Guid").unwrap_or_else(|| uuid(&format!("document {reference}")));
        document.url = document.file.is_none().then_some(reference);
        documents.push(document);
    }
    Ok(documents)
}

fn snippet(element: &XmlElement, folder: &str, unpacker: &mut Unpacker<'_>) -> Result<Snippet, ReviewError> {
    let reference = element.text("Reference");
    let file = match &reference {
        Some(reference) if is_internal(element, reference) => unpacker.attachment(folder, reference)?,
        _ => None,
    };
    let url = reference.filter(|_| file.is_none());
    Ok(Snippet { kind: element.attribute("SnippetType"), schema: element.text("ReferenceSchema"), url, file })
}

fn is_internal(element: &XmlElement, reference: &str) -> bool {
    element.flag("isExternal") != Some(true) && !reference.contains("://")
}
