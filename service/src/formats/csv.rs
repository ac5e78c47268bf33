//! Solutions as CSV. The library's writer does not quote an IRI, so one with a comma shifts the columns.

use oxrdf::{LiteralRef, TermRef};
use purlin_ontology::vocab::XSD;
use purlin_query::{QueryError, Rows};
use purlin_review::table::as_cell_text;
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

pub(super) fn write(rows: Rows<'_>, is_for_a_spreadsheet: bool, out: &mut dyn Write) -> Result<(), QueryError> {
    // Without the mark, spreadsheets read UTF-8 as the system's code page.
    let mark = if is_for_a_spreadsheet { "\u{feff}" } else { "" };
    let names: Vec<_> = rows.variables().iter().map(|variable| variable.as_str()).collect();
    write!(out, "{mark}{}\r\n", names.join(","))?;
    let mut row = String::new();
    rows.each(|cells| {
        row.clear();
        for (column, &term) in cells.iter().enumerate() {
            let text: Cow<'_, str> = match term {
                None => "".into(),
                Some(TermRef::NamedNode(iri)) => iri.as_str().into(),
                Some(TermRef::BlankNode(node)) => node.to_string().into(),
                Some(TermRef::Literal(literal)) => literal.value().into(),
            };
            let is_guarded =
                is_for_a_spreadsheet && !matches!(term, Some(TermRef::Literal(literal)) if is_number(literal));
            let text = if is_guarded { as_cell_text(&text) } else { Cow::Borrowed(&*text) };
            row.push_str(if column == 0 { "" } else { "," });
            // Readers skip a line with nothing on it. Where the decimal mark is a comma, spreadsheets split at semicolons.
            let is_blank_line = text.is_empty() && cells.len() == 1;
            if is_blank_line || text.contains([',', '"', '\r', '\n']) || is_guarded && text.contains([';', '\t']) {
                row.extend(["\"", &text.replace('"', "\"\""), "\""]);
            } else {
                row.push_str(&text);
            }
        }
        row.push_str("\r\n");
        Ok(out.write_all(row.as_bytes())?)
    })
}

fn is_number(literal: LiteralRef<'_>) -> bool {
    literal.datatype().as_str().strip_prefix(XSD).is_some_and(|name| NUMBER_TYPES.contains(&name))
        && literal.value().parse().is_ok_and(f64::is_finite)
}
