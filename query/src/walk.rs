//! Nested index look-ups for several patterns in a row.
//!
//! The engine copies a whole solution at each pattern. Here a row is filled in place, and the engine sees
//! only the variables that the rest of the query reads.

use crate::Budget;
use crate::budget::OrAbort;
use crate::term::Term;
use crate::view::{Triples, View};
use purlin_store::{KeyBuf, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::GraphPattern;

const STEPS_PER_BUDGET_CHECK: u32 = 4096;
/// Up to here, searching the terms that a path has reached is quicker than hashing them.
const MOST_SEARCHED: usize = 24;

/// A row's slots hold constants and variables alike.
pub(crate) struct Walk {
    pub(crate) slots: Vec<Option<KeyBuf>>,
    pub(crate) steps: Vec<Step>,
    /// The slot of the pattern's subject, if that is an input.
    pub(crate) subject: Option<usize>,
    /// The other inputs: the place of an `Argument` operator, and its slot.
    pub(crate) arguments: Vec<(usize, usize)>,
    /// The first is the pattern's object, and `Output` operators give the rest.
    pub(crate) outputs: Vec<usize>,
    /// Gives each combination of the outputs once, with its number of rows as one more output.
    pub(crate) counts: bool,
    /// For explaining.
    pub(crate) patterns: Vec<GraphPattern>,
}

pub(crate) struct Step {
    pub(crate) slots: [usize; 3],
    /// Which of them are filled before this step.
    pub(crate) is_known: [bool; 3],
    /// A path has one known end, and these predicates instead of the one in its slot.
    pub(crate) path: Option<(Vec<usize>, Length)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Length {
    One,
    ZeroOrMore,
    OneOrMore,
}

enum Level<'a> {
    Triples(Triples<'a>),
    Reached(std::vec::IntoIter<Term<'a>>),
}

pub(crate) struct Walker<'a, 'q> {
    walk: &'a Walk,
    view: &'a View<'q>,
    budget: &'a Budget,
    row: Vec<Term<'a>>,
    levels: Vec<Level<'a>>,
    steps_taken: u32,
}

impl<'a, 'q> Walker<'a, 'q> {
    /// `row` has the constants and the inputs, and anything in its other slots.
    pub(crate) fn new(walk: &'a Walk, view: &'a View<'q>, budget: &'a Budget, row: Vec<Term<'a>>) -> Self {
        let mut walker = Self { walk, view, budget, row, levels: Vec::with_capacity(walk.steps.len()), steps_taken: 0 };
        walker.descend();
        walker
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Term<'a>> {
        self.walk.outputs.iter().map(|&slot| &self.row[slot])
    }

    /// Moves to the next row, if there is one.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        while let Some(depth) = self.levels.len().checked_sub(1) {
            self.steps_taken = self.steps_taken.wrapping_add(1);
            if self.steps_taken.is_multiple_of(STEPS_PER_BUDGET_CHECK) {
                self.budget.check().or_abort();
            }
            let Step { slots, is_known, .. } = &self.walk.steps[depth];
            let found = match &mut self.levels[depth] {
                Level::Triples(triples) => triples.next().map(|triple| {
                    for (place, term) in triple.into_iter().enumerate().filter(|(place, _)| !is_known[*place]) {
                        self.row[slots[place]] = term;
                    }
                }),
                Level::Reached(terms) => {
                    terms.next().map(|term| self.row[slots[if is_known[0] { 2 } else { 0 }]] = term)
                }
            };
            match found {
                None => _ = self.levels.pop(),
                Some(()) if depth + 1 == self.walk.steps.len() => return true,
                Some(()) => self.descend(),
            }
        }
        false
    }

    #[inline]
    fn descend(&mut self) {
        let Step { slots, is_known, path } = &self.walk.steps[self.levels.len()];
        let known = |place: usize| is_known[place].then(|| &self.row[slots[place]]);
        let level = match path {
            None => Level::Triples(self.view.matches([known(0), known(1), known(2)])),
            Some((predicates, length)) => {
                let start = &self.row[slots[if is_known[0] { 0 } else { 2 }]];
                Level::Reached(self.reach(start, is_known[0], predicates, *length).into_iter())
            }
        };
        self.levels.push(level);
    }

    /// Each term at the path's other end, once.
    fn reach(&self, start: &Term<'a>, is_forward: bool, predicates: &[usize], length: Length) -> Vec<Term<'a>> {
        let (mut reached, mut seen) = (Vec::with_capacity(8), FxHashSet::default());
        let mut step = |from: &Term<'a>, reached: &mut Vec<Term<'a>>| {
            for predicate in predicates.iter().map(|&slot| Some(&self.row[slot])) {
                let pattern = if is_forward { [Some(from), predicate, None] } else { [None, predicate, Some(from)] };
                for [subject, _, object] in self.view.matches(pattern) {
                    let next = if is_forward { object } else { subject };
                    if reached.len() == MOST_SEARCHED {
                        seen.extend(reached.iter().cloned());
                    }
                    if if reached.len() < MOST_SEARCHED { !reached.contains(&next) } else { seen.insert(next.clone()) }
                    {
                        reached.push(next);
                    }
                }
            }
        };
        let is_in_graph = || {
            [[Some(start), None, None], [None, None, Some(start)]]
                .into_iter()
                .any(|pattern| self.view.matches(pattern).next().is_some())
        };
        match length {
            Length::ZeroOrMore => reached.extend(is_in_graph().then(|| start.clone())),
            _ => step(start, &mut reached),
        }
        let mut next = 0;
        while let Some(from) = reached.get(next).filter(|_| length != Length::One).cloned() {
            step(&from, &mut reached);
            next += 1;
            if next.is_multiple_of(STEPS_PER_BUDGET_CHECK as usize) {
                self.budget.check().or_abort();
            }
        }
        reached
    }

    /// Each combination of the outputs, followed by its number of rows. With no outputs there is always one.
    pub(crate) fn count(mut self) -> impl Iterator<Item = Vec<Term<'a>>> {
        let mut counts = FxHashMap::<Vec<Term<'a>>, i64>::default();
        // Equal outputs mostly come in runs, which need no hashing.
        let (mut run, mut length) = (Vec::new(), 0);
        while self.advance() {
            if !self.outputs().eq(&run) {
                let ended = std::mem::replace(&mut run, self.outputs().cloned().collect());
                if length > 0 {
                    *counts.entry(ended).or_default() += std::mem::take(&mut length);
                }
            }
            length += 1;
        }
        if length > 0 || self.walk.outputs.is_empty() {
            *counts.entry(run).or_default() += length;
        }
        counts.into_iter().map(|(mut outputs, count)| {
            outputs.push(Term::loose(Value::Integer(count)));
            outputs
        })
    }
}
