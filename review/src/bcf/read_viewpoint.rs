//! Reads a topic's viewpoints, of any version.

use super::unpack::{Unpacker, path_of};
use super::viewpoint::{Bitmap, Camera, Colouring, Component, Plane, Viewpoint};
use super::xml::Lookup;
use crate::ReviewError;
use crate::text::uuid;
use purlin_loaders::XmlElement;
use std::collections::{BTreeMap, HashSet};

/// Those that the markup lists, in its order, and then any other in the folder: version 1.0 lists none.
pub(super) fn viewpoints(
    markup: &XmlElement,
    folder: &str,
    topic: &str,
    unpacker: &mut Unpacker<'_>,
) -> Result<Vec<Viewpoint>, ReviewError> {
    let mut viewpoints = Vec::new();
    let mut listed = HashSet::new();
    for entry in markup.all("Viewpoints|Topic/Viewpoints/ViewPoint") {
        let path = entry.text("Viewpoint").map(|file| path_of(folder, &file));
        let mut viewpoint = match &path {
            Some(path) => read_file(path, folder, topic, unpacker)?,
            None => Viewpoint { guid: uuid(&format!("view {topic} {}", viewpoints.len())), ..Viewpoint::default() },
        };
        listed.extend(path);
        viewpoint.guid = entry.attribute("Guid").unwrap_or(viewpoint.guid);
        viewpoint.index = entry.text("Index").and_then(|index| index.parse().ok());
        if let Some(snapshot) = entry.text("Snapshot") {
            viewpoint.snapshot = unpacker.attachment(folder, &snapshot)?;
        }
        viewpoints.push(viewpoint);
    }
    for path in unpacker.within(folder).iter().filter(|path| path.ends_with(".bcfv") && !listed.contains(*path)) {
        viewpoints.push(read_file(path, folder, topic, unpacker)?);
    }
    if viewpoints.iter().all(|it| it.snapshot.is_none()) && unpacker.has(&path_of(folder, "snapshot.png")) {
        if viewpoints.is_empty() {
            viewpoints.push(Viewpoint::default().with_guid_from(topic));
        }
        viewpoints[0].snapshot = unpacker.attachment(folder, "snapshot.png")?;
    }
    Ok(viewpoints)
}

fn read_file(path: &str, folder: &str, topic: &str, unpacker: &mut Unpacker<'_>) -> Result<Viewpoint, ReviewError> {
    let Some(info) = unpacker.xml(path, "VisualizationInfo")? else {
        unpacker.warnings.push(format!("the BCF file refers to {path}, and does not have it"));
        return Ok(Viewpoint::default().with_guid_from(topic));
    };
    let line = |it: &XmlElement| Some([it.vector("StartPoint")?, it.vector("EndPoint")?]);
    let plane = |it: &XmlElement| Some(Plane { location: it.vector("Location")?, direction: it.vector("Direction")? });
    let mut viewpoint = Viewpoint {
        camera: camera(&info).filter(|camera| *camera != Camera::STAND_IN),
        lines: info.all("Lines/Line").into_iter().filter_map(line).collect(),
        clipping_planes: info.all("ClippingPlanes/ClippingPlane").into_iter().filter_map(plane).collect(),
        ..info.first("Components").map(components).unwrap_or_default()
    };
    for element in info.all("Bitmap|Bitmaps|Bitmaps/Bitmap") {
        let Some(reference) = element.text("Reference") else { continue };
        let file = unpacker.attachment(folder, &reference)?;
        let bitmap = || {
            let [location, normal, up] = ["Location", "Normal", "Up"].map(|name| element.vector(name));
            Some(Bitmap {
                file: file?,
                location: location?,
                normal: normal?,
                up: up?,
                height: element.number("Height")?,
            })
        };
        viewpoint.bitmaps.extend(bitmap());
    }
    Ok(match info.attribute("Guid") {
        Some(guid) => Viewpoint { guid, ..viewpoint },
        None => viewpoint.with_guid_from(topic),
    })
}

fn camera(info: &XmlElement) -> Option<Camera> {
    let camera = info.first("PerspectiveCamera|OrthogonalCamera")?;
    Some(Camera {
        position: camera.vector("CameraViewPoint")?,
        direction: camera.vector("CameraDirection")?,
        up: camera.vector("CameraUpVector").unwrap_or([0.0, 0.0, 1.0]),
        field_of_view: camera.number("FieldOfView"),
        scale: camera.number("ViewToWorldScale"),
        aspect_ratio: camera.number("AspectRatio"),
    })
}

fn components(components: &XmlElement) -> Viewpoint {
    let each = |parent: &XmlElement, paths: &str| Vec::from_iter(parent.all(paths).into_iter().map(component));
    let colouring = |it: &XmlElement| {
        Some(Colouring { colour: it.attribute("Color")?, components: each(it, "Component|Components/Component") })
    };
    let hints = |it: &XmlElement| {
        ["SpacesVisible", "SpaceBoundariesVisible", "OpeningsVisible"].map(|name| it.flag(name).unwrap_or(false))
    };
    let mut viewpoint = Viewpoint {
        selection: each(components, "Selection/Component"),
        exceptions: each(components, "Visibility/Exceptions/Component"),
        hints: components.first("ViewSetupHints|Visibility/ViewSetupHints").map(hints),
        are_hints_defaults: components.first("Visibility/ViewSetupHints").is_some(),
        colouring: components.all("Coloring/Color").into_iter().filter_map(colouring).collect(),
        ..Viewpoint::default()
    };
    // Without the attribute all would be hidden, which a viewpoint with no exceptions cannot mean.
    let is_visible = components.first("Visibility").and_then(|it| it.flag("DefaultVisibility"));
    viewpoint.hides_the_rest = !is_visible.unwrap_or(viewpoint.exceptions.is_empty());
    // Version 2.0 has one list, with flags. Version 1.0 lists just what the topic is about.
    let mut by_colour = BTreeMap::<String, Vec<Component>>::new();
    for element in components.all("Component") {
        if element.flag("Selected").unwrap_or(element.flag("Visible").is_none()) {
            viewpoint.selection.push(component(element));
        }
        if element.flag("Visible") == Some(false) {
            viewpoint.exceptions.push(component(element));
        }
        if let Some(colour) = element.attribute("Color") {
            by_colour.entry(colour).or_default().push(component(element));
        }
    }
    viewpoint.colouring.extend(by_colour.into_iter().map(|(colour, components)| Colouring { colour, components }));
    viewpoint
}

fn component(element: &XmlElement) -> Component {
    Component {
        global_id: element.attribute("IfcGuid"),
        originating_system: element.text("OriginatingSystem"),
        authoring_tool_id: element.text("AuthoringToolId"),
    }
}
