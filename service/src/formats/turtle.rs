//! Graphs as Turtle. The library's writer escapes awkward characters within a prefixed name, and rdflib cannot read one
//! that ends so, as `prop:No\.` does. Here such a name is written in full.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef, Triple};
use purlin_query::QueryError;
use std::io::{self, Write};

pub(super) fn write(
    triples: impl IntoIterator<Item = Result<Triple, QueryError>>,
    prefixes: &[(&str, String)],
    out: &mut impl Write,
) -> Result<(), QueryError> {
    let mut last: Option<Triple> = None;
    for triple in triples {
        let triple = triple?;
        let terms = [triple.subject.as_ref().into(), triple.predicate.as_ref().into(), triple.object.as_ref()];
        let (separator, repeated) = match &last {
            None => {
                prefixes.iter().try_for_each(|(name, iri)| writeln!(out, "@prefix {name}: <{iri}> ."))?;
                ("", 0)
            }
            Some(last) if last.subject != triple.subject => (" .\n", 0),
            Some(last) if last.predicate != triple.predicate => (" ;\n\t", 1),
            Some(_) => (" , ", 2),
        };
        for (position, term) in terms.into_iter().enumerate().skip(repeated) {
            out.write_all(if position == repeated { separator } else { " " }.as_bytes())?;
            match term {
                TermRef::NamedNode(rdf::TYPE) if position == 1 => out.write_all(b"a")?,
                _ => write_term(term, prefixes, out)?,
            }
        }
        last = Some(triple);
    }
    Ok(out.write_all(if last.is_some() { b" .\n" } else { b"" })?)
}

fn write_term(term: TermRef<'_>, prefixes: &[(&str, String)], out: &mut impl Write) -> io::Result<()> {
    match term {
        TermRef::NamedNode(iri) => {
            let mut short =
                prefixes.iter().filter_map(|(name, namespace)| Some((name, iri.as_str().strip_prefix(namespace)?)));
            match short.find(|(_, local)| is_plain_name(local)) {
                Some((name, local)) => write!(out, "{name}:{local}"),
                None => write!(out, "{iri}"),
            }
        }
        TermRef::Literal(literal) if is_bare(literal.value(), literal.datatype()) => {
            out.write_all(literal.value().as_bytes())
        }
        TermRef::Literal(literal) if literal.language().is_none() && literal.datatype() != xsd::STRING => {
            write!(out, "{}^^", LiteralRef::new_simple_literal(literal.value()))?;
            write_term(literal.datatype().into(), prefixes, out)
        }
        _ => write!(out, "{term}"),
    }
}

fn is_plain_name(local: &str) -> bool {
    let is_plain =
        |c: char| c.is_ascii_alphanumeric() || "_-.%".contains(c) || ('À'..'\u{300}').contains(&c) && c.is_alphabetic();
    local.chars().all(is_plain) && !local.starts_with(['-', '.']) && !local.ends_with('.')
}

/// Whether Turtle reads the text as a literal of that type.
fn is_bare(text: &str, datatype: NamedNodeRef<'_>) -> bool {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let integer = |text: &str| digits(text.strip_prefix('-').unwrap_or(text));
    let decimal = |text: &str| text.split_once('.').is_some_and(|(whole, fraction)| integer(whole) && digits(fraction));
    match datatype {
        xsd::BOOLEAN => text == "true" || text == "false",
        xsd::INTEGER => integer(text),
        xsd::DECIMAL => decimal(text),
        xsd::DOUBLE => {
            text.split_once(['e', 'E']).is_some_and(|(it, power)| (integer(it) || decimal(it)) && integer(power))
        }
        _ => false,
    }
}
