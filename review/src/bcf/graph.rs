//! A BCF file's topics as triples.

use super::read;
use crate::ReviewError;
use crate::findings::Comment;
use crate::text::parse_date;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term, Triple};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use purlin_ontology::vocab::BCF;
use purlin_query::Budget;

/// From a topic to the GlobalId of each product that it selects.
pub const GLOBAL_ID: &str = "urn:purlin:bcf:globalId";
/// From a topic to the products themselves. Whoever has the models adds these triples.
pub const CONCERNS: &str = "urn:purlin:bcf:concerns";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
const DATES: [&str; 4] = ["created", "modified", "due", "date"];

pub fn graph(bytes: &[u8], budget: &Budget) -> Result<Vec<Triple>, ReviewError> {
    let term = |name: &str| NamedNode::new_unchecked(format!("{BCF}{name}"));
    let fact = |subject: &NamedNode, name: &str, text: String| {
        let datatype = if DATES.contains(&name) && parse_date(&text).is_some() { xsd::DATE_TIME } else { xsd::STRING };
        Triple::new(subject.clone(), term(name), Term::from(Literal::new_typed_literal(text, datatype)))
    };
    let mut triples = Vec::new();
    for topic in read(bytes, budget)? {
        budget.check()?;
        let name = format!("topic:{}", utf8_percent_encode(&topic.guid, RESERVED));
        let subject = term(&name);
        triples.push(Triple::new(subject.clone(), rdf::TYPE, term("Topic")));
        let single = [("guid", Some(topic.guid)), ("title", topic.title), ("status", topic.status)];
        let facts = single.into_iter().filter_map(|(name, text)| Some((name, text?))).chain(topic.facts);
        let facts = facts.chain(topic.links.into_iter().map(|link| ("finding", link.id)));
        let facts = facts.chain(topic.selection.into_iter().map(|id| ("globalId", id)));
        triples.extend(facts.map(|(name, text)| fact(&subject, name, text)));
        for (Comment { text, author, date }, number) in topic.comments.into_iter().zip(1..) {
            let comment = term(&format!("{name}:comment:{number}"));
            triples.push(Triple::new(subject.clone(), term("comment"), comment.clone()));
            triples.push(Triple::new(comment.clone(), rdf::TYPE, term("Comment")));
            let facts = [("text", Some(text)), ("author", author), ("date", date)];
            triples.extend(facts.into_iter().filter_map(|(name, text)| Some(fact(&comment, name, text?))));
        }
    }
    Ok(triples)
}
