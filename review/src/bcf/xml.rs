//! A small XML document as a tree, without namespaces. No entity is declared or fetched.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// BCF nests seven deep.
const DEEPEST: usize = 32;

#[derive(Default)]
pub(super) struct Element {
    name: String,
    attributes: Vec<(String, String)>,
    text: String,
    children: Vec<Element>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum XmlError {
    #[error(transparent)]
    Syntax(#[from] quick_xml::Error),
    #[error("its elements nest more than {DEEPEST} deep")]
    TooDeep,
    #[error("it ends before its last element does")]
    CutShort,
}

impl Element {
    /// Gives the root.
    pub(super) fn parse(text: &str) -> Result<Self, XmlError> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let mut open = Vec::new();
        loop {
            match (reader.read_event()?, open.last_mut()) {
                (Event::Start(start), _) => open.push(Self::begin(&start)?),
                (Event::Text(text), Some(element)) => element.text += &text.unescape()?,
                (Event::CData(text), Some(element)) => element.text += &String::from_utf8_lossy(&text),
                (Event::End(_), _) => match (open.pop(), open.last_mut()) {
                    (Some(ended), Some(parent)) => parent.children.push(ended),
                    (root, _) => return root.ok_or(XmlError::CutShort),
                },
                (Event::Eof, _) => return Err(XmlError::CutShort),
                _ => {}
            }
            if open.len() > DEEPEST {
                return Err(XmlError::TooDeep);
            }
        }
    }

    fn begin(start: &BytesStart<'_>) -> Result<Self, quick_xml::Error> {
        let name = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut element = Self { name: name(start.local_name().as_ref()), ..Self::default() };
        // The check for repeated attributes takes quadratic time.
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute?;
            element.attributes.push((name(attribute.key.local_name().as_ref()), attribute.unescape_value()?.into()));
        }
        Ok(element)
    }

    /// `None` if it is blank.
    pub(super) fn attribute(&self, name: &str) -> Option<String> {
        self.attributes.iter().find(|(own, _)| own == name).and_then(|(_, value)| unless_blank(value))
    }

    /// What lies at a path of names, such as `Header/File`.
    pub(super) fn at<'a>(&'a self, path: &str) -> Vec<&'a Self> {
        path.split('/').fold(vec![self], |found, name| {
            found.into_iter().flat_map(|parent| &parent.children).filter(|child| child.name == name).collect()
        })
    }

    /// The texts at any of the paths that are not blank.
    pub(super) fn texts(&self, paths: &[&str]) -> Vec<String> {
        paths.iter().flat_map(|path| self.at(path)).filter_map(|element| unless_blank(&element.text)).collect()
    }

    pub(super) fn text(&self, path: &str) -> Option<String> {
        self.texts(&[path]).into_iter().next()
    }
}

fn unless_blank(text: &str) -> Option<String> {
    Some(text.trim()).filter(|text| !text.is_empty()).map(|text| text.replace("\r\n", "\n"))
}
