//! Exact surfaces, in metres, and faces on them. This module knows no IFC.
//!
//! A [`Surface`] gives a point for two parameters, u and v. A face is the part within loops of points in space:
//! [`chart`] draws those loops in the parameters, and [`face`] fills them with triangles.

mod chart;
mod error;
mod face;
mod kinds;
mod seams;

use glam::{DMat2, DVec2};

pub(crate) use self::chart::Bound;
pub(crate) use self::error::FaceError;
pub(crate) use self::face::Face;
use crate::curve::NEWTON_STEPS;
use crate::math::{NOISE, Vector};

/// The values that one of a surface's parameters takes.
#[derive(Clone)]
pub(crate) struct Range {
    /// The surface is smooth between these. The first and the last are the ends.
    breaks: Vec<f64>,
    kind: Ends,
    /// What a parameter of 1 in a file is worth here.
    unit: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Ends {
    Apart,
    /// The surface closes, and its parameter goes round.
    Joined,
    /// The parameter may go beyond them.
    None,
}

impl Range {
    fn ends(&self) -> [f64; 2] {
        [self.breaks[0], self.breaks[self.breaks.len() - 1]]
    }

    fn size(&self) -> f64 {
        self.ends()[1] - self.ends()[0]
    }

    fn period(&self) -> Option<f64> {
        (self.kind == Ends::Joined).then(|| self.size())
    }

    /// The breaks of a surface that has several stretches, with their copies in the period that follows `low`.
    fn kinks_around(&self, low: f64) -> Vec<f64> {
        if self.breaks.len() == 2 {
            return Vec::new();
        }
        let copy = |at: f64| self.period().map_or(at, |period| low + (at - low).rem_euclid(period));
        let mut kinks: Vec<f64> = self.breaks[1..].iter().copied().map(copy).collect();
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
    }

    /// The value between the ends that stands for this one.
    fn within(&self, value: f64) -> f64 {
        let [low, high] = self.ends();
        match self.kind {
            Ends::Apart => value.max(low).min(high),
            Ends::Joined => low + (value - low).rem_euclid(high - low),
            Ends::None => value,
        }
    }
}

/// It faces the side from which u turns anticlockwise into v.
pub(crate) struct Surface {
    point: Box<dyn Fn(DVec2) -> Vector>,
    /// Parameters that are near those of a point.
    guess: Box<dyn Fn(Vector) -> DVec2>,
    ranges: [Range; 2],
}

impl Surface {
    pub(crate) fn point(&self, at: DVec2) -> Vector {
        (self.point)(self.within(at))
    }

    /// Parameters as a file gives them.
    pub(crate) fn in_own_units(&self, written: DVec2) -> DVec2 {
        written * DVec2::new(self.ranges[0].unit, self.ranges[1].unit)
    }

    /// The lowest and the highest parameters. `None` if it is endless.
    pub(crate) fn extent(&self) -> Option<[DVec2; 2]> {
        self.ranges.iter().all(|range| range.kind != Ends::None).then(|| self.stated_extent())
    }

    /// As far as it was stated, though it may go on.
    pub(crate) fn stated_extent(&self) -> [DVec2; 2] {
        [0, 1].map(|end| DVec2::new(self.ranges[0].ends()[end], self.ranges[1].ends()[end]))
    }

    pub(crate) fn period(&self, axis: usize) -> Option<f64> {
        self.ranges[axis].period()
    }

    pub(crate) fn normal(&self, at: DVec2) -> Vector {
        let [along_u, along_v] = self.derivatives(at);
        along_u.cross(along_v).normalize_or_zero()
    }

    /// The parameters of a point that is on the surface or near it. `hint` has those of a neighbour.
    pub(crate) fn locate(&self, point: Vector, hint: Option<DVec2>) -> DVec2 {
        let gap = |at: DVec2| self.point(at).distance(point);
        let from_hint = hint.map(|hint| self.descend(point, hint));
        if let Some(found) = from_hint.filter(|&at| gap(at) < NOISE / 10.0) {
            return found;
        }
        let from_guess = self.descend(point, (self.guess)(point));
        from_hint.filter(|&at| gap(at) < gap(from_guess)).unwrap_or(from_guess)
    }

    /// The farthest that any of some of the points is from it.
    pub(crate) fn misfit(&self, points: &[Vector]) -> f64 {
        const MOST_TRIED: usize = 32;
        let mut hint = None;
        let gaps = points.iter().step_by(points.len().div_ceil(MOST_TRIED).max(1)).map(|&point| {
            let at = self.locate(point, hint);
            hint = Some(at);
            self.point(at).distance(point)
        });
        gaps.fold(0.0, f64::max)
    }

    /// Gauss and Newton's method, which halves a step that leads away.
    fn descend(&self, point: Vector, start: DVec2) -> DVec2 {
        let mut at = self.within(start);
        for _ in 0..2 * NEWTON_STEPS {
            let short = point - self.point(at);
            let [u, v] = self.derivatives(at);
            // At a pole one derivative vanishes, and the damping keeps that parameter as it is.
            let damping = 1e-12
                * (u.length_squared() * self.ranges[0].size().powi(2)
                    + v.length_squared() * self.ranges[1].size().powi(2));
            let [uu, vv] = [(u, 0), (v, 1)]
                .map(|(along, axis)| along.length_squared() + damping / self.ranges[axis].size().powi(2));
            let step = DMat2::from_cols_array(&[uu, u.dot(v), u.dot(v), vv]).inverse()
                * DVec2::new(u.dot(short), v.dot(short));
            if !step.is_finite() || (u * step.x + v * step.y).length() < 1e-10 {
                break;
            }
            let mut tries = (0..6).map(|halvings| self.within(at + step / f64::from(1 << halvings)));
            let Some(nearer) = tries.find(|&next| self.point(next).distance(point) < short.length()) else { break };
            at = nearer;
        }
        at
    }

    fn within(&self, at: DVec2) -> DVec2 {
        DVec2::new(self.ranges[0].within(at.x), self.ranges[1].within(at.y))
    }

    fn derivatives(&self, at: DVec2) -> [Vector; 2] {
        [0, 1].map(|axis| {
            let range = &self.ranges[axis];
            let mut ends = [at, at];
            for (end, sign) in ends.iter_mut().zip([-1.0, 1.0]) {
                end[axis] += sign * 1e-5 * range.size();
                if range.kind == Ends::Apart {
                    end[axis] = range.within(end[axis]);
                }
            }
            (self.point(ends[1]) - self.point(ends[0])) / (ends[1][axis] - ends[0][axis])
        })
    }

    /// The parameter that changes nothing here, as the longitude at a pole or the angle at a cone's tip.
    fn idle_axis(&self, at: DVec2) -> Option<usize> {
        let here = self.point(at);
        (0..2).find(|&axis| {
            let range = &self.ranges[axis];
            [0.0, 0.3, 0.6, 0.9].iter().all(|share| {
                let mut other = at;
                other[axis] = range.ends()[0] + share * range.size();
                self.point(other).distance(here) < 10.0 * NOISE
            })
        })
    }
}
