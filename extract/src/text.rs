//! A selection's bytes as text, and texts that count as the same.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::SelectionError;

/// A byte order mark decides the encoding, then an XML declaration. Without either it is UTF-8.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, SelectionError> {
    purlin_loaders::decode_text(bytes).map_err(|error| SelectionError::new(error.line, error))
}

/// The same for texts that differ only in letter case, or in whether an accent is a character of its own.
pub(crate) fn folded(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.to_lowercase().nfc().collect() }
}

pub(crate) fn is_same(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && !b.is_ascii() && folded(a) == folded(b))
}
