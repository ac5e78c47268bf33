//! Queries, rules and selections as editors save them. Unlike a model's encoding, theirs is never guessed.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_8};

use crate::encoding::{declared_label, line_at, without_mark};
use crate::error::excerpt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextError {
    /// Both are counted from 1.
    pub line: u64,
    pub column: u64,
    cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Malformed { encoding: &'static str },
    UnknownEncoding { label: String },
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::Malformed { encoding } => write!(f, "this is not {encoding}: save the file as UTF-8"),
            Cause::UnknownEncoding { label } => write!(f, "the encoding {label:?} is unknown: save the file as UTF-8"),
        }
    }
}

impl std::error::Error for TextError {}

/// A byte order mark decides the encoding, then an XML declaration. Without either it is UTF-8 or UTF-16.
/// If all its lines end in bare carriage returns, they are given line feeds instead.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    let (marked, bytes) = without_mark(bytes);
    let encoding = marked.map_or_else(|| declared(bytes), Ok)?;
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if !has_errors {
        let has_old_mac_lines = text.contains('\r') && !text.contains('\n');
        return Ok(if has_old_mac_lines { text.replace('\r', "\n").into() } else { text });
    }
    let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    Err(TextError {
        line: line_at(before.as_bytes(), before.len()).into(),
        column: before.rsplit(['\n', '\r']).next().unwrap_or_default().chars().count() as u64 + 1,
        cause: Cause::Malformed { encoding: encoding.name() },
    })
}

fn declared(bytes: &[u8]) -> Result<&'static Encoding, TextError> {
    let Some(label) = declared_label(bytes) else { return Ok(UTF_8) };
    // A declaration that could be read byte by byte is not in UTF-16, whatever it claims.
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding);
    encoding.ok_or_else(|| TextError { line: 1, column: 1, cause: Cause::UnknownEncoding { label: excerpt(&label) } })
}
