//! The formats of results and graphs: their names, and writing them.

mod csv;
mod json_results;
mod turtle;
mod xml;

use oxrdf::{Term, TermRef, Triple};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use purlin_ontology::vocab::PREFIXES;
use purlin_query::{Budget, Engine, QueryError, Rows};
use purlin_review::table::write_rows;
use purlin_store::Segment;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryResults, QuerySolutionIter};
use std::io::{self, BufWriter, Write};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Format {
    Solutions(QueryResultsFormat),
    /// CSV in which no text is taken for a formula.
    Spreadsheet,
    Table,
    Rdf(RdfFormat),
}

pub const TSV: Format = Format::Solutions(QueryResultsFormat::Tsv);
pub const TURTLE: Format = Format::Rdf(RdfFormat::Turtle);

#[derive(PartialEq)]
pub struct Choice {
    pub format: Format,
    /// For `--format` and `format=`.
    names: &'static [&'static str],
    /// Those that ask for it, its own first.
    pub media_types: &'static [&'static str],
}

/// The first is the default.
pub type Choices = [Choice];

pub const FOR_SOLUTIONS: &Choices = &[
    Choice {
        format: Format::Solutions(QueryResultsFormat::Json),
        names: &["json", "srj"],
        media_types: &["application/sparql-results+json", "application/json"],
    },
    Choice {
        format: Format::Solutions(QueryResultsFormat::Xml),
        names: &["xml", "srx"],
        media_types: &["application/sparql-results+xml", "application/xml", "text/xml"],
    },
    Choice { format: Format::Solutions(QueryResultsFormat::Csv), names: &["csv"], media_types: &["text/csv"] },
    Choice { format: TSV, names: &["tsv"], media_types: &["text/tab-separated-values"] },
    Choice { format: Format::Spreadsheet, names: &["spreadsheet"], media_types: &[] },
    Choice { format: Format::Table, names: &["table"], media_types: &["text/plain"] },
];

const N_QUADS: Choice = Choice {
    format: Format::Rdf(RdfFormat::NQuads),
    names: &["nq", "nquads", "n-quads"],
    media_types: &["application/n-quads"],
};
const TRIG: Choice =
    Choice { format: Format::Rdf(RdfFormat::TriG), names: &["trig"], media_types: &["application/trig"] };
const JSON_LD: Choice = Choice {
    format: Format::Rdf(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }),
    names: &["jsonld", "json-ld", "json"],
    media_types: &["application/ld+json", "application/json"],
};

/// The formats that can name graphs.
pub const FOR_DATASETS: &Choices = &[N_QUADS, TRIG, JSON_LD];

pub const FOR_GRAPHS: &Choices = &[
    Choice {
        format: TURTLE,
        names: &["ttl", "turtle"],
        media_types: &["text/turtle", "application/turtle", "application/x-turtle"],
    },
    Choice {
        format: Format::Rdf(RdfFormat::NTriples),
        names: &["nt", "ntriples", "n-triples"],
        media_types: &["application/n-triples", "text/plain"],
    },
    N_QUADS,
    TRIG,
    JSON_LD,
    Choice {
        format: Format::Rdf(RdfFormat::RdfXml),
        names: &["rdf", "xml", "owl"],
        media_types: &["application/rdf+xml", "application/xml", "text/xml"],
    },
    Choice { format: Format::Rdf(RdfFormat::N3), names: &["n3"], media_types: &["text/n3"] },
];

impl Format {
    pub fn named(name: &str, choices: &Choices) -> Result<Self, String> {
        let name = name.to_ascii_lowercase();
        let found =
            choices.iter().find(|choice| choice.names.contains(&&*name) || choice.media_types.contains(&&*name));
        found.map(|choice| choice.format).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.names[0]).collect();
            format!("the format {name:?} does not fit here: use one of {}", names.join(", "))
        })
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Solutions(format) => format.media_type(),
            Self::Spreadsheet => "text/csv; charset=utf-8",
            Self::Table => "text/plain; charset=utf-8",
            Self::Rdf(RdfFormat::Turtle) => "text/turtle; charset=utf-8",
            Self::Rdf(RdfFormat::N3) => "text/n3; charset=utf-8",
            Self::Rdf(format) => format.media_type(),
        }
    }
}

/// The formats that suit the query's form.
pub fn choices_for(query: &spargebra::Query) -> &'static Choices {
    if matches!(query, spargebra::Query::Select { .. } | spargebra::Query::Ask { .. }) {
        FOR_SOLUTIONS
    } else {
        FOR_GRAPHS
    }
}

/// Prefixes beyond the standard ones: a name and its namespace.
pub(crate) type Prefixes = Vec<(&'static str, String)>;

/// What the format cannot hold goes to the budget's warnings.
pub fn write_answer(
    engine: &Engine,
    query: spargebra::Query,
    format: Format,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    use QueryResultsFormat::{Csv, Json, Tsv, Xml};
    let standard = if let Format::Solutions(standard) = format { standard } else { Csv };
    let serializer = QueryResultsSerializer::from_format(standard);
    if matches!(query, spargebra::Query::Select { .. }) && format != Format::Table {
        return engine.select(query, |rows| match standard {
            Csv => csv::write(rows, format == Format::Spreadsheet, out),
            Json => json_results::write(rows, out),
            Xml => xml::write_solutions(rows, budget, out),
            _ => serialize(rows, serializer, out),
        });
    }
    engine.query(query, |results| match results {
        QueryResults::Graph(triples) => write_triples(triples.map(|it| Ok(it?)), format, Vec::new(), budget, out),
        QueryResults::Boolean(truth) if matches!(standard, Csv | Tsv) => Ok(writeln!(out, "{truth}")?),
        QueryResults::Boolean(truth) => Ok(serializer.serialize_boolean_to_writer(out, truth).map(drop)?),
        QueryResults::Solutions(solutions) => write_table(solutions, out),
    })
}

fn serialize(rows: Rows<'_>, serializer: QueryResultsSerializer, out: &mut dyn Write) -> Result<(), QueryError> {
    let variables = rows.variables().to_vec();
    // The serialisers write a character at a time, which is too slow through `dyn Write`.
    let mut writer = serializer.serialize_solutions_to_writer(BufWriter::new(out), variables.clone())?;
    rows.each(|row| Ok(writer.serialize(variables.iter().zip(row).filter_map(|(name, &term)| Some((name, term?))))?))?;
    Ok(writer.finish()?.flush()?)
}

fn write_table(solutions: QuerySolutionIter<'_>, out: &mut dyn Write) -> Result<(), QueryError> {
    let header = solutions.variables().iter().map(|variable| variable.as_str().to_owned()).collect();
    let rows = solutions.map(|solution| {
        Ok(solution?
            .values()
            .iter()
            .map(|term| term.as_ref().map(|term| short_text(term.as_ref())).unwrap_or_default())
            .collect())
    });
    let count = write_rows::<QueryError>(header, rows, out)?;
    Ok(writeln!(out, "({count} {})", if count == 1 { "row" } else { "rows" })?)
}

/// It declares no prefixes.
pub(crate) fn rdf_serializer(format: Format) -> RdfSerializer {
    RdfSerializer::from_format(if let Format::Rdf(format) = format { format } else { RdfFormat::Turtle })
}

pub fn write_triples(
    triples: impl IntoIterator<Item = Result<Triple, QueryError>>,
    format: Format,
    prefixes: Prefixes,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    let mut out = BufWriter::new(out);
    match format {
        Format::Rdf(RdfFormat::RdfXml) => xml::write_graph(triples, budget, &mut out)?,
        Format::Rdf(RdfFormat::Turtle | RdfFormat::TriG | RdfFormat::N3) => {
            let standard = PREFIXES.iter().map(|&(name, iri)| (name, iri.to_owned()));
            turtle::write(triples, &Vec::from_iter(prefixes.into_iter().chain(standard)), &mut out)?;
        }
        _ => {
            let mut writer = rdf_serializer(format).for_writer(&mut out);
            for triple in triples {
                writer.serialize_triple(&triple?)?;
            }
            writer.finish()?;
        }
    }
    Ok(out.flush()?)
}

pub fn write_segment(
    segment: &Segment,
    format: Format,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    let prefixes = segment.home().map(|model| ("inst", format!("{model}/"))).into_iter().collect();
    let triples = segment.matches([None; 3]).map(|ids| triple_of(ids.map(|id| segment.key(id).to_term())));
    write_triples(triples, format, prefixes, budget, out)
}

pub fn triple_of([subject, predicate, object]: [Term; 3]) -> Result<Triple, QueryError> {
    Triple::from_terms(subject, predicate, object).map_err(|error| io::Error::other(error.to_string()).into())
}

/// An IRI with a standard prefix if it has one; a literal's text.
pub fn short_text(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => {
            let prefixed = PREFIXES
                .iter()
                .find_map(|(name, namespace)| Some(format!("{name}:{}", iri.as_str().strip_prefix(namespace)?)));
            prefixed.unwrap_or_else(|| iri.as_str().to_owned())
        }
        TermRef::Literal(literal) => literal.value().to_owned(),
        TermRef::BlankNode(node) => node.to_string(),
    }
}
