//! A segment's triples: each term's outgoing and incoming edges, and each predicate's subjects.

use crate::section::Section;
use crate::{CacheFile, Id, Pattern};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;
use std::slice;

/// A predicate in the high half and the term at the other end in the low half, so that edges sort by predicate.
type Edge = u64;

const MOST_SAMPLED: usize = 512;
/// A row up to this long is quicker to read than to bisect.
const LONGEST_SCANNED: usize = 8;

fn edge(predicate: Id, other: Id) -> Edge {
    (Edge::from(predicate) << 32) | Edge::from(other)
}

fn split(edge: Edge) -> (Id, Id) {
    ((edge >> 32) as Id, edge as Id)
}

/// The sorted edges of each term, found in constant time.
struct Adjacency {
    starts: Section<u32>,
    edges: Section<Edge>,
}

impl Adjacency {
    /// A counting sort by term; `each` is walked twice.
    fn group<I: Iterator<Item = (Id, Edge)>>(terms: Id, each: impl Fn() -> I) -> Self {
        let mut starts = vec![0_u32; terms as usize + 1];
        each().for_each(|(term, _)| starts[term as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        let mut edges = vec![0; total as usize];
        each().for_each(|(term, edge)| {
            let next = &mut starts[term as usize];
            edges[*next as usize] = edge;
            *next += 1;
        });
        // Each start has moved to its row's end. Sort the rows, closing the gaps that repeats leave.
        let (mut from, mut kept) = (0, 0);
        for start in &mut starts {
            let end = std::mem::replace(start, kept as u32) as usize;
            edges[from..end].sort_unstable();
            let row = kept;
            for read in from..end {
                if kept == row || edges[kept - 1] != edges[read] {
                    edges[kept] = edges[read];
                    kept += 1;
                }
            }
            from = end;
        }
        edges.truncate(kept);
        Self { starts: starts.into(), edges: edges.into() }
    }

    fn terms(&self) -> Range<Id> {
        0..(self.starts.len() - 1) as Id
    }

    #[inline]
    fn span(&self, term: Id) -> Range<usize> {
        self.starts[term as usize] as usize..self.starts[term as usize + 1] as usize
    }

    #[inline(always)]
    fn row(&self, term: Id, predicate: Option<Id>) -> &[Edge] {
        let row = &self.edges[self.span(term)];
        let Some(predicate) = predicate else { return row };
        if row.len() <= LONGEST_SCANNED {
            let row = &row[row.iter().take_while(|&&edge| split(edge).0 < predicate).count()..];
            return &row[..row.iter().take_while(|&&edge| split(edge).0 == predicate).count()];
        }
        let row = &row[row.partition_point(|&edge| split(edge).0 < predicate)..];
        &row[..row.partition_point(|&edge| split(edge).0 == predicate)]
    }

    /// Calls `visit` with each term, each of its predicates, and how many edges those have.
    fn each_predicate(&self, mut visit: impl FnMut(Id, Id, u32)) {
        for term in self.terms() {
            for run in self.row(term, None).chunk_by(|&a, &b| split(a).0 == split(b).0) {
                visit(term, split(run[0]).0, run.len() as u32);
            }
        }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Predicate {
    id: Id,
    triples: u32,
    objects: u32,
    subjects: u32,
    /// Where its subjects' runs start and end.
    runs: [u32; 2],
}

/// Consecutive ids, by the first and one past the last. A class's instances have such ids, and share predicates.
type Run = [Id; 2];

/// How many triples match a pattern, and how many different subjects and objects they have.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Statistics {
    pub triples: u64,
    pub subjects: u64,
    pub objects: u64,
}

pub(crate) struct Index {
    outgoing: Adjacency,
    incoming: Adjacency,
    predicates: Section<Predicate>,
    subjects: Section<Run>,
}

impl Index {
    /// The triples may come in several lists, which saves copying them into one.
    pub(crate) fn new(terms: Id, triples: Vec<Vec<[Id; 3]>>) -> Self {
        let forward = || {
            let outgoing = Adjacency::group(terms, || triples.iter().flatten().map(|&[s, p, o]| (s, edge(p, o))));
            (list_subjects(&outgoing), outgoing)
        };
        let backward = || {
            let incoming = Adjacency::group(terms, || triples.iter().flatten().map(|&[s, p, o]| (o, edge(p, s))));
            let mut objects = vec![0; terms as usize];
            incoming.each_predicate(|_, predicate, _| objects[predicate as usize] += 1);
            (objects, incoming)
        };
        let (((mut predicates, subjects), outgoing), (objects, incoming)) = rayon::join(forward, backward);
        for predicate in &mut predicates {
            predicate.objects = objects.get(predicate.id as usize).copied().unwrap_or(0);
        }
        predicates.sort_unstable_by_key(|predicate| predicate.id);
        Self { outgoing, incoming, predicates: predicates.into(), subjects: subjects.into() }
    }

    pub(crate) fn sections(&self) -> [&[u8]; 6] {
        let Self { outgoing, incoming, predicates, subjects } = self;
        let [a, b] = [outgoing, incoming].map(|side| [side.starts.bytes(), side.edges.bytes()]);
        [a[0], a[1], b[0], b[1], predicates.bytes(), subjects.bytes()]
    }

    pub(crate) fn read(file: &CacheFile, at: usize) -> Option<Self> {
        let side = |at| Some(Adjacency { starts: file.section(at)?, edges: file.section(at + 1)? });
        Some(Self {
            outgoing: side(at)?,
            incoming: side(at + 2)?,
            predicates: file.section(at + 4)?,
            subjects: file.section(at + 5)?,
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.outgoing.edges.len()
    }

    /// The triple's rank among all of them, in the order that an open pattern gives.
    pub(crate) fn position(&self, [s, p, o]: [Id; 3]) -> Option<usize> {
        Some(self.outgoing.span(s).start + self.outgoing.row(s, None).binary_search(&edge(p, o)).ok()?)
    }

    pub(crate) fn predicates(&self) -> impl Iterator<Item = Id> + '_ {
        self.predicates.iter().filter(|predicate| predicate.triples > 0).map(|predicate| predicate.id)
    }

    fn predicate(&self, id: Id) -> Predicate {
        self.predicates
            .binary_search_by_key(&id, |p| p.id)
            .map_or_else(|_| Predicate::default(), |at| self.predicates[at])
    }

    #[inline(always)]
    pub(crate) fn matches(&self, [subject, predicate, object]: Pattern) -> Matches<'_> {
        let (term, edges, rest) = match (subject, predicate, object) {
            (Some(s), Some(p), Some(o)) => {
                let row = self.outgoing.row(s, None);
                (s, row.binary_search(&edge(p, o)).map_or(&[][..], |at| &row[at..=at]), Rest::Forward)
            }
            (Some(s), None, Some(o)) => (s, self.outgoing.row(s, None), Rest::OnlyTo(o)),
            (Some(s), _, None) => (s, self.outgoing.row(s, predicate), Rest::Forward),
            (None, _, Some(o)) => (o, self.incoming.row(o, predicate), Rest::Backward),
            (None, Some(p), None) => {
                let [start, end] = self.predicate(p).runs;
                (0, &[][..], Rest::Subjects { predicate: p, run: 0..0, further_runs: start..end })
            }
            (None, None, None) => (0, &[][..], Rest::Terms(self.outgoing.terms())),
        };
        Matches { index: self, term, edges: edges.iter(), rest }
    }

    /// The triple count is exact. The other two are exact where the predicate is given, and upper bounds elsewhere.
    pub(crate) fn statistics(&self, pattern: Pattern) -> Statistics {
        let (triples, subjects, objects) = match pattern {
            [None, None, None] => {
                let ends = self.len().min(self.outgoing.terms().len());
                (self.len(), ends, ends)
            }
            [None, Some(p), None] => {
                let Predicate { triples, subjects, objects, .. } = self.predicate(p);
                (triples as usize, subjects as usize, objects as usize)
            }
            [subject, predicate, object] => {
                let matches = self.matches(pattern);
                let unsorted = subject.is_some() && predicate.is_none() && object.is_some();
                let triples = if unsorted { matches.count() } else { matches.edges.len() };
                let distinct = |end: Option<Id>| if end.is_some() { triples.min(1) } else { triples };
                (triples, distinct(subject), distinct(object))
            }
        };
        Statistics { triples: triples as u64, subjects: subjects as u64, objects: objects as u64 }
    }

    pub(crate) fn self_join_fan_out(&self, predicate: Id, of_subjects: bool) -> f64 {
        let Predicate { subjects: count, runs: [start, end], .. } = self.predicate(predicate);
        let subjects = self.subjects[start as usize..end as usize].iter().flat_map(|&[first, end]| first..end);
        let (mut triples, mut pairs) = (0.0, 0.0);
        for subject in subjects.step_by((count as usize).div_ceil(MOST_SAMPLED).max(1)) {
            let row = self.outgoing.row(subject, Some(predicate));
            let group = if of_subjects { row } else { self.incoming.row(split(row[row.len() / 2]).1, Some(predicate)) };
            triples += row.len() as f64;
            pairs += row.len() as f64 * group.len() as f64;
        }
        pairs / f64::max(triples, 1.0)
    }
}

/// The predicates in order of appearance, and their runs.
fn list_subjects(outgoing: &Adjacency) -> (Vec<Predicate>, Vec<Run>) {
    // Slot 0 stands for "not a predicate", and sorts last.
    let mut predicates = vec![(Predicate { id: Id::MAX, ..Predicate::default() }, Vec::<Run>::new())];
    let mut slots = vec![0_u32; outgoing.terms().len()];
    outgoing.each_predicate(|subject, id, edges| {
        let slot = &mut slots[id as usize];
        if *slot == 0 {
            *slot = predicates.len() as u32;
            predicates.push((Predicate { id, ..Predicate::default() }, Vec::new()));
        }
        let (predicate, runs) = &mut predicates[*slot as usize];
        predicate.triples += edges;
        predicate.subjects += 1;
        match runs.last_mut() {
            Some([_, end]) if *end == subject => *end += 1,
            _ => runs.push([subject, subject + 1]),
        }
    });
    let mut all_runs = Vec::new();
    let placed = predicates.into_iter().map(|(predicate, runs)| {
        let start = all_runs.len() as u32;
        all_runs.extend(runs);
        Predicate { runs: [start, all_runs.len() as u32], ..predicate }
    });
    (placed.collect(), all_runs)
}

/// The triples that match a pattern.
pub struct Matches<'a> {
    index: &'a Index,
    term: Id,
    edges: slice::Iter<'a, Edge>,
    rest: Rest,
}

enum Rest {
    Forward,
    Backward,
    OnlyTo(Id),
    Subjects { predicate: Id, run: Range<Id>, further_runs: Range<u32> },
    Terms(Range<Id>),
}

impl Iterator for Matches<'_> {
    type Item = [Id; 3];

    #[inline(always)]
    fn next(&mut self) -> Option<[Id; 3]> {
        loop {
            if let Some(&edge) = self.edges.next() {
                let (predicate, other) = split(edge);
                match self.rest {
                    Rest::Backward => return Some([other, predicate, self.term]),
                    Rest::OnlyTo(object) if object != other => continue,
                    _ => return Some([self.term, predicate, other]),
                }
            }
            let predicate;
            (self.term, predicate) = match &mut self.rest {
                Rest::Subjects { predicate, run, further_runs } => {
                    if run.start == run.end {
                        [run.start, run.end] = self.index.subjects[further_runs.next()? as usize];
                    }
                    (run.next()?, Some(*predicate))
                }
                Rest::Terms(terms) => (terms.next()?, None),
                _ => return None,
            };
            self.edges = self.index.outgoing.row(self.term, predicate).iter();
        }
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match self.rest {
            Rest::Forward | Rest::Backward => self.edges.size_hint(),
            _ => (0, None),
        }
    }
}
