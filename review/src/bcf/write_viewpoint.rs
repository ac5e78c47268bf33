//! A viewpoint as the XML of one version.

use super::Version;
use super::viewpoint::{Bitmap, Camera, Colouring, Component, Viewpoint, is_global_id};
use super::xml::{element, list, texts, truth, vector};
use crate::picture::{ASPECT_RATIO, FIELD_OF_VIEW};
use crate::text::rounded;

impl Viewpoint {
    /// Whether it is more than a snapshot.
    pub(super) fn has_a_view(&self) -> bool {
        let bare =
            Self { guid: self.guid.clone(), index: self.index, snapshot: self.snapshot.clone(), ..Self::default() };
        *self != bare
    }

    /// `bitmap_paths` say where each of its bitmaps is.
    pub(super) fn xml(&self, version: Version, bitmap_paths: &[String]) -> String {
        let camera = self.camera.as_ref().or((version == Version::V3_0).then_some(&Camera::STAND_IN));
        let line =
            |&[start, end]: &[[f64; 3]; 2]| list("Line", &(vector("StartPoint", start) + &vector("EndPoint", end)));
        let planes = self.clipping_planes.iter().map(|plane| {
            list("ClippingPlane", &(vector("Location", plane.location) + &vector("Direction", plane.direction)))
        });
        let bitmaps = self.bitmaps.iter().zip(bitmap_paths).map(|(bitmap, path)| bitmap.xml(path, version));
        let parts = [
            self.components(version),
            camera.map(|camera| camera.xml(version)).unwrap_or_default(),
            list("Lines", &self.lines.iter().map(line).collect::<String>()),
            list("ClippingPlanes", &planes.collect::<String>()),
            version.list("Bitmaps", &bitmaps.collect::<String>()),
        ];
        element("VisualizationInfo", &[("Guid", Some(&version.guid(&self.guid)))], &parts.concat())
    }

    /// So that the exceptions of a view that hides the rest are seen, be they rooms or openings.
    fn hints_in(&self, version: Version) -> Option<[bool; 3]> {
        match (version, self.are_hints_defaults) {
            (Version::V3_0, false) if self.hides_the_rest => self.hints.map(|_| [false; 3]),
            (Version::V2_1, true) if self.hides_the_rest => {
                self.hints.map(|[_, boundaries, _]| [true, boundaries, true])
            }
            _ => self.hints,
        }
    }

    fn components(&self, version: Version) -> String {
        if self.selection.is_empty() && self.exceptions.is_empty() && self.colouring.is_empty() && !self.hides_the_rest
        {
            return String::new();
        }
        let hints = self.hints_in(version).map(|[spaces, boundaries, openings]| {
            let flags =
                [("SpacesVisible", spaces), ("SpaceBoundariesVisible", boundaries), ("OpeningsVisible", openings)];
            element("ViewSetupHints", &flags.map(|(name, flag)| (name, truth(flag))), "")
        });
        let hints = hints.unwrap_or_default();
        let (before, within) = if version == Version::V2_1 { (hints, String::new()) } else { (String::new(), hints) };
        let visibility = within + &list("Exceptions", &each(&self.exceptions));
        let parts = [
            before,
            list("Selection", &each(&self.selection)),
            element("Visibility", &[("DefaultVisibility", truth(!self.hides_the_rest))], &visibility),
            list("Coloring", &self.colouring.iter().filter_map(|it| it.xml(version)).collect::<String>()),
        ];
        list("Components", &parts.concat())
    }
}

fn each(components: &[Component]) -> String {
    let component = |it: &Component| {
        // The schema takes only a well-formed GlobalId, so another goes where any text may.
        let global_id = it.global_id.as_deref().filter(|id| is_global_id(id));
        let tool_id = it.authoring_tool_id.as_ref().or(it.global_id.as_ref().filter(|_| global_id.is_none()));
        let content = texts("OriginatingSystem", &it.originating_system) + &texts("AuthoringToolId", tool_id);
        element("Component", &[("IfcGuid", global_id)], &content)
    };
    components.iter().map(component).collect()
}

impl Colouring {
    fn xml(&self, version: Version) -> Option<String> {
        let colour = self.colour.trim_start_matches('#').to_ascii_uppercase();
        let is_valid = [6, 8].contains(&colour.len()) && colour.bytes().all(|byte| byte.is_ascii_hexdigit());
        (is_valid && !self.components.is_empty()).then(|| {
            element("Color", &[("Color", Some(&colour))], &version.list("Components", &each(&self.components)))
        })
    }
}

impl Camera {
    /// The horizontal one in 2.1, and the vertical one in 3.0.
    fn field_of_view_in(&self, version: Version) -> f64 {
        let widened =
            |degrees: f64, ratio: f64| rounded(2.0 * ((degrees / 2.0).to_radians().tan() * ratio).atan().to_degrees());
        match (self.field_of_view, self.aspect_ratio.filter(|ratio| *ratio > 0.0), version) {
            (Some(horizontal), None, Version::V2_1) => horizontal,
            (Some(horizontal), None, Version::V3_0) => widened(horizontal, ASPECT_RATIO.recip()),
            (vertical, ratio, Version::V2_1) => {
                widened(vertical.unwrap_or(FIELD_OF_VIEW), ratio.unwrap_or(ASPECT_RATIO))
            }
            (vertical, _, Version::V3_0) => vertical.unwrap_or(FIELD_OF_VIEW),
        }
    }

    fn xml(&self, version: Version) -> String {
        let number = |name: &str, number: f64| texts(name, [number.to_string()]);
        let mut content = vector("CameraViewPoint", self.position);
        content += &vector("CameraDirection", self.direction);
        content += &vector("CameraUpVector", self.up);
        // Each version's schema has its own range.
        let (narrowest, widest) = if version == Version::V2_1 { (45.0, 60.0) } else { (1.0, 179.0) };
        content += &match self.scale {
            Some(scale) => number("ViewToWorldScale", scale),
            None => number("FieldOfView", self.field_of_view_in(version).clamp(narrowest, widest)),
        };
        if version == Version::V3_0 {
            content += &number("AspectRatio", self.aspect_ratio.filter(|ratio| *ratio > 0.0).unwrap_or(ASPECT_RATIO));
        }
        list(if self.scale.is_some() { "OrthogonalCamera" } else { "PerspectiveCamera" }, &content)
    }
}

impl Bitmap {
    fn xml(&self, path: &str, version: Version) -> String {
        let format = if path.to_ascii_lowercase().ends_with(".png") { "png" } else { "jpg" };
        let parts = [
            if version == Version::V2_1 {
                texts("Bitmap", [format.to_ascii_uppercase()])
            } else {
                texts("Format", [format])
            },
            texts("Reference", [path]),
            vector("Location", self.location),
            vector("Normal", self.normal),
            vector("Up", self.up),
            texts("Height", [self.height.to_string()]),
        ];
        list("Bitmap", &parts.concat())
    }
}
