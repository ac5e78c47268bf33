//! The shortest walks to the nearest of some goals. One search, Dijkstra's from all the goals at once, serves every start.

use super::walkways::{Spot, Walkways};
use crate::building::Building;
use crate::measurement::Lack;
use glam::DVec3;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy)]
enum Next {
    Turn(usize),
    Goal(DVec3),
}

/// How a shortest walk goes on from somewhere.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) length: f64,
    next: Next,
}

pub(super) struct Field {
    /// From each turn.
    ways: Vec<Option<Way>>,
    /// By sheet and triangle.
    goals: FxHashMap<(usize, usize), Vec<DVec3>>,
}

impl Field {
    pub(super) fn toward(goals: &[Spot], walkways: &Walkways, building: &Building) -> Result<Self, Lack> {
        let mut ways = vec![None::<Way>; walkways.turns.len()];
        // The bits of lengths, which are never negative, sort as the lengths do.
        let mut pending = BinaryHeap::new();
        let offer = |ways: &mut [Option<Way>], pending: &mut BinaryHeap<_>, from: &Spot, at: DVec3, way: Way| {
            walkways.each_turn_in_sight(from, |turn| {
                let length = way.length + walkways.turns[turn].at.distance(at);
                if ways[turn].is_none_or(|known| length < known.length - 1e-9) {
                    ways[turn] = Some(Way { length, ..way });
                    pending.push(Reverse((length.to_bits(), turn)));
                }
            });
        };
        let mut by_triangle = FxHashMap::<_, Vec<_>>::default();
        for goal in goals {
            building.go_on()?;
            by_triangle.entry((goal.sheet, goal.triangle)).or_default().push(goal.at);
            offer(&mut ways, &mut pending, goal, goal.at, Way { length: 0.0, next: Next::Goal(goal.at) });
        }
        while let Some(Reverse((bits, index))) = pending.pop() {
            let (length, turn) = (f64::from_bits(bits), &walkways.turns[index]);
            if ways[index].is_some_and(|known| known.length == length) {
                building.go_on()?;
                for spot in &turn.spots {
                    offer(&mut ways, &mut pending, spot, turn.at, Way { length, next: Next::Turn(index) });
                }
            }
        }
        Ok(Self { ways, goals: by_triangle })
    }

    /// `None` if there is none.
    pub(super) fn way_from(&self, start: &Spot, walkways: &Walkways) -> Option<Way> {
        let mut best = None::<Way>;
        let mut offer = |length: f64, next| {
            if best.is_none_or(|known| length < known.length) {
                best = Some(Way { length, next });
            }
        };
        walkways.sheets[start.sheet].look(start.at.truncate(), start.triangle, |triangle, angle| {
            let is_in_sight = |point: DVec3| angle.holds((point - start.at).truncate());
            for &goal in self.goals.get(&(start.sheet, triangle)).into_iter().flatten().filter(|&&it| is_in_sight(it)) {
                offer(start.at.distance(goal), Next::Goal(goal));
            }
            for &turn in &walkways.turns_in[start.sheet][triangle] {
                let at = walkways.turns[turn].at;
                if let Some(onward) = self.ways[turn].filter(|_| is_in_sight(at)) {
                    offer(start.at.distance(at) + onward.length, Next::Turn(turn));
                }
            }
        });
        best
    }

    pub(super) fn route(&self, start: &Spot, way: Way, walkways: &Walkways) -> Vec<DVec3> {
        let onward = |way: &Way| if let Next::Turn(turn) = way.next { self.ways[turn] } else { None };
        let points = std::iter::successors(Some(way), onward).map(|way| match way.next {
            Next::Turn(turn) => walkways.turns[turn].at,
            Next::Goal(at) => at,
        });
        [start.at].into_iter().chain(points).collect()
    }
}
