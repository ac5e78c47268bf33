//! A cheap superset of the values that a variable can take, read from the patterns around a probe.

use super::graphs::{Graph, Graphs};
use super::outlines::NODE_PREFIX;
use super::term::Term;
use super::view::{TermPattern, View};
use crate::geosparql::literal::AS_WKT;
use oxrdf::NamedNode;
use purlin_store::{KeyBuf, Segment};
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Guard {
    /// The terms at `position` of the pattern's matches.
    Triple {
        graph: Scope,
        pattern: [Option<KeyBuf>; 3],
        /// The pattern's predicate, if that is a shortcut.
        shortcut: Option<NamedNode>,
        position: usize,
    },
    Values(FxHashSet<KeyBuf>),
    All(Vec<Guard>),
    Any(Vec<Guard>),
}

#[derive(Clone)]
pub(crate) enum Scope {
    Default,
    Named(KeyBuf),
    EveryNamed,
}

impl Scope {
    pub(crate) fn graphs<'a, 'q>(&self, graphs: &'a Graphs<'q>) -> Vec<&'a Graph<'q>> {
        match self {
            Self::Default => graphs.get(None).into_iter().collect(),
            Self::Named(name) => graphs.get(Some(name.as_key())).into_iter().collect(),
            Self::EveryNamed => graphs.names().iter().filter_map(|name| graphs.get(Some(name.as_key()))).collect(),
        }
    }
}

/// A guard with its graphs and terms looked up.
pub(crate) enum Resolved<'a, 'q> {
    Triple {
        graphs: &'a Graphs<'q>,
        within: Vec<&'a Graph<'q>>,
        /// Where the pattern's matches are, for each of those graphs.
        views: Vec<&'a View<'q>>,
        pattern: [Option<Term<'a>>; 3],
        position: usize,
    },
    Values(&'a FxHashSet<KeyBuf>),
    /// The one with the fewest values comes first.
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Guard {
    pub(crate) fn resolve<'a, 'q>(&'a self, graphs: &'a Graphs<'q>) -> Resolved<'a, 'q> {
        match self {
            Self::Triple { graph, pattern, shortcut, position } => {
                let within = graph.graphs(graphs);
                let views = within.iter().map(|&graph| match shortcut {
                    Some(property) => graphs.with_property(graph, property),
                    None => graphs.triples(graph),
                });
                let pattern = pattern.clone().map(|key| key.map(Term::owned));
                Resolved::Triple { graphs, views: views.collect(), within, pattern, position: *position }
            }
            Self::Values(values) => Resolved::Values(values),
            Self::All(all) => {
                let mut all: Vec<_> = all.iter().map(|guard| guard.resolve(graphs)).collect();
                all.sort_by_cached_key(Resolved::count);
                Resolved::All(all)
            }
            Self::Any(any) => Resolved::Any(any.iter().map(|guard| guard.resolve(graphs)).collect()),
        }
    }

    /// Gives each value at least once.
    pub(crate) fn each_value<'a>(&'a self, graphs: &'a Graphs<'_>, visit: &mut dyn FnMut(Term<'a>)) {
        self.resolve(graphs).each_value(visit);
    }

    /// No fewer than its values.
    pub(crate) fn count(&self, graphs: &Graphs<'_>) -> u64 {
        self.resolve(graphs).count()
    }
}

fn borrowed<'p, 'a>(pattern: &'p [Option<Term<'a>>; 3]) -> TermPattern<'p, 'a> {
    pattern.each_ref().map(Option::as_ref)
}

impl<'a> Resolved<'a, '_> {
    pub(crate) fn count(&self) -> u64 {
        match self {
            Self::Triple { views, pattern, .. } => {
                views.iter().map(|view| view.statistics(borrowed(pattern)).triples).sum()
            }
            Self::Values(values) => values.len() as u64,
            Self::All(all) => all.first().map_or(0, Self::count),
            Self::Any(any) => any.iter().map(Self::count).sum(),
        }
    }

    pub(crate) fn admits(&self, term: &Term<'a>) -> bool {
        match self {
            Self::Triple { views, pattern, position, .. } => {
                let mut pattern = borrowed(pattern);
                pattern[*position] = Some(term);
                views.iter().any(|view| view.matches(pattern).next().is_some())
            }
            Self::Values(values) => values.contains(&term.key().into()),
            Self::All(all) => all.iter().all(|guard| guard.admits(term)),
            Self::Any(any) => any.iter().any(|guard| guard.admits(term)),
        }
    }

    /// Gives each value at least once, in the order in which a scan of the pattern meets them.
    pub(crate) fn each_value(&self, visit: &mut dyn FnMut(Term<'a>)) {
        match self {
            Self::Triple { views, pattern, position, .. } => {
                let triples = views.iter().flat_map(|view| view.matches(borrowed(pattern)));
                triples.for_each(|triple| visit(triple[*position].clone()));
            }
            Self::Values(values) => values.iter().for_each(|key| visit(Term::owned(key.clone()))),
            Self::All(all) => {
                if let Some((fewest, rest)) = all.split_first() {
                    fewest.each_value(&mut |term| {
                        if rest.iter().all(|guard| guard.admits(&term)) {
                            visit(term);
                        }
                    });
                }
            }
            Self::Any(any) => any.iter().for_each(|guard| guard.each_value(visit)),
        }
    }

    /// The models whose products are its only values with a shape. `None` if it may have literals or geometry nodes.
    pub(crate) fn only_products_of(&self) -> Option<Vec<usize>> {
        match self {
            Self::Triple { graphs, within, position: 0, .. } => {
                let as_wkt = Term::iri(AS_WKT);
                let is_plain = |segment: &Arc<Segment>| {
                    let has_nodes = |home| segment.has_family(&format!("{home}/{NODE_PREFIX}"));
                    segment.keeps_to_itself()
                        && !segment.home().is_some_and(has_nodes)
                        && segment.find(as_wkt.key()).is_none()
                };
                let mut views = within.iter().map(|graph| graphs.triples(graph));
                views
                    .all(|view| !view.has_editable() && view.segments().iter().all(is_plain))
                    .then(|| within.iter().flat_map(|graph| graph.models.clone()).collect())
            }
            Self::Triple { .. } | Self::Values(_) => None,
            Self::All(all) => all.iter().find_map(Self::only_products_of),
            Self::Any(any) => Some(any.iter().map(Self::only_products_of).collect::<Option<Vec<_>>>()?.concat()),
        }
    }
}
