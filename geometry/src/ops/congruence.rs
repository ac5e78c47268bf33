//! Whether one shape is another in a new place, however each is cut into facets.
//!
//! Most exports repeat a mesh facet for facet, so the corners are compared first, which is quick. Otherwise motions
//! are proposed, and the relation `equals` decides:
//!
//! 1. the shift from one box to the other, if they are of one size;
//! 2. the turn that takes three corners of one mesh to the same three of the other;
//! 3. each turn about the vertical that takes one's largest upright faces to faces of the other with that area.
//!
//! The tolerance holds for each face, so it would take a bar of 10 mm for one of 12. The volumes tell those apart.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DMat3;

use super::Pair;
use crate::TOLERANCE;
use crate::math::{Transform, Vector};
use crate::mesh::Shape;
use crate::mesh::placed::Placed;

/// Upright faces are sorted into so many directions.
const DIRECTIONS: f64 = 3600.0;
const MOST_TURNS: usize = 8;
/// Areas that differ by more than this share are not the same.
const SAME_AREA: f64 = 0.01;
const SAME_VOLUME: f64 = 0.01;
/// In metres. Files round their coordinates by up to half of this.
const SAME_THICKNESS: f64 = 0.0002;
/// A round bar that is written as a hexagon lacks 17% of its volume.
const LOST_BY_FACETS: f64 = 0.18;

/// A move that keeps a shape as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Of its centroid, in metres.
    pub shift: [f64; 3],
    /// The angle of its turn, from 0 to 180.
    pub degrees: f64,
}

impl Pair<'_> {
    /// What takes `a` to `b`, to the tolerance. It is the default if they are in one place, and `None` if they differ.
    pub fn motion(&self) -> Option<Motion> {
        self.motion_within_tolerance().filter(|_| are_as_thick(self.a, self.b))
    }

    fn motion_within_tolerance(&self) -> Option<Motion> {
        let (a, b) = (self.a, self.b);
        let shift = b.bounds().centre() - a.bounds().centre();
        let slack = TOLERANCE + f64::from(a.chord.bulge + a.chord.hollow + b.chord.bulge + b.chord.hollow);
        if (a.bounds().size() - b.bounds().size()).abs().max_element() <= 2.0 * slack {
            let shifted = Transform::from_translation(shift);
            let is_here = || shift.length() <= slack && self.coincide(Transform::IDENTITY);
            if has_same_corners(a, b, Transform::IDENTITY) || !has_same_corners(a, b, shifted) && is_here() {
                return Some(Motion::default());
            }
            if self.coincide(shifted) {
                return Some(if shift.length() > TOLERANCE {
                    Motion { shift: shift.into(), degrees: 0.0 }
                } else {
                    Motion::default()
                });
            }
        }
        let mut turns = by_corners(a, b)
            .filter(|&turn| has_same_corners(a, b, turn))
            .into_iter()
            .chain(std::iter::once_with(|| by_faces(a, b)).flatten());
        let turn = turns.find(|&turn| self.coincide(turn))?;
        let centroid = Vector::from(a.centroid());
        let DMat3 { x_axis, y_axis, z_axis } = turn.matrix3;
        let cosine = (x_axis.x + y_axis.y + z_axis.z - 1.0) / 2.0;
        Some(Motion {
            shift: (turn.transform_point3(centroid) - centroid).into(),
            degrees: cosine.clamp(-1.0, 1.0).acos().to_degrees(),
        })
    }

    fn coincide(&self, motion: Transform) -> bool {
        let equals = || {
            let to_world = motion * self.a.mesh.transform().unwrap_or_default();
            let moved = Shape::placed(Placed::new(Arc::clone(&self.a.mesh.source), Some(to_world))?, false)?;
            Some(self.are_equal(&moved, self.b))
        };
        has_same_corners(self.a, self.b, motion) || equals() == Some(true)
    }
}

/// False if their volumes differ by more than rounding and other facets can explain.
fn are_as_thick(a: &Shape, b: &Shape) -> bool {
    let Some((own, other)) = a.volume().zip(b.volume()) else { return true };
    let share = (own - other).abs() / own.max(other);
    // Spread over the two faces of a plate, the difference is that of its thickness.
    let thickness = 2.0 * (own - other).abs() / a.surface_area().max(b.surface_area());
    let [of_a, of_b] = [a, b].map(|shape| f64::from(shape.chord.bulge + shape.chord.hollow));
    if share <= SAME_VOLUME || thickness <= SAME_THICKNESS + 2.0 * of_a.max(of_b) {
        return true;
    }
    // A mesh from a file does not say how far its facets lie from the curves that they stand for.
    let are_chords_known = of_a > 0.0 && of_b > 0.0;
    !are_chords_known && share <= LOST_BY_FACETS && direction_count(a) != direction_count(b)
}

/// How many ways its facets face.
fn direction_count(shape: &Shape) -> usize {
    const MOST: usize = 1000;
    const SAME_DIRECTION: f64 = 0.9999;
    let mut found = Vec::<Vector>::new();
    for normal in (0..shape.mesh.facet_count() as u32).filter_map(|facet| shape.mesh.facet(facet).normal()) {
        if found.iter().all(|known| known.dot(normal) < SAME_DIRECTION) {
            found.push(normal);
        }
        if found.len() == MOST {
            break;
        }
    }
    found.len()
}

fn corners(shape: &Shape) -> impl Iterator<Item = Vector> {
    (0..shape.mesh.facet_count() as u32).flat_map(|facet| shape.mesh.facet(facet).0)
}

fn has_same_corners(a: &Shape, b: &Shape, motion: Transform) -> bool {
    a.mesh.facet_count() == b.mesh.facet_count()
        && corners(a).zip(corners(b)).all(|(a, b)| motion.transform_point3(a).distance(b) <= TOLERANCE)
}

/// By the first corner, the one furthest from it, and the one furthest from the line through those.
fn by_corners(a: &Shape, b: &Shape) -> Option<Transform> {
    let first = corners(a).next().filter(|_| a.mesh.facet_count() == b.mesh.facet_count())?;
    let furthest = |distance: &dyn Fn(Vector) -> f64| {
        corners(a).enumerate().max_by(|(_, p), (_, q)| distance(*p - first).total_cmp(&distance(*q - first)))
    };
    let (second, end) = furthest(&|offset| offset.length_squared())?;
    let (third, _) = furthest(&|offset| offset.cross(end - first).length_squared())?;
    let frame = |shape| {
        let [origin, along, beside] = [0, second, third].map(|index| corners(shape).nth(index));
        let x = (along? - origin?).try_normalize()?;
        let z = x.cross(beside? - origin?).try_normalize()?;
        Some(Transform::from_mat3_translation(DMat3::from_cols(x, z.cross(x), z), origin?))
    };
    Some(frame(b)? * frame(a)?.inverse())
}

fn by_faces(a: &Shape, b: &Shape) -> Vec<Transform> {
    let is_alike = |a: f64, b: f64| (a - b).abs() <= SAME_AREA * a.max(b);
    let is_as_high = (a.bounds().size().z - b.bounds().size().z).abs() <= 2.0 * TOLERANCE;
    if !is_as_high || !is_alike(a.surface_area(), b.surface_area()) {
        return Vec::new();
    }
    let Some(largest) = upright_faces(a).max_by(|p, q| p.length().total_cmp(&q.length())) else { return Vec::new() };
    let alike = upright_faces(b).filter(|faces| is_alike(faces.length(), largest.length())).take(MOST_TURNS);
    let mut angles: Vec<_> = alike.map(|faces| largest.truncate().angle_to(faces.truncate())).collect();
    angles.sort_by(|p, q| p.abs().total_cmp(&q.abs()));
    let [from, to] = [a, b].map(|shape| Transform::from_translation(shape.centroid().into()));
    angles.into_iter().map(|angle| to * Transform::from_rotation_z(angle) * from.inverse()).collect()
}

/// For each direction that upright facets face, the sum of their area vectors.
fn upright_faces(shape: &Shape) -> impl Iterator<Item = Vector> {
    let mut sums = BTreeMap::<i32, Vector>::new();
    let areas = (0..shape.mesh.facet_count() as u32).map(|facet| shape.mesh.facet(facet).area_vector());
    for area in areas.filter(|area| area.z.abs() < 1e-3 * area.length()) {
        let direction = (area.y.atan2(area.x) / std::f64::consts::TAU * DIRECTIONS).round().rem_euclid(DIRECTIONS);
        *sums.entry(direction as i32).or_default() += area;
    }
    sums.into_values()
}
