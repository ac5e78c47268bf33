//! What a topic shows, and from where. A data folder keeps these, so only add optional fields.

use super::attachment::{Attachment, Files};
use crate::picture::{ASPECT_RATIO, FIELD_OF_VIEW, Role, Shown, Stage, View};
use crate::text::{rounded, uuid};
use glam::DVec3;
use purlin_geometry::{Bounds, TOLERANCE};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Viewpoint {
    pub(super) guid: String,
    pub(super) index: Option<i32>,
    pub(super) camera: Option<Camera>,
    pub(super) selection: Vec<Component>,
    /// All but the exceptions is hidden. Otherwise they are.
    pub(super) hides_the_rest: bool,
    pub(super) exceptions: Vec<Component>,
    /// Whether spaces, their boundaries and openings are shown.
    pub(super) hints: Option<[bool; 3]>,
    /// As in version 3.0, where a hint is the default for its class and an exception inverts that. In 2.1, it lets the class be
    /// seen at all.
    pub(super) are_hints_defaults: bool,
    pub(super) colouring: Vec<Colouring>,
    /// The start and the end of each.
    pub(super) lines: Vec<[[f64; 3]; 2]>,
    pub(super) clipping_planes: Vec<Plane>,
    pub(super) bitmaps: Vec<Bitmap>,
    pub(super) snapshot: Option<Attachment>,
}

/// In metres. With a `scale` it is orthogonal, and otherwise a perspective.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Camera {
    pub(super) position: [f64; 3],
    pub(super) direction: [f64; 3],
    #[serde(default = "upwards")]
    pub(super) up: [f64; 3],
    /// In degrees: vertical with an `aspectRatio`, as in BCF 3.0, and else horizontal, as in 2.1.
    pub(super) field_of_view: Option<f64>,
    /// The height of the view.
    pub(super) scale: Option<f64>,
    pub(super) aspect_ratio: Option<f64>,
}

fn upwards() -> [f64; 3] {
    DVec3::Z.into()
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Component {
    pub(super) global_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) originating_system: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) authoring_tool_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Colouring {
    /// RGB or ARGB, in hexadecimal.
    pub(super) colour: String,
    pub(super) components: Vec<Component>,
}

/// Its direction points to the side that is cut away.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Plane {
    pub(super) location: [f64; 3],
    pub(super) direction: [f64; 3],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Bitmap {
    pub(super) file: Attachment,
    pub(super) location: [f64; 3],
    pub(super) normal: [f64; 3],
    pub(super) up: [f64; 3],
    pub(super) height: f64,
}

impl Camera {
    /// Version 3.0 has no viewpoint without a camera. This one stands in, and is read back as none.
    pub(super) const STAND_IN: Self = Self {
        position: [-30.0, -30.0, 30.0],
        direction: [1.0, 1.0, -1.0],
        up: [1.0, 1.0, 2.0],
        field_of_view: Some(60.0),
        scale: None,
        aspect_ratio: Some(1.0),
    };
}

impl Component {
    pub(super) fn of(global_id: &str) -> Self {
        Self { global_id: Some(global_id.to_owned()), ..Self::default() }
    }

    /// It is named by its GlobalId alone where it can be, since its number changes with each export.
    fn showing(shown: &Shown<'_>) -> Self {
        match shown.resource.global_id.as_deref().filter(|id| is_global_id(id)) {
            Some(id) => Self::of(id),
            None => Self { authoring_tool_id: Some(shown.resource.local_name().to_owned()), ..Self::default() },
        }
    }
}

pub(super) fn is_global_id(id: &str) -> bool {
    id.len() == 22 && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte))
}

impl Viewpoint {
    /// `None` if there is nothing to show. Its snapshot is added to the files.
    pub(super) fn of(view: &View<'_>, stage: &Stage<'_>, topic: &str, files: &mut Files) -> Option<Self> {
        if view.camera.is_none() && view.shown.is_empty() {
            return None;
        }
        let all: Vec<_> = view.shown.iter().map(Component::showing).collect();
        let shows = |class: &str| view.shown.iter().any(|it| it.resource.class.as_deref() == Some(class));
        let colouring = |role: Role| {
            let [red, green, blue] = role.colour();
            let components = view.shown.iter().filter(|it| it.role == role).map(Component::showing).collect();
            Colouring { colour: format!("{red:02X}{green:02X}{blue:02X}"), components }
        };
        let colourings = [Role::Intruder, Role::Obstacle].map(colouring);
        let camera = view.camera.as_ref().map(|camera| Camera {
            position: to_micrometres(camera.position),
            direction: to_micrometres(camera.direction),
            up: to_micrometres(camera.up),
            field_of_view: Some(FIELD_OF_VIEW),
            scale: None,
            aspect_ratio: Some(rounded(ASPECT_RATIO)),
        });
        let viewpoint = Self {
            camera,
            hides_the_rest: !all.is_empty(),
            hints: Some([shows("Space"), false, shows("OpeningElement")]),
            exceptions: all.clone(),
            selection: all,
            colouring: colourings.into_iter().filter(|it| !it.components.is_empty()).collect(),
            clipping_planes: view.section.map(planes_around).unwrap_or_default(),
            snapshot: stage.snapshot(view).map(|bytes| Attachment::add(files, "snapshot.png", bytes)),
            ..Self::default()
        };
        Some(viewpoint.with_guid_from(topic))
    }

    /// Tools take a viewpoint never to change, and do not read again one whose GUID they know. So that comes from what
    /// it shows.
    pub(super) fn with_guid_from(self, seed: &str) -> Self {
        let camera = self.camera.as_ref().map(|camera| [camera.position, camera.direction]);
        Self { guid: uuid(&format!("view {seed} {}", serde_json::json!([camera, self.global_ids()]))), ..self }
    }

    /// What it selects or, since some tools only colour, what it colours.
    pub(super) fn global_ids(&self) -> BTreeSet<String> {
        let selected: BTreeSet<_> = self.selection.iter().filter_map(|it| it.global_id.clone()).collect();
        let coloured = self.colouring.iter().flat_map(|it| &it.components).filter_map(|it| it.global_id.clone());
        if selected.is_empty() { coloured.collect() } else { selected }
    }

    /// Whether it selects the same from the same place, however a tool has rounded that.
    pub(super) fn shows_the_same_as(&self, other: &Self) -> bool {
        let is_near = |a: DVec3, b: DVec3| a.distance(b) <= TOLERANCE;
        let heading = |camera: &Camera| DVec3::from(camera.direction).normalize_or_zero();
        let is_same_camera = match (&self.camera, &other.camera) {
            (Some(a), Some(b)) => is_near(a.position.into(), b.position.into()) && is_near(heading(a), heading(b)),
            (a, b) => a == b,
        };
        let valid_ids = |it: &Self| BTreeSet::from_iter(it.global_ids().into_iter().filter(|id| is_global_id(id)));
        is_same_camera && valid_ids(self) == valid_ids(other)
    }

    pub(super) fn attachments(&self) -> impl Iterator<Item = &Attachment> {
        self.snapshot.iter().chain(self.bitmaps.iter().map(|bitmap| &bitmap.file))
    }
}

fn to_micrometres(vector: DVec3) -> [f64; 3] {
    vector.to_array().map(rounded)
}

fn planes_around(section: Bounds) -> Vec<Plane> {
    let (low, high) = (DVec3::from(section.min), DVec3::from(section.max));
    let plane = |outward: DVec3| Plane {
        location: to_micrometres(low.midpoint(high) + outward * (high - low) / 2.0),
        direction: outward.into(),
    };
    [DVec3::NEG_X, DVec3::X, DVec3::NEG_Y, DVec3::Y, DVec3::NEG_Z, DVec3::Z].map(plane).into()
}
