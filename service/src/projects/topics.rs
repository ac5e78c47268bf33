//! A project's topics: made here or in another tool, changed, and exchanged as BCF.

use super::files::Packed;
use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::records::{ATTACHMENT, TOPIC, read_under, to_json, writing};
use crate::{Preconditions, Service, entity_tag};
use purlin_query::Budget;
use purlin_review::bcf::{self, Files, Topic, TopicEdit, Version};
use purlin_review::{Report, Review};
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

/// Less of a GUID could be a slip that happens to fit.
const SHORTEST_GUID: usize = 6;

/// What a BCF file did to a project's topics.
#[derive(Default, Serialize, JsonSchema)]
pub struct Merge {
    /// Their GUIDs.
    added: Vec<String>,
    /// By a topic's GUID, what has changed of it.
    changed: BTreeMap<String, Vec<String>>,
    unchanged: usize,
    warnings: Vec<String>,
}

pub fn tag_of(topic: &Topic) -> Result<String> {
    Ok(entity_tag(to_json(topic)?.as_bytes()))
}

impl Service {
    /// The oldest first.
    pub fn topics(&self, project: &str) -> Result<Vec<Topic>> {
        self.project(project)?;
        let records = read_under(self.catalogue()?, TOPIC, &format!("{project}/"))?;
        let mut topics: Vec<_> = records.into_iter().map(|(_, topic)| topic).collect();
        Topic::sort(&mut topics);
        Ok(topics)
    }

    /// By its GUID, or the start of that.
    pub fn topic(&self, project: &str, guid: &str) -> Result<Topic> {
        self.project(project)?;
        let unknown = || Failure::not_found(format!("the project {project:?} has no topic {guid:?}"));
        if guid.len() < SHORTEST_GUID {
            return Err(unknown());
        }
        let mut fitting =
            read_under::<Topic>(self.catalogue()?, TOPIC, &format!("{project}/{}", guid.to_ascii_lowercase()))?;
        if fitting.len() > 1 {
            return Err(Failure::invalid(format!("the GUID {guid:?} fits several topics: give more of it")));
        }
        fitting.pop().map(|(_, topic)| topic).ok_or_else(unknown)
    }

    /// Changes a topic or, with no GUID, makes one.
    pub fn edit_topic(
        &self,
        (project, guid): (&str, Option<&str>),
        edit: &TopicEdit,
        only_if: &Preconditions,
        budget: &Budget,
    ) -> Result<Topic> {
        let author = edit.author.as_deref();
        let begun = Topic::begin(author);
        let current = || match guid {
            Some(guid) => self.topic(project, guid),
            None => self.project(project).map(|_| begun.clone()),
        };
        // A picture may take minutes, in which others can write.
        let (picture, files) = edit.picture(&self.shown_by(project, edit)?, &current()?.key(), budget)?;
        let _changing = lock(&self.changing);
        let topic = current()?;
        only_if.check(|| guid.map(|_| tag_of(&topic)).transpose())?;
        let topic = topic.edited(edit, picture, author)?;
        self.store_topics(project, &[&topic], &files)?;
        Ok(topic)
    }

    /// The run whose findings an edit names, or else the newest revisions.
    fn shown_by(&self, project: &str, edit: &TopicEdit) -> Result<Review> {
        if !edit.findings.is_empty() {
            return self.review_of(&self.stored_run(project, edit.run)?);
        }
        let state = self.state();
        let models: Vec<_> =
            self.project(project)?.models.iter().filter_map(|name| state.models.get(name).cloned()).collect();
        Ok(Review::of_stored(state.checked_models(&models), Report::default()))
    }

    pub fn comment_on(&self, (project, guid): (&str, &str), text: &str, author: Option<&str>) -> Result<Topic> {
        let _changing = lock(&self.changing);
        let mut topic = self.topic(project, guid)?;
        topic.add_comment(text, author)?;
        self.store_topics(project, &[&topic], &Files::new())?;
        Ok(topic)
    }

    /// Takes all of a BCF file, or nothing.
    pub fn merge_topics(&self, project: &str, bytes: &[u8], budget: &Budget) -> Result<Merge> {
        self.project(project)?;
        let archive = bcf::read(bytes, budget.allowance())?;
        let _changing = lock(&self.changing);
        let known: HashMap<_, _> = self.topics(project)?.into_iter().map(|topic| (topic.key(), topic)).collect();
        let mut merge = Merge { warnings: archive.warnings, ..Merge::default() };
        let mut to_store = Vec::new();
        for incoming in archive.topics {
            budget.check()?;
            let Some(own) = known.get(&incoming.key()) else {
                merge.added.push(incoming.key());
                to_store.push(incoming.with_creation_date());
                continue;
            };
            let mut merged = own.clone();
            merge.warnings.extend(merged.merge(incoming));
            if merged == *own {
                merge.unchanged += 1;
            } else {
                merge.changed.insert(own.key(), merged.changes_since(own));
                to_store.push(merged);
            }
        }
        self.store_topics(project, &Vec::from_iter(&to_store), &archive.files)?;
        Ok(merge)
    }

    /// With those of the files that they refer to, and the project does not have yet. Hold `changing` for this.
    fn store_topics(&self, project: &str, topics: &[&Topic], files: &Files) -> Result<()> {
        let catalogue = self.catalogue()?;
        let mut changes = Vec::new();
        let mut new = BTreeMap::new();
        for topic in topics {
            changes.push(writing(TOPIC, format!("{project}/{}", topic.key()), topic)?);
            for (hash, bytes) in topic.hashes().into_iter().filter_map(|hash| files.get_key_value(hash)) {
                let name = format!("{project}/{hash}");
                if catalogue.record(ATTACHMENT, &name)?.is_none() {
                    new.insert(name, bytes);
                }
            }
        }
        if new.is_empty() {
            return Ok(catalogue.apply(&changes)?);
        }
        let pack = catalogue.begin_upload()?;
        let mut offset = 0;
        for (name, bytes) in new {
            pack.file().write_all(bytes)?;
            let length = bytes.len() as u64;
            changes.push(writing(ATTACHMENT, name, &Packed { file: pack.id(), offset, length })?);
            offset += length;
        }
        pack.sync()?;
        catalogue.apply(&changes)?;
        pack.keep();
        Ok(())
    }

    pub fn write_topics(
        &self,
        project: &str,
        topics: Vec<Topic>,
        version: Version,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<()> {
        let catalogue = self.catalogue()?;
        let packed: HashMap<_, Packed> =
            read_under(catalogue, ATTACHMENT, &format!("{project}/"))?.into_iter().collect();
        let files_of = |_, topic: &mut Topic| {
            let known = topic.hashes().into_iter().filter_map(|hash| packed.get_key_value(hash));
            known.map(|(hash, place)| Ok((hash.clone(), place.read(catalogue)?))).collect::<io::Result<Files>>()
        };
        Ok(bcf::write_topics(topics, version, &files_of, budget, out)?)
    }
}
