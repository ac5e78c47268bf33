//! A flat figure, such as a section or a silhouette.

use crate::face::{clipped_in_plan, in_plan};
use geo::{ConvexHull, InteriorPoint, LineString, MinimumRotatedRect, MultiPoint, MultiPolygon, Polygon, Simplify};
use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::outline::offset::OutlineOffset;
use i_overlay::mesh::style::{LineJoin, OutlineStyle};
use purlin_geometry::Outline;

pub(crate) type Ring = Vec<[f64; 2]>;

/// Outer rings run anticlockwise, and holes the other way.
#[derive(Clone, Default)]
pub(crate) struct Figure(pub(crate) Vec<Outline>);

impl Figure {
    /// All that the rings wind around.
    pub(crate) fn union(rings: impl IntoIterator<Item = Ring>) -> Self {
        let rings = Vec::from_iter(rings.into_iter().filter(|ring| ring.len() > 2));
        if rings.is_empty() { Self::default() } else { Self(rings.simplify_shape(FillRule::NonZero)) }
    }

    /// The smallest convex ring around the points.
    pub(crate) fn hull(points: &[[f64; 2]]) -> Ring {
        let hull = MultiPoint::from_iter(points.iter().copied()).convex_hull();
        hull.exterior().coords().skip(1).map(|it| [it.x, it.y]).collect()
    }

    pub(crate) fn union_of(figures: impl IntoIterator<Item = Self>) -> Self {
        Self::union(figures.into_iter().flat_map(|figure| figure.0).flatten())
    }

    pub(crate) fn within(&self, other: &Self) -> Self {
        let [own, others] = [self.rings_near(other), other.rings_near(self)];
        if own.is_empty() || others.is_empty() {
            return Self::default();
        }
        Self(own.overlay(&others, OverlayRule::Intersect, FillRule::NonZero))
    }

    pub(crate) fn less(&self, other: &Self) -> Self {
        let others = other.rings_near(self);
        if others.is_empty() {
            return self.clone();
        }
        Self(self.0.overlay(&others, OverlayRule::Difference, FillRule::NonZero))
    }

    /// Its rings, cut to the box around the other, so that a room's work does not grow with its storey.
    fn rings_near(&self, other: &Self) -> Vec<Ring> {
        if other.is_empty() {
            return Vec::new();
        }
        let [low, high] = other.bounds();
        let (low, high) = (low - 0.01, high + 0.01);
        let frame = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y]];
        let cut = |ring: &Ring| match bounds_of(ring) {
            [least, most] if least.cmpgt(high).any() || most.cmplt(low).any() => Vec::new(),
            [least, most] if least.cmpge(low).all() && most.cmple(high).all() => ring.clone(),
            _ => in_plan(&clipped_in_plan(&Vec::from_iter(ring.iter().map(|&[x, y]| [x, y, 0.0].into())), &frame, 0.0)),
        };
        self.0.iter().flatten().map(cut).filter(|ring| ring.len() > 2).collect()
    }

    /// By so much on every side, or shrunk if that is negative. Corners that are not sharp stay corners.
    pub(crate) fn grown(&self, by: f64) -> Self {
        // A side that rounding has left has no true direction.
        let rings = self.simplified_rings(1e-4);
        Self(rings.outline(&OutlineStyle::new(by).line_join(LineJoin::Miter(1.4))))
    }

    /// With the gaps filled that are narrower than this.
    pub(crate) fn closed(&self, width: f64) -> Self {
        self.grown(width / 2.0).grown(-width / 2.0)
    }

    /// Without the parts that are narrower than this.
    pub(crate) fn opened(&self, width: f64) -> Self {
        self.grown(-width / 2.0).grown(width / 2.0)
    }

    /// Without the corners that stray from a straight side by less than the tolerance.
    pub(crate) fn simplified(&self, tolerance: f64) -> Self {
        Self::union(self.simplified_rings(tolerance))
    }

    fn simplified_rings(&self, tolerance: f64) -> Vec<Ring> {
        let simplified = |ring: &Ring| {
            let closed = LineString::from_iter(ring.iter().chain(ring.first()).copied());
            let mut kept = Vec::from_iter(closed.simplify(tolerance).coords().map(|it| [it.x, it.y]));
            while kept.len() > 1 && DVec2::from(kept[0]).distance(kept[kept.len() - 1].into()) < tolerance {
                kept.pop();
            }
            kept
        };
        self.0.iter().flatten().map(simplified).filter(|ring| ring.len() > 2).collect()
    }

    /// Its parts that hang together.
    pub(crate) fn pieces(self) -> impl Iterator<Item = Self> {
        self.0.into_iter().map(|outline| Self(vec![outline]))
    }

    /// What its holes enclose.
    pub(crate) fn holes(&self) -> Self {
        Self::union(self.0.iter().flat_map(|outline| outline.iter().take(1).cloned())).less(self)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn area(&self) -> f64 {
        self.0.iter().flatten().map(area_of).sum()
    }

    /// With its holes.
    pub(crate) fn filled_area(&self) -> f64 {
        self.0.iter().flat_map(|outline| outline.first()).map(area_of).sum()
    }

    /// Without that of its holes.
    pub(crate) fn perimeter(&self) -> f64 {
        self.0.iter().flat_map(|outline| outline.first()).flat_map(sides_of).map(|[from, to]| from.distance(to)).sum()
    }

    /// Each has the figure on its left.
    pub(crate) fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.0.iter().flatten().flat_map(sides_of)
    }

    /// Its lowest and its highest corner.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        bounds_of(self.0.iter().flat_map(|outline| outline.first()).flatten())
    }

    /// Along X and along Y.
    pub(crate) fn size(&self) -> [f64; 2] {
        let [low, high] = self.bounds();
        (high - low).max(DVec2::ZERO).into()
    }

    pub(crate) fn contains(&self, point: DVec2) -> bool {
        let is_crossed = |[from, to]: &[DVec2; 2]| {
            (from.y > point.y) != (to.y > point.y)
                && point.x < from.x + (point.y - from.y) / (to.y - from.y) * (to.x - from.x)
        };
        self.sides().filter(is_crossed).count() % 2 == 1
    }

    /// How far a ray goes until it meets a side.
    pub(crate) fn reach(&self, start: DVec2, direction: DVec2) -> Option<f64> {
        self.sides().filter_map(|side| reach(start, direction, side)).reduce(f64::min)
    }

    fn polygons(&self) -> MultiPolygon {
        let polygon = |rings: &Outline| {
            let mut rings = rings.iter().map(|ring| ring.clone().into());
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        self.0.iter().filter_map(polygon).collect()
    }

    pub(crate) fn point_within(&self) -> Option<[f64; 2]> {
        self.polygons().interior_point().map(|point| [point.x(), point.y()])
    }

    /// The longer side and the shorter, if its outline is about a rectangle.
    pub(crate) fn rectangle(&self) -> Option<[f64; 2]> {
        let around = self.polygons().minimum_rotated_rect()?;
        let mut sides = around.exterior().lines().map(|side| side.dx().hypot(side.dy()));
        let (first, second) = (sides.next()?, sides.next()?);
        (self.filled_area() > 0.98 * first * second).then_some([first.max(second), first.min(second)])
    }

    /// Its width, if it is a band that has the same one along most of its way. From the middle of some sides a ray goes inward,
    /// and the length that most of them agree on is the width.
    pub(crate) fn band_width(&self) -> Option<f64> {
        const MOST_RAYS: usize = 200;
        const LEAST_AGREEMENT: f64 = 0.7;
        let sides: Vec<_> = self.sides().collect();
        let mut rays = Vec::new();
        for &[from, to] in sides.iter().step_by(sides.len() / MOST_RAYS + 1) {
            // Off the very middle, where it would meet a corner of a symmetric figure.
            let width = self.reach(from.lerp(to, 0.49), (to - from).perp().normalize_or_zero());
            rays.extend(width.map(|width| (width, from.distance(to))));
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

pub(crate) fn sides_of(ring: &Ring) -> impl Iterator<Item = [DVec2; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from.into(), to.into()])
}

/// Points along a ring, at most `spacing` apart and at none of its corners, each with the direction that leads outward.
pub(crate) fn stations(ring: &Ring, spacing: f64) -> impl Iterator<Item = (DVec2, DVec2)> {
    sides_of(ring).flat_map(move |[from, to]| {
        let (count, outward) = ((from.distance(to) / spacing).ceil(), (from - to).perp().normalize_or_zero());
        (0..count as u64).map(move |step| (from.lerp(to, (step as f64 + 0.5) / count), outward))
    })
}

/// Negative for a hole.
fn area_of(ring: &Ring) -> f64 {
    let origin = ring.first().copied().map_or(DVec2::ZERO, DVec2::from);
    sides_of(ring).map(|[from, to]| (from - origin).perp_dot(to - origin)).sum::<f64>() / 2.0
}

pub(crate) fn bounds_of<'a>(points: impl IntoIterator<Item = &'a [f64; 2]>) -> [DVec2; 2] {
    let empty = [DVec2::INFINITY, DVec2::NEG_INFINITY];
    points.into_iter().fold(empty, |[low, high], &point| [low.min(point.into()), high.max(point.into())])
}
