//! Solutions as SPARQL XML, and graphs as RDF/XML. The libraries' writers give ill-formed XML for control characters and
//! for some predicates, and lose carriage returns. What XML cannot hold is counted here, and reported.

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, LiteralRef, NamedOrBlankNode, Term, TermRef, Triple};
use purlin_ontology::vocab::RDF;
use purlin_query::{Budget, QueryError, Rows};
use std::fmt::Write as _;
use std::io::Write;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
/// RDF/XML gives these elements a meaning of its own.
const SYNTAX_TERMS: [&str; 12] = [
    "RDF",
    "ID",
    "about",
    "parseType",
    "resource",
    "nodeID",
    "datatype",
    "Description",
    "li",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
];

#[derive(Default)]
struct Document {
    /// What is yet to be written.
    text: String,
    replaced: usize,
    left_out: usize,
    first_left_out: Option<String>,
}

impl Document {
    /// `markup` as it is, and then `text` escaped for content or for an attribute.
    fn push(&mut self, markup: &str, text: &str) {
        self.text.push_str(markup);
        for c in text.chars() {
            match c {
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' => _ = write!(self.text, "&#{};", u32::from(c)),
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                    self.replaced += 1;
                    self.text.push(char::REPLACEMENT_CHARACTER);
                }
                _ => self.text.push(c),
            }
        }
    }

    /// The rest of an opening tag, and the literal's text.
    fn push_literal(&mut self, literal: LiteralRef<'_>, datatype: &str) {
        match literal.language() {
            Some(language) => self.push(" xml:lang=\"", language),
            None if literal.datatype() == xsd::STRING => return self.push_content(">", literal.value()),
            None => self.push(datatype, literal.datatype().as_str()),
        }
        self.push_content("\">", literal.value());
    }

    /// Some readers trim an element's text, unless its outer spaces are references.
    fn push_content(&mut self, markup: &str, text: &str) {
        let (start, core) = (text.len() - text.trim_start_matches(' ').len(), text.trim_matches(' '));
        self.push(&[markup, &"&#32;".repeat(start)].concat(), core);
        self.push(&"&#32;".repeat(text.len() - start - core.len()), "");
    }

    fn write_to(&mut self, out: &mut dyn Write) -> Result<(), QueryError> {
        out.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    /// The losses also end the document, since a long one has left before they are known.
    fn finish(mut self, closing: &str, budget: &Budget, out: &mut dyn Write) -> Result<(), QueryError> {
        let replaced = (self.replaced > 0)
            .then(|| format!("XML cannot hold control characters, so U+FFFD stands for {} of them", self.replaced));
        let left_out = self.first_left_out.take().map(|first| {
            format!(
                "RDF/XML cannot hold a predicate that ends in no XML name, such as <{first}>, so it lacks {} of the triples",
                self.left_out
            )
        });
        let losses: Vec<_> =
            replaced.into_iter().chain(left_out).map(|loss| loss + ": ask for another format").collect();
        self.text.push_str(closing);
        self.text.extend(losses.iter().map(|loss| format!("<!-- WARNING: {} -->\n", loss.replace("--", "%2D%2D"))));
        losses.into_iter().for_each(|loss| budget.warn(loss));
        self.write_to(out)
    }
}

pub(super) fn write_solutions(rows: Rows<'_>, budget: &Budget, out: &mut dyn Write) -> Result<(), QueryError> {
    let text = format!(r#"{DECLARATION}<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>"#);
    let mut xml = Document { text, ..Document::default() };
    let variables = rows.variables().to_vec();
    for variable in &variables {
        xml.push("<variable name=\"", variable.as_str());
        xml.push("\"/>", "");
    }
    xml.push("</head><results>", "");
    rows.each(|cells| {
        xml.push("<result>", "");
        for (variable, term) in variables.iter().zip(cells).filter_map(|(variable, &term)| Some((variable, term?))) {
            xml.push("<binding name=\"", variable.as_str());
            let closing = match term {
                TermRef::NamedNode(iri) => {
                    xml.push("\"><uri>", iri.as_str());
                    "</uri></binding>"
                }
                TermRef::BlankNode(node) => {
                    xml.push("\"><bnode>", node.as_str());
                    "</bnode></binding>"
                }
                TermRef::Literal(literal) => {
                    xml.push("\"><literal", "");
                    xml.push_literal(literal, " datatype=\"");
                    "</literal></binding>"
                }
            };
            xml.push(closing, "");
        }
        xml.push("</result>", "");
        xml.write_to(out)
    })?;
    xml.finish("</results></sparql>\n", budget, out)
}

pub(super) fn write_graph(
    triples: impl IntoIterator<Item = Result<Triple, QueryError>>,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), QueryError> {
    let mut xml = Document { text: format!("{DECLARATION}\n<rdf:RDF xmlns:rdf=\"{RDF}\">\n"), ..Document::default() };
    let mut described = None;
    for triple in triples {
        let Triple { subject, predicate, object } = triple?;
        let Some((namespace, name)) = split_name(predicate.as_str()) else {
            xml.left_out += 1;
            xml.first_left_out.get_or_insert(predicate.into_string());
            continue;
        };
        if described.as_ref() != Some(&subject) {
            xml.push(if described.is_some() { "</rdf:Description>\n" } else { "" }, "");
            match described.insert(subject) {
                NamedOrBlankNode::NamedNode(iri) => xml.push("<rdf:Description rdf:about=\"", iri.as_str()),
                NamedOrBlankNode::BlankNode(node) => xml.push("<rdf:Description rdf:nodeID=\"", &label(node)),
            }
            xml.push("\">\n", "");
        }
        xml.push(&format!("\t<{name} xmlns=\""), namespace);
        match &object {
            Term::NamedNode(iri) => xml.push("\" rdf:resource=\"", iri.as_str()),
            Term::BlankNode(node) => xml.push("\" rdf:nodeID=\"", &label(node)),
            Term::Literal(literal) => {
                xml.push("\"", "");
                xml.push_literal(literal.as_ref(), " rdf:datatype=\"");
            }
        }
        xml.push(&if object.is_literal() { format!("</{name}>\n") } else { "\"/>\n".to_owned() }, "");
        xml.write_to(out)?;
    }
    xml.finish(if described.is_some() { "</rdf:Description>\n</rdf:RDF>\n" } else { "</rdf:RDF>\n" }, budget, out)
}

/// A label need not be an XML name.
fn label(node: &BlankNode) -> String {
    let spell = |c: char| if c.is_ascii_alphanumeric() { c.to_string() } else { format!("_{:x}_", u32::from(c)) };
    std::iter::once("b".to_owned()).chain(node.as_str().chars().map(spell)).collect()
}

/// Letters that every edition of XML 1.0 allows in a name: Latin, Greek, Cyrillic, kana, Han and Hangul.
fn begins_a_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Ĵ'..='ľ' | 'Ł'..='ň' | 'Ŋ'..='ž')
        || matches!(c, 'Ύ'..='Ρ' | 'Σ'..='ώ' | 'Ё'..='Ќ' | 'Ў'..='я' | 'ё'..='ќ' | 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣')
}

/// A namespace and the longest name that ends the IRI. The name does not begin within a percent-escape, where the
/// namespace would be no IRI.
fn split_name(iri: &str) -> Option<(&str, &str)> {
    let stem = iri.trim_end_matches(|c: char| begins_a_name(c) || c.is_ascii_digit() || "-.ー".contains(c));
    let from = (stem.len() + if stem.ends_with('%') { 2 } else { 0 }).min(iri.len());
    let (namespace, name) = iri.split_at(from + iri.get(from..)?.find(begins_a_name)?);
    let is_reserved =
        namespace == RDF && SYNTAX_TERMS.contains(&name) || namespace.starts_with("http://www.w3.org/2000/xmlns/");
    (!is_reserved).then_some((namespace, name))
}
