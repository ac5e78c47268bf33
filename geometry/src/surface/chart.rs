//! A face's loops, drawn in the parameters of its surface.
//!
//! Two things make that more than a look-up. On a closed surface a parameter repeats, so each corner takes the value
//! nearest to the last one's, and a loop that goes round ends a whole period from its start. At a pole one parameter is
//! idle, so the one point becomes a stretch of the chart's edge.

use glam::DVec2;

use super::Surface;
use crate::math::Vector;

/// A loop of points on a surface. None repeats the first.
pub(crate) struct Bound {
    /// With the face on their left, seen from the side that the surface faces.
    pub(crate) points: Vec<Vector>,
    /// The face is on its inside, whichever way it runs.
    pub(crate) is_outer: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub(super) at: DVec2,
    /// Neighbouring faces have the same, so this is kept though it may be a little off the surface.
    pub(super) point: Vector,
}

pub(super) struct Loop {
    pub(super) corners: Vec<Corner>,
    /// From the first corner to where the loop comes back to it: zero, unless it goes round the surface.
    pub(super) advance: DVec2,
}

impl Loop {
    pub(super) fn reversed(mut self) -> Self {
        self.corners.reverse();
        Self { advance: -self.advance, ..self }
    }
}

/// Twice the area within the corners, which is positive if they run anticlockwise.
pub(super) fn signed_area(corners: &[Corner]) -> f64 {
    corners.windows(2).map(|side| (side[0].at - corners[0].at).perp_dot(side[1].at - corners[0].at)).sum()
}

impl Surface {
    /// The parameters that stand for `at` and are nearest to `near`.
    pub(super) fn nearest_copy(&self, mut at: DVec2, near: DVec2) -> DVec2 {
        for axis in 0..2 {
            if let Some(period) = self.period(axis) {
                at[axis] += ((near[axis] - at[axis]) / period).round() * period;
            }
        }
        at
    }

    /// `None` if it is only a pole or a point.
    pub(super) fn chart(&self, bound: &Bound) -> Option<Loop> {
        let mut hint = None;
        let mut located = Vec::new();
        for &point in &bound.points {
            let at = self.locate(point, hint);
            let idle_axis = self.idle_axis(at);
            hint = Some(at).filter(|_| idle_axis.is_none());
            located.push((Corner { at, point }, idle_axis));
        }
        located
            .dedup_by(|next, last| next.1.is_some() && last.1.is_some() && next.0.point.distance(last.0.point) < 1e-3);
        // Begun just after a pole, a loop's last step is at that pole, and closes it whatever the parameter is there.
        let count = Some(located.len()).filter(|&count| count > 1)?;
        let is_after_pole =
            |&index: &usize| located[index].1.is_none() && located[(index + count - 1) % count].1.is_some();
        let start = (0..count).find(is_after_pole).unwrap_or(0);
        located.rotate_left(start);
        let first = Some(located[0]).filter(|first| first.1.is_none())?.0;
        let mut corners = vec![first];
        for (index, &(corner, idle_axis)) in located.iter().enumerate().skip(1) {
            let last = corners[corners.len() - 1].at;
            let mut at = self.nearest_copy(corner.at, last);
            let Some(axis) = idle_axis else {
                corners.push(Corner { at, ..corner });
                continue;
            };
            at[axis] = last[axis];
            corners.push(Corner { at, ..corner });
            at[axis] = match located.get(index + 1) {
                Some((next, _)) => self.across_pole(axis, at, last, next.at[axis]),
                None => first.at[axis],
            };
            corners.push(Corner { at, ..corner });
        }
        let advance = self.nearest_copy(first.at, corners[corners.len() - 1].at) - first.at;
        Some(Loop { corners: self.with_pole_steps(corners), advance })
    }

    /// The idle parameter with which a loop leaves a pole that it reached from `last`, keeping the face on its left.
    fn across_pole(&self, axis: usize, pole: DVec2, last: DVec2, next: f64) -> f64 {
        let Some(period) = self.period(axis) else { return next };
        let sign = (pole - last).perp()[axis].signum();
        let step = ((next - pole[axis]) * sign).rem_euclid(period);
        let is_way_back = step.min(period - step) < 1e-4 * period;
        pole[axis] + sign * if is_way_back { period } else { step }
    }

    /// Divides each stretch that is one point in space, or all triangles there would meet at its two ends.
    fn with_pole_steps(&self, corners: Vec<Corner>) -> Vec<Corner> {
        const STEPS: u32 = 32;
        let mut divided = Vec::with_capacity(corners.len());
        for (index, &corner) in corners.iter().enumerate() {
            divided.push(corner);
            if let Some(next) = corners.get(index + 1).filter(|next| next.point == corner.point && next.at != corner.at)
            {
                let between = (1..STEPS).map(|step| corner.at.lerp(next.at, f64::from(step) / f64::from(STEPS)));
                divided.extend(between.map(|at| Corner { at, ..corner }));
            }
        }
        divided
    }
}
