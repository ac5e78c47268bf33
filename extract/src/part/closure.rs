//! Everything that must come with the selected instances. No instance is visited more than three times.

use purlin_loaders::{Instance, Model, Value};
use purlin_semantics::attributes::{each_reference, is_any_of};
use rustc_hash::FxHashMap;

use super::referrers::{Referrers, Tie};
use super::rules::{Role, Rule, placements_need_products};
use crate::SPATIAL_ELEMENTS;

/// How much of an instance is wanted. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    Absent,
    /// A link, with those of its members that are there anyway.
    Trimmed,
    /// With all that it refers to.
    Needed,
    /// With its parts too.
    Selected,
}

/// An instance of which more is wanted than before.
struct Widening<'m> {
    instance: Instance<'m>,
    before: Reach,
    reach: Reach,
}

pub(super) struct Closure<'m, 'r> {
    model: &'m Model,
    rules: &'r [Rule],
    referrers: &'r Referrers<'m>,
    is_spatial_element: Box<dyn Fn(Instance<'_>) -> bool>,
    pub(super) reach: Vec<Reach>,
    to_visit: Vec<Widening<'m>>,
    /// Their owners are looked for last, since one is usually there by then.
    owned: Vec<Instance<'m>>,
    /// For each link that needs all its ends, a bit for each that is still missing.
    missing_ends: FxHashMap<usize, u64>,
    /// Local placements whose references have not been followed: what they are relative to may have to stay out.
    pub(super) held_placements: Vec<Instance<'m>>,
    holds_placements: bool,
}

impl<'m, 'r> Closure<'m, 'r> {
    pub(super) fn new(model: &'m Model, rules: &'r [Rule], referrers: &'r Referrers<'m>) -> Self {
        Self {
            model,
            rules,
            referrers,
            is_spatial_element: Box::new(is_any_of(model, SPATIAL_ELEMENTS)),
            reach: vec![Reach::Absent; model.len()],
            to_visit: Vec::new(),
            owned: Vec::new(),
            missing_ends: FxHashMap::default(),
            held_placements: Vec::new(),
            holds_placements: placements_need_products(model.schema()),
        }
    }

    pub(super) fn has(&self, instance: Instance<'_>) -> bool {
        self.reach[instance.index()] != Reach::Absent
    }

    pub(super) fn add(&mut self, instance: Instance<'m>, reach: Reach) {
        let known = &mut self.reach[instance.index()];
        if *known < reach {
            self.to_visit.push(Widening { instance, before: std::mem::replace(known, reach), reach });
        }
    }

    pub(super) fn add_all(&mut self, value: Value<'m>, reach: Reach) {
        each_reference(value, &mut |target| self.add(target, reach));
    }

    /// Follows up all that has been added.
    pub(super) fn settle(&mut self) {
        loop {
            if let Some(Widening { instance, before, reach }) = self.to_visit.pop() {
                self.visit(instance, before, reach);
            } else if let Some(instance) = self.owned.pop() {
                self.add_owner(instance);
            } else {
                return;
            }
        }
    }

    fn visit(&mut self, instance: Instance<'m>, before: Reach, reach: Reach) {
        let referrers = self.referrers;
        let roles = &self.rules[instance.entity().id().index()].roles;
        if before == Reach::Absent {
            self.add_links(instance);
        }
        if !roles.is_empty() {
            self.add_ends(instance, roles, reach);
        } else if before == Reach::Absent {
            if self.holds_placements && instance.entity().name() == "IfcLocalPlacement" {
                self.held_placements.push(instance);
            } else {
                instance.values().for_each(|value| self.add_all(value, Reach::Needed));
            }
        }
        // What a spatial element contains is not a part of it: a query that lists walls with their building is after the walls.
        if reach == Reach::Selected && !(self.is_spatial_element)(instance) {
            for decomposition in referrers.tied(instance, Tie::Parts) {
                self.add_all(decomposition.get("RelatedObjects"), Reach::Selected);
            }
        }
    }

    fn add_links(&mut self, instance: Instance<'m>) {
        let referrers = self.referrers;
        let mut is_owned = false;
        for (link, tie) in referrers.of(instance) {
            match tie {
                Tie::Follower => self.add(link, Reach::Trimmed),
                Tie::End(position) => {
                    let roles = &self.rules[link.entity().id().index()].roles;
                    let missing = self.missing_ends.entry(link.index()).or_insert_with(|| set_ends(link, roles));
                    *missing &= !(1 << position);
                    if *missing == 0 {
                        self.add(link, Reach::Trimmed);
                    }
                }
                Tie::Owner => is_owned = true,
                Tie::Parts => {}
            }
        }
        if is_owned {
            self.owned.push(instance);
        }
    }

    fn add_ends(&mut self, link: Instance<'m>, roles: &[Role], reach: Reach) {
        let is_mutual = roles.iter().filter(|&&role| role == Role::Follows).count() > 1;
        for (value, role) in link.values().zip(roles) {
            match role {
                Role::Follows | Role::End if reach > Reach::Trimmed => self.add_all(value, reach),
                Role::Follows if is_mutual => self.add_all(value, Reach::Needed),
                Role::Brings => self.add_all(value, Reach::Needed),
                Role::Follows | Role::End | Role::Mentions => {}
            }
        }
    }

    fn add_owner(&mut self, instance: Instance<'m>) {
        let referrers = self.referrers;
        let owners = || referrers.tied(instance, Tie::Owner);
        if owners().any(|owner| self.has(owner)) {
            return;
        }
        let Some(first) = owners().last() else { return };
        if self.model.schema().is_a(first.entity(), "IfcRelAssignsToGroup") {
            // A group is nothing but its members.
            owners().for_each(|membership| self.add(membership, Reach::Selected));
        } else {
            self.add(first, Reach::Needed);
        }
    }
}

/// A bit for each end that has a value.
fn set_ends(link: Instance<'_>, roles: &[Role]) -> u64 {
    let ends = link.values().zip(roles).enumerate().filter(|(_, (_, role))| **role == Role::End);
    ends.filter(|(_, (value, _))| !matches!(value, Value::Null)).map(|(position, _)| 1 << position).sum()
}
