//! Chooses the sources of a join that are worked on together.
//!
//! The engine asks for one source at a time, which has too few pairs to keep the cores busy. So while it goes through the
//! sources in their guard's order, more and more of the next ones are done along with it.

use super::shapes::{Operand, Shapes};
use crate::graph::domain::{Guard, Resolved};
use crate::graph::graphs::Graphs;
use crate::graph::term::Term;
use crate::limits::budget::OrAbort;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most sources whose pairs are tested in one go.
pub(super) const LARGEST_BATCH: usize = 256;
/// A guard with more values than this is too costly to list for a join's sake.
pub(crate) const MOST_LISTED: u64 = 200_000;
/// A join that has been asked this often starts to read ahead.
const ASKS_BEFORE_READING_AHEAD: usize = 8;

#[derive(Default)]
pub(super) struct Sources<'a> {
    asks: usize,
    listed: Vec<Operand<'a>>,
    /// By the id of the shape.
    indexes: FxHashMap<u64, usize>,
    next: usize,
    batch: usize,
}

impl<'a> Sources<'a> {
    /// Those that are likely to be asked for after this one.
    pub(super) fn after(
        &mut self,
        source: Operand<'a>,
        guard: Option<&'a Guard>,
        graphs: &'a Graphs<'_>,
        shapes: &'a Shapes,
    ) -> &[Operand<'a>] {
        if self.asks == ASKS_BEFORE_READING_AHEAD
            && let Some(guard) = guard.map(|guard| guard.resolve(graphs)).filter(|guard| guard.count() <= MOST_LISTED)
        {
            self.listed = values_of(&guard, shapes).into_iter().filter_map(|(_, operand)| operand).collect();
            self.indexes = self.listed.iter().map(Operand::id).zip(0..).collect();
        }
        self.asks += 1;
        let Some(&index) = self.indexes.get(&source.id()) else { return &[] };
        let is_in_order = (self.next..=self.next + self.batch).contains(&index);
        self.batch = if is_in_order { (self.batch * 2).clamp(1, LARGEST_BATCH) } else { 1 };
        self.next = (index + self.batch).min(self.listed.len());
        &self.listed[index + 1..self.next]
    }
}

/// Each once, with its shape if it has one.
pub(super) fn values_of<'a>(guard: &Resolved<'a, '_>, shapes: &'a Shapes) -> Vec<(Term<'a>, Option<Operand<'a>>)> {
    values_by(guard, shapes, |term| shapes.listed_operand(term))
}

/// The same, with the shapes that `operand_of` gives.
pub(super) fn values_by<'a>(
    guard: &Resolved<'a, '_>,
    shapes: &'a Shapes,
    mut operand_of: impl FnMut(&oxrdf::Term) -> Option<Operand<'a>>,
) -> Vec<(Term<'a>, Option<Operand<'a>>)> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    guard.each_value(&mut |term| {
        shapes.budget.check().or_abort();
        if seen.insert(term.clone()) {
            let operand = operand_of(&term.key().to_term());
            found.push((term, operand));
        }
    });
    found
}
