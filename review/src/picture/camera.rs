//! Where to stand to see a finding.

use glam::DVec3;
use purlin_geometry::Bounds;

/// Upright, in degrees: the narrowest that BCF 2.1 allows, which distorts least.
pub(crate) const FIELD_OF_VIEW: f64 = 45.0;
pub(crate) const ASPECT_RATIO: f64 = 4.0 / 3.0;
/// In metres. A small thing is shown with some of its surroundings.
const LEAST_RANGE: f64 = 1.5;
/// The share of the view that the box may fill.
const FILLED: f64 = 0.95;
/// Down from the south-west, and along no diagonal, so that no face of a usual building is seen edge-on.
const DIRECTION: DVec3 = DVec3::new(0.6, 1.0, -0.7);

pub(crate) struct Camera {
    pub(crate) position: DVec3,
    pub(crate) direction: DVec3,
    pub(crate) up: DVec3,
}

impl Camera {
    /// Looks at the target, from far enough to see the whole box.
    pub(super) fn showing(target: DVec3, bounds: Bounds) -> Self {
        Self::along(DIRECTION.normalize(), target, bounds)
    }

    /// More steeply, so that walls hide little of the floor.
    pub(super) fn looking_down_at(bounds: Bounds) -> Self {
        Self::along(DIRECTION.with_z(-1.6).normalize(), DVec3::from(bounds.min).midpoint(bounds.max.into()), bounds)
    }

    fn along(direction: DVec3, target: DVec3, bounds: Bounds) -> Self {
        let up = DVec3::Z.reject_from(direction).normalize();
        let slope = FILLED * (FIELD_OF_VIEW / 2.0).to_radians().tan();
        let range_for = |corner: usize| {
            let ray =
                DVec3::from_array([0, 1, 2].map(|axis| [bounds.min, bounds.max][corner >> axis & 1][axis])) - target;
            let aside = (ray.dot(direction.cross(up)).abs() / ASPECT_RATIO).max(ray.dot(up).abs());
            (aside / slope).max(LEAST_RANGE) - ray.dot(direction)
        };
        Self { position: target - (0..8).map(range_for).fold(0.0, f64::max) * direction, direction, up }
    }

    /// From -1 to 1 across the view and up it, and the distance ahead.
    pub(super) fn project(&self, point: DVec3) -> DVec3 {
        let ray = point - self.position;
        let ahead = ray.dot(self.direction);
        let half_height = ahead * (FIELD_OF_VIEW / 2.0).to_radians().tan();
        let across = ray.dot(self.direction.cross(self.up)) / (half_height * ASPECT_RATIO);
        DVec3::new(across, ray.dot(self.up) / half_height, ahead)
    }
}
