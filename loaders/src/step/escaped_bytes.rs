//! `\X\` and `\S\` stand for characters of ISO 8859, but some exporters put the bytes of Shift-JIS, UTF-8 or a
//! Windows code page through them.

use encoding_rs::Encoding;
use memchr::memmem;

use super::strings;
use crate::warning::{Fault, Position, Report};
use crate::{LoadError, encoding};

const SAMPLE_BYTES: usize = 1 << 16;

/// The encoding that the caller named; else a guess, if the file escapes control codes, which no text holds.
pub(super) fn encoding_of(
    text: &str,
    label: Option<&str>,
    report: &mut Report,
) -> Result<Option<&'static Encoding>, LoadError> {
    if let Some(label) = label {
        return encoding::by_label(label).map(|named| named.is_ascii_compatible().then_some(named));
    }
    let data = memmem::find(text.as_bytes(), b"DATA;").unwrap_or(0);
    let is_control = |at: &usize| matches!(text.as_bytes().get(at + 3), Some(b'8' | b'9'));
    let Some(first) = memmem::find_iter(&text.as_bytes()[data..], b"\\X\\").map(|at| data + at).find(is_control) else {
        return Ok(None);
    };
    let mut sample = Vec::new();
    let mut decoded = String::new();
    for written in text[data..].split('\'').filter(|piece| has_byte_escapes(piece)) {
        decoded.clear();
        strings::decode(written, None, &mut decoded);
        sample.extend(strings::as_bytes(&decoded).into_iter().flatten().chain([b'\n']));
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    let guess = encoding::guess(&sample);
    report.add(Fault::Encoding, "", Position::line(encoding::line_at(text.as_bytes(), first)), || {
        let name = guess.name();
        format!(
            "the \\X\\ escapes are not ISO 8859; they are read as {name}, a guess that encoding= (--encoding) overrides"
        )
    });
    Ok(Some(guess))
}

fn has_byte_escapes(written: &str) -> bool {
    written.contains("\\X\\") || written.contains("\\S\\")
}
