//! What a walk reads: any graph by its terms or, several times as fast, one segment by its ids.

use crate::graph::term::Term;
use crate::graph::view::{Triples, View};
use purlin_store::{Id, Matches, Segment, Statistics};
use std::hash::Hash;

pub(crate) trait TripleSource<'a>: Copy + 'a {
    type Node: Clone + Eq + Hash;
    type Triples: Iterator<Item = [Self::Node; 3]>;

    fn node(self, term: &Term<'a>) -> Self::Node;
    fn term(self, node: &Self::Node) -> Term<'a>;
    /// `None` if it is plain that nothing matches.
    fn matches(self, pattern: [Option<&Self::Node>; 3]) -> Option<Self::Triples>;

    /// The number of matches, if that is known without going through them.
    fn count(self, _pattern: [Option<&Self::Node>; 3]) -> Option<u64> {
        None
    }

    /// The same for each object of the predicate.
    fn count_by_object(self, _predicate: &Self::Node) -> Option<Vec<(Self::Node, u64)>> {
        None
    }

    /// The number of triples of each predicate.
    fn count_by_predicate(self) -> Option<Vec<(Self::Node, u64)>> {
        None
    }
}

impl<'a, 'q> TripleSource<'a> for &'a View<'q> {
    type Node = Term<'a>;
    type Triples = Triples<'a>;

    fn node(self, term: &Term<'a>) -> Term<'a> {
        term.clone()
    }

    fn term(self, node: &Term<'a>) -> Term<'a> {
        node.clone()
    }

    #[inline]
    fn matches(self, pattern: [Option<&Term<'a>>; 3]) -> Option<Triples<'a>> {
        Some(View::matches(self, pattern))
    }
}

/// Stands for every term that the segment lacks. No triple has it, so no row gives it back.
const ABSENT: Id = Id::MAX;

impl<'a> TripleSource<'a> for &'a Segment {
    type Node = Id;
    type Triples = Matches<'a>;

    #[inline]
    fn node(self, term: &Term<'a>) -> Id {
        term.id_in(self).unwrap_or(ABSENT)
    }

    #[inline]
    fn term(self, id: &Id) -> Term<'a> {
        Term::Stored(self, *id)
    }

    #[inline(always)]
    fn matches(self, [subject, predicate, object]: [Option<&Id>; 3]) -> Option<Matches<'a>> {
        let pattern = [subject.copied(), predicate.copied(), object.copied()];
        (!pattern.contains(&Some(ABSENT))).then(|| Segment::matches(self, pattern))
    }

    fn count(self, pattern: [Option<&Id>; 3]) -> Option<u64> {
        let pattern = pattern.map(Option::<&_>::copied);
        Some(if pattern.contains(&Some(ABSENT)) { 0 } else { self.statistics(pattern).triples })
    }

    /// A predicate's objects are not listed, so each term is asked. That pays where it has triples for most terms.
    fn count_by_object(self, predicate: &Id) -> Option<Vec<(Id, u64)>> {
        let Statistics { triples, objects, .. } = self.statistics([None, Some(*predicate), None]);
        let count = |object| (object, self.statistics([None, Some(*predicate), Some(object)]).triples);
        let counts = (0..self.id_bound()).map(count).filter(|(_, count)| *count > 0);
        (2 * triples > u64::from(self.id_bound())).then(|| counts.take(objects as usize).collect())
    }

    fn count_by_predicate(self) -> Option<Vec<(Id, u64)>> {
        Some(self.predicates().map(|id| (id, self.statistics([None, Some(id), None]).triples)).collect())
    }
}
