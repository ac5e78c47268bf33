//! Goes through a walk's rows, depth first.

use super::triple_source::TripleSource;
use crate::Budget;
use crate::graph::term::Term;
use crate::limits::budget::OrAbort;
use crate::rewrite::walk::{Length, Step, Walk};
use purlin_store::Value;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use std::hash::{Hash, Hasher};

const STEPS_PER_BUDGET_CHECK: u32 = 4096;
/// Up to here, searching the terms that a path has reached is quicker than hashing them.
const MOST_SEARCHED: usize = 24;
/// A fixed number, so that a walk in which nothing repeats needs no more memory than another.
const RECENT_ROWS: usize = 1 << 14;

type Counts<Node> = FxHashMap<Box<[Node]>, i64>;

enum Level<Triples> {
    Triples(Triples),
    /// The rest of a path's other ends: those in `reached` from `next` on. Its own began at `start`.
    Reached {
        start: usize,
        next: usize,
    },
}

pub(crate) struct Walker<'a, S: TripleSource<'a>> {
    walk: &'a Walk,
    source: S,
    budget: &'a Budget,
    row: Vec<S::Node>,
    /// The steps that may have further matches, by their indexes. One with a single match is never put here.
    levels: Vec<(usize, Level<S::Triples>)>,
    is_begun: bool,
    /// The ends of the paths that are under way, those of the deepest last.
    reached: Vec<S::Node>,
    steps_taken: u32,
    /// The outputs of recent rows, each at an index that its hash gives.
    recent: Vec<Option<S::Node>>,
}

impl<'a, S: TripleSource<'a>> Walker<'a, S> {
    /// `row` has the constants and the inputs, and anything in its other slots.
    pub(crate) fn new(walk: &'a Walk, source: S, budget: &'a Budget, row: Vec<S::Node>) -> Self {
        let levels = Vec::with_capacity(walk.steps.len());
        let reached = Vec::new();
        let recent = Vec::new();
        Self { walk, source, budget, row, levels, is_begun: false, reached, steps_taken: 0, recent }
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = Term<'a>> {
        self.output_nodes().map(|node| self.source.term(node))
    }

    fn output_nodes(&self) -> impl Iterator<Item = &S::Node> {
        self.walk.outputs.iter().map(|&slot| &self.row[slot])
    }

    /// Moves to the next row, if there is one.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        if !std::mem::replace(&mut self.is_begun, true) && self.descend(0) {
            return true;
        }
        while let Some(&(index, _)) = self.levels.last() {
            self.steps_taken = self.steps_taken.wrapping_add(1);
            if self.steps_taken.is_multiple_of(STEPS_PER_BUDGET_CHECK) {
                self.budget.check().or_abort();
            }
            if !self.fill() {
                self.levels.pop();
            } else if self.descend(index + 1) {
                return true;
            }
        }
        false
    }

    /// The same, but skips rows whose outputs it remembers having given.
    pub(crate) fn advance_to_new(&mut self) -> bool {
        let width = self.walk.outputs.len();
        if width == 0 {
            return !self.is_begun && self.advance();
        }
        while self.advance() {
            if self.recent.is_empty() {
                self.recent.resize(RECENT_ROWS * width, None);
            }
            let mut hasher = FxHasher::default();
            self.output_nodes().for_each(|node| node.hash(&mut hasher));
            let recent = &mut self.recent[hasher.finish() as usize % RECENT_ROWS * width..][..width];
            let mut is_new = false;
            for (before, &slot) in recent.iter_mut().zip(&self.walk.outputs) {
                is_new |= before.replace(self.row[slot].clone()).as_ref() != Some(&self.row[slot]);
            }
            if is_new {
                return true;
            }
        }
        false
    }

    /// Puts the deepest level's next match in the row, if it has one.
    #[inline(always)]
    fn fill(&mut self) -> bool {
        let Some((index, level)) = self.levels.last_mut() else { return false };
        let step = &self.walk.steps[*index];
        match level {
            Level::Triples(triples) => triples.next().map(|triple| step.put(triple, &mut self.row)).is_some(),
            Level::Reached { start, next } => {
                let Some(node) = self.reached.get(*next) else {
                    self.reached.truncate(*start);
                    return false;
                };
                self.row[step.slots[if step.is_known[0] { 2 } else { 0 }]] = node.clone();
                *next += 1;
                true
            }
        }
    }

    /// Takes the steps from `first` on while each has one match. Whether that completes a row.
    #[inline(always)]
    fn descend(&mut self, first: usize) -> bool {
        for (index, step @ Step { slots, is_known, path }) in self.walk.steps.iter().enumerate().skip(first) {
            if let Some((predicates, length)) = path {
                let from = self.row[slots[if is_known[0] { 0 } else { 2 }]].clone();
                let start = self.reached.len();
                self.reach(from, is_known[0], predicates, *length);
                self.levels.push((index, Level::Reached { start, next: start }));
                return false;
            }
            let known = |position: usize| is_known[position].then(|| &self.row[slots[position]]);
            let Some(mut triples) = self.source.matches([known(0), known(1), known(2)]) else { return false };
            if triples.size_hint().1.is_none_or(|most| most > 1) {
                self.levels.push((index, Level::Triples(triples)));
                return false;
            }
            let Some(triple) = triples.next() else { return false };
            step.put(triple, &mut self.row);
        }
        true
    }

    /// Adds each term at the path's other end to `reached`, once.
    fn reach(&mut self, from: S::Node, is_forward: bool, predicates: &[usize], length: Length) {
        let Self { source, row, reached, budget, .. } = self;
        let start = reached.len();
        let mut seen = FxHashSet::default();
        let mut step = |from: &S::Node, reached: &mut Vec<S::Node>| {
            for predicate in predicates.iter().map(|&slot| Some(&row[slot])) {
                let pattern = if is_forward { [Some(from), predicate, None] } else { [None, predicate, Some(from)] };
                let Some(triples) = source.matches(pattern) else { continue };
                for [subject, _, object] in triples {
                    let next = if is_forward { object } else { subject };
                    let own = &reached[start..];
                    if own.len() == MOST_SEARCHED {
                        seen.extend(own.iter().cloned());
                    }
                    let is_new =
                        if own.len() < MOST_SEARCHED { !own.contains(&next) } else { seen.insert(next.clone()) };
                    if is_new {
                        reached.push(next);
                    }
                }
            }
        };
        let occurs = |pattern| source.matches(pattern).is_some_and(|mut triples| triples.next().is_some());
        match length {
            Length::ZeroOrMore if occurs([Some(&from), None, None]) || occurs([None, None, Some(&from)]) => {
                reached.push(from.clone())
            }
            Length::ZeroOrMore => {}
            Length::One | Length::OneOrMore => step(&from, reached),
        }
        let mut next = start;
        while let Some(from) = reached.get(next).filter(|_| length != Length::One).cloned() {
            step(&from, reached);
            next += 1;
            if next.is_multiple_of(STEPS_PER_BUDGET_CHECK as usize) {
                budget.check().or_abort();
            }
        }
    }

    /// Each combination of the outputs, followed by its number of rows. With no outputs there is always one.
    pub(crate) fn count(mut self) -> impl Iterator<Item = Vec<Term<'a>>> {
        let source = self.source;
        let counts = self.counts_in_index().unwrap_or_else(|| self.count_rows());
        counts.into_iter().map(move |(outputs, count)| {
            outputs.iter().map(|node| source.term(node)).chain([Term::owned(Value::Integer(count))]).collect()
        })
    }

    /// The index has the counts of a lone pattern, of each predicate, and of each of a predicate's objects.
    fn counts_in_index(&self) -> Option<Counts<S::Node>> {
        let [Step { slots, is_known, path: None }] = &self.walk.steps[..] else { return None };
        let by_node = |counts: Vec<(S::Node, u64)>| {
            counts.into_iter().map(|(node, count)| (Box::from([node]), count as i64)).collect()
        };
        match (is_known, &self.walk.outputs[..]) {
            (_, []) => {
                let count = self
                    .source
                    .count([0, 1, 2].map(|position| is_known[position].then(|| &self.row[slots[position]])))?;
                Some(Counts::from_iter([(Box::default(), count as i64)]))
            }
            ([false, true, false], &[output]) if output == slots[2] => {
                self.source.count_by_object(&self.row[slots[1]]).map(by_node)
            }
            ([false, false, false], &[output]) if output == slots[1] => self.source.count_by_predicate().map(by_node),
            _ => None,
        }
    }

    fn count_rows(&mut self) -> Counts<S::Node> {
        let mut counts = Counts::default();
        let mut add = |outputs: &[S::Node], rows: i64| match counts.get_mut(outputs) {
            Some(count) => *count += rows,
            None => drop(counts.insert(outputs.into(), rows)),
        };
        // Equal outputs mostly come in runs, which need no hashing.
        let mut run = Vec::new();
        let mut length = 0;
        while self.advance() {
            if length == 0 || self.output_nodes().zip(&run).any(|(node, before)| node != before) {
                if length > 0 {
                    add(&run, std::mem::take(&mut length));
                }
                run.clear();
                run.extend(self.output_nodes().cloned());
            }
            length += 1;
        }
        if length > 0 || self.walk.outputs.is_empty() {
            add(&run, length);
        }
        counts
    }
}
