//! Draws the products into a plan.

use super::{Drawn, Label, Layer, Plan};
use crate::building::{Building, Thing};
use crate::face::{LEVEL, faces_of};
use crate::figure::Figure;
use crate::inventory::Role;
use glam::DVec3;
use purlin_geometry::{Outline, Shape, ShapeStatus, View};

impl Plan {
    pub(super) fn draw(&mut self, building: &Building) {
        let is_drawn = |role: Role| role.is_matter() || role == Role::Room;
        for thing in building.all(is_drawn).into_iter().filter(|it| !it.shape.is_derived()) {
            let (id, before) = (thing.id.1, self.drawn.len());
            let doubt = |reason: &str| format!("{}_{id} {reason}", thing.product.class);
            if self.draw_thing(thing).is_none() {
                self.doubts.push(doubt("is too tangled to be drawn"));
            }
            if let ShapeStatus::Approximate(reason) = building.deliveries[thing.id.0].scene.status(id)
                && self.drawn.len() > before
            {
                self.doubts.push(doubt(reason));
            }
        }
        for delivery in &building.deliveries {
            for (&id, product) in delivery.inventory.0.iter().filter(|(_, it)| is_drawn(it.role)) {
                if let ShapeStatus::Missing(reason) = delivery.scene.status(id) {
                    self.doubts.push(format!("{}_{id} {reason}", product.class));
                }
            }
        }
        self.drawn.sort_by(|a, b| a.layer.cmp(&b.layer).then(a.front.total_cmp(&b.front)));
    }

    fn is_level(&self) -> bool {
        self.view.axes[1][2] == 0.0
    }

    /// How far it reaches behind the plane, as a negative number, and how far before it.
    pub(super) fn depths(&self, shape: &Shape) -> [f64; 2] {
        if self.is_level() {
            return [shape.bounds().min[2], shape.bounds().max[2]].map(|it| it - self.view.origin[2]);
        }
        let depths = faces_of(shape).flat_map(|face| face.corners).map(|corner| self.seen(corner).z);
        depths.fold([f64::INFINITY, f64::NEG_INFINITY], |[back, front], it| [back.min(it), front.max(it)])
    }

    /// `None` if it is too tangled.
    fn draw_thing(&mut self, thing: Thing<'_>) -> Option<()> {
        let (shape, role, [back, front]) = (thing.shape, thing.role(), self.depths(thing.shape));
        let is_behind = front <= 0.0 && front > -self.behind && role != Role::Room;
        let is_cut = back <= 0.0 && 0.0 < front;
        let mut parts = Vec::<(Layer, Vec<Outline>, Vec<_>)>::new();
        if is_behind {
            parts.push((Layer::Below, shape.silhouette(&self.view)?, Vec::new()));
        }
        if (is_behind || is_cut) && role == Role::Stair && self.is_level() {
            parts.push((Layer::Below, Vec::new(), self.treads(shape)));
        }
        if is_cut {
            let section = shape.section(&self.view)?;
            if role == Role::Room {
                let area = Figure(shape.silhouette(&View::level(self.view.origin))?).area();
                let at = Figure(section.faces.clone()).point_within().or(section.lines.first().map(|line| line[0]));
                let lines = thing.product.names.iter().cloned().chain([format!("{area:.1} m²")]).collect();
                self.labels.extend(at.map(|at| Label { at, lines, is_a_mark: false }));
            }
            let layer = match role {
                Role::Room => Layer::Room,
                Role::Wall | Role::Column | Role::Floor | Role::Beam | Role::Roof => Layer::Fabric,
                _ => Layer::Fitting,
            };
            parts.push((layer, section.faces, section.lines));
        }
        for (layer, faces, lines) in parts.into_iter().filter(|it| !it.1.is_empty() || !it.2.is_empty()) {
            let global_id = thing.product.global_id.clone();
            self.drawn.push(Drawn { layer, front, global_id, is_marked: false, faces, lines });
        }
        Some(())
    }

    /// The rims of the level faces that look up, between the floor and the cut.
    fn treads(&self, shape: &Shape) -> Vec<[[f64; 2]; 2]> {
        let mut edges = Vec::new();
        for face in faces_of(shape).filter(|face| face.up() > LEVEL) {
            let [a, b, c] = face.corners.map(|corner| self.seen(corner));
            if (-self.behind..0.0).contains(&a.z) {
                edges
                    .extend([[a, b], [b, c], [c, a]].map(|edge| edge.map(|it: DVec3| it.to_array().map(f64::to_bits))));
            }
        }
        edges.sort_unstable();
        let rims = edges.iter().filter(|&&[from, to]| edges.binary_search(&[to, from]).is_err());
        rims.map(|edge| edge.map(|[x, y, _]| [x, y].map(f64::from_bits))).collect()
    }
}
