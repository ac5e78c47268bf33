//! A facet of a shape, in the world's coordinates.

use glam::{DVec2, DVec3};
use purlin_geometry::{Bounds, Shape};

/// The upward part of the normal of a face that counts as level: it slopes by under one in ten.
pub(crate) const LEVEL: f64 = 0.995;

#[derive(Clone, Copy)]
pub(crate) struct Face {
    pub(crate) corners: [DVec3; 3],
    /// Zero for a line or a point.
    pub(crate) normal: DVec3,
    /// It bounds no solid, so it has no inside and outside.
    pub(crate) is_thin: bool,
}

/// Those whose boxes meet the window.
pub(crate) fn faces_in(shape: &Shape, window: &Bounds) -> impl Iterator<Item = Face> + use<> {
    shape.facets_in(window).into_iter().map(|(corners, is_solid)| Face::new(corners.map(DVec3::from), !is_solid))
}

pub(crate) fn faces_of(shape: &Shape) -> impl Iterator<Item = Face> + use<> {
    faces_in(shape, &shape.bounds())
}

impl Face {
    pub(crate) fn new(corners @ [a, b, c]: [DVec3; 3], is_thin: bool) -> Self {
        let doubled = (b - a).cross(c - a);
        let normal = if doubled.length_squared() > 1e-20 { doubled.normalize() } else { DVec3::ZERO };
        Self { corners, normal, is_thin }
    }

    /// How much it looks up, from -1 to 1.
    pub(crate) fn up(&self) -> f64 {
        if self.is_thin { self.normal.z.abs() } else { self.normal.z }
    }

    pub(crate) fn down(&self) -> f64 {
        if self.is_thin { self.normal.z.abs() } else { -self.normal.z }
    }

    pub(crate) fn area(&self) -> f64 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a).length() / 2.0
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let [a, b, c] = self.corners;
        Bounds { min: a.min(b).min(c).into(), max: a.max(b).max(c).into() }
    }

    pub(crate) fn heights(&self) -> [f64; 2] {
        [self.bounds().min[2], self.bounds().max[2]]
    }

    /// Its corners, anticlockwise from above.
    pub(crate) fn upturned(&self) -> [DVec3; 3] {
        let [a, b, c] = self.corners;
        if self.normal.z < 0.0 { [a, c, b] } else { [a, b, c] }
    }

    pub(crate) fn ring(&self) -> Vec<[f64; 2]> {
        in_plan(&self.upturned())
    }

    /// Of its plane, which must not be upright.
    pub(crate) fn height_at(&self, point: DVec2) -> f64 {
        let (corner, [low, high]) = (self.corners[0], self.heights());
        (corner.z - (point - corner.truncate()).dot(self.normal.truncate()) / self.normal.z).clamp(low, high)
    }

    /// How far along the direction, or against it, the line through the start meets it.
    pub(crate) fn crossing(&self, start: DVec3, direction: DVec3) -> Option<f64> {
        let slant = self.normal.dot(direction);
        let distance = self.normal.dot(self.corners[0] - start) / slant;
        let [a, b, c] = self.corners.map(|corner| corner - start - direction * distance);
        let is_within = [[a, b], [b, c], [c, a]].iter().all(|[from, to]| from.cross(*to).dot(self.normal) >= -1e-9);
        (slant.abs() > 1e-6 && is_within).then_some(distance)
    }
}

pub(crate) fn in_plan(corners: &[DVec3]) -> Vec<[f64; 2]> {
    corners.iter().map(|corner| corner.truncate().into()).collect()
}

/// The part of a ring where a linear function is not negative.
pub(crate) fn clipped(ring: &[DVec3], inside: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    let mut kept = Vec::new();
    for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (here, there) = (inside(from), inside(to));
        if here >= 0.0 {
            kept.push(from);
        }
        if (here >= 0.0) != (there >= 0.0) {
            kept.push(from.lerp(to, here / (here - there)));
        }
    }
    kept
}

/// The part of a ring that is over or under an anticlockwise convex one, and at least `margin` within its sides.
pub(crate) fn clipped_in_plan(ring: &[DVec3], convex: &[[f64; 2]], margin: f64) -> Vec<DVec3> {
    let mut rest = ring.to_vec();
    for (&from, &to) in convex.iter().zip(convex.iter().cycle().skip(1)) {
        let inward = (DVec2::from(to) - DVec2::from(from)).perp().normalize_or_zero();
        rest = clipped(&rest, |corner| (corner.truncate() - DVec2::from(from)).dot(inward) - margin);
    }
    rest
}

/// The box over a plan's lowest and highest corner, between two heights.
pub(crate) fn window([low, high]: [DVec2; 2], [bottom, top]: [f64; 2]) -> Bounds {
    Bounds { min: low.extend(bottom).into(), max: high.extend(top).into() }
}

pub(crate) fn plan_of(bounds: Bounds) -> [DVec2; 2] {
    [bounds.min, bounds.max].map(|[x, y, _]| DVec2::new(x, y))
}
