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

/// The graph, predicate and ends of an item that is one triple between two variables.
pub(super) fn open_triple(item: &GraphPattern) -> Option<(Scope, &NamedNode, [&Variable; 2])> {
    match item {
        GraphPattern::Graph { name, inner } => {
            open_triple(inner).map(|(_, predicate, ends)| (scope(name), predicate, ends))
        }
        GraphPattern::Bgp { patterns } => {
            let [TriplePattern { subject, predicate: NamedNodePattern::NamedNode(predicate), object }] = &patterns[..]
            else {
                return None;
            };
            Some((Scope::Default, predicate, [variable_of(subject)?, variable_of(object)?]))
        }
        _ => None,
    }
}
