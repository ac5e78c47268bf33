//! Why a query or an update is turned down. Callers get each as the [`QueryError`](crate::QueryError) of its kind.

use oxrdf::{NamedNode, Quad};
use std::ops::RangeInclusive;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Invalid {
    #[error("the base IRI is not valid: {cause}")]
    BaseIri { cause: oxiri::IriParseError },
    #[error(
        "the loaded models have different schemas, so ifc: is ambiguous: write {}, declare PREFIX ifc: <{example}>, \
         or use profile=simplebim, whose sbim: serves every schema",
        .prefixes.join(" or ")
    )]
    AmbiguousPrefix { prefixes: Vec<String>, example: &'static str },
    #[error("syntax error at `<<`: triple terms are SPARQL 1.2, which is not supported")]
    TripleTerm,
    #[error("no function is named {name}")]
    UnknownFunction { name: NamedNode },
    #[error("there is no function {function}; did you mean {meant}?")]
    MisspeltFunction { function: String, meant: String },
    #[error("there is no function {function}; there are {}", .known.join(", "))]
    UnlistedFunction { function: String, known: Vec<String> },
    #[error("{function} takes {} arguments, not {given}", in_words(.allowed))]
    ArgumentCount { function: String, allowed: RangeInclusive<usize>, given: usize },
    #[error("spatial:geoFootprint cannot put <{model}> on the map: it has no map conversion")]
    NoGeoreference { model: String },
    #[error("spatial:geoFootprint cannot put <{model}> on the map: {cause}")]
    OffTheMap { model: String, cause: purlin_geometry::MapError },
    #[error("a rule is a CONSTRUCT query with no FROM clause")]
    NotARule,
    #[error("the graph {graph} exists already")]
    GraphExists { graph: NamedNode },
    #[error("there is no graph {graph}")]
    NoGraph { graph: NamedNode },
}

fn in_words(counts: &RangeInclusive<usize>) -> String {
    counts.clone().map(|count| count.to_string()).collect::<Vec<_>>().join(" or ")
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum TooLarge {
    #[error("the query has more than {most} patterns or operators in a row: use VALUES or IN for long lists")]
    Steps { most: usize },
    #[error("the query nests more than {most} aggregating subqueries")]
    NestedAggregates { most: usize },
    #[error("the query nests brackets more than {most} deep (--max-query-depth)")]
    NestedBrackets { most: usize },
    #[error(
        "the query nests `!`, REGEX, REPLACE or SUBSTR too deep to be parsed: give the inner parts names with BIND"
    )]
    NestedCalls,
    #[error("the query has too many terms to be parsed at once: send it in parts, or send data to /store")]
    Terms,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Forbidden {
    #[error("{keyword} may not reach {address}: list its host with --allow-host")]
    Host { keyword: &'static str, address: NamedNode },
    #[error(
        "{graph} is a model's graph, which is made from its IFC file and is read-only: \
         upload a new file, or write to a graph of your own"
    )]
    ModelGraph { graph: NamedNode },
    #[error(
        "the update would delete {quad}, which belongs to a model and is read-only: \
         CLEAR DEFAULT empties the editable default graph, and DELETE /models/{{name}} removes a model"
    )]
    ModelTriple { quad: Box<Quad> },
}
