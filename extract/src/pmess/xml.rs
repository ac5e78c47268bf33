//! XML as a tree of elements that know their lines.

use purlin_loaders::line_breaks;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::SelectionError;
use crate::error::excerpt;

/// All that reads the tree recurses.
const DEEPEST: usize = 32;
/// The parser compares each attribute of an element with each before it.
const MOST_ATTRIBUTES: usize = 32;
/// An empty element takes four bytes of text, and thirty times that in the tree.
const MOST_ELEMENTS: usize = 200_000;

#[derive(Default)]
pub(super) struct Element {
    /// Without a prefix.
    pub(super) name: String,
    pub(super) line: u64,
    /// Without those that declare namespaces or point to a schema.
    pub(super) attributes: Vec<(String, String)>,
    pub(super) children: Vec<Element>,
    pub(super) text: String,
}

pub(super) fn parse(text: &str) -> Result<Element, SelectionError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut document = None;
    let mut open = Vec::<Element>::new();
    let mut elements = 0;
    let mut line = 1;
    let mut counted = 0;
    let mut line_at = |position: u64| {
        let position = (position as usize).clamp(counted, text.len());
        line += u64::from(line_breaks(text.as_bytes(), counted, position));
        counted = position;
        line
    };
    loop {
        let line = line_at(reader.buffer_position());
        let wrong = |message: &str| Err(SelectionError::new(line, message));
        let characters = match reader
            .read_event()
            .map_err(|error| malformed(line_at(reader.error_position()), error))?
        {
            Event::Start(_) if document.is_some() => return wrong("there is more after the root element"),
            Event::Start(_) if open.len() == DEEPEST => return wrong(&format!("tags nest more than {DEEPEST} deep")),
            Event::Start(_) if elements == MOST_ELEMENTS => {
                return wrong(&format!("there are more than {MOST_ELEMENTS} tags: one <id> can list many ids"));
            }
            Event::Start(start) => {
                elements += 1;
                open.push(element(&start, line)?);
                continue;
            }
            Event::End(_) => {
                let closed = open.pop();
                match open.last_mut() {
                    Some(parent) => parent.children.extend(closed),
                    None => document = closed,
                }
                continue;
            }
            Event::Text(text) => text.unescape().map_err(|error| malformed(line, error))?,
            Event::CData(data) => data.decode().map_err(|error| malformed(line, error))?,
            Event::DocType(_) => return wrong("a selection takes no DOCTYPE: remove it"),
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::Empty(_) => continue,
            Event::Eof => break,
        };
        match open.last_mut() {
            Some(element) => element.text.push_str(&characters),
            None if characters.trim().is_empty() => {}
            None => return wrong(&format!("{:?} is outside <PMESS>", excerpt(characters.trim()))),
        }
    }
    match open.pop() {
        Some(Element { name, line, .. }) => {
            Err(SelectionError::new(line, format!("<{}> is not closed", excerpt(&name))))
        }
        None => document.ok_or_else(|| SelectionError::new(1, "there is no <PMESS>")),
    }
}

fn element(start: &BytesStart<'_>, line: u64) -> Result<Element, SelectionError> {
    let mut attributes = Vec::new();
    for (count, attribute) in start.attributes().enumerate() {
        if count == MOST_ATTRIBUTES {
            return Err(SelectionError::new(line, format!("a tag has more than {MOST_ATTRIBUTES} attributes")));
        }
        let attribute = attribute.map_err(|error| malformed(line, error))?;
        let name = String::from_utf8_lossy(attribute.key.as_ref());
        let is_for_xml = attribute.key.as_namespace_binding().is_some()
            || name.starts_with("xml:")
            || name.ends_with(":schemaLocation")
            || name.ends_with(":noNamespaceSchemaLocation");
        if !is_for_xml {
            let value = attribute.unescape_value().map_err(|error| malformed(line, error))?;
            attributes.push((name.into_owned(), value.trim().to_owned()));
        }
    }
    let name = String::from_utf8_lossy(start.local_name().as_ref()).into_owned();
    Ok(Element { name, line, attributes, ..Element::default() })
}

fn malformed(line: u64, error: impl ToString) -> SelectionError {
    let cause: String = error.to_string().chars().take(200).collect();
    SelectionError::new(line, format!("this is not well-formed XML: {cause}"))
}
