//! A storey's plan: what a level plane cuts, and what lies between it and the floor.

mod dxf;
mod svg;

use crate::figure::Figure;
use glam::{DVec2, DVec3};
use purlin_geometry::{Outline, Scene, Shape, ShapeStatus, View, object_frames};
use purlin_loaders::Instance;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::{instances_of, text};

/// In metres. What ends so far under the storey's level is still seen, as a slab under its screed is.
const UNDER_THE_FLOOR: f64 = 0.3;

/// Coordinates are in metres, from the origin.
pub struct Plan {
    title: String,
    level: f64,
    /// The height of the cut, and a point near the building, so that coordinates stay small.
    origin: DVec3,
    /// In the order in which they are painted.
    drawn: Vec<Drawn>,
    labels: Vec<Label>,
    /// Each with its tag.
    grid_axes: Vec<(String, Vec<[f64; 2]>)>,
    /// Each product that is drawn from an approximate shape or is missing, with the reason.
    pub doubts: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Below,
    Room,
    /// What is cut and is no fabric, such as a door or a wardrobe.
    Fitting,
    Fabric,
}

struct Drawn {
    layer: Layer,
    top: f64,
    global_id: String,
    is_marked: bool,
    faces: Vec<Outline>,
    lines: Vec<[[f64; 2]; 2]>,
}

struct Label {
    at: [f64; 2],
    lines: Vec<String>,
}

/// The height of each storey's floor, in the world.
pub fn storey_levels<'m>(semantics: &Semantics<'m>, scene: &Scene) -> Vec<(Instance<'m>, f64)> {
    let storeys: Vec<_> = instances_of(semantics.model(), "IfcBuildingStorey").collect();
    let frames = object_frames(semantics, &storeys, scene.placing());
    // A derived shape also knows the storeys that are all placed alike, and differ in their Elevation.
    let of_shape = |storey: Instance<'_>| Some(scene.shape(storey.id()).filter(|it| it.is_derived())?.bounds().min[2]);
    let levels = storeys.into_iter().zip(frames);
    levels.filter_map(|(storey, frame)| Some((storey, of_shape(storey).or(frame.map(|it| it.origin[2]))?))).collect()
}

impl Plan {
    /// An empty one, cut at `height` above the level. `near` is any point of the building.
    pub fn new(title: &str, level: f64, height: f64, near: [f64; 2]) -> Self {
        let origin = DVec2::from(near).round().extend(level + height);
        let (drawn, labels, grid_axes, doubts) = Default::default();
        Self { title: title.to_owned(), level, origin, drawn, labels, grid_axes, doubts }
    }

    /// Draws a model into it. `marked` are GlobalIds.
    pub fn add(&mut self, semantics: &Semantics<'_>, scene: &Scene, marked: &[String]) {
        for product in instances_of(semantics.model(), "IfcProduct") {
            let Some(layer) = layer_of(product) else { continue };
            let global_id = text(product, "GlobalId").unwrap_or_default();
            let doubt = |reason: &str| format!("{}_{} {reason}", product.entity().name(), product.id());
            let before = self.drawn.len();
            if let Some(shape) = scene.shape(product.id()) {
                let is_marked = marked.iter().any(|it| it == global_id);
                if self.draw(product, shape, layer, is_marked).is_none() {
                    self.doubts.push(doubt("is too tangled to be drawn"));
                }
            }
            match scene.status(product.id()) {
                ShapeStatus::Approximate(reason) if self.drawn.len() > before => self.doubts.push(doubt(reason)),
                ShapeStatus::Missing(reason) => self.doubts.push(doubt(reason)),
                _ => {}
            }
        }
        for (tag, points) in scene.grid_axes() {
            let points =
                Vec::from_iter(points.iter().map(|&point| (DVec2::from(point) - self.origin.truncate()).to_array()));
            // Each storey, and each model, may have the grid again.
            if !self.grid_axes.iter().any(|(known, its)| known == tag && *its == points) {
                self.grid_axes.push((tag.to_owned(), points));
            }
        }
        self.drawn.sort_by(|a, b| a.layer.cmp(&b.layer).then(a.top.total_cmp(&b.top)));
    }

    pub fn is_empty(&self) -> bool {
        self.drawn.is_empty()
    }

    /// Whether the product with that GlobalId is marked on it.
    pub fn has_marked(&self, global_id: &str) -> bool {
        self.drawn.iter().any(|it| it.is_marked && it.global_id == global_id)
    }

    /// `None` if it is too tangled.
    fn draw(&mut self, product: Instance<'_>, shape: &Shape, layer: Layer, is_marked: bool) -> Option<()> {
        let (view, bottom, top) = (View::level(self.origin.into()), shape.bounds().min[2], shape.bounds().max[2]);
        let is_below = top <= self.origin.z && top > self.level - UNDER_THE_FLOOR && layer != Layer::Room;
        let is_cut = bottom <= self.origin.z && self.origin.z < top;
        let global_id = text(product, "GlobalId").unwrap_or_default();
        let mut add = |layer, faces: Vec<Outline>, lines: Vec<_>| {
            if !faces.is_empty() || !lines.is_empty() {
                self.drawn.push(Drawn { layer, top, global_id: global_id.to_owned(), is_marked, faces, lines });
            }
        };
        // A whole is drawn by its parts, and a marked product is shown even from above the cut.
        if is_marked && (shape.is_derived() || !is_cut) || is_below && !shape.is_derived() {
            add(Layer::Below, shape.silhouette(&view)?, Vec::new());
        }
        if shape.is_derived() {
            return Some(());
        }
        if (is_below || is_cut) && product.entity().name().starts_with("IfcStair") {
            add(Layer::Below, Vec::new(), treads(shape, self.origin, self.level - UNDER_THE_FLOOR));
        }
        if is_cut {
            let section = shape.section(&view)?;
            if layer == Layer::Room {
                let names =
                    ["Name", "LongName"].into_iter().filter_map(|name| text(product, name)).filter(|it| !it.is_empty());
                let area = format!("{:.1} m²", Figure::of(&shape.silhouette(&view)?).area());
                let at = Figure::of(&section.faces).point_within().or(section.lines.first().map(|line| line[0]));
                self.labels.extend(at.map(|at| Label { at, lines: names.map(str::to_owned).chain([area]).collect() }));
            }
            add(layer, section.faces, section.lines);
        }
        Some(())
    }

    /// A drawing is passed on without the warnings that came with it.
    fn caption(&self) -> String {
        let doubts = match self.doubts.len() {
            0 => String::new(),
            count => format!(" (shapes that are approximate or missing: {count})"),
        };
        format!("{}, cut {:.2} m above its level{doubts}", self.title, self.origin.z - self.level)
    }

    /// The lowest and the highest corner.
    fn bounds(&self) -> [DVec2; 2] {
        let drawn =
            self.drawn.iter().flat_map(|it| it.faces.iter().flatten().flatten().chain(it.lines.iter().flatten()));
        let points = drawn.chain(self.grid_axes.iter().flat_map(|(_, points)| points)).map(|&point| DVec2::from(point));
        points
            .map(|point| [point; 2])
            .reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
            .unwrap_or_default()
    }
}

/// In which it is drawn if it is cut. `None` for what is never drawn.
fn layer_of(product: Instance<'_>) -> Option<Layer> {
    const FABRIC: [&str; 8] =
        ["IfcWall", "IfcColumn", "IfcSlab", "IfcBeam", "IfcRoof", "IfcFooting", "IfcPile", "IfcBuildingElementPart"];
    let is_a = |class: &str| product.schema().is_a(product.entity(), class);
    if is_a("IfcSpace") {
        return Some(Layer::Room);
    }
    let is_drawn = is_a("IfcElement") && !is_a("IfcFeatureElement") && !is_a("IfcVirtualElement");
    is_drawn.then(|| if FABRIC.into_iter().any(is_a) { Layer::Fabric } else { Layer::Fitting })
}

/// The rims of the level faces that look up, between that height and the cut.
fn treads(shape: &Shape, origin: DVec3, lowest: f64) -> Vec<[[f64; 2]; 2]> {
    let mut edges = Vec::new();
    for corners in shape.triangles() {
        let [a, b, c] = corners.map(|corner| DVec3::from(corner) - origin);
        if (b - a).cross(c - a).normalize_or_zero().z > 0.99 && (lowest - origin.z..0.0).contains(&a.z) {
            edges.extend([[a, b], [b, c], [c, a]].map(|edge| edge.map(|corner| corner.to_array().map(f64::to_bits))));
        }
    }
    edges.sort_unstable();
    let rims = edges.iter().filter(|&&[from, to]| edges.binary_search(&[to, from]).is_err());
    rims.map(|edge| edge.map(|[x, y, _]| [x, y].map(f64::from_bits))).collect()
}
