//! Compares shapes within a query's time limit, and remembers for that query how pairs of them lie.

use super::measure::Measure;
use super::pair_cache::{MOST_REMEMBERED, Memory, address};
use super::shapes::Shapes;
use crate::limits::budget::OrAbort;
use crate::warnings::Doubt;
use purlin_geometry::{Overlap, Pair, Relation, Shape, TOLERANCE};
use std::ptr;
use std::sync::{Arc, PoisonError};

impl Shapes {
    pub(crate) fn relation(&self, a: &Shape, b: &Shape, tolerance: f64) -> Relation {
        if gap(a, b) > tolerance {
            Relation::Disjoint
        } else if ptr::eq(a, b) {
            Relation::Equals
        } else if address(a) > address(b) {
            self.relation(b, a, tolerance).converse()
        } else {
            self.recall(&self.pairs.relations, a, b, tolerance, |pair| pair.relate(tolerance))
        }
    }

    pub(crate) fn meet(&self, a: &Shape, b: &Shape, tolerance: f64) -> bool {
        ptr::eq(a, b)
            || gap(a, b) <= tolerance && self.recall(&self.pairs.meetings, a, b, tolerance, |pair| pair.meet(tolerance))
    }

    pub(crate) fn is_within(&self, inner: &Shape, outer: &Shape, tolerance: f64) -> bool {
        let memory = &self.pairs.containments[usize::from(address(inner) > address(outer))];
        ptr::eq(inner, outer) || self.recall(memory, inner, outer, tolerance, |pair| pair.is_within(tolerance))
    }

    pub(crate) fn are_closer_than(&self, a: &Shape, b: &Shape, limit: f64) -> bool {
        gap(a, b) < limit
            && (ptr::eq(a, b) || self.recall(&self.pairs.nearnesses, a, b, limit, |pair| pair.closer_than(limit)))
    }

    pub(crate) fn distance(&self, a: &Shape, b: &Shape) -> f64 {
        self.recall(&self.pairs.distances, a, b, 0.0, |pair| pair.distance())
    }

    pub(crate) fn overlap(&self, a: &Shape, b: &Shape) -> Option<Overlap> {
        if gap(a, b) > 0.0 {
            None
        } else if address(a) > address(b) {
            self.overlap(b, a).map(Overlap::converse)
        } else {
            self.recall(&self.pairs.overlaps, a, b, 0.0, |pair| pair.overlap())
        }
    }

    /// `None` for the shared volume of what has no solid.
    pub(crate) fn measure(&self, measure: Measure, a: &Shape, b: &Shape) -> Option<f64> {
        Some(match measure {
            Measure::Depth => self.overlap(a, b).map_or(0.0, |overlap| overlap.depth),
            Measure::SharedVolume => self.recall(&self.pairs.volumes, a, b, 0.0, |pair| pair.shared_volume())?,
            _ if gap(a, b) > TOLERANCE => measure.when_disjoint(),
            Measure::ContactArea => self.recall(&self.pairs.areas, a, b, 0.0, |pair| pair.contact_area()),
            Measure::ContactDimension => {
                self.recall(&self.pairs.dimensions, a, b, 0.0, |pair| pair.contact_dimension()).into()
            }
        })
    }

    fn recall<V: Copy>(
        &self,
        memory: &Memory<V>,
        a: &Shape,
        b: &Shape,
        length: f64,
        ask: impl FnOnce(&Pair<'_>) -> V,
    ) -> V {
        let key = (address(a).min(address(b)), address(a).max(address(b)), length.to_bits());
        let lock = || memory.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = lock().get(&key) {
            return known;
        }
        let answer = self.compare(a, b, ask);
        let mut memory = lock();
        if memory.len() >= MOST_REMEMBERED {
            memory.clear();
        }
        memory.insert(key, answer);
        answer
    }

    /// Aborts if the query's time runs out meanwhile.
    pub(super) fn compare<V>(&self, a: &Shape, b: &Shape, ask: impl FnOnce(&Pair<'_>) -> V) -> V {
        let pair = Pair::new(a, b).until(Arc::clone(&self.pairs.stop));
        let answer = ask(&pair);
        if !pair.is_settled() {
            self.budget.check_time().or_abort();
            let describe = || format!("{} against {}", self.name_of(a), self.name_of(b));
            self.budget.doubts().count(
                Doubt::Guess,
                (address(a).min(address(b)), address(a).max(address(b))),
                describe,
            );
        }
        answer
    }

    /// The shape, for its volume, area or centroid.
    pub(super) fn measured<'s>(&self, shape: &'s Shape) -> &'s Shape {
        if !shape.has_settled_measures() {
            self.budget.doubts().count(Doubt::Guess, address(shape), || self.name_of(shape));
        }
        shape
    }
}

/// No more than the distance between the two.
pub(crate) fn gap(a: &Shape, b: &Shape) -> f64 {
    let (a, b) = (a.reach_bounds(), b.reach_bounds());
    (0..3).map(|axis| (a.min[axis] - b.max[axis]).max(b.min[axis] - a.max[axis])).fold(0.0, f64::max)
}
