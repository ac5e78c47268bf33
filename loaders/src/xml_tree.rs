//! A small XML document that a user wrote, as a tree of elements that know their lines. Nothing is fetched.

use std::fmt;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::encoding::line_breaks;
use crate::error::excerpt;

/// All that reads the tree recurses.
const DEEPEST: usize = 32;
/// The parser compares each attribute of an element with each before it.
const MOST_ATTRIBUTES: usize = 32;
/// An empty element takes four bytes of text, and thirty times that in the tree.
const MOST_ELEMENTS: usize = 200_000;

#[derive(Clone, Debug)]
pub struct XmlError {
    pub line: u64,
    pub message: String,
}

impl XmlError {
    pub fn new(line: u64, message: impl ToString) -> Self {
        Self { line, message: message.to_string() }
    }
}

impl fmt::Display for XmlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for XmlError {}

#[derive(Default)]
#[non_exhaustive]
pub struct XmlElement {
    /// Without a prefix.
    pub name: String,
    pub line: u64,
    /// Without those that declare namespaces or point to a schema.
    pub attributes: Vec<(String, String)>,
    pub children: Vec<XmlElement>,
    pub text: String,
}

/// `root` names the root that is expected, for the messages.
pub fn parse_xml(text: &str, root: &str) -> Result<XmlElement, XmlError> {
    parse_xml_within(text, root, MOST_ELEMENTS)
}

/// The same, for a document that a program wrote, and that may have more elements.
pub fn parse_xml_within(text: &str, root: &str, most_elements: usize) -> Result<XmlElement, XmlError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut document = None;
    let mut open = Vec::<XmlElement>::new();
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
        let wrong = |message: &str| Err(XmlError::new(line, message));
        let characters = match reader
            .read_event()
            .map_err(|error| malformed(line_at(reader.error_position()), error))?
        {
            Event::Start(_) if document.is_some() => return wrong("there is more after the root element"),
            Event::Start(_) if open.len() == DEEPEST => return wrong(&format!("tags nest more than {DEEPEST} deep")),
            Event::Start(_) if elements == most_elements => {
                return wrong(&format!("there are more than {most_elements} tags"));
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
            Event::DocType(_) => return wrong(&format!("<{root}> takes no DOCTYPE: remove it")),
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::Empty(_) => continue,
            Event::Eof => break,
        };
        match open.last_mut() {
            Some(element) => element.text.push_str(&characters),
            None if characters.trim().is_empty() => {}
            None => return wrong(&format!("{:?} is outside <{root}>", excerpt(characters.trim()))),
        }
    }
    match open.pop() {
        Some(XmlElement { name, line, .. }) => Err(XmlError::new(line, format!("<{}> is not closed", excerpt(&name)))),
        None => document.ok_or_else(|| XmlError::new(1, format!("there is no <{root}>"))),
    }
}

fn element(start: &BytesStart<'_>, line: u64) -> Result<XmlElement, XmlError> {
    let mut attributes = Vec::new();
    for (count, attribute) in start.attributes().enumerate() {
        if count == MOST_ATTRIBUTES {
            return Err(XmlError::new(line, format!("a tag has more than {MOST_ATTRIBUTES} attributes")));
        }
        let attribute = attribute.map_err(|error| malformed(line, error))?;
        let name = String::from_utf8_lossy(attribute.key.as_ref());
        let is_for_xml = attribute.key.as_namespace_binding().is_some()
            || name.starts_with("xml:")
            || name.ends_with(":schemaLocation")
            || name.ends_with(":noNamespaceSchemaLocation");
        if !is_for_xml {
            let value = attribute.unescape_value().map_err(|error| malformed(line, error))?;
            attributes.push((name.into_owned(), value.into_owned()));
        }
    }
    let name = String::from_utf8_lossy(start.local_name().as_ref()).into_owned();
    Ok(XmlElement { name, line, attributes, ..XmlElement::default() })
}

fn malformed(line: u64, error: impl ToString) -> XmlError {
    let cause: String = error.to_string().chars().take(200).collect();
    XmlError::new(line, format!("this is not well-formed XML: {cause}"))
}
