//! Finds the elements of the matrix's sets.

use super::Check;
use super::matrix::Matrix;
use super::parameter::ROOMS;
use super::sets::{RESERVED, Set};
use super::subjects::{Subjects, iri_in};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, TripleRef};
use percent_encoding::{percent_decode_str, utf8_percent_encode};
use purlin_query::{Budget, QueryError};
use purlin_store::{Segment, SegmentBuilder};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// Each set of the matrix is a class here.
const SETS: &str = "urn:purlin:set:";

pub(super) type Iris = BTreeSet<String>;

pub(super) struct Members<'a> {
    matrix: &'a Matrix,
    pub(super) subjects: &'a Subjects,
    budget: &'a Budget,
    known: HashMap<&'a str, Arc<Iris>>,
    /// It narrows the set of rooms, and so all that are made from that.
    pub(super) room_pattern: Option<&'a str>,
}

impl<'a> Members<'a> {
    pub(super) fn new(matrix: &'a Matrix, subjects: &'a Subjects, budget: &'a Budget) -> Self {
        Self { matrix, subjects, budget, known: HashMap::new(), room_pattern: None }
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
        if let Some(pattern) = self.room_pattern.filter(|_| name == ROOMS) {
            let named = self.selected_by(&Set::of_spaces_named(pattern).rule()?)?;
            members.retain(|member| named.contains(member));
        }
        Ok(Arc::clone(self.known.entry(name).or_insert(Arc::new(members))))
    }

    /// Each set that the rule names, as a class with its members. One that the matrix lacks is an error, or the rule would find
    /// nothing and not say why.
    pub(super) fn named_by(&mut self, rule: &Check) -> Result<Vec<(NamedNode, Arc<Iris>)>, QueryError> {
        // Printed from its algebra, a query has no prefixes and no comments.
        let query = self.subjects.parse(rule)?.to_string();
        let start = format!("<{SETS}");
        let names: BTreeSet<_> = query.split(&start).skip(1).filter_map(|rest| Some(rest.split_once('>')?.0)).collect();
        let mut sets = Vec::new();
        for name in names {
            let name = percent_decode_str(name).decode_utf8_lossy();
            let class = NamedNode::new_unchecked(format!("{SETS}{}", utf8_percent_encode(&name, RESERVED)));
            sets.push((class, self.of(&name)?));
        }
        Ok(sets)
    }

    /// The graph `<urn:purlin:sets>` of that rule.
    pub(super) fn graph_for(&mut self, rule: &Check) -> Result<Arc<Segment>, QueryError> {
        let mut graph = SegmentBuilder::default();
        for (class, members) in self.named_by(rule)? {
            members
                .iter()
                .for_each(|it| graph.insert(TripleRef::new(NamedNodeRef::new_unchecked(it), rdf::TYPE, &class)));
        }
        Ok(Arc::new(graph.finish(None)?))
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
