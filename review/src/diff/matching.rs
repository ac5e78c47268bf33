//! The pairs of an old and a new product that have been found so far.

use super::product::{Product, Products};
use purlin_geometry::Stop;
use std::collections::HashMap;
use std::hash::Hash;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Old,
    New,
}

pub(super) struct Matching<'p, 'm> {
    pub(super) old: &'p Products<'m>,
    pub(super) new: &'p Products<'m>,
    /// For each old product, its new one and the round that found it.
    pub(super) forward: Vec<Option<(usize, &'static str)>>,
    pub(super) backward: Vec<Option<usize>>,
    pub(super) stop: Stop,
}

impl<'p, 'm> Matching<'p, 'm> {
    pub(super) fn products(&self, side: Side) -> &'p Products<'m> {
        if side == Side::Old { self.old } else { self.new }
    }

    pub(super) fn is_free(&self, side: Side, index: usize) -> bool {
        if side == Side::Old { self.forward[index].is_none() } else { self.backward[index].is_none() }
    }

    pub(super) fn free(&self, side: Side) -> impl Iterator<Item = (usize, &'p Product<'m>)> {
        self.products(side).all.iter().enumerate().filter(move |&(index, _)| self.is_free(side, index))
    }

    pub(super) fn partner(&self, old: usize) -> Option<usize> {
        self.forward[old].map(|(new, _)| new)
    }

    /// Unless one of them is taken.
    pub(super) fn pair(&mut self, old: usize, new: usize, round: &'static str) {
        if self.is_free(Side::Old, old) && self.is_free(Side::New, new) {
            (self.forward[old], self.backward[new]) = (Some((new, round)), Some(old));
        }
    }

    /// The free products of both sides, by key.
    pub(super) fn buckets<K: Eq + Hash>(
        &self,
        key: impl Fn(Side, usize, &'p Product<'m>) -> Option<K>,
    ) -> Vec<[Vec<usize>; 2]> {
        let mut buckets = HashMap::<K, [Vec<usize>; 2]>::new();
        for side in [Side::Old, Side::New] {
            for (key, index) in self.free(side).filter_map(|(index, it)| Some((key(side, index, it)?, index))) {
                buckets.entry(key).or_default()[side as usize].push(index);
            }
        }
        buckets.into_values().filter(|[old, new]| !old.is_empty() && !new.is_empty()).collect()
    }
}
