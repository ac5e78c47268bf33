//! The suites' manifests, and the files that they name.

use crate::support::shared;
use oxrdf::{Graph, NamedNode, NamedOrBlankNodeRef, Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};
use std::rc::Rc;

/// Gives each file an IRI. Nothing is fetched from it.
pub(super) const ROOT: &str = "http://suites.invalid/";

const PREFIXES: [(&str, &str); 8] = [
    ("rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    ("mf:", "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"),
    ("qt:", "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"),
    ("rs:", "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"),
    ("ut:", "http://www.w3.org/2009/sparql/tests/test-update#"),
    ("ht:", "http://www.w3.org/2011/http#"),
    ("cnt:", "http://www.w3.org/2011/content#"),
];

pub(super) fn iri(name: &str) -> NamedNode {
    let expanded = PREFIXES.iter().find_map(|(prefix, iri)| Some(format!("{iri}{}", name.strip_prefix(prefix)?)));
    NamedNode::new_unchecked(expanded.unwrap())
}

pub(super) fn read(file: &str) -> String {
    std::fs::read_to_string(shared("w3c").join(file.strip_prefix(ROOT).unwrap())).unwrap()
}

pub(super) fn extension(file: &str) -> &str {
    file.rsplit('.').next().unwrap()
}

pub(super) fn parse(text: &str, extension: &str, base: &str) -> Vec<Quad> {
    let parser = RdfParser::from_format(RdfFormat::from_extension(extension).unwrap()).rename_blank_nodes();
    parser.with_base_iri(base).unwrap().for_slice(text).map(Result::unwrap).collect()
}

/// A term, with the graph that describes it.
#[derive(Clone)]
pub(super) struct Node {
    graph: Rc<Graph>,
    pub(super) term: Term,
}

impl Node {
    /// The subject of this class, if the quads have one.
    pub(super) fn of_class(quads: &[Quad], class: &str) -> Option<Self> {
        let graph: Rc<Graph> = Rc::new(quads.iter().map(|quad| oxrdf::TripleRef::from(quad.as_ref())).collect());
        let term = graph.subject_for_predicate_object(&iri("rdf:type"), &iri(class))?.into_owned().into();
        Some(Self { graph, term })
    }

    pub(super) fn all(&self, predicate: &str) -> Vec<Self> {
        let subject: NamedOrBlankNodeRef<'_> = match &self.term {
            Term::NamedNode(node) => node.into(),
            Term::BlankNode(node) => node.into(),
            Term::Literal(_) => return Vec::new(),
        };
        let predicate = iri(predicate);
        let objects = self.graph.objects_for_subject_predicate(subject, &predicate);
        objects.map(|term| Self { graph: Rc::clone(&self.graph), term: term.into_owned() }).collect()
    }

    pub(super) fn get(&self, predicate: &str) -> Option<Self> {
        self.all(predicate).pop()
    }

    #[track_caller]
    pub(super) fn one(&self, predicate: &str) -> Self {
        self.get(predicate).unwrap_or_else(|| panic!("{} has no {predicate}", self.term))
    }

    pub(super) fn list(&self, predicate: &str) -> Vec<Self> {
        let cells = std::iter::successors(self.get(predicate), |cell| cell.get("rdf:rest"));
        cells.filter_map(|cell| cell.get("rdf:first")).collect()
    }

    pub(super) fn text(&self) -> String {
        match &self.term {
            Term::NamedNode(node) => node.as_str().to_owned(),
            Term::BlankNode(node) => node.as_str().to_owned(),
            Term::Literal(literal) => literal.value().to_owned(),
        }
    }

    pub(super) fn local_name(&self) -> String {
        self.text().rsplit('#').next().unwrap().to_owned()
    }
}

/// Each case of a manifest and of those that it includes, named by its folder and its own name.
pub(super) fn cases(file: &str) -> Vec<(String, Node)> {
    let manifest = Node::of_class(&parse(&read(file), "ttl", file), "mf:Manifest").unwrap();
    let folder = file.strip_prefix(ROOT).unwrap().rsplit_once('/').unwrap().0;
    let own = manifest.list("mf:entries").into_iter().map(|case| (format!("{folder}/{}", case.local_name()), case));
    own.chain(manifest.list("mf:include").iter().flat_map(|included| cases(&included.text()))).collect()
}
