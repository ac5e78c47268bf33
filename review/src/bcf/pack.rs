//! Packs topics into an archive.

use super::Version;
use super::attachment::Files;
use super::topic::{AUTHOR, OPEN, Topic};
use super::write_markup::{UNKNOWN, document_guid, or};
use super::xml::{element, list, texts};
use crate::dates::now;
use crate::text::counted;
use purlin_query::{Budget, QueryError};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io::{self, BufWriter, Seek, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// So many topics are completed at once, on all cores, and are held in memory.
const BATCH: usize = 32;
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// `complete` is given each topic with its position, may add to it, and gives the bytes of its attachments.
pub fn write_topics(
    mut topics: Vec<Topic>,
    version: Version,
    complete: &(dyn Fn(usize, &mut Topic) -> io::Result<Files> + Sync),
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    // An archive is written with seeks, and its snapshots could fill the memory.
    let mut spool = tempfile::tempfile()?;
    let mut zip = ZipWriter::new(BufWriter::new(&spool));
    let mut written = HashSet::new();
    let mut add = |path: &str, parts: &[&[u8]]| {
        if !written.insert(path.to_owned()) {
            return Ok(());
        }
        // Some viewers find the topics by their folders' own entries.
        for (end, _) in path.match_indices('/') {
            if written.insert(path[..=end].to_owned()) {
                zip.add_directory(&path[..end], SimpleFileOptions::default())?;
            }
        }
        let is_packed = path.ends_with(".png") || path.ends_with(".jpg");
        let method = if is_packed { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        zip.start_file(path, SimpleFileOptions::default().compression_method(method))?;
        parts.iter().try_for_each(|part| zip.write_all(part))
    };
    for (path, xml) in root_files(&topics, version) {
        add(path, &[DECLARATION.as_bytes(), xml.as_bytes()])?;
    }
    let now = now();
    let mut without_camera = 0;
    for (batch, first) in topics.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
        budget.check()?;
        let completed = batch.par_iter_mut().enumerate().map(|(index, topic)| complete(first + index, topic));
        let attached = completed.collect::<io::Result<Vec<_>>>()?;
        for (topic, bytes) in batch.iter_mut().map(std::mem::take).zip(attached) {
            without_camera += topic.viewpoints.iter().filter(|it| it.camera.is_none() && it.has_a_view()).count();
            let files = topic.to_files(version, &now);
            for (path, xml) in files.xml {
                add(&path, &[DECLARATION.as_bytes(), xml.as_bytes()])?;
            }
            for (path, attachment) in files.attachments {
                let lost = || io::Error::other(format!("the file {path} of a topic is lost"));
                add(&path, &[bytes.get(&attachment.hash).ok_or_else(lost)?])?;
            }
        }
    }
    if version == Version::V3_0 && without_camera > 0 {
        let viewpoints = counted(without_camera, "viewpoint");
        budget.warn(format!(
            "BCF 3.0 needs a camera, so one that looks at the origin stands in for that of {viewpoints}"
        ));
    }
    zip.finish().map_err(io::Error::from)?.flush()?;
    spool.rewind()?;
    Ok(io::copy(&mut spool, out).map(drop)?)
}

fn root_files(topics: &[Topic], version: Version) -> Vec<(&'static str, String)> {
    if version == Version::V2_1 {
        return vec![(
            "bcf.version",
            element("Version", &[("VersionId", Some("2.1"))], &texts("DetailedVersion", ["2.1"])),
        )];
    }
    let mut files = vec![
        ("bcf.version", element("Version", &[("VersionId", Some("3.0"))], "")),
        ("extensions.xml", extensions(topics)),
    ];
    let attached = topics.iter().flat_map(|topic| &topic.documents).filter_map(|document| document.file.as_ref());
    let names: BTreeMap<_, _> = attached.map(|file| (document_guid(file), file.safe_name())).collect();
    if !names.is_empty() {
        let documents =
            names.iter().map(|(guid, name)| element("Document", &[("Guid", Some(guid))], &texts("Filename", [name])));
        files.push(("documents.xml", list("DocumentInfo", &list("Documents", &documents.collect::<String>()))));
    }
    files
}

/// Version 3.0 lists the values that a tool may offer: those in use, and those with which people answer.
fn extensions(topics: &[Topic]) -> String {
    let values = |outer: &str, inner: &str, usual: &[&str], used: fn(&Topic) -> Vec<&str>| {
        let all: BTreeSet<_> = topics.iter().flat_map(used).chain(usual.iter().copied()).collect();
        list(outer, &texts(inner, all))
    };
    let lists = [
        values("TopicTypes", "TopicType", &["Error", "Warning", "Info"], |it| vec![or(it.kind.as_deref(), UNKNOWN)]),
        values("TopicStatuses", "TopicStatus", &[OPEN, "In Progress", "Closed", "Resolved"], |it| {
            vec![or(it.status.as_deref(), UNKNOWN)]
        }),
        values("Priorities", "Priority", &[], |it| it.priority.as_deref().into_iter().collect()),
        values("TopicLabels", "TopicLabel", &[], |it| it.labels.iter().map(String::as_str).collect()),
        values("Users", "User", &[AUTHOR], |it| {
            let of_comments = it.comments.iter().flat_map(|comment| [&comment.author, &comment.modified_by]);
            of_comments.chain([&it.author, &it.modified_by, &it.assigned_to]).filter_map(Option::as_deref).collect()
        }),
        values("SnippetTypes", "SnippetType", &[], |it| {
            it.snippet.iter().map(|it| or(it.kind.as_deref(), UNKNOWN)).collect()
        }),
        values("Stages", "Stage", &[], |it| it.stage.as_deref().into_iter().collect()),
    ];
    list("Extensions", &lists.concat())
}
