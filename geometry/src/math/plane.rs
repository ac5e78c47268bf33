//! A plane, and the side of it that a point is on.

use super::{Bounds, Vector};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub(crate) normal: Vector,
    pub(crate) offset: f64,
}

impl Plane {
    pub(crate) fn through(point: Vector, normal: Vector) -> Self {
        Self { normal, offset: normal.dot(point) }
    }

    pub(crate) fn height(&self, point: Vector) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// Where the segment passes from one side to the other.
    pub(crate) fn crossing(&self, [from, to]: [Vector; 2]) -> Option<Vector> {
        let (before, after) = (self.height(from), self.height(to));
        ((before > 0.0) != (after > 0.0)).then(|| from.lerp(to, before / (before - after)))
    }

    pub(crate) fn raised(&self, by: f64) -> Self {
        Self { normal: self.normal, offset: self.offset + by }
    }

    pub(crate) fn passes_near(&self, bounds: &Bounds, margin: f64) -> bool {
        self.height(bounds.centre()).abs() <= self.normal.abs().dot(bounds.size()) * 0.5 + margin
    }
}
