//! The references that the closure follows backwards.

use purlin_loaders::{Instance, Model};
use purlin_semantics::attributes::each_reference;

use super::rules::{Role, Rule};

/// Why an instance's referrer matters to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tie {
    /// The referrer is a link that comes with it.
    Follower,
    /// It is in the end at this position of a link that needs all its ends.
    End(u8),
    /// The referrer lists its parts.
    Parts,
    Owner,
}

#[derive(Clone, Copy)]
struct Entry<'m> {
    referrer: Instance<'m>,
    tie: Tie,
    previous: u32,
}

/// A linked list for each instance, all in one vector.
pub(super) struct Referrers<'m> {
    last: Vec<u32>,
    entries: Vec<Entry<'m>>,
}

/// Beyond every entry, since a model has fewer values than this.
const NONE: u32 = u32::MAX;

impl<'m> Referrers<'m> {
    pub(super) fn new(model: &'m Model, rules: &[Rule]) -> Self {
        let mut this = Self { last: vec![NONE; model.len()], entries: Vec::new() };
        for referrer in model.instances() {
            let rule = &rules[referrer.entity().id().index()];
            for (position, role) in rule.roles.iter().enumerate() {
                match role {
                    Role::Follows => this.add(referrer, position, Tie::Follower),
                    Role::End => this.add(referrer, position, Tie::End(position as u8)),
                    Role::Brings | Role::Mentions => {}
                }
            }
            rule.owns.iter().for_each(|&position| this.add(referrer, position, Tie::Owner));
            if rule.is_decomposition
                && let Some(position) = referrer.entity().position("RelatingObject")
            {
                this.add(referrer, position, Tie::Parts);
            }
        }
        this
    }

    fn add(&mut self, referrer: Instance<'m>, position: usize, tie: Tie) {
        let Some(value) = referrer.values().nth(position) else { return };
        each_reference(value, &mut |target| {
            let previous = std::mem::replace(&mut self.last[target.index()], self.entries.len() as u32);
            self.entries.push(Entry { referrer, tie, previous });
        });
    }

    /// From the last in the model to the first.
    pub(super) fn of(&self, instance: Instance<'_>) -> impl Iterator<Item = (Instance<'m>, Tie)> {
        let entry = |index: u32| self.entries.get(index as usize);
        std::iter::successors(entry(self.last[instance.index()]), move |later| entry(later.previous))
            .map(|entry| (entry.referrer, entry.tie))
    }

    pub(super) fn tied(&self, instance: Instance<'_>, tie: Tie) -> impl Iterator<Item = Instance<'m>> {
        self.of(instance).filter(move |(_, other)| *other == tie).map(|(referrer, _)| referrer)
    }
}
