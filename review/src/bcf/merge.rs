//! Joins two copies of a topic, of which one has been to another tool. Merging a copy twice changes nothing more.

use super::topic::{Topic, TopicComment, key_of};
use super::viewpoint::Viewpoint;
use super::write_markup::UNKNOWN;
use crate::dates::{earliest, instant, is_later, latest, now};
use crate::text::quoted;
use std::collections::{HashMap, HashSet};

impl Topic {
    /// For one that is new to a project. Version 1.0 does not say when a topic was made.
    pub fn with_creation_date(self) -> Self {
        Self { created: Some(self.first_date().unwrap_or_else(now)), ..self }
    }

    /// Comments, viewpoints, links and documents are only added. The other fields are the incoming copy's, as far as it
    /// has them, unless this one was changed later. Gives a warning if that leaves something out.
    pub fn merge(&mut self, incoming: Self) -> Option<String> {
        let of_comments = incoming.comments.iter().filter_map(|comment| comment.date.as_deref());
        // Some tools do not note when they change a topic, but a comment's date shows that they had it.
        let last_seen = incoming.modified.as_deref().or_else(|| latest(of_comments));
        let is_stale = is_later(self.modified.as_deref(), last_seen);
        let mut overwritten = self.clone();
        overwritten.take_fields(&incoming);
        let differs = overwritten != *self;
        if !is_stale {
            *self = overwritten;
            self.modified = incoming.modified.or(self.modified.take());
            self.modified_by = incoming.modified_by.or(self.modified_by.take());
        }
        self.created = earliest(self.created.iter().chain(&incoming.created).map(String::as_str)).map(str::to_owned);
        self.add_viewpoints(incoming.viewpoints);
        self.add_comments(incoming.comments);
        // A link to a finding holds its measures, which change from one report to the next.
        add_missing(&mut self.links, incoming.links, |link| link.split("?=").next().map(str::to_owned));
        add_missing(&mut self.related, incoming.related, |guid| key_of(guid));
        add_missing(&mut self.files, incoming.files, |file| (file.name.clone(), file.reference.clone()));
        add_missing(&mut self.documents, incoming.documents, |document| key_of(&document.guid));
        self.snippet = self.snippet.take().or(incoming.snippet);
        (is_stale && differs).then(|| {
            format!("the topic {} was changed after the file's copy of it, so only that copy's comments and viewpoints are taken", quoted(&self.title))
        })
    }

    /// `status: Open → Closed` for each field that people steer by, and that differs from an earlier copy's.
    pub fn changes_since(&self, earlier: &Self) -> Vec<String> {
        let fields = |it: &Self| {
            let named =
                [("status", &it.status), ("assignedTo", &it.assigned_to), ("priority", &it.priority), ("due", &it.due)];
            let mut fields =
                Vec::from(named.map(|(name, value)| (name, value.clone().unwrap_or_else(|| "none".to_owned()))));
            fields.push(("title", it.title.clone()));
            fields.push(("comments", it.comments.len().to_string()));
            fields.push(("viewpoints", it.viewpoints.len().to_string()));
            fields
        };
        let pairs = fields(earlier).into_iter().zip(fields(self)).filter(|(was, is)| was != is);
        pairs.map(|((name, was), (_, is))| format!("{name}: {was} → {is}")).collect()
    }

    fn take_fields(&mut self, incoming: &Self) {
        let is_given = |text: &str| !text.trim().is_empty() && text != UNKNOWN;
        if is_given(&incoming.title) {
            self.title.clone_from(&incoming.title);
        }
        for (own, given) in [
            (&mut self.description, &incoming.description),
            (&mut self.status, &incoming.status),
            (&mut self.kind, &incoming.kind),
            (&mut self.priority, &incoming.priority),
            (&mut self.stage, &incoming.stage),
            (&mut self.assigned_to, &incoming.assigned_to),
            (&mut self.due, &incoming.due),
            (&mut self.server_assigned_id, &incoming.server_assigned_id),
        ] {
            if given.as_deref().is_some_and(is_given) {
                own.clone_from(given);
            }
        }
        if !incoming.labels.is_empty() {
            self.labels.clone_from(&incoming.labels);
        }
        self.index = incoming.index.or(self.index);
    }

    pub(super) fn add_comments(&mut self, incoming: Vec<TopicComment>) {
        // Some tools give comments new GUIDs.
        let content = |it: &TopicComment| {
            let moment = it
                .date
                .as_deref()
                .and_then(instant)
                .and_then(|date| date.adjust(Some(oxsdatatypes::TimezoneOffset::UTC)));
            (it.text.trim().to_owned(), moment.map(|moment| moment.to_string()), it.viewpoint.as_deref().map(key_of))
        };
        let mut positions: HashMap<_, _> =
            self.comments.iter().enumerate().map(|(at, it)| (key_of(&it.guid), at)).collect();
        let known: HashSet<_> = self.comments.iter().map(content).collect();
        for comment in incoming {
            match positions.get(&key_of(&comment.guid)) {
                Some(&position) => {
                    let own = &mut self.comments[position];
                    if own.text.trim() != comment.text.trim()
                        && !is_later(own.modified.as_deref(), comment.modified.as_deref())
                    {
                        *own = comment;
                    }
                }
                None if known.contains(&content(&comment)) => {}
                None => {
                    positions.insert(key_of(&comment.guid), self.comments.len());
                    self.comments.push(comment);
                }
            }
        }
    }

    fn add_viewpoints(&mut self, incoming: Vec<Viewpoint>) {
        let mut positions: HashMap<_, _> =
            self.viewpoints.iter().enumerate().map(|(at, it)| (key_of(&it.guid), at)).collect();
        for mut viewpoint in incoming {
            let key = key_of(&viewpoint.guid);
            if positions.get(&key).is_some_and(|&position| !self.viewpoints[position].shows_the_same_as(&viewpoint)) {
                viewpoint = viewpoint.with_guid_from(&key);
            }
            let position = *positions.entry(key_of(&viewpoint.guid)).or_insert(self.viewpoints.len());
            match self.viewpoints.get_mut(position) {
                Some(own) => own.snapshot = own.snapshot.take().or(viewpoint.snapshot),
                None => self.viewpoints.push(viewpoint),
            }
        }
    }
}

fn add_missing<T, K: Eq + std::hash::Hash>(own: &mut Vec<T>, incoming: Vec<T>, key: fn(&T) -> K) {
    let mut known: HashSet<_> = own.iter().map(key).collect();
    own.extend(incoming.into_iter().filter(|item| known.insert(key(item))));
}
