//! The built-in profiles, through `purlin convert` and `purlin query`.

mod bookkeeping;
mod bot;
mod properties;
mod questions;
mod relationships;
mod rules;
mod shortcuts;
mod steps;
mod units;
mod wkt;

use crate::support::{office, purlin, root, shared, stdout};
use oxrdf::vocab::xsd;
use oxrdf::{Term, Triple};
use oxrdfio::{RdfFormat, RdfParser};
use purlin_ontology::vocab::PREFIXES;
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use std::path::{Path, PathBuf};

fn model(name: &str) -> PathBuf {
    root("tests/profiles/models").join(name)
}

fn corpus(name: &str) -> PathBuf {
    shared("corpus/buildings").join(name)
}

fn run(command: &str, file: &Path, arguments: &[&str]) -> String {
    stdout(purlin().arg(command).arg(file).args(arguments))
}

/// An instance by its last segment, and a term of a vocabulary with its prefix.
fn short_iri(iri: &str) -> String {
    match PREFIXES.iter().find_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?))) {
        Some((prefix, local)) => format!("{prefix}:{local}"),
        None => iri.rsplit('/').next().unwrap().to_owned(),
    }
}

fn short(term: Term) -> String {
    match term {
        Term::NamedNode(iri) => short_iri(iri.as_str()),
        Term::Literal(text) if text.datatype() == xsd::STRING => format!("'{}'", text.value()),
        Term::Literal(number) if number.datatype() == xsd::DOUBLE => number.value().parse::<f64>().unwrap().to_string(),
        Term::Literal(other) => other.value().to_owned(),
        other => other.to_string(),
    }
}

/// A query's rows in sorted order, each as its cells with spaces between them.
fn rows(file: impl AsRef<Path>, profile: &str, query: &str) -> Vec<String> {
    let json = run("query", file.as_ref(), &["--profile", profile, "--format", "json", "-q", query]);
    let parser = QueryResultsParser::from_format(QueryResultsFormat::Json);
    let SliceQueryResultsParserOutput::Solutions(solutions) = parser.for_slice(&json).unwrap() else {
        panic!("not a SELECT: {query}");
    };
    let row = |cells: &[Option<Term>]| Vec::from_iter(cells.iter().map(|cell| cell.clone().map_or("-".into(), short)));
    let mut rows: Vec<_> = solutions.map(|solution| row(solution.unwrap().values()).join(" ")).collect();
    rows.sort();
    rows
}

/// A profile's triples in short form, sorted.
struct Graph(Vec<[String; 3]>);

impl Graph {
    fn of(file: impl AsRef<Path>, profile: &str) -> Self {
        let text = run("convert", file.as_ref(), &["--profile", profile, "--format", "nt"]);
        let triples = RdfParser::from_format(RdfFormat::NTriples).for_slice(&text).map(|quad| {
            let Triple { subject, predicate, object } = quad.unwrap().into();
            [subject.into(), predicate.into(), object].map(short)
        });
        let mut triples: Vec<_> = triples.collect();
        triples.sort();
        Self(triples)
    }

    fn objects(&self, subject: &str, predicate: &str) -> Vec<&str> {
        self.0.iter().filter(|[s, p, _]| s == subject && p == predicate).map(|[.., o]| o.as_str()).collect()
    }

    fn subjects(&self, predicate: &str, object: &str) -> Vec<&str> {
        self.0.iter().filter(|[_, p, o]| p == predicate && o == object).map(|[s, ..]| s.as_str()).collect()
    }

    /// The predicates that begin with `prefix`, each with its object.
    fn about(&self, subject: &str, prefix: &str) -> Vec<String> {
        let found = self.0.iter().filter(|[s, p, _]| s == subject && p.starts_with(prefix));
        found.map(|[_, p, o]| format!("{p} {o}")).collect()
    }

    fn mentions(&self, node: &str) -> bool {
        self.0.iter().flatten().any(|term| term == node)
    }

    /// The items of the one `rdf:List` that is the subject's value.
    fn list(&self, subject: &str, predicate: &str) -> Vec<&str> {
        let only = |subject: &str, predicate: &str| match self.objects(subject, predicate)[..] {
            [object] => object,
            ref objects => panic!("{subject} {predicate} {objects:?}"),
        };
        let mut items = Vec::new();
        let mut cell = only(subject, predicate);
        while cell != "rdf:nil" {
            items.push(only(cell, "rdf:first"));
            cell = only(cell, "rdf:rest");
        }
        items
    }
}
