//! Intersection, union and the differences of two plans, in every dimension.

use super::Outcome;
use super::noding::{Location, Locator, Noded};
use super::plan::Plan;
use crate::Budget;
use geo::{Area, Coord, Euclidean, Length, LineString, MultiPolygon, OpType, Polygon};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use rstar::RTree;

pub(super) fn overlay(a: &Plan, b: &Plan, operation: OpType, budget: &Budget) -> Outcome<Plan> {
    let noded = Noded::of(&[a, b], budget)?;
    let mut result = Plan::from(overlay_areas(a, b, operation, &noded));
    if operation != OpType::Intersection && a.dimensions().chain(b.dimensions()).all(|dimension| dimension == 2) {
        return Ok(result);
    }
    let operands = [a, b].map(|plan| Locator::new(plan, noded.tolerance, budget));
    let keeps = |locate: &dyn Fn(&Locator<'_>) -> Location, so_far: &Locator<'_>| {
        let [in_a, in_b] = operands.each_ref().map(|operand| locate(operand) != Location::Exterior);
        let belongs = match operation {
            OpType::Intersection => in_a && in_b,
            OpType::Union => in_a || in_b,
            OpType::Difference => in_a && !in_b,
            OpType::Xor => in_a != in_b,
        };
        belongs && locate(so_far) == Location::Exterior
    };
    let mut lines = Vec::<LineString>::new();
    let areas = Locator::new(&result, noded.tolerance, budget);
    for piece in noded.pieces.iter().filter(|piece| keeps(&|locator| locator.of_piece(piece), &areas)) {
        match lines.last_mut().filter(|line| line.0.last() == Some(&piece.start)) {
            Some(line) => line.0.push(piece.end),
            None => lines.push((*piece).into()),
        }
    }
    result.lines = lines;
    let so_far = Locator::new(&result, noded.tolerance, budget);
    let points = noded.nodes.iter().copied().filter(|&node| keeps(&|locator| locator.of_node(node), &so_far)).collect();
    Ok(Plan { points, ..result })
}

pub(super) fn overlay_areas(a: &Plan, b: &Plan, operation: OpType, noded: &Noded) -> MultiPolygon {
    let rule = match operation {
        OpType::Intersection => OverlayRule::Intersect,
        OpType::Union => OverlayRule::Union,
        OpType::Difference => OverlayRule::Difference,
        OpType::Xor => OverlayRule::Xor,
    };
    combined([a, b], rule, FillRule::EvenOdd, noded)
}

/// All that polygons cover whose outlines run anticlockwise. One alone may cross itself, and covers what an odd number
/// of its sides go around.
pub(super) fn united(polygons: &[Polygon], budget: &Budget) -> Outcome<MultiPolygon> {
    let all = Plan::from(MultiPolygon(polygons.to_vec()));
    let fill = if polygons.len() == 1 { FillRule::EvenOdd } else { FillRule::Positive };
    Ok(combined([&all, &Plan::default()], OverlayRule::Subject, fill, &Noded::of(&[&all], budget)?))
}

/// The library works on a grid of integers. Each corner is taken back from there to the node that it stands for, and the
/// slivers that rounding made are dropped.
fn combined(operands: [&Plan; 2], rule: OverlayRule, fill: FillRule, noded: &Noded) -> MultiPolygon {
    let rings = |plan: &Plan| plan.rings().map(|ring| ring.lines().map(|side| side.start.into()).collect()).collect();
    let [a, b]: [Vec<Vec<[f64; 2]>>; 2] = operands.map(rings);
    if a.is_empty() && b.is_empty() {
        return MultiPolygon(Vec::new());
    }
    // On the globe a corner in the middle of a straight side still counts.
    let mut options = OverlayOptions::<f64, i64>::ogc();
    (options.preserve_input_collinear, options.preserve_output_collinear, options.clean_result) = (true, true, false);
    let shapes = FloatOverlay::from_subj_and_clip_custom(&a, &b, options, Solver::default()).overlay(rule, fill);
    let nodes = RTree::<[f64; 2]>::bulk_load(noded.nodes.iter().map(|&node| node.into()).collect());
    let snap = |corner: [f64; 2]| {
        let is_near = |node: &[f64; 2]| (node[0] - corner[0]).hypot(node[1] - corner[1]) <= noded.tolerance;
        Coord::from(nodes.nearest_neighbor(corner).copied().filter(is_near).unwrap_or(corner))
    };
    let ring = |corners: Vec<[f64; 2]>| {
        let mut ring: LineString = corners.into_iter().map(snap).collect();
        ring.0.dedup();
        let alone = Polygon::new(ring, Vec::new());
        (alone.unsigned_area() > noded.tolerance * Euclidean.length(alone.exterior())).then(|| alone.into_inner().0)
    };
    let polygon = |rings: Vec<_>| {
        let mut rings = rings.into_iter().map(ring);
        Some(Polygon::new(rings.next()??, rings.flatten().collect()))
    };
    shapes.into_iter().filter_map(polygon).collect()
}
