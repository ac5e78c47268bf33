//! What one graph states: the union, as a set, of segments and editable graphs.

use super::term::Term;
use crate::limits::budget::OrAbort;
use purlin_store::{Key, KeyBuf, Matches, Pattern, Quads, Segment, Statistics, Value};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;
use std::{iter, ptr};

/// Editable graphs keep no counts, so a pattern's matches are counted up to here.
const MOST_COUNTED: usize = 2000;

pub(crate) type Triple<'a> = [Term<'a>; 3];
pub(crate) type TermPattern<'p, 'a> = [Option<&'p Term<'a>>; 3];

pub(crate) struct Stated<'q> {
    segments: Vec<Arc<Segment>>,
    /// The segment of each model, if each names only its own model's resources; else empty.
    by_home: FxHashMap<String, usize>,
    by_address: FxHashMap<usize, usize>,
    quads: Option<&'q dyn Quads>,
    /// `None` is the editable default graph.
    editable: Vec<Option<KeyBuf>>,
}

impl<'q> Stated<'q> {
    pub(crate) fn new(all: Vec<Arc<Segment>>, quads: Option<&'q dyn Quads>, mut editable: Vec<Option<KeyBuf>>) -> Self {
        let mut segments = Vec::new();
        let mut by_address = FxHashMap::default();
        for segment in all {
            by_address.entry(Arc::as_ptr(&segment).addr()).or_insert_with(|| {
                segments.push(segment);
                segments.len() - 1
            });
        }
        let apart = segments.iter().enumerate().filter(|(_, segment)| segment.keeps_to_itself());
        let mut by_home: FxHashMap<_, _> =
            apart.filter_map(|(i, segment)| Some((segment.home()?.to_owned(), i))).collect();
        if by_home.len() < segments.len() {
            by_home.clear();
        }
        editable.retain(|graph| {
            let graph = graph.as_ref().map(KeyBuf::as_key);
            quads.is_some_and(|quads| quads.matches(graph, [None; 3]).or_abort().next().is_some())
        });
        Self { segments, by_home, by_address, quads, editable }
    }

    pub(crate) fn segments(&self) -> &[Arc<Segment>] {
        &self.segments
    }

    /// If that is all of the graph.
    pub(crate) fn only_segment(&self) -> Option<&Segment> {
        if let ([segment], []) = (&self.segments[..], &self.editable[..]) { Some(segment) } else { None }
    }

    pub(crate) fn has_editable(&self) -> bool {
        !self.editable.is_empty()
    }

    /// The segments that can hold a triple with these ends.
    #[inline]
    fn route(&self, [subject, _, object]: TermPattern<'_, '_>) -> Range<usize> {
        if self.segments.len() > 1
            && !self.by_home.is_empty()
            && let Some(only) = [subject, object].into_iter().flatten().find_map(|term| self.home_of(term))
        {
            return only..only + 1;
        }
        0..self.segments.len()
    }

    fn home_of(&self, term: &Term<'_>) -> Option<usize> {
        if let Term::Stored(segment, id) = term
            && let Some(&index) = self.by_address.get(&ptr::from_ref(*segment).addr())
        {
            return segment.is_own(*id).then_some(index);
        }
        let (Value::Iri(iri) | Value::NumberedIri(iri, _)) = term.key().value() else { return None };
        self.by_home.get(iri.rsplit_once('/')?.0).copied()
    }

    #[inline]
    pub(crate) fn matches<'a>(&'a self, pattern: TermPattern<'_, 'a>) -> Triples<'a> {
        let route = self.route(pattern);
        let in_segments = match &self.segments[route.clone()] {
            [] => Triples::None,
            [segment] => Triples::stored(segment, pattern),
            _ => Triples::Other(Box::new(self.in_segments(route, pattern.map(Option::<&_>::cloned)))),
        };
        if self.editable.is_empty() {
            return in_segments;
        }
        let is_new = |triple: &Triple<'a>| !self.any_segment_has(self.route(triple.each_ref().map(Some)), triple);
        Triples::Other(Box::new(in_segments.chain(self.in_editable(pattern).filter(is_new))))
    }

    fn in_segments<'a>(
        &'a self,
        route: Range<usize>,
        pattern: [Option<Term<'a>>; 3],
    ) -> impl Iterator<Item = Triple<'a>> {
        route.flat_map(move |index| {
            let segment = &self.segments[index];
            let is_own = move |term: &Term<'_>| matches!(term, Term::Stored(_, id) if segment.is_own(*id));
            Triples::stored(segment, pattern.each_ref().map(Option::as_ref)).filter(move |triple| {
                (!self.by_home.is_empty() && is_own(&triple[0])) || !self.any_segment_has(0..index, triple)
            })
        })
    }

    fn any_segment_has<'a>(&'a self, indexes: Range<usize>, triple: &Triple<'a>) -> bool {
        self.segments[indexes]
            .iter()
            .any(|segment| Triples::stored(segment, triple.each_ref().map(Some)).next().is_some())
    }

    fn in_editable<'a>(&'a self, pattern: TermPattern<'_, 'a>) -> impl Iterator<Item = Triple<'a>> + use<'a, 'q> {
        let pattern = pattern.map(Option::<&_>::cloned);
        let search = move |quads: &'a dyn Quads, index: usize, pattern: TermPattern<'_, 'a>| {
            let graph = self.editable[index].as_ref().map(KeyBuf::as_key);
            quads.matches(graph, pattern.map(|term| term.map(Term::key))).or_abort()
        };
        iter::repeat_n(self.quads, self.editable.len()).flatten().enumerate().flat_map(move |(index, quads)| {
            search(quads, index, pattern.each_ref().map(Option::as_ref))
                .map(|triple| triple.or_abort().map(Term::owned))
                .filter(move |triple| {
                    (0..index).all(|before| search(quads, before, triple.each_ref().map(Some)).next().is_none())
                })
        })
    }

    pub(crate) fn statistics<'a>(&'a self, pattern: TermPattern<'_, 'a>) -> Statistics {
        let edited = self.in_editable(pattern).take(MOST_COUNTED).count() as u64;
        let edited = if edited < MOST_COUNTED as u64 { edited } else { edited * 50 };
        let mut sum = Statistics { triples: edited, subjects: edited, objects: edited };
        for segment in &self.segments[self.route(pattern)] {
            let counts = ids(segment, pattern).map(|pattern| segment.statistics(pattern)).unwrap_or_default();
            sum.triples += counts.triples;
            sum.subjects += counts.subjects;
            sum.objects += counts.objects;
        }
        sum
    }

    /// How many of the predicate's triples have the subject (`position` 0) or the object (2) of a random one of them.
    /// Editable graphs are left out.
    pub(crate) fn self_join_fan_out(&self, predicate: Key<'_>, position: usize) -> f64 {
        let of = |segment: &Arc<Segment>| {
            segment.find(predicate).map_or(0.0, |id| segment.self_join_fan_out(id, position == 0))
        };
        let each = self.segments.iter().map(of);
        // Subjects are mostly one model's own, and objects such as classes are common to all.
        if position == 0 { each.fold(0.0, f64::max) } else { each.sum() }
    }
}

/// `None` if the segment lacks one of the terms.
#[inline]
pub(super) fn ids<'a>(segment: &'a Segment, pattern: TermPattern<'_, 'a>) -> Option<Pattern> {
    let id = |term: Option<&Term<'a>>| term.map_or(Some(None), |term| term.id_in(segment).map(Some));
    Some([id(pattern[0])?, id(pattern[1])?, id(pattern[2])?])
}

/// Most patterns ask one segment, and need no box.
pub(crate) enum Triples<'a> {
    None,
    Stored(&'a Segment, Matches<'a>),
    Other(Box<dyn Iterator<Item = Triple<'a>> + 'a>),
}

impl<'a> Triples<'a> {
    #[inline]
    pub(super) fn stored(segment: &'a Segment, pattern: TermPattern<'_, 'a>) -> Self {
        ids(segment, pattern).map_or(Self::None, |pattern| Self::Stored(segment, segment.matches(pattern)))
    }
}

impl<'a> Iterator for Triples<'a> {
    type Item = Triple<'a>;

    #[inline]
    fn next(&mut self) -> Option<Triple<'a>> {
        match self {
            Self::None => None,
            Self::Stored(segment, matches) => {
                let [subject, predicate, object] = matches.next()?;
                Some([Term::Stored(segment, subject), Term::Stored(segment, predicate), Term::Stored(segment, object)])
            }
            Self::Other(triples) => triples.next(),
        }
    }
}
