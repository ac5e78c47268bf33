//! A view as a topic's viewpoint: the selection, its colours, the camera and the section box.

use super::Version;
use crate::picture::{ASPECT_RATIO, Camera, FIELD_OF_VIEW, Role, Shown, View};
use crate::text::escaped;
use glam::DVec3;
use purlin_geometry::Bounds;

/// `None` if there is nothing to show. Version 3.0 has no viewpoint without a camera.
pub(super) fn viewpoint(view: &View<'_>, guid: &str, version: Version) -> Option<String> {
    if view.camera.is_none() && (version == Version::V3_0 || view.shown.is_empty()) {
        return None;
    }
    let components = if view.shown.is_empty() { String::new() } else { components(&view.shown, version) };
    let camera = view.camera.as_ref().map(|camera| perspective(camera, version)).unwrap_or_default();
    let planes = view.section.map(clipping_planes).unwrap_or_default();
    Some(format!("<VisualizationInfo Guid=\"{guid}\">\n{components}{camera}{planes}</VisualizationInfo>\n"))
}

fn components(shown: &[Shown<'_>], version: Version) -> String {
    let all: String = shown.iter().map(component).collect();
    let shows = |class: &str| shown.iter().any(|it| it.resource.class.as_deref() == Some(class));
    let (spaces, openings) = (shows("Space"), shows("OpeningElement"));
    let hints = format!(
        "<ViewSetupHints SpacesVisible=\"{spaces}\" SpaceBoundariesVisible=\"false\" OpeningsVisible=\"{openings}\"/>\n"
    );
    let (before, within) = if version == Version::V2_1 { (&*hints, "") } else { ("", &*hints) };
    let coloured = |role: Role| {
        let own: String = shown.iter().filter(|it| it.role == role).map(component).collect();
        let [red, green, blue] = role.colour();
        let own = Some(version.list("Components", &own)).filter(|own| !own.is_empty())?;
        Some(format!("<Color Color=\"{red:02X}{green:02X}{blue:02X}\">\n{own}</Color>\n"))
    };
    let colours: String = [Role::Intruder, Role::Obstacle].into_iter().filter_map(coloured).collect();
    format!(
        r#"<Components>
{before}<Selection>
{all}</Selection>
<Visibility DefaultVisibility="false">
{within}<Exceptions>
{all}</Exceptions>
</Visibility>
<Coloring>
{colours}</Coloring>
</Components>
"#
    )
}

/// It is named by its GlobalId alone where it can be, since its number changes with each export.
fn component(shown: &Shown<'_>) -> String {
    match shown.resource.global_id.as_deref().filter(|id| is_global_id(id)) {
        Some(id) => format!("<Component IfcGuid=\"{id}\"/>\n"),
        None => format!(
            "<Component><AuthoringToolId>{}</AuthoringToolId></Component>\n",
            escaped(shown.resource.local_name())
        ),
    }
}

fn is_global_id(id: &str) -> bool {
    id.len() == 22 && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte))
}

fn vector(tag: &str, DVec3 { x, y, z }: DVec3) -> String {
    format!("<{tag}><X>{x:.6}</X><Y>{y:.6}</Y><Z>{z:.6}</Z></{tag}>\n")
}

fn perspective(camera: &Camera, version: Version) -> String {
    let vectors =
        [("CameraViewPoint", camera.position), ("CameraDirection", camera.direction), ("CameraUpVector", camera.up)];
    let vectors = vectors.map(|(tag, value)| vector(tag, value)).concat();
    let aspect = if version == Version::V2_1 {
        String::new()
    } else {
        format!("<AspectRatio>{ASPECT_RATIO:.6}</AspectRatio>\n")
    };
    format!("<PerspectiveCamera>\n{vectors}<FieldOfView>{FIELD_OF_VIEW}</FieldOfView>\n{aspect}</PerspectiveCamera>\n")
}

/// A plane's direction points to the side that is cut away.
fn clipping_planes(section: Bounds) -> String {
    let (low, high) = (DVec3::from(section.min), DVec3::from(section.max));
    let plane = |outward: DVec3| {
        let middle_of_face = low.midpoint(high) + outward * (high - low) / 2.0;
        format!(
            "<ClippingPlane>\n{}{}</ClippingPlane>\n",
            vector("Location", middle_of_face),
            vector("Direction", outward)
        )
    };
    let planes = [DVec3::NEG_X, DVec3::X, DVec3::NEG_Y, DVec3::Y, DVec3::NEG_Z, DVec3::Z].map(plane).concat();
    format!("<ClippingPlanes>\n{planes}</ClippingPlanes>\n")
}
