//! A BCF file's topics as triples.

use super::read::read;
use super::topic::Topic;
use super::xml::unless_blank;
use crate::ReviewError;
use crate::dates::instant;
use crate::findings::Comment;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term, Triple};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use purlin_ontology::vocab::BCF;
use purlin_query::Budget;

/// From a topic to the GlobalId of each product that it selects.
pub const GLOBAL_ID: &str = "urn:purlin:bcf:globalId";
/// From a topic to the products themselves. Whoever has the models adds these triples.
pub const CONCERNS: &str = "urn:purlin:bcf:concerns";
/// The same for just the links that follow from a GlobalId, which tells them from those that users have added.
pub const SELECTS: &str = "urn:purlin:bcf:selects";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
const DATES: [&str; 4] = ["created", "modified", "due", "date"];

pub fn graph(bytes: &[u8], budget: &Budget) -> Result<Vec<Triple>, ReviewError> {
    let archive = read(bytes, budget.allowance())?;
    archive.warnings.into_iter().for_each(|warning| budget.warn(warning));
    graph_of_topics(&archive.topics, budget)
}

pub fn graph_of_topics(topics: &[Topic], budget: &Budget) -> Result<Vec<Triple>, ReviewError> {
    let term = |name: &str| NamedNode::new_unchecked(format!("{BCF}{name}"));
    let fact = |subject: &NamedNode, name: &str, text: String| {
        let datatype = if DATES.contains(&name) && instant(&text).is_some() { xsd::DATE_TIME } else { xsd::STRING };
        Triple::new(subject.clone(), term(name), Term::from(Literal::new_typed_literal(text, datatype)))
    };
    let mut triples = Vec::new();
    for topic in topics {
        budget.check()?;
        let name = format!("topic:{}", utf8_percent_encode(&topic.guid.to_ascii_lowercase(), RESERVED));
        let subject = term(&name);
        triples.push(Triple::new(subject.clone(), rdf::TYPE, term("Topic")));
        triples.extend(facts_of(topic).into_iter().map(|(name, text)| fact(&subject, name, text)));
        for (Comment { text, author, date }, number) in topic.remarks().into_iter().zip(1..) {
            let comment = term(&format!("{name}:comment:{number}"));
            triples.push(Triple::new(subject.clone(), term("comment"), comment.clone()));
            triples.push(Triple::new(comment.clone(), rdf::TYPE, term("Comment")));
            let facts = [("text", Some(text)), ("author", author), ("date", date)];
            triples.extend(facts.into_iter().filter_map(|(name, text)| Some(fact(&comment, name, text?))));
        }
    }
    Ok(triples)
}

fn facts_of(topic: &Topic) -> Vec<(&'static str, String)> {
    let camera = topic.viewpoints.iter().find_map(|viewpoint| viewpoint.camera.as_ref());
    let numbers = |[x, y, z]: [f64; 3]| format!("{x} {y} {z}");
    let mut facts = vec![
        ("guid", Some(topic.guid.to_ascii_lowercase())),
        ("title", Some(topic.title.clone())),
        ("status", topic.status.clone()),
        ("type", topic.kind.clone()),
        ("description", topic.description.clone()),
        ("priority", topic.priority.clone()),
        ("stage", topic.stage.clone()),
        ("author", topic.author.clone()),
        ("assignedTo", topic.assigned_to.clone()),
        ("created", topic.created.clone()),
        ("modified", topic.modified.clone()),
        ("due", topic.due.clone()),
        ("cameraPosition", camera.map(|camera| numbers(camera.position))),
        ("cameraDirection", camera.map(|camera| numbers(camera.direction))),
    ];
    facts.extend(topic.labels.iter().map(|label| ("label", Some(label.clone()))));
    facts.extend(topic.files.iter().map(|file| ("file", file.name.clone())));
    facts.extend(topic.finding_links().into_iter().map(|link| ("finding", Some(link.id))));
    facts.extend(topic.global_ids().into_iter().map(|id| ("globalId", Some(id))));
    facts.into_iter().filter_map(|(name, text)| Some((name, unless_blank(&text?)?))).collect()
}
