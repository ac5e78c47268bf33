//! Findings that one change would mend.
//!
//! Findings of one check are joined in two rounds, and joining is transitive.
//!
//! 1. Clashes with the same obstacle are joined where their places are near each other: the segments and bends of a run
//!    through one wall, or a bundle of pipes that needs one hole. Duplicates are joined by an element that they share,
//!    and other findings by their container and their proposal.
//! 2. Groups of clashes with just the same intruders are joined: a duct through the layers of a wall, or through a row
//!    of joists.

use super::Entry;
use crate::text::uuid;
use purlin_geometry::Bounds;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;

/// In metres. Places that are nearer would get one hole.
const NEAR: f64 = 0.3;

pub(crate) struct Group<'r> {
    pub(crate) id: &'r str,
    /// The worst first. There is at least one.
    pub(crate) members: Vec<&'r Entry>,
}

impl<'r> Group<'r> {
    pub(crate) fn worst(&self) -> &'r Entry {
        self.members[0]
    }

    pub(crate) fn open_count(&self) -> usize {
        self.members.iter().filter(|entry| entry.is_open()).count()
    }

    /// The id to show and to type: a group of one goes by its finding's.
    pub(crate) fn shown_id(&self) -> &'r str {
        if self.members.len() == 1 { &self.worst().id } else { self.id }
    }

    /// The worst first.
    pub(super) fn all_of(entries: &'r [Entry]) -> Vec<Self> {
        let mut by_id = BTreeMap::<&str, Vec<&Entry>>::new();
        entries.iter().for_each(|entry| by_id.entry(&entry.group).or_default().push(entry));
        by_id.values_mut().for_each(|members| members.sort_by(|a, b| worse_first(a, b)));
        let mut groups: Vec<_> = by_id.into_iter().map(|(id, members)| Self { id, members }).collect();
        groups.sort_by(|a, b| {
            let by_size = b.members.len().cmp(&a.members.len());
            worse_first(a.worst(), b.worst()).then(by_size).then_with(|| a.worst().message.cmp(&b.worst().message))
        });
        groups
    }
}

/// Open before closed, errors before warnings, and deep before shallow or near before far.
fn worse_first(a: &Entry, b: &Entry) -> Ordering {
    let rank = |entry: &Entry| (entry.status.filter(|_| !entry.is_open()), entry.severity);
    let millimetres = |entry: &Entry| {
        let gap = entry.place.as_ref().and(entry.distance);
        (entry.depth().or(gap.map(|metres| -metres)).unwrap_or(0.0) * 1000.0).round() as i64
    };
    rank(a).cmp(&rank(b)).then_with(|| millimetres(b).cmp(&millimetres(a))).then_with(|| a.check.cmp(&b.check))
}

/// Gives each its group.
pub(super) fn assign(entries: &mut [Entry]) {
    let mut sets = Partition((0..entries.len()).collect());
    join_near_places(entries, &mut sets);
    let duplicates =
        entries.iter().enumerate().filter(|(_, it)| it.place.is_none() && it.relation.as_deref() == Some("equals"));
    sets.join_by_key(
        duplicates.flat_map(|(index, entry)| entry.subjects().map(move |it| (index, (&entry.check, &it.resource.iri)))),
    );
    sets.join_by_key(entries.iter().enumerate().filter_map(|(index, entry)| {
        let [container, proposal] =
            [&entry.container, &entry.proposal].map(|it| it.as_ref().map(|it| &it.resource.iri));
        container.or(proposal).map(|_| (index, (&entry.check, container, proposal)))
    }));
    join_same_intruders(entries, &mut sets);

    let mut lowest_ids = HashMap::<usize, String>::new();
    for (index, entry) in entries.iter().enumerate() {
        let lowest = lowest_ids.entry(sets.root(index)).or_insert_with(|| entry.id.clone());
        if entry.id < *lowest {
            lowest.clone_from(&entry.id);
        }
    }
    for (index, entry) in entries.iter_mut().enumerate() {
        entry.group = uuid(&format!("group {}", lowest_ids[&sets.root(index)]));
    }
}

fn join_near_places(entries: &[Entry], sets: &mut Partition) {
    let mut by_obstacle = HashMap::<_, Vec<(usize, Bounds)>>::new();
    for (index, entry) in entries.iter().enumerate() {
        if let Some(((_, obstacle), place)) = entry.intruder_and_obstacle().zip(entry.place.as_ref()) {
            by_obstacle.entry((&entry.check, &obstacle.resource.iri)).or_default().push((index, place.bounds));
        }
    }
    for mut places in by_obstacle.into_values() {
        places.sort_by(|(_, a), (_, b)| a.min[0].total_cmp(&b.min[0]));
        for (position, &(index, own)) in places.iter().enumerate() {
            let within_reach = places[position + 1..].iter().take_while(|(_, it)| it.min[0] <= own.max[0] + NEAR);
            let is_near = |it: &Bounds| {
                (1..3).all(|axis| it.min[axis] <= own.max[axis] + NEAR && own.min[axis] <= it.max[axis] + NEAR)
            };
            within_reach.filter(|(_, bounds)| is_near(bounds)).for_each(|&(other, _)| sets.join(index, other));
        }
    }
}

fn join_same_intruders(entries: &[Entry], sets: &mut Partition) {
    let mut intruders = BTreeMap::<usize, BTreeSet<_>>::new();
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.place.is_some()) {
        let intruder = entry.intruder_and_obstacle().map(|(intruder, _)| (&entry.check, &intruder.resource.iri));
        intruders.entry(sets.root(index)).or_default().extend(intruder);
    }
    sets.join_by_key(intruders.into_iter());
}

/// Disjoint sets of indexes: each index's parent, up to a root that is its own.
struct Partition(Vec<usize>);

impl Partition {
    fn root(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }

    fn join_by_key<K: Eq + Hash>(&mut self, keyed: impl Iterator<Item = (usize, K)>) {
        let mut firsts = HashMap::new();
        keyed.for_each(|(index, key)| self.join(index, *firsts.entry(key).or_insert(index)));
    }
}
