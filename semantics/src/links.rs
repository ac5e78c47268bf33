//! Follows relationships, which IFC stores only on the relationship's side.

use purlin_loaders::{Instance, Model};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::attributes::{instances_of, references};

/// From an instance to others, in the order in which they were added.
#[derive(Default)]
pub(crate) struct Links<'m>(FxHashMap<Instance<'m>, Vec<Instance<'m>>>);

impl<'m> Links<'m> {
    /// From each instance in the attribute `from` of such a relationship to each in its attribute `to`.
    pub(crate) fn of(model: &'m Model, relationship: &str, from: &str, to: &str) -> Self {
        let mut links = Self::default();
        for relationship in instances_of(model, relationship) {
            links.add(&references(relationship, from), &references(relationship, to));
        }
        links
    }

    pub(crate) fn add(&mut self, sources: &[Instance<'m>], targets: &[Instance<'m>]) {
        for &source in sources {
            self.0.entry(source).or_default().extend(targets);
        }
    }

    pub(crate) fn from(&self, source: Instance<'m>) -> &[Instance<'m>] {
        self.0.get(&source).map_or(&[], Vec::as_slice)
    }
}

/// The starts, and all that any number of steps lead to from them. Each comes once, even if the steps form a circle.
pub fn reachable<'m, Next: IntoIterator<Item = Instance<'m>>>(
    starts: impl IntoIterator<Item = Instance<'m>>,
    step: impl Fn(Instance<'m>) -> Next,
) -> Vec<Instance<'m>> {
    let mut seen = FxHashSet::default();
    let mut found: Vec<_> = starts.into_iter().filter(|&start| seen.insert(start)).collect();
    let mut next = 0;
    while let Some(&instance) = found.get(next) {
        found.extend(step(instance).into_iter().filter(|&other| seen.insert(other)));
        next += 1;
    }
    found
}
