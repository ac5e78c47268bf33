//! The formats of results and graphs: their names, and writing them.

mod json_results;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term, TermRef, Triple, Variable};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use purlin_ontology::vocab::PREFIXES;
use purlin_query::QueryError;
use purlin_review::table::{as_cell_text, write_rows};
use purlin_store::Segment;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryResults, QuerySolutionIter};
use std::io::{self, BufWriter, Write};

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Format {
    Solutions(QueryResultsFormat),
    /// CSV in which no text is taken for a formula.
    Spreadsheet,
    Table,
    Rdf(RdfFormat),
}

pub(crate) const TSV: Format = Format::Solutions(QueryResultsFormat::Tsv);
pub(crate) const TURTLE: Format = Format::Rdf(RdfFormat::Turtle);

#[derive(PartialEq)]
pub(crate) struct Choice {
    pub(crate) format: Format,
    /// For `--format` and `format=`.
    names: &'static [&'static str],
    /// Those that ask for it, its own first.
    pub(crate) media_types: &'static [&'static str],
}

/// The first is the default.
pub(crate) type Choices = [Choice];

pub(crate) const FOR_SOLUTIONS: &Choices = &[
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
pub(crate) const FOR_DATASETS: &Choices = &[N_QUADS, TRIG, JSON_LD];

pub(crate) const FOR_GRAPHS: &Choices = &[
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
    pub(crate) fn named(name: &str, choices: &Choices) -> Result<Self, String> {
        let name = name.to_ascii_lowercase();
        let found =
            choices.iter().find(|choice| choice.names.contains(&&*name) || choice.media_types.contains(&&*name));
        found.map(|choice| choice.format).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.names[0]).collect();
            format!("the format {name:?} does not fit here: use one of {}", names.join(", "))
        })
    }

    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Solutions(format) => format.media_type(),
            Self::Spreadsheet => "text/csv; charset=utf-8",
            Self::Table => "text/plain; charset=utf-8",
            Self::Rdf(RdfFormat::Turtle) => "text/turtle; charset=utf-8",
            Self::Rdf(format) => format.media_type(),
        }
    }
}

/// The formats that suit the query's form.
pub(crate) fn choices_for(query: &spargebra::Query) -> &'static Choices {
    if matches!(query, spargebra::Query::Select { .. } | spargebra::Query::Ask { .. }) {
        FOR_SOLUTIONS
    } else {
        FOR_GRAPHS
    }
}

/// Prefixes beyond the standard ones: a name and its namespace.
pub(crate) type Prefixes = Vec<(&'static str, String)>;

pub(crate) fn write_results(results: QueryResults<'_>, format: Format, out: &mut dyn Write) -> Result<(), QueryError> {
    let standard = if let Format::Solutions(standard) = format { standard } else { QueryResultsFormat::Csv };
    let serializer = QueryResultsSerializer::from_format(standard);
    match results {
        QueryResults::Graph(triples) => write_triples(triples.map(|triple| Ok(triple?)), format, Vec::new(), out)?,
        QueryResults::Boolean(truth) if matches!(standard, QueryResultsFormat::Csv | QueryResultsFormat::Tsv) => {
            writeln!(out, "{truth}")?
        }
        QueryResults::Boolean(truth) => drop(serializer.serialize_boolean_to_writer(out, truth)?),
        QueryResults::Solutions(solutions) if format == Format::Table => write_table(solutions, out)?,
        QueryResults::Solutions(solutions) if format == Format::Spreadsheet => write_spreadsheet(solutions, out)?,
        QueryResults::Solutions(solutions) if standard == QueryResultsFormat::Json => {
            json_results::write(solutions, out)?
        }
        QueryResults::Solutions(solutions) => {
            // The serialisers write a character at a time, which is too slow through `dyn Write`.
            let mut writer =
                serializer.serialize_solutions_to_writer(BufWriter::new(out), solutions.variables().to_vec())?;
            for solution in solutions {
                writer.serialize(&solution?)?;
            }
            writer.finish()?.flush()?;
        }
    }
    Ok(())
}

fn is_number(literal: &Literal) -> bool {
    [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype())
        && literal.value().parse::<f64>().is_ok()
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

fn write_spreadsheet(solutions: QuerySolutionIter<'_>, out: &mut dyn Write) -> Result<(), QueryError> {
    // Without the mark, spreadsheets read UTF-8 as the system's code page.
    out.write_all("\u{feff}".as_bytes())?;
    let serializer = QueryResultsSerializer::from_format(QueryResultsFormat::Csv);
    let mut writer = serializer.serialize_solutions_to_writer(out, solutions.variables().to_vec())?;
    for solution in solutions {
        let cell = |(variable, term): (&Variable, &Term)| match term {
            Term::Literal(literal) if !is_number(literal) => {
                (variable.clone(), Literal::from(&*as_cell_text(literal.value())).into())
            }
            _ => (variable.clone(), term.clone()),
        };
        let cells: Vec<(_, Term)> = solution?.iter().map(cell).collect();
        writer.serialize(cells.iter().map(|(variable, term)| (variable, term)))?;
    }
    writer.finish()?;
    Ok(())
}

pub(crate) fn rdf_serializer(format: Format, prefixes: Prefixes) -> RdfSerializer {
    let format = if let Format::Rdf(format) = format { format } else { RdfFormat::Turtle };
    // JSON-LD would show prefixes without using them, and RDF/XML needs none.
    let has_prefixes = matches!(format, RdfFormat::Turtle | RdfFormat::TriG | RdfFormat::N3);
    let all = PREFIXES.iter().map(|&(name, iri)| (name, iri.to_owned())).chain(prefixes).filter(|_| has_prefixes);
    all.fold(RdfSerializer::from_format(format), |serializer, (name, iri)| {
        serializer.clone().with_prefix(name, iri).unwrap_or(serializer)
    })
}

pub(crate) fn write_triples(
    triples: impl IntoIterator<Item = Result<Triple, QueryError>>,
    format: Format,
    prefixes: Prefixes,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    let mut writer = rdf_serializer(format, prefixes).for_writer(BufWriter::new(out));
    for triple in triples {
        writer.serialize_triple(&triple?)?;
    }
    writer.finish()?.flush()?;
    Ok(())
}

pub(crate) fn write_segment(segment: &Segment, format: Format, out: &mut dyn Write) -> Result<(), QueryError> {
    let prefixes = segment.home().map(|model| ("inst", format!("{model}/"))).into_iter().collect();
    let triples = segment.matches([None; 3]).map(|ids| triple_of(ids.map(|id| segment.key(id).to_term())));
    write_triples(triples, format, prefixes, out)
}

pub(crate) fn triple_of([subject, predicate, object]: [Term; 3]) -> Result<Triple, QueryError> {
    Triple::from_terms(subject, predicate, object).map_err(|error| io::Error::other(error.to_string()).into())
}

/// An IRI with a standard prefix if it has one; a literal's text.
pub(crate) fn short_text(term: TermRef<'_>) -> String {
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
