//! From a face's loops to closed rings in the plane of its parameters.
//!
//! A loop that goes round a closed surface encloses nothing there. It bounds the face together with a second such loop,
//! or with a pole. A seam from one to the other, run once in each direction, then closes the ring.

use glam::DVec2;

use super::chart::{Corner, Loop, signed_area};
use super::{Ends, FaceError, Surface};
use crate::curve::{Fineness, MOST_STEPS, PROBES, TooFine, even_shares, lerp, subdivide};
use crate::mesh::constrained::surrounds;

pub(super) type Ring = Vec<Corner>;

impl Surface {
    /// The outer ring comes first. `has_outer` says that one of the loops is known to be around the face.
    pub(super) fn rings(&self, loops: Vec<Loop>, has_outer: bool, fineness: Fineness) -> Result<Vec<Ring>, FaceError> {
        let (mut round, closed): (Vec<_>, Vec<_>) = loops.into_iter().partition(|it| it.advance != DVec2::ZERO);
        let mut holes: Vec<Ring> = closed.into_iter().map(|it| it.corners).collect();
        holes.sort_by(|a, b| signed_area(a).abs().total_cmp(&signed_area(b).abs()));
        let outer = match (round.pop(), round.pop()) {
            _ if !round.is_empty() => return Err(FaceError::Unbounded),
            (Some(first), Some(second)) => self.band(first, second, &holes, fineness)?,
            (Some(only), None) => {
                let pole = self.pole_beside(&only).ok_or(FaceError::Unbounded)?;
                self.band(only, pole, &holes, fineness)?
            }
            (None, _) => match holes.pop_if(|largest| has_outer || signed_area(largest) > 0.0 || !self.is_closed()) {
                Some(largest) => largest,
                None => self.whole_around(&holes, fineness)?,
            },
        };
        let outline: Vec<DVec2> = outer.iter().map(|corner| corner.at).collect();
        Ok([outer].into_iter().chain(holes.into_iter().map(|hole| self.shifted_into(hole, &outline))).collect())
    }

    /// Whether it has no edge, as a sphere or a torus.
    fn is_closed(&self) -> bool {
        let ends_in_poles = |axis: usize| (0..2).all(|end| self.is_pole(1 - axis, self.ranges[axis].ends()[end]));
        (0..2).all(|axis| self.period(axis).is_some() || ends_in_poles(axis))
    }

    /// Whether the parameter `idle` changes nothing where the other has this value.
    fn is_pole(&self, idle: usize, other: f64) -> bool {
        let mut at = self.stated_extent()[0];
        at[1 - idle] = other;
        self.ranges[1 - idle].kind == Ends::Apart && self.idle_axis(at) == Some(idle)
    }

    /// The pole on the loop's left, or else the only one, as a loop that runs back.
    fn pole_beside(&self, round: &Loop) -> Option<Loop> {
        const STEPS: usize = 32;
        let axis = usize::from(round.advance.x == 0.0);
        let mut ends = self.ranges[1 - axis].ends();
        if round.advance.perp()[1 - axis] > 0.0 {
            ends.reverse();
        }
        let mut at = round.corners[0].at;
        at[1 - axis] = ends.into_iter().find(|&end| self.is_pole(axis, end))?;
        let point = self.point(at);
        let steps = even_shares(STEPS).into_iter().take(STEPS);
        let corners = steps.map(|share| Corner { at: at - round.advance * share, point }).collect();
        Some(Loop { corners, advance: -round.advance })
    }

    /// The ring around what lies between two loops that go round.
    fn band(&self, first: Loop, second: Loop, holes: &[Ring], fineness: Fineness) -> Result<Ring, FaceError> {
        let mut second = if first.advance.dot(second.advance) > 0.0 { second.reversed() } else { second };
        if (first.advance + second.advance).length() > 1e-6 * first.advance.length() {
            return Err(FaceError::Unbounded);
        }
        // Two loops part a torus into two bands, and the face is the one on their left.
        let across = usize::from(first.advance.x != 0.0);
        if let Some(period) = self.period(across) {
            let level =
                |it: &Loop| it.corners.iter().map(|corner| corner.at[across]).sum::<f64>() / it.corners.len() as f64;
            let left = first.advance.perp()[across].signum();
            let gap = level(&second) - level(&first);
            let shift = left * (gap * left).rem_euclid(period) - gap;
            second.corners.iter_mut().for_each(|corner| corner.at[across] += shift);
        }
        let (from, to) = self.seam_ends(&first, &second, holes);
        let first = once_round(&first, from, DVec2::ZERO);
        let (start, end) = (first[0].at, first[first.len() - 1].at);
        let mut shift = self.nearest_copy(second.corners[to].at, end) - second.corners[to].at;
        shift[across] = 0.0;
        let second = once_round(&second, to, shift);
        let mut seam = self.straight(end, second[0].at, fineness)?;
        seam.remove(0);
        let back = seam.iter().rev().map(|corner| Corner { at: corner.at + start - end, ..*corner }).collect();
        Ok([first, seam, second, back].concat())
    }

    /// A corner of each loop, between which a seam crosses no loop or hole, if there are such.
    fn seam_ends(&self, first: &Loop, second: &Loop, holes: &[Ring]) -> (usize, usize) {
        const TRIES: usize = 64;
        let along = usize::from(first.advance.x == 0.0);
        let beside = |at: DVec2, near: DVec2| {
            let mut copy = at;
            copy[along] = self.nearest_copy(at, near)[along];
            copy
        };
        let candidates = (0..first.corners.len()).step_by(first.corners.len().div_ceil(TRIES)).map(|from| {
            let start = first.corners[from].at;
            let gap = |to: usize| (beside(second.corners[to].at, start)[along] - start[along]).abs();
            (from, (0..second.corners.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0))
        });
        let crossings = |&(from, to): &(usize, usize)| {
            let start = first.corners[from].at;
            let seam = [start, beside(second.corners[to].at, start)];
            let rings = [&first.corners, &second.corners].into_iter().chain(holes);
            let sides = rings.flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
            let near = sides.map(|(a, b)| [beside(a.at, start), beside(b.at, beside(a.at, start))]);
            near.filter(|&side| straddles(seam, side) && straddles(side, seam)).count()
        };
        candidates.min_by_key(crossings).unwrap_or((0, 0))
    }

    /// The ring around all of a closed surface, with its seams opposite the largest hole.
    fn whole_around(&self, holes: &[Ring], fineness: Fineness) -> Result<Ring, FaceError> {
        let [mut low, mut high] = self.extent().ok_or(FaceError::Unbounded)?;
        if let Some(largest) = holes.last() {
            let middle = largest.iter().map(|corner| corner.at).sum::<DVec2>() / largest.len() as f64;
            for axis in 0..2 {
                if let Some(period) = self.period(axis) {
                    [low[axis], high[axis]] = [middle[axis] - period / 2.0, middle[axis] + period / 2.0];
                }
            }
        }
        Ok(self.rectangle(low, high, fineness)?)
    }

    pub(super) fn rectangle(&self, low: DVec2, high: DVec2, fineness: Fineness) -> Result<Ring, TooFine> {
        let corners = [low, low.with_x(high.x), high, low.with_y(high.y)];
        // Opposite sides get the same corners, since they may be one seam.
        let [us, vs] = self.grid_lines(low, high, fineness)?;
        let bottom = us[..us.len() - 1].iter().map(|&u| corners[0].with_x(u));
        let right = vs[..vs.len() - 1].iter().map(|&v| corners[1].with_y(v));
        let top = us[1..].iter().rev().map(|&u| corners[2].with_x(u));
        let left = vs[1..].iter().rev().map(|&v| corners[3].with_y(v));
        Ok(bottom.chain(right).chain(top).chain(left).map(|at| Corner { at, point: self.point(at) }).collect())
    }

    /// Corners along a straight line of the chart, without its end.
    fn straight(&self, from: DVec2, to: DVec2, fineness: Fineness) -> Result<Ring, TooFine> {
        let mut shares = subdivide(&[0.0, 1.0], MOST_STEPS, |first, last| {
            let point = |share| self.point(from.lerp(to, lerp(first, last, share)));
            fineness.steps([point(0.0), point(1.0)], PROBES.map(point))
        })?;
        shares.pop();
        Ok(shares
            .into_iter()
            .map(|share| from.lerp(to, share))
            .map(|at| Corner { at, point: self.point(at) })
            .collect())
    }

    /// The copy of a hole that lies within the outline.
    fn shifted_into(&self, mut hole: Ring, outline: &[DVec2]) -> Ring {
        let middle = outline.iter().sum::<DVec2>() / outline.len() as f64;
        let probe = hole[0].at.midpoint(hole[1].at);
        let nearest = self.nearest_copy(probe, middle);
        let periods = DVec2::from([0, 1].map(|axis| self.period(axis).unwrap_or(0.0)));
        let mut copies =
            [DVec2::ZERO, DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y].into_iter().map(|by| nearest + by * periods);
        let shift = copies.find(|&copy| surrounds(outline, copy)).unwrap_or(nearest) - probe;
        hole.iter_mut().for_each(|corner| corner.at += shift);
        hole
    }
}

/// The loop's corners from one of them round to the same again.
fn once_round(round: &Loop, start: usize, shift: DVec2) -> Ring {
    let moved = |by: DVec2| move |corner: &Corner| Corner { at: corner.at + by, ..*corner };
    let (before, after) = (&round.corners[..=start], &round.corners[start..]);
    after.iter().map(moved(shift)).chain(before.iter().map(moved(shift + round.advance))).collect()
}

/// Whether the ends of `other` lie on different sides of the line. An end on the line is to its right.
fn straddles([from, to]: [DVec2; 2], other: [DVec2; 2]) -> bool {
    let is_shared = other.iter().any(|end| end.abs_diff_eq(from, 1e-9) || end.abs_diff_eq(to, 1e-9));
    let [first, second] = other.map(|end| (to - from).perp_dot(end - from) > 0.0);
    first != second && !is_shared
}
