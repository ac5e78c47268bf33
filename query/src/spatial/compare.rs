//! Compares shapes within a query's time limit, and remembers how pairs of them lie.

use super::measure::Measure;
use super::pair_cache::{Answer, Answers, PAIRS};
use super::shapes::Shapes;
use crate::limits::budget::OrAbort;
use crate::warnings::Doubt;
use purlin_geometry::{Overlap, Pair, Relation, Shape, TOLERANCE};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ptr;
use std::sync::Arc;

impl Shapes {
    pub(crate) fn relation(&self, a: &Shape, b: &Shape, tolerance: f64) -> Relation {
        if gap(a, b) > tolerance {
            Relation::Disjoint
        } else if ptr::eq(a, b) {
            Relation::Equals
        } else if a.id() > b.id() {
            self.relation(b, a, tolerance).converse()
        } else {
            self.recall(&PAIRS.relations, a, b, tolerance, |pair| pair.relate(tolerance))
        }
    }

    pub(crate) fn meet(&self, a: &Shape, b: &Shape, tolerance: f64) -> bool {
        ptr::eq(a, b)
            || gap(a, b) <= tolerance && self.recall(&PAIRS.meetings, a, b, tolerance, |pair| pair.meet(tolerance))
    }

    pub(crate) fn is_within(&self, inner: &Shape, outer: &Shape, tolerance: f64) -> bool {
        let key = [inner.id(), outer.id(), tolerance.to_bits()];
        ptr::eq(inner, outer)
            || self.recall_by(&PAIRS.containments, key, [inner, outer], |pair| pair.is_within(tolerance))
    }

    pub(crate) fn lies_toward(&self, a: &Shape, b: &Shape, direction: [f64; 3], strictly: bool) -> bool {
        let key = [
            a.id(),
            b.id(),
            BuildHasherDefault::<DefaultHasher>::default().hash_one((direction.map(f64::to_bits), strictly)),
        ];
        self.recall_by(&PAIRS.directions, key, [a, b], |pair| pair.lies_toward(direction, strictly))
    }

    pub(crate) fn are_closer_than(&self, a: &Shape, b: &Shape, limit: f64) -> bool {
        gap(a, b) < limit
            && (ptr::eq(a, b) || self.recall(&PAIRS.nearnesses, a, b, limit, |pair| pair.closer_than(limit)))
    }

    pub(crate) fn distance(&self, a: &Shape, b: &Shape) -> f64 {
        self.recall(&PAIRS.distances, a, b, 0.0, |pair| pair.distance())
    }

    /// The distance if it is less than `limit`, which is quicker to find than the distance alone.
    pub(crate) fn distance_if_below(&self, a: &Shape, b: &Shape, limit: f64) -> Option<f64> {
        let key = unordered(a, b, 0.0);
        if limit.is_finite() && PAIRS.distances.get(&key).is_none() {
            let find = |pair: &Pair<'_>| {
                let value = pair.distance_if_below(limit);
                if let Some(value) = value.filter(|_| pair.is_settled()) {
                    self.budget.hand_over(|| PAIRS.distances.insert(key, Answer { value, is_settled: true }));
                }
                value.is_some()
            };
            if !self.recall(&PAIRS.nearnesses, a, b, limit, find) {
                return None;
            }
        }
        Some(self.distance(a, b)).filter(|&distance| distance < limit)
    }

    pub(crate) fn overlap(&self, a: &Shape, b: &Shape) -> Option<Overlap> {
        if gap(a, b) > 0.0 {
            None
        } else if a.id() > b.id() {
            self.overlap(b, a).map(Overlap::converse)
        } else {
            self.recall(&PAIRS.overlaps, a, b, 0.0, |pair| pair.overlap())
        }
    }

    pub(crate) fn pierces(&self, a: &Shape, b: &Shape) -> bool {
        if self.budget.hand_over(|| PAIRS.overlaps.get(&unordered(a, b, 0.0))).is_some() {
            return self.overlap(a, b).is_some_and(|overlap| overlap.pierces[0]);
        }
        gap(a, b) <= 0.0 && self.recall_by(&PAIRS.piercings, [a.id(), b.id(), 0], [a, b], |pair| pair.pierces())
    }

    /// `None` for the shared volume of what has no solid.
    pub(crate) fn measure(&self, measure: Measure, a: &Shape, b: &Shape) -> Option<f64> {
        Some(match measure {
            Measure::Depth => self.overlap(a, b).map_or(0.0, |overlap| overlap.depth),
            Measure::SharedVolume => self.recall(&PAIRS.volumes, a, b, 0.0, |pair| pair.shared_volume())?,
            _ if gap(a, b) > TOLERANCE => measure.when_disjoint(),
            Measure::ContactArea => self.recall(&PAIRS.areas, a, b, 0.0, |pair| pair.contact_area()),
            Measure::ContactDimension => {
                self.recall(&PAIRS.dimensions, a, b, 0.0, |pair| pair.contact_dimension()).into()
            }
        })
    }

    /// For a question whose answer is the same with the two swapped.
    fn recall<V: Copy>(
        &self,
        answers: &Answers<V>,
        a: &Shape,
        b: &Shape,
        length: f64,
        ask: impl FnOnce(&Pair<'_>) -> V,
    ) -> V {
        self.recall_by(answers, unordered(a, b, length), [a, b], ask)
    }

    fn recall_by<V: Copy>(
        &self,
        answers: &Answers<V>,
        key: [u64; 3],
        [a, b]: [&Shape; 2],
        ask: impl FnOnce(&Pair<'_>) -> V,
    ) -> V {
        // The memory is not this query's.
        let answer = self.budget.hand_over(|| answers.get(&key)).unwrap_or_else(|| {
            let answer = self.answer(a, b, ask);
            self.budget.hand_over(|| answers.insert(key, answer));
            answer
        });
        self.value_of(answer, a, b)
    }

    /// Aborts if the query's time runs out meanwhile.
    pub(super) fn compare<V>(&self, a: &Shape, b: &Shape, ask: impl FnOnce(&Pair<'_>) -> V) -> V {
        self.value_of(self.answer(a, b, ask), a, b)
    }

    fn answer<V>(&self, a: &Shape, b: &Shape, ask: impl FnOnce(&Pair<'_>) -> V) -> Answer<V> {
        let pair = Pair::new(a, b).until(Arc::clone(&self.stop));
        let value = ask(&pair);
        if !pair.is_settled() {
            self.budget.check_time().or_abort();
        }
        Answer { value, is_settled: pair.is_settled() }
    }

    fn value_of<V>(&self, answer: Answer<V>, a: &Shape, b: &Shape) -> V {
        if !answer.is_settled {
            let describe = || format!("{} against {}", self.name_of(a), self.name_of(b));
            self.budget.doubts().count(Doubt::Guess, unordered(a, b, 0.0), describe);
        }
        answer.value
    }

    /// The shape, for its volume, area or centroid.
    pub(super) fn measured<'s>(&self, shape: &'s Shape) -> &'s Shape {
        if !shape.has_settled_measures() {
            self.budget.doubts().count(Doubt::Guess, shape.id(), || self.name_of(shape));
        }
        shape
    }
}

fn unordered(a: &Shape, b: &Shape, length: f64) -> [u64; 3] {
    [a.id().min(b.id()), a.id().max(b.id()), length.to_bits()]
}

/// No more than the distance between the two.
pub(crate) fn gap(a: &Shape, b: &Shape) -> f64 {
    let (a, b) = (a.reach_bounds(), b.reach_bounds());
    (0..3).map(|axis| (a.min[axis] - b.max[axis]).max(b.min[axis] - a.max[axis])).fold(0.0, f64::max)
}
