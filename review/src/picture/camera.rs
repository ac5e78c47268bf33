//! Where to stand to see a finding.

use glam::DVec3;
use purlin_geometry::Bounds;

/// Upright, in degrees: the narrowest that BCF 2.1 allows, which distorts least.
pub(crate) const FIELD_OF_VIEW: f64 = 45.0;
pub(crate) const ASPECT_RATIO: f64 = 4.0 / 3.0;
/// In metres. A small thing is shown with some of its surroundings.
const LEAST_RADIUS: f64 = 0.5;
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
        let to_furthest_corner = (target - DVec3::from(bounds.min)).abs().max((DVec3::from(bounds.max) - target).abs());
        let range = to_furthest_corner.length().max(LEAST_RADIUS) / (FIELD_OF_VIEW / 2.0).to_radians().sin();
        let direction = DIRECTION.normalize();
        Self { position: target - range * direction, direction, up: DVec3::Z.reject_from(direction).normalize() }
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
