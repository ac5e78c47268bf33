//! Finds the elements of the matrix's sets.

use super::Check;
use super::matrix::Matrix;
use super::subjects::{Subjects, iri_in};
use purlin_query::{Budget, QueryError};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

pub(super) type Iris = BTreeSet<String>;

pub(super) struct Members<'a> {
    matrix: &'a Matrix,
    pub(super) subjects: &'a Subjects,
    budget: &'a Budget,
    known: HashMap<&'a str, Arc<Iris>>,
}

impl<'a> Members<'a> {
    pub(super) fn new(matrix: &'a Matrix, subjects: &'a Subjects, budget: &'a Budget) -> Self {
        Self { matrix, subjects, budget, known: HashMap::new() }
    }

    pub(super) fn of(&mut self, name: &str) -> Result<Arc<Iris>, QueryError> {
        if let Some(known) = self.known.get(name) {
            return Ok(Arc::clone(known));
        }
        let (name, set) = self.matrix.set(name)?;
        let mut members = Iris::new();
        if !set.is_only_additions() {
            members = self.selected_by(&set.rule()?).map_err(|error| error.within(format!("the set {name}")))?;
        }
        for addition in set.additions() {
            members.extend(self.of(addition)?.iter().cloned());
        }
        for exception in set.exceptions() {
            let left_out = self.of(exception)?;
            members.retain(|member| !left_out.contains(member));
        }
        Ok(Arc::clone(self.known.entry(name).or_insert(Arc::new(members))))
    }

    pub(super) fn selected_by(&self, rule: &Check) -> Result<Iris, QueryError> {
        let mut found = Iris::new();
        self.subjects.each_row(rule, None, self.budget, |row| {
            found.extend(iri_in(row, "element").map(str::to_owned));
            Ok(())
        })?;
        Ok(found)
    }
}
