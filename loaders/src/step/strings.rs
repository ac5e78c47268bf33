//! Finds the end of a STEP string, and decodes its escapes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use memchr::{memchr, memchr2};

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// The length of the string that `text` begins within, up to its closing apostrophe.
pub(super) fn length(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + memchr(b'\'', &text.as_bytes()[from..])?;
        let before = &text[..at];
        let after = text[at + 1..].trim_start_matches(LINE_BREAKS);
        let is_shifted = before.ends_with("\\S\\");
        from = match after.strip_prefix('\'') {
            // The standard does not double the apostrophe of `\S\'`, which is `§`; some exporters do.
            Some(rest) if is_shifted && rest.starts_with([',', ')']) => at + 1,
            Some(rest) => text.len() - rest.len(),
            None if after.starts_with([',', ')']) => return Some(at),
            None if is_shifted || is_stray(before, after) => at + 1,
            None => return Some(at),
        };
    }
}

/// Whether an apostrophe is one that the exporter forgot to double, as in `'Architect's office'`.
fn is_stray(before: &str, after: &str) -> bool {
    let next = after.trim_start_matches(' ').chars().next();
    let is_in_prose = next.is_some_and(|c| c.is_alphanumeric() || matches!(c, '-' | '"' | '\\'));
    let closes_on_its_line =
        || memchr::memchr3(b'\'', b'\n', b'\r', after.as_bytes()).is_some_and(|end| after.as_bytes()[end] == b'\'');
    is_in_prose && !before.trim_end_matches(' ').ends_with([',', '(']) && closes_on_its_line()
}

pub(super) fn is_plain(written: &str) -> bool {
    !written.bytes().any(|byte| matches!(byte, b'\\' | b'\'' | b'\n' | b'\r'))
}

/// Appends the text that `written` stands for. What is malformed stays as it is, and the first fault is returned.
pub(super) fn decode(written: &str, escaped_as: Option<&'static Encoding>, out: &mut String) -> Option<&'static str> {
    let joined =
        if written.contains(LINE_BREAKS) { Cow::Owned(written.replace(LINE_BREAKS, "")) } else { written.into() };
    let start = out.len();
    let mut decoder = Decoder { out, page: None, is_explicit: !written.is_ascii(), fault: None };
    let mut rest = &*joined;
    while let Some(at) = memchr2(b'\\', b'\'', rest.as_bytes()) {
        decoder.out.push_str(&rest[..at]);
        rest = decoder.escape(&rest[at..]).unwrap_or_else(|| decoder.malformed(&rest[at..]));
    }
    decoder.out.push_str(rest);
    let Decoder { fault, is_explicit, .. } = decoder;
    if let Some(text) = escaped_as.filter(|_| !is_explicit).and_then(|encoding| reread(&out[start..], encoding)) {
        out.replace_range(start.., &text);
    }
    fault
}

struct Decoder<'a> {
    out: &'a mut String,
    /// The part of ISO 8859 that `\S\` reaches into, if not the first.
    page: Option<&'static Encoding>,
    /// Raw text, a code page or a wide escape shows that the string's escapes mean what the standard says.
    is_explicit: bool,
    fault: Option<&'static str>,
}

impl Decoder<'_> {
    /// Decodes the escape that `text` begins with, and returns what follows it.
    fn escape<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let (decoded, length) = match text.as_bytes() {
            [b'\'', b'\'', ..] => ('\'', 2),
            [b'\\', b'\\', ..] => ('\\', 2),
            [b'\\', b'S', b'\\', b'\'', b'\'', ..] => (self.upper_half(b'\'')?, 5),
            [b'\\', b'S', b'\\', byte @ b' '..=b'~', ..] => (self.upper_half(*byte)?, 4),
            [b'\\', b'X' | b'x', b'\\', ..] => (char::from_u32(hex(text.get(3..5)?.as_bytes())?)?, 5),
            [b'\\', b'X' | b'x', b'2', b'\\', ..] => return self.wide(&text[4..], 4),
            [b'\\', b'X' | b'x', b'4', b'\\', ..] => return self.wide(&text[4..], 8),
            // They tell a printer where to break a line or a page, and are no part of the text. After a stray backslash
            // they are more likely a folder in a Windows path.
            [b'\\', b'N' | b'F', b'\\', ..] if self.fault.is_none() => return Some(&text[3..]),
            [b'\\', b'P', part @ b'A'..=b'I', b'\\', ..] => {
                let label = format!("iso-8859-{}", part - b'A' + 1);
                self.page = Encoding::for_label(label.as_bytes()).filter(|_| *part != b'A');
                self.is_explicit = true;
                return Some(&text[4..]);
            }
            _ => return None,
        };
        self.out.push(decoded);
        Some(&text[length..])
    }

    fn upper_half(&self, byte: u8) -> Option<char> {
        match self.page {
            Some(page) => page.decode_without_bom_handling_and_without_replacement(&[byte + 0x80])?.chars().next(),
            None => Some(char::from(byte + 0x80)),
        }
    }

    /// A run of characters of `width` digits each, up to `\X0\`.
    fn wide<'t>(&mut self, text: &'t str, width: usize) -> Option<&'t str> {
        let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_hexdigit).count());
        if digits.len() % width != 0 || !rest.get(..3)?.eq_ignore_ascii_case("\\X0") {
            return None;
        }
        self.is_explicit = true;
        let units = digits.as_bytes().chunks(width).filter_map(hex);
        let mut push = |decoded: Option<char>| {
            if decoded.is_none() {
                self.fault.get_or_insert("an escape that is no Unicode character; it is read as U+FFFD");
            }
            self.out.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
        };
        match width {
            4 => char::decode_utf16(units.map(|unit| unit as u16)).for_each(|decoded| push(decoded.ok())),
            _ => units.for_each(|unit| push(char::from_u32(unit))),
        }
        rest[3..].strip_prefix('\\').or_else(|| {
            self.fault.get_or_insert("an escape without its last backslash; it is decoded all the same");
            Some(&rest[3..])
        })
    }

    fn malformed<'t>(&mut self, text: &'t str) -> &'t str {
        let (mark, rest) = text.split_at(1);
        self.out.push_str(mark);
        self.fault.get_or_insert(match mark {
            "'" => "an apostrophe that is not doubled; it is kept",
            _ => "a backslash that begins no escape; it is kept",
        });
        rest
    }
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |number, &digit| Some(number << 4 | char::from(digit).to_digit(16)?))
}

/// A string's text if its escapes are bytes. `None` if they do not fit the encoding.
fn reread(decoded: &str, encoding: &'static Encoding) -> Option<String> {
    let bytes = as_bytes(decoded)?;
    let read = |encoding: &'static Encoding| encoding.decode_without_bom_handling_and_without_replacement(&bytes);
    read(encoding).or_else(|| read(UTF_8)).map(String::from)
}

pub(super) fn as_bytes(latin1: &str) -> Option<Vec<u8>> {
    latin1.chars().map(|c| u8::try_from(c).ok()).collect()
}
