//! Runs the rules that excuse some of a check's pairs.

use super::Check;
use super::check::PairKind;
use super::members::Iris;
use super::pair_graph;
use super::pairs::Suspect;
use super::subjects::{Subjects, iri_in};
use purlin_query::{Budget, QueryError, STACK_SIZE};
use std::collections::HashSet;
use std::thread;

/// Each share plans the rule anew, which fewer pairs do not repay.
const LEAST_SHARE: usize = 16;

pub(super) struct Excuser<'a> {
    pub(super) kind: PairKind,
    pub(super) voids: &'a Iris,
    pub(super) subjects: &'a Subjects,
    pub(super) budget: &'a Budget,
}

impl Excuser<'_> {
    /// Takes out the pairs that the rule selects, and counts them.
    ///
    /// A built-in rule judges each pair by itself, so the cores share the pairs. A user's rule may count or compare
    /// pairs, so it sees them all.
    pub(super) fn excuse(&self, suspects: &mut Vec<Suspect<'_>>, rule: &Check) -> Result<usize, QueryError> {
        let before = suspects.len();
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let shares = if rule.is_built_in { cores } else { 1 }.min(before.div_ceil(LEAST_SHARE));
        let all = &*suspects;
        let excused = thread::scope(|scope| {
            let start = |first| {
                let work = move || self.budget.run(|| self.selected(all.iter().skip(first).step_by(shares), rule));
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work)
            };
            let mut excused = HashSet::new();
            for worker in (0..shares).map(start).collect::<Vec<_>>() {
                let selected = worker?.join().map_err(|_| QueryError::Internal("a rule panicked".to_owned()))?;
                excused.extend(selected.map_err(|error| error.within(rule.name.clone()))?);
            }
            Ok::<_, QueryError>(excused)
        })?;
        suspects.retain(|suspect| !excused.contains(&suspect.neighbours.iris));
        Ok(before - suspects.len())
    }

    fn selected<'s>(
        &self,
        suspects: impl Iterator<Item = &'s Suspect<'s>>,
        rule: &Check,
    ) -> Result<HashSet<[String; 2]>, QueryError> {
        let graph = pair_graph::of_suspects(suspects, self.kind, self.voids)?;
        let mut selected = HashSet::new();
        self.subjects.each_row(rule, Some(&graph), self.budget, |row| {
            if let [Some(a), Some(b)] = ["element", "other"].map(|role| iri_in(row, role)) {
                selected.insert([a.min(b), a.max(b)].map(str::to_owned));
            }
            Ok(())
        })?;
        Ok(selected)
    }
}
