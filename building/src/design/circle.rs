//! The largest circle in a figure.
//!
//! Squares are quartered, the most promising first. No point of a square has more room than its middle has, plus half its
//! diagonal, so most are soon ruled out. Each keeps only the sides that could be the nearest to one of its points.

use crate::figure::Figure;
use glam::DVec2;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::f64::consts::SQRT_2;
use std::rc::Rc;

/// In metres. A last climb then finds the very top.
const PRECISION: f64 = 0.004;
const MOST_SQUARES: usize = 2_000_000;

type Side = [DVec2; 2];

struct Square {
    middle: DVec2,
    half: f64,
    /// From its middle to the nearest side, and negative outside.
    room: f64,
    sides: Rc<[Side]>,
}

impl Square {
    fn promise(&self) -> f64 {
        self.room + self.half * SQRT_2
    }
}

impl Ord for Square {
    fn cmp(&self, other: &Self) -> Ordering {
        self.promise().total_cmp(&other.promise())
    }
}

impl PartialOrd for Square {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Square {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Square {}

/// Its centre and its radius. `None` if the figure is empty, or too much work.
pub(super) fn largest_circle(figure: &Figure) -> Option<(DVec2, f64)> {
    let (all, [low, high]): (Rc<[Side]>, _) = (figure.sides().collect(), figure.bounds());
    let room_at = |point| nearest(&all, point) * if figure.contains(point) { 1.0 } else { -1.0 };
    let mut best = figure.point_within().map(DVec2::from).map(|point| (point, room_at(point)))?;
    let middle = low.midpoint(high);
    let whole =
        Square { middle, half: (high - low).max_element() / 2.0, room: room_at(middle), sides: Rc::clone(&all) };
    let mut pending = BinaryHeap::from([whole]);
    for _ in 0..MOST_SQUARES {
        let Some(square) = pending.pop().filter(|it| it.promise() > best.1 + PRECISION) else {
            return Some(climb(best, room_at));
        };
        let diagonal = 2.0 * SQRT_2 * square.half;
        let may_be_nearest = |side: &Side| distance(*side, square.middle) <= square.room.abs() + diagonal;
        let sides: Rc<[Side]> = square.sides.iter().copied().filter(may_be_nearest).collect();
        let half = square.half / 2.0;
        for corner in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
            let middle = square.middle + DVec2::from(corner) * half;
            let is_inside = if square.room.abs() > half * SQRT_2 { square.room > 0.0 } else { figure.contains(middle) };
            let room = nearest(&sides, middle) * if is_inside { 1.0 } else { -1.0 };
            if room > best.1 {
                best = (middle, room);
            }
            pending.push(Square { middle, half, room, sides: Rc::clone(&sides) });
        }
    }
    None
}

/// Takes ever smaller steps toward more room.
fn climb(mut best: (DVec2, f64), room_at: impl Fn(DVec2) -> f64) -> (DVec2, f64) {
    let mut step = PRECISION;
    for _ in 0..100 {
        let around = (0..12).map(|turn| best.0 + DVec2::from_angle(f64::from(turn * 30).to_radians()) * step);
        match around.map(|point| (point, room_at(point))).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some(better) if better.1 > best.1 + 1e-7 => best = better,
            _ if step < 1e-5 => break,
            _ => step /= 2.0,
        }
    }
    best
}

fn nearest(sides: &[Side], point: DVec2) -> f64 {
    sides.iter().map(|&side| distance(side, point)).fold(f64::INFINITY, f64::min)
}

fn distance([from, to]: Side, point: DVec2) -> f64 {
    let share = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    (point - from).distance((to - from) * share.clamp(0.0, 1.0))
}
