//! Where a line runs within a shape.

use smallvec::SmallVec;

use crate::TOLERANCE;
use crate::math::{Bounds, Budget, Facet, Line, NOISE, SEAM, Vector, closest_between_segments};
use crate::mesh::{Kind, Shape};

/// The heights at which a line enters and leaves a shape. They are equal where it crosses a surface.
pub(super) type Stretch = [f64; 2];

/// The sine of the angle below which a line runs along a surface, and does not cross it.
const GRAZING: f64 = 1e-4;

/// Those of the line through the point. Heights are measured along the unit vector `up`.
pub(super) fn stretches(shape: &Shape, point: Vector, up: Vector, budget: &Budget) -> Vec<Stretch> {
    stretches_from(shape, point, up, f64::NEG_INFINITY, budget).into_vec()
}

/// Those that reach further along the line than `from`, which counts from the point. One that begins before that has no start.
fn stretches_from(shape: &Shape, point: Vector, up: Vector, from: f64, budget: &Budget) -> SmallVec<[Stretch; 4]> {
    let mut events = SmallVec::<[_; 16]>::new();
    let mut stretches = SmallVec::new();
    // In the source's own frame, where the boxes are tight and no facet needs placing.
    let (source, ray) = (&shape.mesh.source, [shape.mesh.to_source(point), shape.mesh.direction_to_source(up)]);
    let (line, scale, level) = (Line::new(ray[0], ray[1]), ray[1].length_squared().recip(), point.dot(up));
    if shape.has_interior {
        source.bvh().along(ray, from, Vector::ZERO, budget, |facet| {
            if let Some((along, side)) = line.crossing(&source.mesh.facet(facet))
                && along * scale >= from
                && source.mesh.kind(facet) == Kind::Solid
            {
                events.push((level + along * scale, side));
            }
        });
    }
    // Leaving a little late joins parts that abut.
    let when = |&(height, side): &(f64, i32)| height + f64::from(side) * NOISE;
    events.sort_by(|a, b| when(a).total_cmp(&when(b)));
    // It is in as many parts as it has yet to leave.
    let mut depth = if from.is_finite() { events.iter().map(|(_, side)| side).sum() } else { 0 };
    let mut start = f64::NEG_INFINITY;
    for (height, side) in events {
        match (depth, side) {
            (0, -1) => start = height,
            (1, 1) => stretches.push([start, height]),
            _ => {}
        }
        depth -= side;
    }
    if shape.has_thin_parts() {
        let foot = point.reject_from_normalized(up);
        let (line, reach) = (Line::new(foot, up), shape.mesh.reach_in_source(TOLERANCE));
        source.bvh().along(ray, f64::NEG_INFINITY, reach, budget, |index| {
            if source.mesh.kind(index) != Kind::Solid && budget.spend(4) {
                stretches.extend(thin_stretch(&shape.mesh.facet(index), &line, foot, up));
            }
        });
    }
    stretches
}

/// How far one can go from the point in that direction without leaving the shape.
pub(super) fn way_out(shape: &Shape, point: Vector, direction: Vector, budget: &Budget) -> f64 {
    let mut stretches = stretches_from(shape, point, direction, -2.0 * SEAM, budget);
    stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let start = point.dot(direction);
    let extend =
        |reached: f64, [from, to]: Stretch| if from <= reached + 2.0 * SEAM { reached.max(to) } else { reached };
    stretches.into_iter().fold(start, extend) - start
}

/// Where the line that stands on `foot` crosses the facet, or passes its edges within the tolerance.
fn thin_stretch(facet: &Facet, line: &Line, foot: Vector, up: Vector) -> Option<Stretch> {
    let is_across = facet.normal().is_some_and(|normal| normal.dot(up).abs() > GRAZING);
    if let Some((height, _)) = line.crossing(facet).filter(|_| is_across) {
        return Some([height; 2]);
    }
    let seen_along = Bounds::around(facet.0.map(|corner| corner.reject_from_normalized(up)));
    if !seen_along.grown(TOLERANCE + NOISE).contains(&Bounds::new(foot, foot)) {
        return None;
    }
    let upright = facet.span(up).map(|height| foot + up * height);
    let ends = facet.0.map(|corner| [corner; 2]);
    let closest = facet.edges().into_iter().chain(ends).map(|edge| closest_between_segments(edge, upright));
    let heights = closest.filter(|[on, by]| on.distance(*by) <= TOLERANCE).map(|[on, _]| on.dot(up));
    heights.map(|height| [height; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
