//! Joins the numberings of parts that were written side by side.
//!
//! One writer numbers the nodes of a class in the order in which it meets them, and gives equal values one node. So a
//! later part's list cells move up by the count of the earlier ones. Its value nodes take the number that an earlier part
//! gave their value, and otherwise the next free ones, in their own order.

use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::mem;

use rustc_hash::FxHashMap;

use super::writer::{Node, Nodes};

/// What the numbers in one part's names become in the whole graph.
#[derive(Default)]
pub struct Renumbering {
    by_family: FxHashMap<u32, Numbers>,
}

enum Numbers {
    MovedUp(u64),
    /// By the part's own number, less 1.
    Listed(Vec<u32>),
}

impl Renumbering {
    /// `family` is a handle of the part's sink.
    #[inline]
    pub fn number(&self, family: u32, number: u64) -> u64 {
        match self.by_family.get(&family) {
            None => number,
            Some(Numbers::MovedUp(by)) => number + by,
            Some(Numbers::Listed(numbers)) => numbers[number as usize - 1].into(),
        }
    }
}

pub(super) fn of_parts(parts: Vec<Vec<Nodes<'_>>>) -> Vec<Renumbering> {
    let mut earlier = FxHashMap::default();
    let mut renumberings = Vec::new();
    for classes in parts {
        let mut by_family = FxHashMap::default();
        for nodes in classes {
            match earlier.entry(nodes.name.clone()) {
                Entry::Vacant(first) => {
                    first.insert(nodes);
                }
                Entry::Occupied(known) => {
                    by_family.insert(nodes.class.family, take_in(known.into_mut(), nodes));
                }
            }
        }
        renumberings.push(Renumbering { by_family });
    }
    renumberings
}

fn take_in<'m>(earlier: &mut Nodes<'m>, later: Nodes<'m>) -> Numbers {
    let count = &mut earlier.count;
    if !later.by_bits.is_empty() {
        Numbers::Listed(take_in_values(&mut earlier.by_bits, later.by_bits, count))
    } else if !later.by_text.is_empty() {
        Numbers::Listed(take_in_values(&mut earlier.by_text, later.by_text, count))
    } else {
        Numbers::MovedUp(mem::replace(count, *count + later.count).into())
    }
}

fn take_in_values<V: Hash + Eq>(
    earlier: &mut FxHashMap<V, Node>,
    later: FxHashMap<V, Node>,
    count: &mut u32,
) -> Vec<u32> {
    let mut in_order: Vec<_> = later.into_iter().collect();
    in_order.sort_unstable_by_key(|(_, node)| node.number);
    let number_of = |(value, node): (V, Node)| {
        let known = earlier.entry(value).or_insert_with(|| {
            *count += 1;
            Node { number: *count, ..node }
        });
        known.number
    };
    in_order.into_iter().map(number_of).collect()
}
