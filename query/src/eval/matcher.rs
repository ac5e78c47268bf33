//! Reads a graph by triple patterns, for a caller that asks too many small questions to make a query of each.

use crate::graph::graphs::Graphs;
use crate::graph::term::Term;
use crate::graph::view::View;
use crate::limits::budget::OrAbort;
use crate::refusal::Invalid;
use crate::{Engine, QueryError};
use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, TermRef};
use purlin_store::KeyBuf;

/// Gives the triples that match a pattern: the stated ones, the shortcuts, and the schemas' `rdfs:subClassOf`.
pub type Matcher<'a> = dyn Fn([Option<TermRef<'_>>; 3]) -> Vec<[oxrdf::Term; 3]> + 'a;

impl Engine {
    /// `None` names the default graph.
    pub fn read<T>(
        &self,
        name: Option<&NamedNode>,
        work: impl FnOnce(&Matcher<'_>) -> Result<T, QueryError>,
    ) -> Result<T, QueryError> {
        let graphs = self.graphs(self.committed(), None);
        let key = name.map(|name| KeyBuf::from(TermRef::from(name)));
        let missing = || Invalid::NoGraph { graph: name.cloned().unwrap_or_else(|| NamedNode::new_unchecked("")) };
        let graph = graphs.get(key.as_ref().map(KeyBuf::as_key)).ok_or_else(missing)?;
        work(&|pattern| match pattern[1] {
            Some(TermRef::NamedNode(rdfs::SUB_CLASS_OF)) => {
                let mut triples = matches(graphs.triples(graph), pattern, &graphs);
                // An editable graph has no schema of its own, but may well use the models' classes.
                let of_schemas = graphs.get(None).map(|all| matches(graphs.classes(all), pattern, &graphs));
                let unstated = Vec::from_iter(of_schemas.into_iter().flatten().filter(|it| !triples.contains(it)));
                triples.extend(unstated);
                triples
            }
            Some(TermRef::NamedNode(property)) => {
                matches(graphs.with_property(graph, &property.into_owned()), pattern, &graphs)
            }
            _ => matches(graphs.triples(graph), pattern, &graphs),
        })
    }
}

fn matches(view: &View<'_>, pattern: [Option<TermRef<'_>>; 3], graphs: &Graphs<'_>) -> Vec<[oxrdf::Term; 3]> {
    let pattern = pattern.map(|term| term.map(Term::owned));
    let mut triples = Vec::new();
    graphs.budget().check().or_abort();
    for triple in view.matches(pattern.each_ref().map(Option::as_ref)) {
        graphs.budget().check().or_abort();
        triples.push(triple.map(|term| term.key().to_term()));
    }
    triples
}
