//! A valid model around some selected instances.

mod closure;
mod placements;
mod referrers;
mod rules;
mod write;

use purlin_loaders::{Instance, Model};
use purlin_semantics::attributes::instances_of;
use purlin_semantics::{Link, LinkKind, Semantics};
use rustc_hash::FxHashMap;

use closure::{Closure, Reach};
use placements::{Anchored, Chains};
use referrers::Referrers;
use rules::Rule;

/// From a filling, an opening, a host and the wholes around it lead to a containment. A longer way is a circle.
const LONGEST_WAY_UP: usize = 64;

pub struct Part<'m> {
    model: &'m Model,
    rules: Vec<Rule>,
    /// By the index of the instance, as are the two maps.
    is_kept: Vec<bool>,
    /// Placements that were relative to those of absent products.
    anchored: FxHashMap<usize, Anchored<'m>>,
    /// The elements that a containment gains.
    refiled: FxHashMap<usize, Vec<Instance<'m>>>,
}

impl<'m> Part<'m> {
    /// The selected instances with all that they need. If every product is among them, that is the whole model.
    pub fn new(model: &'m Model, selected: &[Instance<'m>]) -> Self {
        let rules = rules::rules(model.schema());
        let referrers = Referrers::new(model, &rules);
        let mut closure = Closure::new(model, &rules, &referrers);
        selected.iter().for_each(|&instance| closure.add(instance, Reach::Selected));
        let mut products = instances_of(model, "IfcProduct").peekable();
        if products.peek().is_some() && products.all(|product| closure.has(product)) {
            let is_kept = vec![true; model.len()];
            return Self { model, rules, is_kept, anchored: FxHashMap::default(), refiled: FxHashMap::default() };
        }
        closure.settle();
        let refiled = refile(model, &mut closure);
        add_project(model, &mut closure);
        let anchored = anchor_placements(&mut closure);
        let is_kept = closure.reach.iter().map(|&reach| reach != Reach::Absent).collect();
        Self { model, rules, is_kept, anchored, refiled }
    }

    fn has(&self, instance: Instance<'_>) -> bool {
        self.is_kept[instance.index()]
    }
}

/// A door that lies in a storey only by way of its wall is contained there itself, if the wall is absent.
fn refile<'m>(model: &'m Model, closure: &mut Closure<'m, '_>) -> FxHashMap<usize, Vec<Instance<'m>>> {
    let semantics = Semantics::new(model);
    let tree = semantics.tree();
    let upward = |child| tree.parents(child).first().copied();
    let mut refiled = FxHashMap::<_, Vec<_>>::default();
    for &Link { child, .. } in tree.links() {
        let Some(first) = upward(child).filter(|link| closure.has(child) && !closure.has(link.parent)) else {
            continue;
        };
        let mut way_up = std::iter::successors(Some(first), |link| upward(link.parent)).take(LONGEST_WAY_UP);
        if let Some(containment) = way_up.find(|link| link.kind == LinkKind::Containment) {
            refiled.entry(containment.relationship.index()).or_default().push(child);
            closure.add(containment.relationship, Reach::Trimmed);
        }
    }
    for gained in refiled.values_mut() {
        gained.sort_by_key(|element| element.id());
        gained.dedup_by_key(|element| element.id());
    }
    closure.settle();
    refiled
}

/// A selection that lies in no spatial element has not led to the project.
fn add_project<'m>(model: &'m Model, closure: &mut Closure<'m, '_>) {
    let projects: Vec<_> = instances_of(model, "IfcProject").collect();
    if let Some(&first) = projects.first().filter(|_| !projects.iter().any(|&project| closure.has(project))) {
        closure.add(first, Reach::Needed);
        closure.settle();
    }
}

fn anchor_placements<'m>(closure: &mut Closure<'m, '_>) -> FxHashMap<usize, Anchored<'m>> {
    let mut chains = Chains::default();
    let mut anchored = FxHashMap::default();
    while let Some(placement) = closure.held_placements.pop() {
        match chains.shorten(placement, |other| closure.has(other)) {
            Some(shortened) => {
                shortened.anchor.into_iter().for_each(|anchor| closure.add(anchor, Reach::Needed));
                anchored.insert(placement.index(), shortened);
            }
            None => placement.values().for_each(|value| closure.add_all(value, Reach::Needed)),
        }
        closure.settle();
    }
    anchored
}
