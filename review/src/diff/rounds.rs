//! Which old product is which new one.
//!
//! Rounds go from the strongest evidence to the weakest, and each sees only what those before it left over. All but
//! those by GlobalId, and the last by place, pair only products of one class. A shape alone is never evidence, since a model
//! is full of equal shapes.
//!
//! | `matchedBy` | The two have |
//! |---|---|
//! | `globalId` | the same GlobalId |
//! | `tag` | the same tag, and nothing else has it, unless another's shape is in its place |
//! | `place` | the same box, perhaps after a shift that most of the model has made |
//! | `name` | the same name, and nothing else has it |
//! | `shape` | the same name and shape, the nearest first |
//! | `overlap` | boxes that mostly overlap |
//! | `contents` | mostly the same parts or contents |
//! | `container` | the same name and container, and no shape |
//!
//! The first rounds read only the records. A pair of theirs whose geometry is written alike is never meshed, and in
//! most revisions that is nearly every product.
//!
//! Each round takes time in proportion to the products, however many are alike: see [`places`](super::places).

use super::matching::{Matching, Side};
use super::places::is_in_place;
use super::product::{Product, Products};
use purlin_geometry::Stop;
use std::collections::HashMap;
use std::hash::Hash;

/// A tree is followed so far up, and then down.
const DEEPEST: usize = 8;
/// In metres.
const NEARBY: f64 = 0.5;

impl<'p, 'm> Matching<'p, 'm> {
    /// The rounds that need no shapes.
    pub(super) fn by_records(old: &'p Products<'m>, new: &'p Products<'m>, stop: Stop) -> Self {
        let mut matching =
            Self { old, new, forward: vec![None; old.all.len()], backward: vec![None; new.all.len()], stop };
        matching.by_unique_key("globalId", |it| it.global_id);
        // Files repeat GlobalIds.
        matching.by_identity("globalId", |it| it.global_id.zip(it.digest.hash));
        matching.by_tag(|old, new| old.digest.hash.is_some() && old.digest.hash == new.digest.hash);
        matching.by_identity("place", |it| it.digest.hash.filter(|_| it.digest.has_body));
        let mut buckets = matching.buckets(|_, _, it| Some((it.class, it.digest.hash.filter(|_| it.digest.has_body)?)));
        buckets.retain(|[old, new]| old.len() == 1 && new.len() == 1);
        matching.pair_in_order(buckets, "place");
        matching
    }

    /// The other rounds.
    pub(super) fn by_shapes(self) -> Self {
        let mut matching = self;
        matching.by_identity("globalId", |it| it.global_id);
        matching.by_tag(is_in_place);
        matching.by_identity("place", |it| it.shape.map(drop));
        // Marks are given anew when a row of columns gets one more.
        matching.by_same_shape_in_place();
        matching.by_tag(|_, _| true);
        matching.by_place();
        matching.by_unique_key("name", |it| Some((it.class, it.name?)));
        // A panel that was cut shorter must not be taken for its old twin in the next room.
        matching.by_nearest_twin(NEARBY);
        matching.by_overlap();
        matching.by_nearest_twin(f64::INFINITY);
        matching.by_place_in_any_class();
        for _ in 0..DEEPEST {
            matching.by_contents();
        }
        for _ in 0..DEEPEST {
            matching.by_container();
        }
        matching
    }

    fn by_tag(&mut self, agrees: fn(&Product<'_>, &Product<'_>) -> bool) {
        for (old, new) in self.unique_pairs(|it| Some((it.class, it.tag?))) {
            if agrees(&self.old.all[old], &self.new.all[new]) {
                self.pair(old, new, "tag");
            }
        }
    }

    fn by_unique_key<K: Eq + Hash>(&mut self, round: &'static str, key: impl Fn(&'p Product<'m>) -> Option<K>) {
        for (old, new) in self.unique_pairs(key) {
            self.pair(old, new, round);
        }
    }

    /// Those whose key no other product of their revision has, taken or free.
    fn unique_pairs<K: Eq + Hash>(&self, key: impl Fn(&'p Product<'m>) -> Option<K>) -> Vec<(usize, usize)> {
        let [old, new] = [self.old, self.new].map(|products| {
            let mut owners = HashMap::new();
            for (key, index) in products.all.iter().zip(0..).filter_map(|(it, index)| Some((key(it)?, index))) {
                owners.entry(key).and_modify(|owner| *owner = None).or_insert(Some(index));
            }
            owners
        });
        old.iter().filter_map(|(key, &old)| old.zip(*new.get(key)?)).collect()
    }

    /// Pairs those that are the same in every way, so that it hardly matters which is taken for which.
    fn by_identity<K: Eq + Hash>(&mut self, round: &'static str, key: impl Fn(&'p Product<'m>) -> Option<K>) {
        for has_parent in [true, false] {
            let buckets = self.buckets(|side, index, it| {
                let key = key(it)?;
                let products = self.products(side);
                let parent = products.parent(index).filter(|_| has_parent).map(|parent| products.all[parent].content);
                Some((key, it.content, it.fingerprint, parent))
            });
            self.pair_in_order(buckets, round);
        }
    }

    fn pair_in_order(&mut self, buckets: Vec<[Vec<usize>; 2]>, round: &'static str) {
        for [old, new] in buckets {
            old.into_iter().zip(new).for_each(|(old, new)| self.pair(old, new, round));
        }
    }

    /// For assemblies and storeys: more than half of what is in each is in the other.
    fn by_contents(&mut self) {
        let mut votes = HashMap::<(usize, usize), usize>::new();
        let mut sizes = [HashMap::<usize, usize>::new(), HashMap::new()];
        for (old, new) in (0..self.forward.len()).filter_map(|old| Some((old, self.partner(old)?))) {
            let parents = [self.old.parent(old), self.new.parent(new)];
            for (parent, sizes) in parents.iter().zip(&mut sizes) {
                parent.iter().for_each(|&parent| *sizes.entry(parent).or_default() += 1);
            }
            parents[0].zip(parents[1]).into_iter().for_each(|pair| *votes.entry(pair).or_default() += 1);
        }
        for ((old, new), count) in votes {
            if 2 * count > sizes[0][&old].max(sizes[1][&new]) && self.old.all[old].class == self.new.all[new].class {
                self.pair(old, new, "contents");
            }
        }
    }

    /// For ports, grids and the like.
    fn by_container(&mut self) {
        let key = |matching: &Self, side, index, it: &'p Product<'m>| {
            let parent = match matching.products(side).parent(index) {
                Some(parent) if side == Side::Old => Some(matching.partner(parent)?),
                parent => parent,
            };
            it.shape.is_none().then_some((it.class, parent))
        };
        let millimetres =
            |it: &Product<'_>| it.frame.map(|frame| frame.origin.map(|metres| (metres * 1e3).round() as i64));
        let buckets = self.buckets(|side, index, it| Some((key(self, side, index, it)?, it.content, millimetres(it))));
        self.pair_in_order(buckets, "container");
        let buckets = self.buckets(|side, index, it| Some((key(self, side, index, it)?, it.content)));
        self.pair_in_order(buckets, "container");
        let buckets = self.buckets(|side, index, it| Some((key(self, side, index, it)?, it.name)));
        self.pair_in_order(buckets, "container");
    }
}
