//! A selection's bytes as text, and texts that count as the same.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

use crate::SelectionError;

/// A byte order mark decides the encoding, then an XML declaration. Without either it is UTF-8.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, SelectionError> {
    let (encoding, bytes) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) => (encoding, &bytes[length..]),
        (None, [1..=127, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=127, ..]) => (UTF_16BE, bytes),
        (None, _) => (declared(bytes)?, bytes),
    };
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if has_errors {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        let message = format!("this is not {}: save the selection as UTF-8", encoding.name());
        return Err(SelectionError::new(1 + line_breaks(before.as_bytes(), 0..before.len()), message));
    }
    Ok(text)
}

fn declared(bytes: &[u8]) -> Result<&'static Encoding, SelectionError> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split('>').next());
    let Some(label) = declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1)) else {
        return Ok(UTF_8);
    };
    // A declaration that could be read byte by byte is not in UTF-16, whatever it claims.
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding).ok_or_else(|| {
        SelectionError::new(1, format!("the encoding {label:?} is unknown: save the selection as UTF-8"))
    })
}

/// The same for texts that differ only in letter case, or in whether an accent is a character of its own.
pub(crate) fn folded(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.to_lowercase().nfc().collect() }
}

pub(crate) fn is_same(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && !b.is_ascii() && folded(a) == folded(b))
}

/// How many lines end within `range`, whichever way they end.
pub(crate) fn line_breaks(bytes: &[u8], range: std::ops::Range<usize>) -> u64 {
    range.filter(|&at| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))).count() as u64
}
