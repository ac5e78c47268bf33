//! Packs a review's topics into an archive.

use super::Version;
use super::topic::{AUTHOR, SNAPSHOT, STATUSES, TYPES, Topic, VIEWPOINT};
use super::viewpoint::viewpoint;
use crate::findings::Review;
use crate::picture::Stage;
use crate::text::{escaped, now};
use purlin_query::{Budget, QueryError};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::io::{self, BufWriter, Seek, Write};
use std::str::FromStr;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// So many topics are drawn at once, on all cores, and are held in memory.
const BATCH: usize = 32;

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

struct File {
    name: String,
    bytes: Vec<u8>,
}

impl File {
    fn xml(name: impl ToString, xml: &str) -> Self {
        Self { name: name.to_string(), bytes: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{xml}").into() }
    }
}

pub fn write(
    review: &Review,
    version: Version,
    per: Topics,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    let mut topics: Vec<_> = BTreeSet::from_iter(review.doubts()).iter().map(|doubt| Topic::of_doubt(doubt)).collect();
    for group in review.groups() {
        match per {
            Topics::Groups => topics.push(Topic::of(group.id, group.members, review)),
            Topics::Findings => {
                topics.extend(group.members.iter().map(|&entry| Topic::of(&entry.id, vec![entry], review)))
            }
        }
    }
    // An archive is written with seeks, and its snapshots could fill the memory.
    let mut spool = tempfile::tempfile()?;
    let mut zip = ZipWriter::new(BufWriter::new(&spool));
    let mut add = |File { name, bytes }| {
        let method = if name.ends_with(SNAPSHOT) { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        zip.start_file(name, SimpleFileOptions::default().compression_method(method))?;
        zip.write_all(&bytes)
    };
    root_files(&topics, version).into_iter().try_for_each(&mut add)?;
    let (stage, now) = (Stage::of(review, budget)?, now());
    for batch in topics.chunks(BATCH) {
        budget.check()?;
        let files: Vec<_> = batch.par_iter().flat_map_iter(|topic| topic_files(topic, &stage, version, &now)).collect();
        files.into_iter().try_for_each(&mut add)?;
    }
    zip.finish().map_err(io::Error::from)?.flush()?;
    spool.rewind()?;
    Ok(io::copy(&mut spool, out).map(drop)?)
}

fn root_files(topics: &[Topic<'_>], version: Version) -> Vec<File> {
    if version == Version::V2_1 {
        return vec![File::xml(
            "bcf.version",
            "<Version VersionId=\"2.1\"><DetailedVersion>2.1</DetailedVersion></Version>\n",
        )];
    }
    let list = |outer, inner: &str, items: &[&str]| {
        version
            .list(outer, &items.iter().map(|item| format!("<{inner}>{}</{inner}>", escaped(item))).collect::<String>())
    };
    let labels: BTreeSet<_> = topics.iter().flat_map(|topic| topic.labels.iter().copied()).collect();
    let comments = topics.iter().flat_map(|topic| &topic.findings).flat_map(|entry| &entry.comments);
    let authors = comments.filter_map(|comment| comment.author.as_deref()).filter(|author| !author.trim().is_empty());
    let lists = [
        list("TopicTypes", "TopicType", &TYPES),
        list("TopicStatuses", "TopicStatus", &STATUSES),
        list("TopicLabels", "TopicLabel", &Vec::from_iter(labels)),
        list("Users", "User", &Vec::from_iter(authors.chain([AUTHOR]).collect::<BTreeSet<_>>())),
    ];
    vec![
        File::xml("bcf.version", "<Version VersionId=\"3.0\"/>\n"),
        File::xml("extensions.xml", &format!("<Extensions>\n{}</Extensions>\n", lists.concat())),
    ]
}

fn topic_files(topic: &Topic<'_>, stage: &Stage<'_>, version: Version, now: &str) -> Vec<File> {
    let path = |file: &str| format!("{}/{file}", topic.guid);
    let view = stage.view(&topic.findings);
    let mut files = Vec::new();
    if let Some(viewpoint) = viewpoint(&view, &topic.view_guid(), version) {
        files.push(File::xml(path(VIEWPOINT), &viewpoint));
        files.extend(stage.snapshot(&view).map(|bytes| File { name: path(SNAPSHOT), bytes }));
    }
    let markup = topic.markup(version, now, &[VIEWPOINT, SNAPSHOT][..files.len()]);
    files.insert(0, File::xml(path("markup.bcf"), &markup));
    files
}
