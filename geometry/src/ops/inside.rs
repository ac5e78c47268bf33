//! The inside test: signed crossings of a ray with a shape's solid parts.

use crate::math::{Bounds, Budget, Line, Vector};
use crate::mesh::bvh::Bvh;
use crate::mesh::{Kind, Shape};

/// Close to the axes, so that few boxes are met, but along no edge that a building is likely to have.
const PROBES: [Vector; 3] =
    [Vector::new(0.9971, -0.0617, 0.0433), Vector::new(-0.0479, 0.9973, 0.0557), Vector::new(0.0371, 0.0593, 0.9975)];

/// In how many solid parts the point lies. Rays vote where one could slip through a hairline crack.
pub(crate) fn winding(shape: &Shape, point: Vector, budget: &Budget) -> i32 {
    if !shape.has_interior || !shape.bounds().contains(&Bounds::new(point, point)) {
        return 0;
    }
    vote(shape, shape.mesh.source.bvh(), point, budget)
}

/// The same for one of the parts.
pub(crate) fn winding_in_part(shape: &Shape, part: usize, point: Vector, budget: &Budget) -> i32 {
    vote(shape, shape.mesh.source.bvh_of_part(part), point, budget)
}

/// In the source's own frame, where its boxes are tight and nothing needs moving.
fn vote(shape: &Shape, bvh: &Bvh, point: Vector, budget: &Budget) -> i32 {
    let mesh = &shape.mesh.source.mesh;
    let point = shape.mesh.to_source(point);
    let offset = point - bvh.origin - bvh.root().centre();
    let way_out = bvh.root().half_size() - offset.abs();
    if way_out.min_element() < 0.0 {
        return 0;
    }
    let count = |axis: usize| {
        let direction = PROBES[axis] * offset[axis].signum();
        let line = Line::new(point, direction);
        // How often it leaves a solid part, less how often it enters one.
        let mut exits = 0;
        bvh.along([point, direction], 0.0, Vector::ZERO, budget, |facet| match line.crossing(&mesh.facet(facet)) {
            Some((distance, side)) if distance > 0.0 && mesh.kind(facet) == Kind::Solid => exits += side,
            _ => {}
        });
        exits
    };
    let mut axes = [0, 1, 2];
    axes.sort_unstable_by(|&a, &b| way_out[a].total_cmp(&way_out[b]));
    let first = count(axes[0]);
    if shape.mesh.source.is_watertight() {
        return first;
    }
    let second = count(axes[1]);
    if first == second { first } else { count(axes[2]).clamp(first.min(second), first.max(second)) }
}

pub(crate) fn holds(shape: &Shape, point: Vector, budget: &Budget) -> bool {
    winding(shape, point, budget) > 0
}
