//! One graph as a query sees it: what is stated and, if the request asks for inference, what follows from that.

use super::inference::Reasoner;
use super::stated::Stated;
pub(crate) use super::stated::{TermPattern, Triple, Triples};
use purlin_store::{Key, KeyBuf, Quads, Segment, Statistics};
use std::sync::Arc;

pub(crate) struct View<'q> {
    stated: Stated<'q>,
    reasoner: Option<Box<Reasoner<'q>>>,
}

impl<'q> View<'q> {
    pub(crate) fn new(
        segments: Vec<Arc<Segment>>,
        quads: Option<&'q dyn Quads>,
        editable: Vec<Option<KeyBuf>>,
    ) -> Self {
        Self { stated: Stated::new(segments, quads, editable), reasoner: None }
    }

    pub(super) fn with_reasoner(self, reasoner: Option<Reasoner<'q>>) -> Self {
        Self { reasoner: reasoner.map(Box::new), ..self }
    }

    /// Those of the stated triples.
    pub(crate) fn segments(&self) -> &[Arc<Segment>] {
        self.stated.segments()
    }

    /// If that is all of the graph.
    pub(crate) fn only_segment(&self) -> Option<&Segment> {
        self.stated.only_segment().filter(|_| self.reasoner.is_none())
    }

    pub(crate) fn has_editable(&self) -> bool {
        self.stated.has_editable()
    }

    /// Whether an axiom names the property.
    pub(crate) fn reasons_about(&self, property: &KeyBuf) -> bool {
        self.reasoner.as_ref().is_some_and(|reasoner| reasoner.axioms.names(property))
    }

    #[inline]
    pub(crate) fn matches<'a>(&'a self, pattern: TermPattern<'_, 'a>) -> Triples<'a> {
        match &self.reasoner {
            None => self.stated.matches(pattern),
            Some(reasoner) => reasoner.matches(&self.stated, pattern),
        }
    }

    /// With inference they are estimates, and zero only if nothing matches.
    pub(crate) fn statistics<'a>(&'a self, pattern: TermPattern<'_, 'a>) -> Statistics {
        match &self.reasoner {
            None => self.stated.statistics(pattern),
            Some(reasoner) => reasoner.statistics(&self.stated, pattern),
        }
    }

    pub(crate) fn self_join_fan_out(&self, predicate: Key<'_>, position: usize) -> f64 {
        self.stated.self_join_fan_out(predicate, position)
    }
}
