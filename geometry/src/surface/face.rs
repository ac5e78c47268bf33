//! Triangles for a face on a curved surface.
//!
//! The face is triangulated in its parameters, which are scaled so that a step of 1 along either bends by about the chord
//! error. A cylinder so gets strips of its full length. The loops' own points are the only ones on the boundary, so that
//! the face meets its neighbours. Within, a grid gives the first points, and each triangle that strays gets another.

use glam::DVec2;
use rustc_hash::FxHashSet;

use super::chart::Loop;
use super::seams::Ring;
use super::{Bound, FaceError, Surface};
use crate::curve::{Fineness, MOST_STEPS, PROBES, TooFine, even_shares, lerp, subdivide};
use crate::math::Vector;
use crate::mesh::constrained::{Constrained, Fill};
use crate::mesh::repair::Soup;

const MOST_POINTS: usize = 300_000;
const MOST_ROUNDS: usize = 24;

pub(crate) struct Face {
    /// It faces the way that the surface does.
    pub(crate) soup: Soup,
    /// Its loops cross, or its triangles could not be brought near enough to the surface.
    pub(crate) is_rough: bool,
}

impl Surface {
    pub(crate) fn face(&self, bounds: &[Bound], fineness: Fineness) -> Result<Face, FaceError> {
        let loops = bounds.iter().filter_map(|bound| self.chart(bound)).collect();
        let has_outer = bounds.iter().any(|bound| bound.is_outer);
        self.fill(&self.rings(loops, has_outer, fineness)?, fineness)
    }

    /// What lies between the lowest and the highest parameters.
    pub(crate) fn patch(&self, low: DVec2, high: DVec2, fineness: Fineness) -> Result<Face, FaceError> {
        self.fill(&[self.rectangle(low, high, fineness)?], fineness)
    }

    pub(crate) fn patch_with_holes(
        &self,
        low: DVec2,
        high: DVec2,
        holes: &[Bound],
        fineness: Fineness,
    ) -> Result<Face, FaceError> {
        let mut loops: Vec<_> = holes.iter().filter_map(|hole| self.chart(hole)).collect();
        loops.push(Loop { corners: self.rectangle(low, high, fineness)?, advance: DVec2::ZERO });
        self.fill(&self.rings(loops, true, fineness)?, fineness)
    }

    /// The values of u and of v between which chords follow the surface.
    pub(super) fn grid_lines(&self, low: DVec2, high: DVec2, fineness: Fineness) -> Result<[Vec<f64>; 2], TooFine> {
        const LINES: usize = 6;
        let along = |axis: usize| {
            let kinks = self.ranges[axis].kinks_around(low[axis]).into_iter();
            let margin = 1e-3 * (high[axis] - low[axis]);
            let within = kinks.filter(|&at| at > low[axis] + margin && at < high[axis] - margin);
            let breaks: Vec<f64> = [low[axis]].into_iter().chain(within).chain([high[axis]]).collect();
            subdivide(&breaks, MOST_STEPS, |from, to| {
                let on_line = |across: f64| {
                    let point = |share| {
                        let mut at = low.lerp(high, across);
                        at[axis] = lerp(from, to, share);
                        self.point(at)
                    };
                    fineness.steps([point(0.0), point(1.0)], PROBES.map(point))
                };
                even_shares(LINES).into_iter().map(on_line).fold(0.0, f64::max)
            })
        };
        Ok([along(0)?, along(1)?])
    }

    fn fill(&self, rings: &[Ring], fineness: Fineness) -> Result<Face, FaceError> {
        let corners = rings.concat();
        let low = corners.iter().map(|corner| corner.at).fold(DVec2::INFINITY, DVec2::min);
        let high = corners.iter().map(|corner| corner.at).fold(DVec2::NEG_INFINITY, DVec2::max);
        let lines = self.grid_lines(low, high, fineness)?;
        if lines[0].len() * lines[1].len() > MOST_POINTS {
            return Err(FaceError::TooFine);
        }
        let scale = DVec2::from(lines.each_ref().map(|lines| (lines.len() - 1) as f64)) / (high - low);
        let scaled = |ring: &Ring| ring.iter().map(|corner| (corner.at - low) * scale).collect();
        let mut area = Constrained::new(rings.iter().map(scaled).collect(), Fill::EvenOdd).ok_or(FaceError::NoArea)?;
        clear_of(rings, &lines).into_iter().for_each(|at| area.insert((at - low) * scale));
        let mut points = Vec::<(DVec2, Vector)>::new();
        let mut round = 0;
        let (triangles, is_settled) = loop {
            let added = area.nodes().skip(points.len()).map(|node| node.at / scale + low);
            points.extend(added.map(|at| (at, self.point(at))));
            let triangles = area.triangles();
            let strays = self.strays(&triangles, &points, 2.1 * fineness.largest);
            if strays.is_empty() || round == MOST_ROUNDS {
                break (triangles, strays.is_empty());
            }
            if points.len() + strays.len() > MOST_POINTS {
                return Err(FaceError::TooFine);
            }
            strays.into_iter().for_each(|at| area.insert((at - low) * scale));
            round += 1;
        };
        let nodes = area.nodes().zip(&points);
        let vertices =
            nodes.map(|(node, &(_, point))| node.corner.map_or(point, |index| corners[index].point)).collect();
        let triangles = triangles.into_iter().map(|(corners, _)| corners).collect();
        Ok(Face { soup: Soup { vertices, triangles, curved: true }, is_rough: area.has_crossings || !is_settled })
    }

    /// For each triangle that is farther from the surface than the limit, the parameters of its worst place.
    fn strays(&self, triangles: &[([u32; 3], [bool; 3])], points: &[(DVec2, Vector)], limit: f64) -> Vec<DVec2> {
        let mut seen = FxHashSet::default();
        let worst_places = triangles.iter().filter_map(|&(corners, is_bound)| {
            let [a, b, c] = corners.map(|corner| points[corner as usize]);
            let sides = [(a, b), (b, c), (c, a)].into_iter().zip(is_bound).filter(|(_, is_bound)| !is_bound);
            let middles = sides.map(|((from, to), _)| (from.0.midpoint(to.0), from.1.midpoint(to.1)));
            let places = middles.chain([((a.0 + b.0 + c.0) / 3.0, (a.1 + b.1 + c.1) / 3.0)]);
            let errors = places.map(|(at, on_triangle)| (at, self.error_at(at, on_triangle, limit)));
            errors.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, error)| error > limit).map(|(at, _)| at)
        });
        worst_places.filter(|at| seen.insert(at.to_array().map(f64::to_bits))).collect()
    }

    /// How far a point is from the surface near these parameters. Below `limit` it may be too large.
    fn error_at(&self, at: DVec2, point: Vector, limit: f64) -> f64 {
        let gap = self.point(at).distance(point);
        // Parameters are not even in space, so part of that gap lies along the surface.
        if gap <= limit { gap } else { self.point(self.descend(point, at)).distance(point) }
    }
}

/// The grid's inner points, but for those beside a ring, which would make slivers.
fn clear_of(rings: &[Ring], lines: &[Vec<f64>; 2]) -> Vec<DVec2> {
    let nearest_line = |axis: usize, value: f64| {
        let lines = &lines[axis];
        let above = lines.partition_point(|&line| line < value).clamp(1, lines.len() - 1);
        above - usize::from(value - lines[above - 1] < lines[above] - value)
    };
    let node = |at: DVec2| [nearest_line(0, at.x), nearest_line(1, at.y)];
    let mut taken = FxHashSet::default();
    for (from, to) in rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))) {
        let ([u0, v0], [u1, v1]) = (node(from.at), node(to.at));
        let steps = 2 * (u0.abs_diff(u1) + v0.abs_diff(v1)) + 1;
        taken.extend(even_shares(steps).into_iter().map(|share| node(from.at.lerp(to.at, share))));
    }
    let [us, vs] = lines;
    let inner = (1..us.len() - 1).flat_map(|u| (1..vs.len() - 1).map(move |v| [u, v]));
    inner.filter(|node| !taken.contains(node)).map(|[u, v]| DVec2::new(us[u], vs[v])).collect()
}
