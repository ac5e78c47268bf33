//! Geometries that are made from one other: boundaries, boxes, hulls and circles.

use super::Outcome;
use super::error::NoValue;
use super::noding::Noded;
use super::overlay::united;
use super::plan::{Plan, key};
use crate::Budget;
use crate::limits::budget::OrAbort;
use geo::{Area, Centroid, ConvexHull, Coord, LineString, MultiPoint, MultiPolygon, Polygon};
use rustc_hash::FxHashSet;
use spade::handles::FixedDirectedEdgeHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::collections::BinaryHeap;
use std::f64::consts::{PI, TAU};

/// A polygon of this many sides has the area of its circle to within a thousandth.
pub(super) const SIDES: u32 = 128;

pub(super) fn boundary(plan: &Plan) -> Plan {
    Plan { points: plan.line_ends(), ..Plan::of_lines(plan.rings().cloned().collect()) }
}

/// Of its parts of the highest dimension.
pub(super) fn centroid(plan: &Plan) -> Plan {
    Plan::of_points(plan.to_geo().centroid().into_iter().map(Coord::from).collect())
}

pub(super) fn envelope(plan: &Plan) -> Plan {
    convex_hull(&Plan::of_points(plan.bounds().map(|it| it.to_polygon().exterior().0.clone()).unwrap_or_default()))
}

/// A line or a point, if it has no area.
pub(super) fn convex_hull(plan: &Plan) -> Plan {
    let hull = MultiPoint::from_iter(plan.vertices()).convex_hull();
    if hull.unsigned_area() > 0.0 {
        return MultiPolygon(vec![hull]).into();
    }
    let order = |a: &Coord, b: &Coord| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y));
    match plan.vertices().min_by(order).zip(plan.vertices().max_by(order)) {
        Some((first, last)) if first != last => Plan::of_lines(vec![LineString(vec![first, last])]),
        ends => Plan::of_points(ends.into_iter().map(|(only, _)| only).collect()),
    }
}

/// Takes triangles off the vertices' Delaunay triangulation, from the longest outer edge on, while the rest stays one
/// polygon with every vertex and side. `ratio` says which edges are short enough to stay, from the shortest (0) to all (1).
pub(super) fn concave_hull(plan: &Plan, ratio: f64, budget: &Budget) -> Outcome<Plan> {
    let noded = Noded::of(&[plan], budget)?;
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut insert = |at: Coord| {
        budget.check().or_abort();
        mesh.insert(Point2::new(at.x, at.y)).map_err(|_| NoValue::TooIntricate)
    };
    plan.points.iter().try_for_each(|&point| insert(point).map(drop))?;
    let sides =
        noded.pieces.iter().map(|side| Ok((insert(side.start)?, insert(side.end)?))).collect::<Outcome<Vec<_>>>()?;
    for (from, to) in sides {
        budget.check().or_abort();
        mesh.try_add_constraint(from, to);
    }
    if mesh.num_inner_faces() == 0 {
        return Ok(convex_hull(plan));
    }
    let lengths = || mesh.undirected_edges().map(|edge| edge.length_2().sqrt());
    let kept = (1.0 - ratio) * lengths().fold(f64::INFINITY, f64::min) + ratio * lengths().fold(0.0, f64::max);
    // Each edge has the polygon on its left. Positive numbers are in the order of their bits.
    let entry = |edge: FixedDirectedEdgeHandle| (mesh.directed_edge(edge).length_2().sqrt().to_bits(), edge);
    let mut outline: BinaryHeap<_> = mesh.convex_hull().map(|edge| entry(edge.rev().fix())).collect();
    let mut on_outline: FxHashSet<_> = mesh.convex_hull().map(|edge| edge.from().fix()).collect();
    let mut removed = FxHashSet::default();
    while let Some((_, edge)) = outline.pop().filter(|(length, _)| f64::from_bits(*length) > kept) {
        budget.check().or_abort();
        let edge = mesh.directed_edge(edge);
        if !edge.is_constraint_edge() && on_outline.insert(edge.next().to().fix()) {
            removed.insert(edge.face().index());
            outline.extend([edge.next(), edge.prev()].map(|side| entry(side.rev().fix())));
        }
    }
    let triangles = mesh.inner_faces().filter(|face| !removed.contains(&face.index()));
    let triangles =
        triangles.map(|face| Polygon::new(face.positions().iter().map(|at| (at.x, at.y)).collect(), Vec::new()));
    Ok(united(&Vec::from_iter(triangles), budget)?.into())
}

/// A polygon around the smallest circle that holds the plan, which Welzl's algorithm finds.
pub(super) fn bounding_circle(plan: &Plan) -> Plan {
    let Some(origin) = plan.vertices().next() else { return Plan::default() };
    let mut points: Vec<_> = convex_hull(plan).vertices().map(|vertex| vertex - origin).collect();
    // In a random order it takes linear time.
    points.sort_by_cached_key(|&point| std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, key(point)));
    let norm = |step: Coord| step.x.hypot(step.y);
    let is_outside = |point: Coord, (centre, radius): (Coord, f64)| norm(point - centre) > radius * (1.0 + 1e-10);
    let mut circle = (points[0], 0.0);
    for (i, &a) in points.iter().enumerate() {
        if !is_outside(a, circle) {
            continue;
        }
        circle = (a, 0.0);
        for (j, &b) in points[..i].iter().enumerate() {
            if !is_outside(b, circle) {
                continue;
            }
            circle = ((a + b) / 2.0, norm(a - b) / 2.0);
            for &c in &points[..j] {
                if is_outside(c, circle) {
                    let offset = circumcentre(b - a, c - a);
                    circle = (a + offset, norm(offset));
                }
            }
        }
    }
    let (centre, radius) = (origin + circle.0, circle.1);
    if radius == 0.0 {
        return Plan::of_points(vec![centre]);
    }
    let corner = |side: u32| {
        let (y, x) = (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        centre + Coord { x, y } * (radius * (1.0 + 1e-9) / (PI / f64::from(SIDES)).cos())
    };
    MultiPolygon(vec![Polygon::new((0..SIDES).map(corner).collect(), Vec::new())]).into()
}

/// Of the triangle of the origin and these two.
fn circumcentre(a: Coord, b: Coord) -> Coord {
    let (aa, bb) = (a.x * a.x + a.y * a.y, b.x * b.x + b.y * b.y);
    Coord { x: b.y * aa - a.y * bb, y: a.x * bb - b.x * aa } / (2.0 * (a.x * b.y - a.y * b.x))
}
