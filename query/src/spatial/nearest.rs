//! The search for what is nearest, under `MIN` of a distance, or `ORDER BY` a distance with `LIMIT`.
//!
//! A probe gives a source's targets in the order of their boxes' distance. The rest of the query may reject any of them, so
//! the probe does not choose the nearest itself. It is told the distance of each row that has passed everything, and those
//! set a *bound* for their group: what is no nearer cannot change the answer. The probe leaves out such targets, and ends
//! at the first box that is beyond the bound.
//!
//! A pair that cannot be measured counts as nearer than all others. Its error spoils a `MIN` and sorts first.

use super::shapes::{Operand, Shapes};
use super::sources::{Sources, values_of};
use crate::graph::domain::Guard;
use crate::graph::graphs::Graphs;
use crate::graph::term::Term;
use crate::limits::budget::OrAbort;
use purlin_geometry::{Bounds, Shape};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeNode, RTreeObject};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{OnceCell, RefCell};
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::{cmp, iter};

/// The distance that stands for an error.
pub(crate) const UNMEASURABLE: i64 = -1;

/// Which rows of each group count.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) rows: usize,
    /// Whether something else decides between rows of one distance.
    pub(crate) keeps_ties: bool,
}

/// A box and the index of its target.
type Entry = GeomWithData<Rectangle<[f64; 3]>, usize>;

struct Targets<'a> {
    /// Those in the models' world, which the tree has.
    measurable: Vec<(Term<'a>, &'a Shape)>,
    tree: RTree<Entry>,
    others: Vec<Term<'a>>,
}

/// The state of one such search, which its probes and its reports share.
#[derive(Default)]
pub(crate) struct Nearest<'a> {
    /// By the group's keys, the least distances so far, in ascending order.
    least: RefCell<FxHashMap<Vec<Term<'a>>, Vec<f64>>>,
    /// By the index of the probe's operator.
    probes: RefCell<FxHashMap<usize, Rc<Probe<'a>>>>,
}

#[derive(Default)]
struct Probe<'a> {
    targets: OnceCell<Targets<'a>>,
    sources: RefCell<Sources<'a>>,
    prepared: RefCell<FxHashSet<u64>>,
}

/// What one probe is asked.
pub(crate) struct Search<'a> {
    pub(crate) operator: usize,
    pub(crate) source: Term<'a>,
    pub(crate) group: Vec<Term<'a>>,
    pub(crate) wanted: Wanted,
    pub(crate) sources: Option<&'a Guard>,
    pub(crate) targets: &'a Guard,
}

impl<'a> Nearest<'a> {
    /// The pattern is about to run, perhaps once more.
    pub(crate) fn reset(&self) {
        self.least.borrow_mut().clear();
    }

    pub(crate) fn report(&self, group: Vec<Term<'a>>, distance: f64, wanted: Wanted) {
        let mut groups = self.least.borrow_mut();
        let least = groups.entry(group).or_default();
        least.insert(least.partition_point(|&known| known <= distance), distance);
        least.truncate(wanted.rows);
    }

    /// Only a row that is nearer than this can count.
    fn bound(&self, group: &[Term<'a>], wanted: Wanted) -> f64 {
        let last = self.least.borrow().get(group).and_then(|least| least.get(wanted.rows - 1).copied());
        // The margin takes in what rounding does to a box's distance.
        last.map_or(f64::INFINITY, |last| if wanted.keeps_ties { last + 1e-9 } else { last })
    }

    pub(crate) fn probe(
        self: &Rc<Self>,
        search: Search<'a>,
        graphs: &'a Graphs<'_>,
        shapes: &'a Shapes,
    ) -> impl Iterator<Item = Term<'a>> + use<'a> {
        let probe = Rc::clone(self.probes.borrow_mut().entry(search.operator).or_default());
        let targets = probe.targets.get_or_init(|| Targets::of(values_of(&search.targets.resolve(graphs), shapes)));
        let source = shapes.operand(&search.source.key().to_term());
        let shape = source.and_then(in_world);
        if let Some(source) = source.filter(|_| !search.group.is_empty()) {
            probe.prepare(source, search.sources, targets, graphs, shapes);
        }
        let mut unordered = 0..targets.others.len() + if shape.is_some() { 0 } else { targets.measurable.len() };
        let mut outward = shape.map(|shape| Outward::new(&targets.tree, shape.bounds()));
        let nearest = Rc::clone(self);
        iter::from_fn(move || {
            let (targets, bound) = (probe.targets.get()?, nearest.bound(&search.group, search.wanted));
            if bound <= UNMEASURABLE as f64 {
                return None;
            }
            if let Some(index) = unordered.next() {
                let other = targets.others.get(index);
                return Some(other.unwrap_or_else(|| &targets.measurable[index - targets.others.len()].0).clone());
            }
            loop {
                shapes.budget.check_time().or_abort();
                let (term, target) = &targets.measurable[outward.as_mut()?.next(&targets.tree, bound)?];
                // Until there is a bound, nothing is measured that the query may reject.
                if bound.is_infinite() || shapes.distance_if_below(shape?, target, bound).is_some() {
                    return Some(term.clone());
                }
            }
        })
    }
}

impl<'a> Probe<'a> {
    /// Searches for the next sources on all cores, as if every row passed. The probes then find the distances known.
    fn prepare(
        &self,
        source: Operand<'a>,
        guard: Option<&'a Guard>,
        targets: &Targets<'a>,
        graphs: &'a Graphs<'_>,
        shapes: &'a Shapes,
    ) {
        let mut prepared = self.prepared.borrow_mut();
        if !prepared.insert(source.id()) {
            return;
        }
        let mut sources = self.sources.borrow_mut();
        let ahead = sources.after(source, guard, graphs, shapes).iter().filter(|ahead| prepared.insert(ahead.id()));
        let batch: Vec<_> = ahead.copied().filter_map(in_world).collect();
        if batch.is_empty() {
            return;
        }
        let (tree, measurable) = (&targets.tree, Vec::from_iter(targets.measurable.iter().map(|(_, shape)| *shape)));
        batch.into_par_iter().chain(in_world(source)).with_max_len(1).for_each(|source| {
            let mut outward = Outward::new(tree, source.bounds());
            let mut bound = f64::INFINITY;
            while let Some(target) = outward.next(tree, bound).map(|index| measurable[index]) {
                shapes.budget.check_time().or_abort();
                if target.id() != source.id() {
                    bound = shapes.distance_if_below(source, target, bound).unwrap_or(bound);
                }
            }
        });
    }
}

fn in_world(operand: Operand<'_>) -> Option<&Shape> {
    operand.in_space.filter(|_| operand.frame.is_none())
}

impl<'a> Targets<'a> {
    fn of(values: Vec<(Term<'a>, Option<Operand<'a>>)>) -> Self {
        let mut measurable = Vec::new();
        let mut others = Vec::new();
        for (term, operand) in values {
            match operand.and_then(in_world) {
                Some(shape) => measurable.push((term, shape)),
                None => others.push(term),
            }
        }
        let entry = |(index, (_, shape)): (usize, &(_, &Shape))| {
            let Bounds { min, max } = shape.bounds();
            Entry::new(Rectangle::from_corners(min, max), index)
        };
        Self { tree: RTree::bulk_load(measurable.iter().enumerate().map(entry).collect()), measurable, others }
    }
}

/// A walk of an R-tree, with the nearest box first. It names nodes by their paths, so that it borrows nothing.
struct Outward {
    from: Bounds,
    /// The bits of a distance sort as it does.
    pending: BinaryHeap<cmp::Reverse<(u64, Vec<u8>)>>,
}

impl Outward {
    fn new(tree: &RTree<Entry>, from: Bounds) -> Self {
        let mut outward = Self { from, pending: BinaryHeap::new() };
        outward.enter(&[], tree.root().children());
        outward
    }

    fn enter(&mut self, path: &[u8], children: &[RTreeNode<Entry>]) {
        for (child, index) in children.iter().zip(0..) {
            let envelope = child.envelope();
            let gap = self.from.distance_squared(&Bounds { min: envelope.lower(), max: envelope.upper() }).sqrt();
            self.pending.push(cmp::Reverse((gap.to_bits(), [path, &[index]].concat())));
        }
    }

    /// The next target whose box is nearer than the bound.
    fn next(&mut self, tree: &RTree<Entry>, bound: f64) -> Option<usize> {
        loop {
            let cmp::Reverse((_, path)) = self.pending.pop().filter(|next| f64::from_bits(next.0.0) < bound)?;
            let mut children = tree.root().children();
            for &index in &path {
                match &children[usize::from(index)] {
                    RTreeNode::Leaf(entry) => return Some(entry.data),
                    RTreeNode::Parent(parent) => children = parent.children(),
                }
            }
            self.enter(&path, children);
        }
    }
}
