//! Reads the topics of a BCF file of any version. Each thing is looked for wherever some version has it.

use super::Link;
use super::xml::Element;
use crate::ReviewError;
use crate::findings::Comment;
use purlin_loaders::{decode_text, repeated_zip_names};
use purlin_query::Budget;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Read};
use zip::ZipArchive;

/// In bytes, after unpacking: of one XML file, and of all.
const LARGEST_FILE: u64 = 16 << 20;
const LARGEST_SUM: u64 = 1 << 30;

pub(crate) struct ReadTopic {
    /// In lower case.
    pub(crate) guid: String,
    pub(crate) status: Option<String>,
    pub(crate) title: Option<String>,
    /// Its other texts, by their names in the graph.
    pub(super) facts: Vec<(&'static str, String)>,
    /// When it was last changed or, failing that, made.
    pub(crate) date: Option<String>,
    pub(crate) comments: Vec<Comment>,
    /// The findings that Purlin wrote it for.
    pub(crate) links: Vec<Link>,
    /// The GlobalIds that its viewpoints select.
    pub(crate) selection: BTreeSet<String>,
}

pub(crate) fn read(bytes: &[u8], budget: &Budget) -> Result<Vec<ReadTopic>, ReviewError> {
    let mut archive =
        ZipArchive::new(Cursor::new(bytes)).map_err(|cause| ReviewError::Archive { cause: cause.to_string() })?;
    let repeated = repeated_zip_names(bytes, archive.central_directory_start());
    if let Some(name) = repeated.iter().find(|name| name.ends_with(b".bcf") || name.ends_with(b".bcfv")) {
        let (file, cause) = (String::from_utf8_lossy(name).into_owned(), "several files have this name".to_owned());
        return Err(ReviewError::InArchive { file, cause });
    }
    let mut topics = BTreeMap::new();
    let mut selections = BTreeMap::<String, BTreeSet<String>>::new();
    let mut cameras = BTreeMap::new();
    let mut has_version = false;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        budget.check()?;
        let path = archive.name_for_index(index).unwrap_or_default().replace('\\', "/");
        let lower_case = path.to_ascii_lowercase();
        let (folder, name) = lower_case.rsplit_once('/').unwrap_or(("", &lower_case));
        has_version |= name == "bcf.version";
        // macOS packs a `._` file beside each.
        if name != "markup.bcf" && !name.ends_with(".bcfv") || name.starts_with("._") {
            continue;
        }
        let failed = |cause: &dyn ToString| ReviewError::InArchive { file: path.clone(), cause: cause.to_string() };
        let mut content = Vec::new();
        let file = archive.by_index(index).map_err(|error| failed(&error))?;
        unpacked += file.take(LARGEST_FILE + 1).read_to_end(&mut content).map_err(|error| failed(&error))? as u64;
        if content.len() as u64 > LARGEST_FILE || unpacked > LARGEST_SUM {
            return Err(failed(&format!(
                "a file may unpack to {LARGEST_FILE} bytes, and all together to {LARGEST_SUM}"
            )));
        }
        let root =
            Element::parse(&decode_text(&content).map_err(|error| failed(&error))?).map_err(|error| failed(&error))?;
        if name == "markup.bcf" {
            topics.insert(folder.to_owned(), topic(&root, folder).ok_or_else(|| failed(&"it has no Topic"))?);
        } else {
            selections.entry(folder.to_owned()).or_default().extend(selection(&root));
            if let Some(camera) = camera(&root) {
                cameras.entry(folder.to_owned()).or_insert(camera);
            }
        }
    }
    if topics.is_empty() && !has_version {
        return Err(ReviewError::NotBcf);
    }
    for (folder, topic) in &mut topics {
        topic.selection = selections.remove(folder).unwrap_or_default();
        topic.facts.extend(cameras.remove(folder).into_iter().flatten());
    }
    Ok(topics.into_values().collect())
}

/// Where it stands and which way it looks, each as three numbers.
fn camera(viewpoint: &Element) -> Option<[(&'static str, String); 2]> {
    let camera = *[viewpoint.at("PerspectiveCamera"), viewpoint.at("OrthogonalCamera")].concat().first()?;
    let vector = |name: &str| {
        let number = |axis| camera.text(&format!("{name}/{axis}"))?.parse().ok().filter(|it: &f64| it.is_finite());
        Some(format!("{} {} {}", number("X")?, number("Y")?, number("Z")?))
    };
    Some([("cameraPosition", vector("CameraViewPoint")?), ("cameraDirection", vector("CameraDirection")?)])
}

fn topic(markup: &Element, folder: &str) -> Option<ReadTopic> {
    let topic = *markup.at("Topic").first()?;
    let comments = [markup.at("Comment"), topic.at("Comments/Comment")].concat();
    // Version 1.0 has the status and the type in each comment.
    let of_last_comment =
        |name| comments.iter().filter(|it| it.text(name).is_some()).max_by_key(|it| it.text("Date"))?.text(name);
    let links = topic.texts(&["ReferenceLink", "ReferenceLinks/ReferenceLink"]);
    let mut facts =
        Vec::from_iter(topic.attribute("TopicType").or_else(|| of_last_comment("Status")).map(|kind| ("type", kind)));
    for (name, paths) in [
        ("description", &["Topic/Description"][..]),
        ("priority", &["Topic/Priority"]),
        ("label", &["Topic/Labels", "Topic/Labels/Label"]),
        ("stage", &["Topic/Stage"]),
        ("author", &["Topic/CreationAuthor"]),
        ("assignedTo", &["Topic/AssignedTo"]),
        ("created", &["Topic/CreationDate"]),
        ("modified", &["Topic/ModifiedDate"]),
        ("due", &["Topic/DueDate"]),
        ("file", &["Header/File/Filename", "Header/Files/File/Filename"]),
    ] {
        facts.extend(markup.texts(paths).into_iter().map(|text| (name, text)));
    }
    let comment =
        |it: &&Element| Some(Comment { text: it.text("Comment")?, author: it.text("Author"), date: it.text("Date") });
    Some(ReadTopic {
        guid: topic.attribute("Guid").map_or_else(|| folder.to_owned(), |guid| guid.to_ascii_lowercase()),
        status: topic.attribute("TopicStatus").or_else(|| of_last_comment("VerbalStatus")),
        title: topic.text("Title"),
        facts,
        date: topic.text("ModifiedDate").or_else(|| of_last_comment("Date")).or_else(|| topic.text("CreationDate")),
        comments: comments.iter().filter_map(comment).collect(),
        links: links.iter().filter_map(|link| Link::read(link)).collect(),
        selection: BTreeSet::new(),
    })
}

fn selection(viewpoint: &Element) -> Vec<String> {
    // Version 2.0 lists what is hidden among the rest, and version 1.0 lists just what the topic is about.
    let is_selected = |it: &&Element| match it.attribute("Selected") {
        Some(truth) => truth == "true" || truth == "1",
        None => it.attribute("Visible").is_none(),
    };
    let listed = viewpoint.at("Components/Component").into_iter().filter(is_selected);
    let selected = listed.chain(viewpoint.at("Components/Selection/Component"));
    let selected: Vec<_> = selected.filter_map(|component| component.attribute("IfcGuid")).collect();
    // Some tools only colour.
    let coloured = ["Components/Coloring/Color/Component", "Components/Coloring/Color/Components/Component"];
    let coloured = coloured.into_iter().flat_map(|path| viewpoint.at(path)).filter_map(|it| it.attribute("IfcGuid"));
    if selected.is_empty() { coloured.collect() } else { selected }
}
