//! A path of length zero leads from any term to itself. The engine only knows that of the terms that the graph has.

use crate::graph::graphs::Graphs;
use crate::graph::term::Term;
use crate::syntax::algebra::{each_below, take, unit};
use oxrdf::TermRef;
use purlin_store::KeyBuf;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

/// `graph` is the name of the one that the pattern stands in.
pub(super) fn add_empty_paths(pattern: &mut GraphPattern, graph: Option<&NamedNodePattern>, graphs: &Graphs<'_>) {
    if let GraphPattern::Graph { name, inner } = pattern {
        return add_empty_paths(inner, Some(name), graphs);
    }
    each_below(pattern, &mut |below| add_empty_paths(below, graph, graphs));
    let GraphPattern::Path { subject, path, object } = pattern else { return };
    let longer = match path {
        Path::ZeroOrMore(step) => Path::OneOrMore(step.clone()),
        Path::ZeroOrOne(step) => (**step).clone(),
        _ => return,
    };
    let (end, other) = match (ground(subject), ground(object)) {
        (Some(end), _) => (end, &*object),
        (None, Some(end)) => (end, &*subject),
        (None, None) => return,
    };
    let empty_path = match other {
        TermPattern::Variable(it) => {
            GraphPattern::Values { variables: vec![it.clone()], bindings: vec![vec![Some(end.clone())]] }
        }
        _ if ground(other).as_ref() == Some(&end) => unit(),
        _ => return,
    };
    if is_absent(end, graph, graphs) {
        // A computed property may lead on from it all the same.
        *path = longer;
        *pattern = GraphPattern::Union { left: Box::new(take(pattern)), right: Box::new(empty_path) };
    }
}

fn ground(term: &TermPattern) -> Option<GroundTerm> {
    match term {
        TermPattern::NamedNode(iri) => Some(iri.clone().into()),
        TermPattern::Literal(literal) => Some(literal.clone().into()),
        _ => None,
    }
}

fn is_absent(term: GroundTerm, name: Option<&NamedNodePattern>, graphs: &Graphs<'_>) -> bool {
    let graph = match name {
        None => graphs.get(None),
        Some(NamedNodePattern::NamedNode(name)) => graphs.get(Some(KeyBuf::from(TermRef::from(name)).as_key())),
        Some(NamedNodePattern::Variable(_)) => None,
    };
    let term = Term::owned(oxrdf::Term::from(term).as_ref());
    graph.is_some_and(|graph| {
        let patterns = [[Some(&term), None, None], [None, None, Some(&term)]];
        let views = [graphs.classes(graph), graphs.triples(graph)];
        views.iter().all(|view| patterns.iter().all(|&pattern| view.matches(pattern).next().is_none()))
    })
}
