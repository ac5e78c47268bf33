//! Solutions as SPARQL JSON. The library's writer copies a character at a time, which was most of a long answer's cost.

use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use purlin_query::{QueryError, Rows};
use std::io::{self, Write};

pub(super) fn write(rows: Rows<'_>, out: &mut dyn Write) -> Result<(), QueryError> {
    let names: Vec<_> =
        rows.variables().iter().map(|name| serde_json::Value::from(name.as_str()).to_string()).collect();
    write!(out, r#"{{"head":{{"vars":[{}]}},"results":{{"bindings":["#, names.join(","))?;
    let mut row = Vec::new();
    rows.each(|cells| {
        let is_first = row.is_empty();
        row.clear();
        row.extend_from_slice(if is_first { b"{" } else { b",{" });
        let bound = names.iter().zip(cells).filter_map(|(name, &term)| Some((name, term?)));
        for (index, (name, term)) in bound.enumerate() {
            row.extend_from_slice(if index == 0 { b"" } else { b"," });
            row.extend_from_slice(name.as_bytes());
            write_term(term, &mut row)?;
        }
        row.push(b'}');
        Ok(out.write_all(&row)?)
    })?;
    Ok(out.write_all(b"]}}")?)
}

fn write_term(term: TermRef<'_>, row: &mut Vec<u8>) -> io::Result<()> {
    let mut field = |before: &str, text: &str| {
        row.extend_from_slice(before.as_bytes());
        serde_json::to_writer(&mut *row, text)
    };
    match term {
        TermRef::NamedNode(iri) => field(r#":{"type":"uri","value":"#, iri.as_str())?,
        TermRef::BlankNode(node) => field(r#":{"type":"bnode","value":"#, node.as_str())?,
        TermRef::Literal(literal) => {
            field(r#":{"type":"literal","value":"#, literal.value())?;
            if let Some(language) = literal.language() {
                field(r#","xml:lang":"#, language)?;
            } else if literal.datatype() != xsd::STRING {
                field(r#","datatype":"#, literal.datatype().as_str())?;
            }
        }
    }
    row.push(b'}');
    Ok(())
}
