//! Runs the rules that exempt some of a check's pairs.

use super::Check;
use super::pair_graph::{Describer, Graph};
use super::pairs::Suspect;
use super::subjects::{Subjects, iri_in};
use purlin_query::{Budget, QueryError, STACK_SIZE};
use std::collections::HashSet;
use std::thread;

/// Each share plans the rule anew, which fewer pairs do not repay.
const LEAST_SHARE: usize = 16;

pub(super) struct Exception<'a> {
    pub(super) rule: &'a Check,
    pub(super) graph: Graph<'a>,
    pub(super) describer: &'a Describer<'a>,
    pub(super) subjects: &'a Subjects,
    pub(super) budget: &'a Budget,
}

impl Exception<'_> {
    /// Takes out the pairs that the rule selects.
    ///
    /// A built-in rule judges each pair by itself, so the cores share the pairs. A user's rule may count or compare
    /// pairs, so it sees them all.
    pub(super) fn take_from<'s>(&self, suspects: &mut Vec<Suspect<'s>>) -> Result<Vec<Suspect<'s>>, QueryError> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let shares = if self.rule.is_built_in { cores } else { 1 }.min(suspects.len().div_ceil(LEAST_SHARE));
        let all = &*suspects;
        let selected = thread::scope(|scope| {
            let start = |first| {
                let work = move || self.budget.run(|| self.selected(all.iter().skip(first).step_by(shares)));
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work)
            };
            let mut selected = HashSet::new();
            for worker in (0..shares).map(start).collect::<Vec<_>>() {
                let own = worker?.join().map_err(|_| QueryError::Internal("a rule panicked".to_owned()))?;
                selected.extend(own.map_err(|error| error.within(self.rule.name.clone()))?);
            }
            Ok::<_, QueryError>(selected)
        })?;
        Ok(suspects.extract_if(.., |suspect| selected.contains(&suspect.neighbours.iris)).collect())
    }

    fn selected<'s>(
        &self,
        suspects: impl Iterator<Item = &'s Suspect<'s>>,
    ) -> Result<HashSet<[String; 2]>, QueryError> {
        let graph = self.graph.of(suspects.map(|suspect| self.describer.suspect(suspect)))?;
        let mut selected = HashSet::new();
        self.subjects.each_row(self.rule, Some(&graph), self.budget, |row| {
            if let [Some(a), Some(b)] = ["element", "other"].map(|role| iri_in(row, role)) {
                selected.insert([a.min(b), a.max(b)].map(str::to_owned));
            }
            Ok(())
        })?;
        Ok(selected)
    }
}
