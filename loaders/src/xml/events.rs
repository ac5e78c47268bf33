//! XML as opened elements, text and closed elements, with lines. No entity is ever declared or resolved.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event as Raw};

use crate::LoadError;
use crate::encoding::line_breaks;
use crate::error::excerpt;

pub(super) enum Event {
    /// The element is in the buffer that was passed.
    Open,
    Text(String),
    Close,
}

/// An element's start tag, without namespace prefixes. It is reused from one element to the next.
#[derive(Default)]
pub(super) struct Element {
    pub(super) name: String,
    text: String,
    /// Where each attribute's name and value end in `text`.
    ends: Vec<(usize, usize)>,
}

impl Element {
    pub(super) fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        let starts = [0].into_iter().chain(self.ends.iter().map(|(_, end)| *end));
        starts.zip(&self.ends).map(|(start, &(middle, end))| (&self.text[start..middle], &self.text[middle..end]))
    }

    pub(super) fn get(&self, wanted: &str) -> Option<&str> {
        self.attributes().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }

    /// The attributes that are IFC's. Those of XML and of ISO 10303-28 begin in lower case.
    pub(super) fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes().filter(|(name, _)| name.starts_with(|c: char| c.is_ascii_uppercase()))
    }

    pub(super) fn reference(&self) -> Option<&str> {
        self.get("ref").or_else(|| self.get("href")).map(|id| id.trim().trim_start_matches('#'))
    }

    pub(super) fn stated_type(&self) -> Option<&str> {
        self.get("type").and_then(|name| name.rsplit(':').next())
    }

    pub(super) fn is_nil(&self) -> bool {
        matches!(self.get("nil"), Some("true" | "1"))
    }

    fn fill(&mut self, tag: &BytesStart<'_>) -> Result<(), quick_xml::Error> {
        self.name.clear();
        self.name.push_str(&String::from_utf8_lossy(tag.local_name().as_ref()));
        self.text.clear();
        self.ends.clear();
        // The library's own check for repeats takes quadratic time.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            match attribute.key.as_namespace_binding() {
                Some(_) => self.text.push_str("xmlns"),
                None => self.text.push_str(&String::from_utf8_lossy(attribute.key.local_name().as_ref())),
            }
            let middle = self.text.len();
            let mut value = with_line_feeds(&attribute.value);
            if value.contains(['\n', '\t']) {
                value = value.replace(['\n', '\t'], " ").into();
            }
            self.text.push_str(&unescape(&value)?);
            self.ends.push((middle, self.text.len()));
        }
        Ok(())
    }
}

fn with_line_feeds(bytes: &[u8]) -> Cow<'_, str> {
    let text = String::from_utf8_lossy(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}

pub(super) struct Events<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
    max_depth: usize,
    /// Where the last event began.
    pub(super) offset: usize,
    pub(super) line: u32,
}

impl<'a> Events<'a> {
    pub(super) fn new(text: &'a str, max_depth: usize) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self { text, reader, depth: 0, max_depth, offset: 0, line: 1 }
    }

    /// `None` at the end of a whole document.
    pub(super) fn next(&mut self, element: &mut Element) -> Result<Option<Event>, LoadError> {
        loop {
            let offset = (self.reader.buffer_position() as usize).clamp(self.offset, self.text.len());
            self.line = self.line.saturating_add(line_breaks(self.text.as_bytes(), self.offset, offset));
            self.offset = offset;
            return Ok(Some(match self.reader.read_event().map_err(|error| self.malformed(&error))? {
                Raw::Start(_) if self.depth >= self.max_depth => {
                    return Err(LoadError::too_deep(self.line, self.max_depth));
                }
                Raw::Start(tag) => {
                    self.depth += 1;
                    element.fill(&tag).map_err(|error| self.malformed(&error))?;
                    Event::Open
                }
                Raw::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Event::Close
                }
                Raw::Text(_) if self.depth > 0 && self.reader.get_ref().is_empty() => return Err(self.cut_off()),
                Raw::Text(text) => {
                    let text = with_line_feeds(&text);
                    Event::Text(unescape(&text).map_err(|error| self.malformed(&error.into()))?.into_owned())
                }
                Raw::CData(text) => Event::Text(with_line_feeds(&text).into_owned()),
                Raw::DocType(declaration) if memchr::memmem::find(&declaration, b"<!ENTITY").is_some() => {
                    return Err(LoadError::at(self.line, "the file declares XML entities, which are never resolved"));
                }
                Raw::Eof if self.depth > 0 => return Err(self.cut_off()),
                Raw::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }

    fn malformed(&self, error: &quick_xml::Error) -> LoadError {
        match error {
            quick_xml::Error::Syntax(_) if !self.text.trim_end().ends_with('>') => self.cut_off(),
            _ => LoadError::at(self.line, format!("the XML is malformed: {}", excerpt(&error.to_string()))),
        }
    }

    fn cut_off(&self) -> LoadError {
        LoadError::at(self.line, "the file is cut off: it ends within an XML element")
    }
}
