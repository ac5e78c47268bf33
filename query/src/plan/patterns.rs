//! Reads the terms of a pattern.

use crate::graph::domain::Scope;
use oxrdf::{NamedNode, TermRef, Variable};
use purlin_store::KeyBuf;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

pub(super) fn variable_of(term: &TermPattern) -> Option<&Variable> {
    if let TermPattern::Variable(variable) = term { Some(variable) } else { None }
}

pub(super) fn constant(term: &TermPattern) -> Option<KeyBuf> {
    match term {
        TermPattern::NamedNode(iri) => Some(TermRef::from(iri).into()),
        TermPattern::Literal(literal) => Some(TermRef::from(literal).into()),
        _ => None,
    }
}

pub(super) fn scope(name: &NamedNodePattern) -> Scope {
    constant(&name.clone().into()).map_or(Scope::EveryNamed, Scope::Named)
}

/// An item that is one triple between two variables.
pub(super) struct OpenTriple<'p> {
    pub(super) within: Scope,
    pub(super) predicate: &'p NamedNode,
    /// The subject and the object.
    pub(super) ends: [&'p Variable; 2],
}

pub(super) fn open_triple(item: &GraphPattern) -> Option<OpenTriple<'_>> {
    match item {
        GraphPattern::Graph { name, inner } => Some(OpenTriple { within: scope(name), ..open_triple(inner)? }),
        GraphPattern::Bgp { patterns } => {
            let [TriplePattern { subject, predicate: NamedNodePattern::NamedNode(predicate), object }] = &patterns[..]
            else {
                return None;
            };
            Some(OpenTriple { within: Scope::Default, predicate, ends: [variable_of(subject)?, variable_of(object)?] })
        }
        _ => None,
    }
}

/// Whether the item is one triple or path, which needs no plan of its own.
pub(super) fn is_leaf(item: &GraphPattern) -> bool {
    matches!(item, GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Graph { .. })
}
