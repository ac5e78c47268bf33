//! What is shown in red.

use super::{Drawn, Label, Layer, Plan};
use crate::building::Building;
use crate::face::{clipped, faces_of, in_plan};
use crate::figure::Figure;
use glam::{DVec2, DVec3};
use purlin_geometry::Shape;
use rustc_hash::FxHashMap;

/// In metres.
const RING: f64 = 0.35;

/// One finding, or one row of an answer.
#[derive(Default)]
pub struct Mark {
    pub global_ids: Vec<String>,
    /// Such as a route, or a turning circle.
    pub shapes: Vec<Shape>,
    /// It gets a ring.
    pub point: Option<[f64; 3]>,
    pub label: Option<String>,
}

impl Plan {
    /// Draws those that are on the storey, or near the section. Gives whether each is.
    pub fn mark(&mut self, building: &Building, marks: &[Mark]) -> Vec<bool> {
        let mut products = FxHashMap::<&str, Vec<&Shape>>::default();
        for thing in building.all(|_| true) {
            products.entry(&thing.product.global_id).or_default().push(thing.shape);
        }
        let mut cut = FxHashMap::<String, Vec<usize>>::default();
        for (index, drawn) in self.drawn.iter().enumerate().filter(|(_, it)| it.layer != Layer::Below) {
            cut.entry(drawn.global_id.clone()).or_default().push(index);
        }
        let draw = |mark: &Mark| {
            let mut indexes = Vec::new();
            for global_id in &mark.global_ids {
                match cut.get(global_id) {
                    Some(own) => indexes.extend(own),
                    None => {
                        let shapes = products.get(global_id.as_str()).into_iter().flatten();
                        indexes.extend(shapes.filter_map(|shape| self.add_product(shape)));
                    }
                }
            }
            indexes.extend(mark.shapes.iter().filter_map(|shape| self.add_shape(shape)));
            indexes.extend(mark.point.and_then(|point| self.add_ring(point)));
            indexes.iter().for_each(|&index| self.drawn[index].is_marked = true);
            let at = indexes.last().and_then(|&index| self.drawn[index].points().next().copied());
            let label = at.zip(mark.label.clone()).map(|(at, text)| Label { at, lines: vec![text], is_a_mark: true });
            self.labels.extend(label);
            !indexes.is_empty()
        };
        marks.iter().map(draw).collect()
    }

    /// Gives its index.
    fn add_mark(&mut self, faces: Figure, lines: Vec<[[f64; 2]; 2]>) -> Option<usize> {
        if faces.is_empty() && lines.is_empty() {
            return None;
        }
        self.drawn.push(Drawn {
            layer: Layer::Mark,
            front: 0.0,
            global_id: String::new(),
            is_marked: true,
            faces: faces.0,
            lines,
        });
        Some(self.drawn.len() - 1)
    }

    /// One that the plane does not cut. What only reaches up to the floor belongs to the storey below, unless it is that floor.
    fn add_product(&mut self, shape: &Shape) -> Option<usize> {
        let [back, front] = self.depths(shape);
        if front <= -self.behind || back >= self.before || back < -self.behind - 1.0 && front <= 0.0 {
            return None;
        }
        self.add_mark(Figure(shape.silhouette(&self.view)?), Vec::new())
    }

    /// The part of it that is in view.
    fn add_shape(&mut self, shape: &Shape) -> Option<usize> {
        let (mut rings, mut lines) = (Vec::new(), Vec::new());
        if shape.bounds().min == shape.bounds().max {
            return self.add_ring(shape.bounds().min);
        }
        for face in faces_of(shape) {
            let corners = face.corners.map(|corner| self.seen(corner));
            let seen = clipped(&clipped(&corners, |it| it.z + self.behind), |it| self.before.min(1e9) - it.z);
            let turn = (corners[1] - corners[0]).cross(corners[2] - corners[0]).z;
            let mut ring = in_plan(&seen);
            if turn.abs() > 1e-9 {
                if turn < 0.0 {
                    ring.reverse();
                }
                rings.push(ring);
            } else if face.normal == DVec3::ZERO {
                lines.extend(ring.first().zip(ring.get(1)).map(|(&from, &to)| [from, to]));
            }
        }
        self.add_mark(Figure::union(rings), lines)
    }

    fn add_ring(&mut self, point: [f64; 3]) -> Option<usize> {
        let seen = Some(self.seen(point.into())).filter(|it| (-self.behind..self.before).contains(&it.z))?;
        let corner =
            |step: u8| (seen.truncate() + DVec2::from_angle(f64::from(step + 6).to_radians() * 15.0) * RING).to_array();
        self.add_mark(Figure::default(), (0..24).map(|step| [corner(step), corner(step + 1)]).collect())
    }
}
