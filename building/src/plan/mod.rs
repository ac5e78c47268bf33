//! A plan or a section: what a plane cuts, and what is seen just behind it.

mod cut;
mod dxf;
mod marks;
mod svg;

pub use self::marks::Mark;
pub use self::svg::KeyPlan;
use crate::building::Building;
use crate::figure::bounds_of;
use glam::{DVec2, DVec3};
use purlin_geometry::{Outline, View};

/// In metres. What ends so far under the storey's level is still seen, as a slab under its screed is.
const UNDER_THE_FLOOR: f64 = 0.3;
/// How far a section looks behind its plane.
const BEHIND_A_SECTION: f64 = 3.0;
/// A storey that is less far above is a landing or a gallery of the same one.
const LOWEST_STOREY: f64 = 2.0;

/// Coordinates are in metres, from the view's origin, which is near the building so that they stay small.
pub struct Plan {
    title: String,
    view: View,
    /// Where a drawing in the world's coordinates has the view's origin.
    offset: DVec2,
    /// How far it sees behind the plane, and how far before it a mark is still shown.
    behind: f64,
    before: f64,
    /// In the order in which they are painted.
    drawn: Vec<Drawn>,
    labels: Vec<Label>,
    /// Grid axes and a section's levels, each with its tag.
    axes: Vec<(String, Vec<[f64; 2]>)>,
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
    Mark,
}

struct Drawn {
    layer: Layer,
    /// How far it reaches toward the viewer.
    front: f64,
    global_id: String,
    is_marked: bool,
    faces: Vec<Outline>,
    lines: Vec<[[f64; 2]; 2]>,
}

struct Label {
    at: [f64; 2],
    lines: Vec<String>,
    is_a_mark: bool,
}

pub struct Storey<'b> {
    pub name: &'b str,
    pub global_id: &'b str,
    pub level: f64,
    pub(crate) model: usize,
    /// A point of its model.
    near: [f64; 2],
}

/// Those of all the models.
pub fn storeys(building: &Building) -> Vec<Storey<'_>> {
    let mut storeys = Vec::new();
    for (model, delivery) in building.deliveries.iter().enumerate() {
        let scene = &delivery.scene;
        let [x, y, _] = scene.products().find_map(|it| scene.shape(it)).map_or([0.0; 3], |shape| shape.bounds().min);
        for product in delivery.inventory.0.values() {
            let (name, global_id) = (product.names.first().map_or("", String::as_str), &*product.global_id);
            storeys.extend(product.level.map(|level| Storey { name, global_id, level, model, near: [x, y] }));
        }
    }
    storeys
}

impl Plan {
    /// Cut at `height` above the storey's level.
    pub fn of_storey(building: &Building, storey: &Storey<'_>, height: f64) -> Self {
        let origin = DVec2::from(storey.near).round().extend(storey.level + height);
        let higher = storeys(building).into_iter().map(|it| it.level).filter(|&it| it > storey.level + LOWEST_STOREY);
        let mut plan = Self {
            title: format!("{}, cut {height:.2} m above its level", storey.name),
            offset: origin.truncate(),
            behind: height + UNDER_THE_FLOOR,
            before: higher.fold(f64::INFINITY, f64::min) - 0.01 - origin.z,
            ..Self::empty(View::level(origin.into()))
        };
        plan.draw(building);
        for (tag, points) in building.deliveries.iter().flat_map(|it| it.scene.grid_axes()) {
            plan.add_axis(tag, points.iter().map(|&point| (DVec2::from(point) - plan.offset).to_array()).collect());
        }
        plan
    }

    /// Upright through two points that are apart, and looking to the left of the way from the first to the second.
    pub fn section(building: &Building, name: &str, [from, to]: [[f64; 2]; 2]) -> Self {
        let (from, along) = (DVec2::from(from), (DVec2::from(to) - DVec2::from(from)).normalize());
        let view = View { origin: from.extend(0.0).into(), axes: [along.extend(0.0).into(), DVec3::Z.into()] };
        let title = format!("Section {name}");
        let mut plan = Self { title, behind: BEHIND_A_SECTION, before: BEHIND_A_SECTION, ..Self::empty(view) };
        plan.draw(building);
        if plan.is_empty() {
            return plan;
        }
        let [low, high] = plan.bounds();
        for Storey { name, level, .. } in storeys(building) {
            plan.add_axis(&format!("{name} {level:+.2}"), vec![[low.x - 3.0, level], [high.x, level]]);
        }
        for (tag, points) in building.deliveries.iter().flat_map(|it| it.scene.grid_axes()) {
            for side in points.windows(2) {
                let [a, b] = [side[0], side[1]].map(|[x, y]| plan.seen(DVec3::new(x, y, 0.0)));
                if a.z.min(b.z) < -1e-3 && a.z.max(b.z) >= -1e-3 && (a.z - b.z).abs() > 1e-2 {
                    let x = a.lerp(b, a.z / (a.z - b.z)).x;
                    plan.add_axis(tag, vec![[x, high.y + 1.0], [x, low.y]]);
                }
            }
        }
        plan
    }

    fn empty(view: View) -> Self {
        let (title, offset, drawn, labels, axes, doubts) = Default::default();
        Self { title, view, offset, behind: 0.0, before: 0.0, drawn, labels, axes, doubts }
    }

    /// Each storey, and each model, may have the grid again.
    fn add_axis(&mut self, tag: &str, points: Vec<[f64; 2]>) {
        if !points.is_empty() && !self.axes.iter().any(|(known, its)| known == tag && *its == points) {
            self.axes.push((tag.to_owned(), points));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.drawn.is_empty()
    }

    /// Its place in the drawing, and how far it is before the plane.
    fn seen(&self, point: DVec3) -> DVec3 {
        let ([x, y], from_origin) = (self.view.axes.map(DVec3::from), point - DVec3::from(self.view.origin));
        DVec3::from([x, y, x.cross(y)].map(|axis| axis.dot(from_origin)))
    }

    /// A drawing is passed on without the warnings that came with it.
    fn caption(&self) -> String {
        match self.doubts.len() {
            0 => self.title.clone(),
            count => format!("{} (shapes that are approximate or missing: {count})", self.title),
        }
    }

    /// The lowest and the highest corner.
    fn bounds(&self) -> [DVec2; 2] {
        let points = self.drawn.iter().flat_map(Drawn::points).chain(self.axes.iter().flat_map(|(_, points)| points));
        if self.is_empty() && self.axes.is_empty() { Default::default() } else { bounds_of(points) }
    }
}

impl Drawn {
    fn points(&self) -> impl Iterator<Item = &[f64; 2]> {
        self.faces.iter().flatten().flatten().chain(self.lines.iter().flatten())
    }
}
