//! A flat figure, such as a section or a silhouette.

use geo::{Area, BoundingRect, Euclidean, InteriorPoint, Length, MinimumRotatedRect, MultiPolygon, Polygon};
use glam::DVec2;
use purlin_geometry::Outline;

pub(crate) struct Figure(MultiPolygon);

impl Figure {
    pub(crate) fn of(outlines: &[Outline]) -> Self {
        let polygon = |rings: &Outline| {
            let mut rings = rings.iter().map(|ring| ring.clone().into());
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        Self(outlines.iter().filter_map(polygon).collect())
    }

    /// Its parts that hang together.
    pub(crate) fn pieces(self) -> impl Iterator<Item = Self> {
        self.0.into_iter().map(|polygon| Self(polygon.into()))
    }

    pub(crate) fn area(&self) -> f64 {
        self.0.unsigned_area()
    }

    /// With its holes.
    pub(crate) fn filled_area(&self) -> f64 {
        self.0.iter().map(|polygon| Polygon::new(polygon.exterior().clone(), Vec::new()).unsigned_area()).sum()
    }

    /// Without that of its holes.
    pub(crate) fn perimeter(&self) -> f64 {
        self.0.iter().map(|polygon| Euclidean.length(polygon.exterior())).sum()
    }

    /// Along X and along Y.
    pub(crate) fn size(&self) -> [f64; 2] {
        self.0.bounding_rect().map_or([0.0; 2], |bounds| [bounds.width(), bounds.height()])
    }

    pub(crate) fn point_within(&self) -> Option<[f64; 2]> {
        self.0.interior_point().map(|point| [point.x(), point.y()])
    }

    /// The longer side and the shorter, if its outline is about a rectangle.
    pub(crate) fn rectangle(&self) -> Option<[f64; 2]> {
        let around = self.0.minimum_rotated_rect()?;
        let mut sides = around.exterior().lines().map(|side| Euclidean.length(&side));
        let (first, second) = (sides.next()?, sides.next()?);
        (self.filled_area() > 0.98 * first * second).then_some([first.max(second), first.min(second)])
    }

    /// Its width, if it is a band that has the same one along most of its way. From the middle of some sides a ray goes inward,
    /// and the length that most of them agree on is the width.
    pub(crate) fn band_width(&self) -> Option<f64> {
        const MOST_RAYS: usize = 200;
        const LEAST_AGREEMENT: f64 = 0.7;
        let rings = self.0.iter().flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
        let sides =
            rings.flat_map(|ring| ring.lines().map(|side| [side.start, side.end].map(|it| DVec2::new(it.x, it.y))));
        let sides: Vec<_> = sides.collect();
        let inward = self.0.signed_area().signum();
        let mut rays = Vec::new();
        for &[from, to] in sides.iter().step_by(sides.len() / MOST_RAYS + 1) {
            let direction = (to - from).perp().normalize_or_zero() * inward;
            // Off the very middle, where it would meet a corner of a symmetric figure.
            let reaches = sides.iter().filter_map(|&side| reach(from.lerp(to, 0.49), direction, side));
            rays.extend(reaches.reduce(f64::min).map(|width| (width, from.distance(to))));
        }
        let support =
            |width: f64| rays.iter().filter(|ray| (ray.0 - width).abs() < 0.03 * width).map(|ray| ray.1).sum::<f64>();
        rays.iter().map(|ray| ray.1).reduce(|a, b| a + b).and_then(|total| {
            let best = rays.iter().map(|ray| ray.0).max_by(|&a, &b| support(a).total_cmp(&support(b)))?;
            (support(best) >= LEAST_AGREEMENT * total).then_some(best)
        })
    }
}

/// How far a ray goes until it meets the side.
fn reach(start: DVec2, direction: DVec2, [from, to]: [DVec2; 2]) -> Option<f64> {
    let slant = direction.perp_dot(to - from);
    let [distance, share] = [to - from, direction].map(|other| (from - start).perp_dot(other) / slant);
    (distance > 1e-6 && (0.0..=1.0).contains(&share)).then_some(distance)
}
