//! Reads RDF that others wrote, and refuses what would make its parser take memory or stack without bound.

use crate::failure::{Failure, Kind, Result};
use encoding_rs::{Encoding, WINDOWS_1252};
use oxrdf::Quad;
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use purlin_query::Budget;
use quick_xml::events::Event;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::HashMap;
use std::io::BufReader;

/// What XML entities may add to a document: this many times its size, and `SMALL` bytes.
const MOST_GROWTH: u64 = 16;
const SMALL: u64 = 1 << 20;
const LONGEST_ENTITY_NAME: usize = 256;
/// The JSON-LD parser copies each object once for every object around it.
const MOST_JSON_DEPTH: usize = 128;
/// It recurses once for each term of a context that is defined by another.
const MOST_CONTEXT_KEYS: usize = 10_000;

pub struct Document<'a> {
    pub format: RdfFormat,
    pub bytes: &'a [u8],
}

impl<'a> Document<'a> {
    /// Its blank nodes are new. Named graphs are an error, unless `names_graphs`.
    pub(crate) fn quads(
        &self,
        base_iri: &str,
        names_graphs: bool,
        budget: &'a Budget,
    ) -> Result<impl Iterator<Item = Result<Quad>> + use<'a>> {
        let bytes = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(self.bytes);
        match self.format {
            RdfFormat::RdfXml => check_entities(bytes).and_then(|()| check_xml_is_whole(bytes))?,
            RdfFormat::JsonLd { .. } => check_json(bytes)?,
            _ => {}
        }
        let parser = RdfParser::from_format(self.format)
            .rename_blank_nodes()
            .with_base_iri(base_iri)
            .map_err(Failure::invalid)?;
        let parser = if names_graphs { parser } else { parser.without_named_graphs() };
        let mut quads = parser.for_reader(budget.metered(bytes)).peekable();
        if matches!(self.format, RdfFormat::JsonLd { .. }) && quads.peek().is_none() {
            check_json_is_empty(bytes, budget)?;
        }
        Ok(quads.map(move |quad| {
            budget.check()?;
            quad.map_err(syntax_error)
        }))
    }
}

fn syntax_error(error: RdfParseError) -> Failure {
    match error {
        RdfParseError::Io(error) => {
            error.downcast::<purlin_query::QueryError>().map_or_else(Failure::invalid, Into::into)
        }
        RdfParseError::Syntax(error) => {
            let start = error.location().map(|location| location.start);
            Failure {
                line: start.map(|at| at.line + 1),
                column: start.map(|at| at.column + 1),
                ..Failure::invalid(&error)
            }
        }
    }
}

/// The parsers take the end of the text for the end of every open element.
pub(crate) fn check_xml_is_whole(xml: &[u8]) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(xml);
    let (mut depth, mut has_root) = (0_usize, false);
    loop {
        match reader.read_event().map_err(Failure::invalid)? {
            Event::Start(_) => (depth, has_root) = (depth + 1, true),
            Event::Empty(_) => has_root = true,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if has_root && depth == 0 => return Ok(()),
            Event::Eof => return Err(Failure::invalid("the XML is cut short: its root element does not end")),
            _ => {}
        }
    }
}

/// For a document that gives no triple. JSON-LD drops whatever is no IRI, so any JSON would be an empty graph.
fn check_json_is_empty(json: &[u8], budget: &Budget) -> Result<()> {
    fn is_empty(value: &Value) -> bool {
        match value {
            Value::Array(nodes) => nodes.iter().all(is_empty),
            Value::Object(node) => {
                node.iter().all(|(key, value)| key == "@context" || key == "@id" || key == "@graph" && is_empty(value))
            }
            _ => false,
        }
    }
    if is_empty(&serde_json::from_reader(BufReader::new(budget.metered(json))).map_err(Failure::invalid)?) {
        return Ok(());
    }
    Err(Failure::invalid("this JSON has data but gives no triple, so it is not JSON-LD: is its @context missing?"))
}

/// In UTF-8, if a byte order mark, the media type's `charset` or an XML declaration names another encoding.
pub fn in_utf8<'b>(bytes: &'b [u8], media_type: &str) -> Result<Cow<'b, [u8]>> {
    let parameters = media_type.to_ascii_lowercase();
    let label = parameters.split(';').find_map(|part| part.trim().strip_prefix("charset="));
    let encoding = label.map(|label| {
        let unknown = || Failure::new(Kind::UnreadableFormat, format!("the charset {label} is not known"));
        Encoding::for_label_no_replacement(label.trim_matches('"').as_bytes()).ok_or_else(unknown)
    });
    let text = match encoding.transpose()?.filter(|_| Encoding::for_bom(bytes).is_none()) {
        // Servers put this on all text by default, and text that is valid UTF-8 is hardly ever anything else.
        Some(encoding) if encoding == WINDOWS_1252 && str::from_utf8(bytes).is_ok() => String::from_utf8_lossy(bytes),
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or_else(|| Failure::invalid(format!("the text is not {}, as it claims", encoding.name())))?,
        None if !bytes.starts_with(b"<?xml") && Encoding::for_bom(bytes).is_none() => return Ok(bytes.into()),
        None => purlin_loaders::decode_text(bytes).map_err(Failure::invalid)?,
    };
    // The parsers refuse a declaration of any other encoding.
    let declared = text.strip_prefix("<?xml").and_then(|rest| rest.find("?>")).map_or(0, |end| end + "<?xml?>".len());
    Ok(match text {
        Cow::Borrowed(text) => text.as_bytes()[declared..].into(),
        Cow::Owned(text) => text.into_bytes().split_off(declared).into(),
    })
}

/// Adds up what the references to entities stand for, without expanding any.
fn check_entities(xml: &[u8]) -> Result<()> {
    let most = MOST_GROWTH * xml.len() as u64 + SMALL;
    let mut lengths = HashMap::<Vec<u8>, u64>::new();
    let mut total = 0;
    for markup in xml.split(|&byte| byte == b'<') {
        let references = markup.split(|&byte| byte == b'&').skip(1);
        let names = references.filter_map(|rest| rest.split(|&byte| byte == b';').next());
        let added = names.filter_map(|name| lengths.get(name)).fold(0, |sum: u64, &length| sum.saturating_add(length));
        total = added.saturating_add(total);
        if total > most {
            return Err(Failure::too_large(format!("the XML entities expand to more than {most} bytes")));
        }
        if let Some(declaration) = markup.strip_prefix(b"!ENTITY") {
            // Where the name begins is the parser's own rule, so each word that could be it gets the length.
            let head = String::from_utf8_lossy(&declaration[..declaration.len().min(LONGEST_ENTITY_NAME)]);
            if !head.contains(['"', '\'']) {
                return Err(Failure::invalid("an XML entity has no value, or too long a name"));
            }
            let head = head.trim_start();
            for start in [head, head.strip_prefix('%').unwrap_or(head).trim_start()] {
                let name = start.split_once(|c: char| c.is_ascii_whitespace()).map(|(name, _)| name);
                let name = name.ok_or_else(|| Failure::invalid("an XML entity has no name, or too long a one"))?;
                let length = lengths.entry(name.into()).or_default();
                *length = (*length).max(markup.len() as u64 + added);
            }
        }
    }
    Ok(())
}

fn check_json(json: &[u8]) -> Result<()> {
    // `context` is the depth of the `@context` key whose value is being read.
    let mut depth = 0_usize;
    let mut context = None;
    let mut keys = 0;
    let mut string = &json[..0];
    let mut rest = json;
    while let [first, ..] = *rest {
        let mut length = 1;
        match first {
            b'"' => {
                while rest.get(length).is_some_and(|&byte| byte != b'"') {
                    length += if rest[length] == b'\\' { 2 } else { 1 };
                }
                length = rest.len().min(length + 1);
                string = &rest[..length];
            }
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            b':' if context.is_some_and(|around| depth > around) => keys += 1,
            b':' => {
                let is_context = string == b"\"@context\""
                    || string.contains(&b'\\')
                        && serde_json::from_slice::<String>(string).is_ok_and(|key| key == "@context");
                (context, keys, string) = (is_context.then_some(depth), 0, &[]);
            }
            _ => {}
        }
        context = context.filter(|&around| depth >= around);
        if depth > MOST_JSON_DEPTH {
            return Err(Failure::too_large(format!("the JSON-LD nests more than {MOST_JSON_DEPTH} deep")));
        }
        if keys > MOST_CONTEXT_KEYS {
            return Err(Failure::too_large(format!("a JSON-LD context has more than {MOST_CONTEXT_KEYS} keys")));
        }
        rest = &rest[length..];
    }
    Ok(())
}
