//! Cuts lines and outlines wherever they meet. Each piece and each node is then wholly in a plan's interior, on its
//! boundary or outside it, so one point tells which.

use super::Outcome;
use super::error::NoValue;
use super::plan::{Plan, key};
use crate::Budget;
use crate::limits::budget::OrAbort;
use geo::line_intersection::line_intersection;
use geo::{Coord, Line, LineIntersection, LinesIter};
use rstar::primitives::{GeomWithData, Line as Edge};
use rstar::{AABB, RTree, RTreeObject};
use rustc_hash::FxHashSet;

/// The libraries that work on the same segments afterwards cannot be stopped.
const MOST_CROSSINGS: usize = 1_000_000;
/// Of the largest coordinate: how far rounding may put a crossing off its segments.
const ROUNDING: f64 = 1e-13;

fn edge(segment: Line) -> Edge<[f64; 2]> {
    Edge::new(segment.start.into(), segment.end.into())
}

/// Visits each two segments that meet, by their indexes, the lower first.
pub(super) fn each_crossing(
    segments: &[Line],
    budget: &Budget,
    mut visit: impl FnMut([usize; 2], LineIntersection<f64>),
) -> Outcome<()> {
    let tree =
        RTree::bulk_load(segments.iter().zip(0_usize..).map(|(&it, at)| GeomWithData::new(edge(it), at)).collect());
    let mut crossings = 0;
    for (first, &segment) in segments.iter().enumerate() {
        budget.check().or_abort();
        let near = tree.locate_in_envelope_intersecting(edge(segment).envelope());
        for second in near.map(|other| other.data).filter(|&second| second > first) {
            if let Some(crossing) = line_intersection(segment, segments[second]) {
                crossings += usize::from(crossing.is_proper());
                visit([first, second], crossing);
            }
        }
        if crossings > MOST_CROSSINGS {
            return Err(NoValue::TooIntricate);
        }
    }
    Ok(())
}

pub(super) struct Noded {
    /// In the order and the direction of their lines. One that several lines share is here once.
    pub(super) pieces: Vec<Line>,
    pub(super) nodes: Vec<Coord>,
    /// Points that are nearer count as one.
    pub(super) tolerance: f64,
}

impl Noded {
    pub(super) fn of(plans: &[&Plan], budget: &Budget) -> Outcome<Self> {
        let segments: Vec<_> = plans.iter().flat_map(|plan| plan.segments()).collect();
        let mut cuts: Vec<_> = segments.iter().map(|segment| vec![segment.start, segment.end]).collect();
        each_crossing(&segments, budget, |both, crossing| {
            let points = match crossing {
                LineIntersection::SinglePoint { intersection, .. } => [intersection; 2],
                LineIntersection::Collinear { intersection } => [intersection.start, intersection.end],
            };
            both.into_iter().for_each(|index| cuts[index].extend(points));
        })?;
        let vertices = || plans.iter().flat_map(|plan| plan.vertices());
        let tolerance = ROUNDING * vertices().map(|at| at.x.abs().max(at.y.abs())).fold(0.0, f64::max);
        let mut pieces = Vec::new();
        for (segment, points) in segments.iter().zip(&mut cuts) {
            let along =
                |point: &Coord| (point.x - segment.start.x) * segment.dx() + (point.y - segment.start.y) * segment.dy();
            points.sort_by(|a, b| along(a).total_cmp(&along(b)));
            points.dedup_by(|next, last| (next.x - last.x).hypot(next.y - last.y) <= 16.0 * tolerance);
            pieces.extend(points.windows(2).map(|ends| Line::new(ends[0], ends[1])));
        }
        let mut seen = FxHashSet::default();
        pieces
            .retain(|piece| seen.insert([key(piece.start).min(key(piece.end)), key(piece.start).max(key(piece.end))]));
        let mut seen = FxHashSet::default();
        let nodes = vertices().chain(cuts.into_iter().flatten()).filter(|&node| seen.insert(key(node))).collect();
        Ok(Self { pieces, nodes, tolerance })
    }
}

pub(super) fn middle(piece: &Line) -> Coord {
    (piece.start + piece.end) / 2.0
}

/// In the order of the rows and columns of a nine-intersection matrix.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Location {
    Interior,
    Boundary,
    Exterior,
}

pub(super) struct Locator<'a> {
    rings: RTree<Edge<[f64; 2]>>,
    lines: RTree<Edge<[f64; 2]>>,
    ends: RTree<[f64; 2]>,
    points: RTree<[f64; 2]>,
    tolerance: f64,
    budget: &'a Budget,
}

impl<'a> Locator<'a> {
    pub(super) fn new(plan: &Plan, tolerance: f64, budget: &'a Budget) -> Self {
        let tree = |points: &[Coord]| RTree::bulk_load(points.iter().map(|&point| point.into()).collect());
        Self {
            rings: RTree::bulk_load(plan.areas.lines_iter().map(edge).collect()),
            lines: RTree::bulk_load(plan.lines.iter().flat_map(|line| line.lines()).map(edge).collect()),
            ends: tree(&plan.line_ends()),
            points: tree(&plan.points),
            tolerance,
            budget,
        }
    }

    /// For the middle of a piece, on which a lone point may lie without holding the piece.
    pub(super) fn of_piece(&self, piece: &Line) -> Location {
        self.among_areas_and_lines(middle(piece))
    }

    pub(super) fn of_node(&self, node: Coord) -> Location {
        match self.among_areas_and_lines(node) {
            Location::Interior if self.is_near(&self.ends, node) && !self.is_in_an_area(node) => Location::Boundary,
            Location::Exterior if self.is_near(&self.points, node) => Location::Interior,
            location => location,
        }
    }

    fn among_areas_and_lines(&self, point: Coord) -> Location {
        self.budget.check().or_abort();
        if self.is_near(&self.rings, point) {
            Location::Boundary
        } else if self.is_near(&self.lines, point) || self.is_in_an_area(point) {
            Location::Interior
        } else {
            Location::Exterior
        }
    }

    /// By the rings that a ray to the east crosses, for a point that is on none.
    fn is_in_an_area(&self, Coord { x, y }: Coord) -> bool {
        let crosses = |&&Edge { from, to }: &&Edge<[f64; 2]>| {
            (from[1] > y) != (to[1] > y) && from[0] - x + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]) > 0.0
        };
        self.rings.locate_in_envelope_intersecting(AABB::from_corners([x, y], [f64::MAX, y])).filter(crosses).count()
            % 2
            == 1
    }

    fn is_near<T>(&self, tree: &RTree<T>, point: Coord) -> bool
    where
        T: RTreeObject<Envelope = AABB<[f64; 2]>> + rstar::PointDistance,
    {
        tree.locate_within_distance(point.into(), self.tolerance.powi(2)).next().is_some()
    }
}
