//! Solutions as CSV. The library's writer does not quote an IRI, so one with a comma shifts the columns.

use oxrdf::{Literal, Term};
use purlin_ontology::vocab::XSD;
use purlin_query::QueryError;
use purlin_review::table::as_cell_text;
use spareval::QuerySolutionIter;
use std::borrow::Cow;
use std::io::Write;

const NUMBER_TYPES: [&str; 16] = [
    "integer",
    "decimal",
    "double",
    "float",
    "long",
    "int",
    "short",
    "byte",
    "nonPositiveInteger",
    "negativeInteger",
    "nonNegativeInteger",
    "positiveInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
];

pub(super) fn write(
    solutions: QuerySolutionIter<'_>,
    is_for_a_spreadsheet: bool,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    // Without the mark, spreadsheets read UTF-8 as the system's code page.
    let mark = if is_for_a_spreadsheet { "\u{feff}" } else { "" };
    let names: Vec<_> = solutions.variables().iter().map(|variable| variable.as_str()).collect();
    write!(out, "{mark}{}\r\n", names.join(","))?;
    let mut row = String::new();
    for solution in solutions {
        row.clear();
        let solution = solution?;
        for (column, term) in solution.values().iter().enumerate() {
            let text: Cow<'_, str> = match term {
                None => "".into(),
                Some(Term::NamedNode(iri)) => iri.as_str().into(),
                Some(Term::BlankNode(node)) => node.to_string().into(),
                Some(Term::Literal(literal)) => literal.value().into(),
            };
            let is_guarded =
                is_for_a_spreadsheet && !matches!(term, Some(Term::Literal(literal)) if is_number(literal));
            let text = if is_guarded { as_cell_text(&text) } else { Cow::Borrowed(&*text) };
            row.push_str(if column == 0 { "" } else { "," });
            // Readers skip a line with nothing on it. Where the decimal mark is a comma, spreadsheets split at semicolons.
            let is_blank_line = text.is_empty() && solution.values().len() == 1;
            if is_blank_line || text.contains([',', '"', '\r', '\n']) || is_guarded && text.contains([';', '\t']) {
                row.extend(["\"", &text.replace('"', "\"\""), "\""]);
            } else {
                row.push_str(&text);
            }
        }
        row.push_str("\r\n");
        out.write_all(row.as_bytes())?;
    }
    Ok(())
}

fn is_number(literal: &Literal) -> bool {
    literal.datatype().as_str().strip_prefix(XSD).is_some_and(|name| NUMBER_TYPES.contains(&name))
        && literal.value().parse().is_ok_and(f64::is_finite)
}
