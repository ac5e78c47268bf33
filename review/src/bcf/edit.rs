//! Making and changing a topic, as a user asks for it.

use super::Link;
use super::attachment::{Attachment, Files};
use super::header::{files_of, model_files};
use super::topic::{OPEN, Topic, TopicComment};
use super::viewpoint::{Camera, Colouring, Component, Plane, Viewpoint, is_global_id};
use super::xml::unless_blank;
use crate::ReviewError;
use crate::dates::{normalised, now, now_after};
use crate::findings::Review;
use crate::picture::{Stage, products};
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use purlin_query::Budget;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use uuid::Uuid;

/// What is left out stays as it is, and `null` empties a field.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct TopicEdit {
    #[serde(deserialize_with = "given")]
    title: Option<String>,
    #[serde(deserialize_with = "given")]
    description: Option<String>,
    #[serde(deserialize_with = "given")]
    status: Option<String>,
    #[serde(deserialize_with = "given", rename = "type")]
    kind: Option<String>,
    #[serde(deserialize_with = "given")]
    priority: Option<String>,
    #[serde(deserialize_with = "given")]
    stage: Option<String>,
    #[serde(deserialize_with = "given")]
    assigned_to: Option<String>,
    /// A day, or a day and a time.
    #[serde(deserialize_with = "given")]
    due: Option<String>,
    labels: Option<Vec<String>>,
    /// These three add a viewpoint.
    global_ids: Vec<String>,
    /// The ids of findings or groups.
    pub findings: Vec<String>,
    camera: Option<Camera>,
    /// What the camera sees, in place of what Purlin would show.
    view: Option<OwnView>,
    /// The run that has those findings; the last by default.
    pub run: Option<u64>,
    /// It counts only where no token names its user.
    pub author: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
struct OwnView {
    clipping_planes: Vec<Plane>,
    colouring: Vec<Colouring>,
    /// All but the exceptions is hidden. Otherwise they are.
    hides_the_rest: bool,
    exceptions: Vec<Component>,
    /// A PNG file, in Base64.
    snapshot: Option<String>,
}

impl OwnView {
    fn laid_over(&self, viewpoint: Viewpoint, files: &mut Files) -> Result<Viewpoint, ReviewError> {
        let is_a_colour = |it: &str| [6, 8].contains(&it.len()) && it.bytes().all(|byte| byte.is_ascii_hexdigit());
        let decoded = |text| BASE64_STANDARD.decode(text).ok().filter(|bytes| bytes.starts_with(b"\x89PNG"));
        let snapshot = self.snapshot.as_ref().map(|text| decoded(text).ok_or(ReviewError::BadView)).transpose()?;
        if viewpoint.camera.is_none()
            || self.colouring.iter().any(|it| !is_a_colour(&it.colour))
            || self.clipping_planes.iter().any(|it| DVec3::from(it.direction).try_normalize().is_none())
        {
            return Err(ReviewError::BadView);
        }
        Ok(Viewpoint {
            clipping_planes: self.clipping_planes.clone(),
            colouring: self.colouring.clone(),
            hides_the_rest: self.hides_the_rest,
            exceptions: self.exceptions.clone(),
            snapshot: snapshot.map(|bytes| Attachment::add(files, "snapshot.png", bytes)),
            ..viewpoint
        })
    }
}

/// Reads `null` as an empty text, so that it differs from a field that is left out.
fn given<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    Ok(Some(Option::<String>::deserialize(deserializer)?.unwrap_or_default()))
}

impl TopicEdit {
    /// Whether it needs the models, to make a picture.
    pub fn shows_elements(&self) -> bool {
        !self.global_ids.is_empty() || !self.findings.is_empty()
    }

    /// The viewpoint that it asks for, if any, and the links to its findings. `topic` is that one's key.
    pub fn picture(&self, review: &Review, topic: &str, budget: &Budget) -> Result<(Topic, Files), ReviewError> {
        if let Some(text) = self.global_ids.iter().find(|id| !is_global_id(id)) {
            return Err(ReviewError::NoGlobalId { text: text.clone() });
        }
        if self.camera.as_ref().is_some_and(|camera| !is_usable(camera)) {
            return Err(ReviewError::BadCamera);
        }
        let mut findings = Vec::new();
        for id in &self.findings {
            findings.extend(review.report.named_by(id)?);
        }
        let links = findings.iter().map(|finding| Link::write(finding)).collect();
        let mut files = Files::new();
        let mut viewpoint = Viewpoint::default();
        let mut header = Vec::new();
        if self.shows_elements() {
            let stage = Stage::of(&review.models, budget)?;
            let (found, unknown) = products(&review.models, &self.global_ids, budget)?;
            findings.extend(&found);
            header = files_of(&findings, &model_files(&review.models));
            viewpoint = Viewpoint::of(&stage.view(&findings), &stage, topic, &mut files).unwrap_or_default();
            if !unknown.is_empty() {
                budget.warn(format!("no model of the project has the GlobalId {}", unknown.join(", ")));
            }
            viewpoint.selection.extend(unknown.iter().map(|id| Component::of(id)));
            viewpoint
                .exceptions
                .extend(unknown.iter().filter(|_| viewpoint.hides_the_rest).map(|id| Component::of(id)));
        }
        if self.camera.is_some() {
            // The picture and the section were made for another camera.
            viewpoint =
                Viewpoint { camera: self.camera.clone(), snapshot: None, clipping_planes: Vec::new(), ..viewpoint };
            files.clear();
        }
        if let Some(view) = &self.view {
            viewpoint = view.laid_over(viewpoint, &mut files)?;
        }
        let viewpoints = Vec::from_iter(viewpoint.has_a_view().then(|| viewpoint.with_guid_from(topic)));
        Ok((Topic { links, viewpoints, files: header, ..Topic::default() }, files))
    }
}

fn is_usable(camera: &Camera) -> bool {
    let [direction, up] = [camera.direction, camera.up].map(|vector| DVec3::from(vector).normalize_or_zero());
    direction.cross(up).length() > 1e-6
        && camera.field_of_view.is_none_or(|degrees| degrees > 0.0 && degrees < 180.0)
        && [camera.scale, camera.aspect_ratio].into_iter().flatten().all(|number| number > 0.0)
}

impl Topic {
    /// An open one with a new GUID, which still needs its title.
    pub fn begin(author: Option<&str>) -> Self {
        Self {
            guid: Uuid::new_v4().to_string(),
            status: Some(OPEN.to_owned()),
            created: Some(now()),
            author: author.map(str::to_owned),
            ..Self::default()
        }
    }

    /// `picture` is what [`TopicEdit::picture`] gave.
    pub fn edited(&self, edit: &TopicEdit, picture: Self, author: Option<&str>) -> Result<Self, ReviewError> {
        let mut topic = self.clone();
        topic.merge(picture);
        if let Some(title) = &edit.title {
            title.trim().clone_into(&mut topic.title);
        }
        // A file may have brought one without a title.
        let is_new = self.title.is_empty() && self.comments.is_empty() && self.viewpoints.is_empty();
        if topic.title.is_empty() && (is_new || edit.title.is_some()) {
            return Err(ReviewError::Untitled);
        }
        let due = match edit.due.as_deref().map(str::trim) {
            None | Some("") => edit.due.clone(),
            Some(text) => Some(normalised(text).ok_or_else(|| ReviewError::NoDate { text: text.to_owned() })?),
        };
        for (own, given) in [
            (&mut topic.description, &edit.description),
            (&mut topic.status, &edit.status),
            (&mut topic.kind, &edit.kind),
            (&mut topic.priority, &edit.priority),
            (&mut topic.stage, &edit.stage),
            (&mut topic.assigned_to, &edit.assigned_to),
            (&mut topic.due, &due),
        ] {
            if let Some(text) = given {
                *own = unless_blank(text);
            }
        }
        if let Some(labels) = &edit.labels {
            topic.labels = labels.iter().filter_map(|label| unless_blank(label)).collect();
        }
        if !is_new && topic != *self {
            topic.modified = Some(now_after(self.modified.as_deref()));
            topic.modified_by = author.map(str::to_owned);
        }
        Ok(topic)
    }

    pub fn add_comment(&mut self, text: &str, author: Option<&str>) -> Result<(), ReviewError> {
        self.comments.push(TopicComment {
            guid: Uuid::new_v4().to_string(),
            text: unless_blank(text).ok_or(ReviewError::EmptyComment)?,
            author: author.map(str::to_owned),
            date: Some(now()),
            ..TopicComment::default()
        });
        Ok(())
    }
}
