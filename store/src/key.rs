//! The one encoding of each RDF term. Two terms are the same exactly when their keys are equal.
//!
//! Editable graphs hold these bytes, so the encoding is part of the data folder's format.

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, LiteralRef, NamedNode, Term, TermRef};
use oxsdatatypes::Double;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) mod tag {
    pub(crate) const IRI: u8 = b'I';
    pub(crate) const BLANK: u8 = b'B';
    pub(crate) const STRING: u8 = b'S';
    pub(crate) const DOUBLE: u8 = b'D';
    pub(crate) const INTEGER: u8 = b'N';
    pub(crate) const BOOLEAN: u8 = b'T';
    pub(crate) const LANGUAGE: u8 = b'L';
    pub(crate) const TYPED: u8 = b'Y';
    /// The shared start of numbered IRIs: a dictionary entry, but not a term.
    pub(crate) const PREFIX: u8 = b'P';
}

/// An encoded term. An IRI that ends in `_` and a number is split there, so that a million such
/// IRIs store their common start once.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Key<'a> {
    /// A tag and its payload.
    pub(crate) bytes: &'a [u8],
    /// Zero unless the tag is `PREFIX`.
    pub(crate) number: u64,
}

/// A decoded term. Numbers and booleans are only those that were written in canonical form.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Value<'a> {
    Iri(&'a str),
    NumberedIri(&'a str, u64),
    Blank(&'a str),
    String(&'a str),
    Double(f64),
    Integer(i64),
    Boolean(bool),
    Language { text: &'a str, language: &'a str },
    Typed { text: &'a str, datatype: &'a str },
}

impl<'a> Key<'a> {
    /// The same in every segment and process.
    pub fn stable_hash(self) -> u64 {
        xxh3_64(self.bytes) ^ self.number.wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }

    pub(crate) fn is_numbered(self) -> bool {
        self.bytes.first() == Some(&tag::PREFIX)
    }

    pub fn is_iri(self) -> bool {
        matches!(self.bytes.first(), Some(&(tag::IRI | tag::PREFIX)))
    }

    pub fn is_literal(self) -> bool {
        !self.is_iri() && self.bytes.first() != Some(&tag::BLANK)
    }

    /// Whether this is an IRI below `folder`, which ends in `/`.
    pub fn is_iri_under(self, folder: &str) -> bool {
        self.is_iri() && self.bytes[1..].starts_with(folder.as_bytes())
    }

    pub fn value(self) -> Value<'a> {
        let (&tag, payload) = self.bytes.split_first().unwrap_or((&tag::STRING, &[]));
        let text = || str::from_utf8(payload).unwrap_or_default();
        let word = || payload.try_into().unwrap_or_default();
        let pair = || text().split_once('\0').unwrap_or_default();
        match tag {
            tag::IRI => Value::Iri(text()),
            tag::PREFIX => Value::NumberedIri(text(), self.number),
            tag::BLANK => Value::Blank(text()),
            tag::DOUBLE => Value::Double(f64::from_le_bytes(word())),
            tag::INTEGER => Value::Integer(i64::from_le_bytes(word())),
            tag::BOOLEAN => Value::Boolean(payload == [1]),
            tag::LANGUAGE => Value::Language { language: pair().0, text: pair().1 },
            tag::TYPED => Value::Typed { datatype: pair().0, text: pair().1 },
            _ => Value::String(text()),
        }
    }

    pub fn to_term(self) -> Term {
        match self.value() {
            Value::Iri(iri) => NamedNode::new_unchecked(iri).into(),
            Value::NumberedIri(prefix, number) => {
                use std::fmt::Write;
                let mut iri = String::with_capacity(prefix.len() + 10);
                iri.push_str(prefix);
                let _ = write!(iri, "{number}");
                NamedNode::new_unchecked(iri).into()
            }
            Value::Blank(label) => BlankNode::new_unchecked(label).into(),
            Value::String(text) => Literal::new_simple_literal(text).into(),
            Value::Double(number) => Literal::new_typed_literal(Double::from(number).to_string(), xsd::DOUBLE).into(),
            Value::Integer(number) => Literal::from(number).into(),
            Value::Boolean(truth) => Literal::from(truth).into(),
            Value::Language { text, language } => Literal::new_language_tagged_literal_unchecked(text, language).into(),
            Value::Typed { text, datatype } => {
                Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)).into()
            }
        }
    }
}

/// An owned [`Key`].
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct KeyBuf {
    bytes: Vec<u8>,
    number: u64,
}

impl KeyBuf {
    pub fn as_key(&self) -> Key<'_> {
        Key { bytes: &self.bytes, number: self.number }
    }

    /// Encodes `value` in place, keeping the allocation.
    pub(crate) fn set(&mut self, value: Value<'_>) {
        self.bytes.clear();
        self.number = 0;
        match value {
            Value::Iri(iri) => match split_number(iri) {
                Some((prefix, number)) => self.set(Value::NumberedIri(prefix, number)),
                None => self.put(tag::IRI, &[iri.as_bytes()]),
            },
            Value::NumberedIri(prefix, number) => {
                self.put(tag::PREFIX, &[prefix.as_bytes()]);
                self.number = number;
            }
            Value::Blank(label) => self.put(tag::BLANK, &[label.as_bytes()]),
            Value::String(text) => self.put(tag::STRING, &[text.as_bytes()]),
            Value::Double(number) => {
                let one_nan = if number.is_nan() { f64::NAN } else { number };
                self.put(tag::DOUBLE, &[&one_nan.to_le_bytes()]);
            }
            Value::Integer(number) => self.put(tag::INTEGER, &[&number.to_le_bytes()]),
            Value::Boolean(truth) => self.put(tag::BOOLEAN, &[&[truth.into()]]),
            Value::Language { text, language } => {
                self.put(tag::LANGUAGE, &[language.as_bytes(), b"\0", text.as_bytes()]);
            }
            Value::Typed { text, datatype } => self.put(tag::TYPED, &[datatype.as_bytes(), b"\0", text.as_bytes()]),
        }
    }

    fn put(&mut self, tag: u8, parts: &[&[u8]]) {
        self.bytes.reserve(1 + parts.iter().map(|part| part.len()).sum::<usize>());
        self.bytes.push(tag);
        for part in parts {
            self.bytes.extend_from_slice(part);
        }
    }
}

impl From<Value<'_>> for KeyBuf {
    fn from(value: Value<'_>) -> Self {
        let mut key = Self::default();
        key.set(value);
        key
    }
}

impl From<Key<'_>> for KeyBuf {
    fn from(key: Key<'_>) -> Self {
        Self { bytes: key.bytes.to_vec(), number: key.number }
    }
}

impl From<TermRef<'_>> for KeyBuf {
    fn from(term: TermRef<'_>) -> Self {
        Value::from(term).into()
    }
}

impl<'a> From<TermRef<'a>> for Value<'a> {
    fn from(term: TermRef<'a>) -> Self {
        match term {
            TermRef::NamedNode(node) => Self::Iri(node.as_str()),
            TermRef::BlankNode(node) => Self::Blank(node.as_str()),
            TermRef::Literal(literal) => literal_value(literal),
        }
    }
}

fn literal_value(literal: LiteralRef<'_>) -> Value<'_> {
    fn canonical<T: std::str::FromStr + ToString>(text: &str) -> Option<T> {
        text.parse().ok().filter(|value: &T| value.to_string() == text)
    }
    let text = literal.value();
    if let Some(language) = literal.language() {
        return Value::Language { text, language };
    }
    let compact = match literal.datatype() {
        xsd::STRING => Some(Value::String(text)),
        xsd::DOUBLE => canonical::<Double>(text).map(|number| Value::Double(number.into())),
        xsd::INTEGER => canonical(text).map(Value::Integer),
        xsd::BOOLEAN => canonical(text).map(Value::Boolean),
        _ => None,
    };
    compact.unwrap_or(Value::Typed { text, datatype: literal.datatype().as_str() })
}

fn split_number(iri: &str) -> Option<(&str, u64)> {
    let prefix = iri.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &iri[prefix.len()..];
    if !prefix.ends_with('_') || (digits.len() > 1 && digits.starts_with('0')) {
        return None;
    }
    Some((prefix, digits.parse().ok()?))
}
