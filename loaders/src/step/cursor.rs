//! A position in STEP text: skips blanks and comments, reads bare words, and counts lines.

use std::borrow::Cow;

use memchr::memmem;

use crate::LoadError;
use crate::encoding::{is_padding, line_breaks};
use crate::error::excerpt;

/// The bytes of keywords, ids, enumeration items and numbers, malformed ones such as `1.#INF` included.
static IS_WORD_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'+' | b'-' | b'#' | b'!');
        byte += 1;
    }
    table
};

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    pub(super) line: u32,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Moves on over text that may hold line breaks.
    pub(super) fn advance(&mut self, bytes: usize) {
        self.line = self.line.saturating_add(line_breaks(self.text.as_bytes(), self.offset, self.offset + bytes));
        self.offset += bytes;
    }

    /// The next byte that is neither blank nor in a comment.
    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        loop {
            match *bytes.get(self.offset)? {
                b'\n' => self.line = self.line.saturating_add(1),
                b'\r' if bytes.get(self.offset + 1) != Some(&b'\n') => self.line = self.line.saturating_add(1),
                ..=b' ' => {}
                byte @ (b'/' | b'\\' | 0x80..) => {
                    if self.skip_comment_or_wide_blank() {
                        continue;
                    }
                    return Some(byte);
                }
                byte => return Some(byte),
            }
            self.offset += 1;
        }
    }

    #[cold]
    fn skip_comment_or_wide_blank(&mut self) -> bool {
        let rest = self.rest();
        let length = match rest.strip_prefix("/*") {
            Some(comment) => memmem::find(comment.as_bytes(), b"*/").map(|end| end + 4),
            // Directions to a printer, which may stand wherever a blank may.
            None if rest.starts_with("\\N\\") || rest.starts_with("\\F\\") => Some(3),
            None => rest.chars().next().filter(|&c| is_padding(c)).map(char::len_utf8),
        };
        length.inspect(|&length| self.advance(length)).is_some()
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.offset += usize::from(is_next);
        is_next
    }

    #[inline]
    pub(super) fn expect(&mut self, byte: u8) -> Result<(), LoadError> {
        if self.eat(byte) { Ok(()) } else { Err(self.unexpected(&format!("`{}`", char::from(byte)))) }
    }

    /// The next bare word, or an empty one.
    #[inline]
    pub(super) fn word(&mut self) -> Cow<'a, str> {
        self.peek();
        let word = self.unbroken_word();
        match self.text.as_bytes().get(self.offset) {
            Some(b'\n' | b'\r') => self.join_wrapped(word),
            _ => Cow::Borrowed(word),
        }
    }

    #[inline]
    fn unbroken_word(&mut self) -> &'a str {
        let rest = self.rest();
        let length = rest.bytes().position(|byte| !IS_WORD_BYTE[usize::from(byte)]).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Line breaks mean nothing in STEP, and some tools wrap lines at a fixed width.
    #[cold]
    fn join_wrapped(&mut self, start: &'a str) -> Cow<'a, str> {
        let mut word = Cow::Borrowed(start);
        loop {
            let after = self.rest().trim_start_matches(['\n', '\r']);
            if !after.bytes().next().is_some_and(|byte| IS_WORD_BYTE[usize::from(byte)] && byte != b'#') {
                return word;
            }
            self.advance(self.rest().len() - after.len());
            word.to_mut().push_str(self.unbroken_word());
        }
    }

    /// Consumes the next word if it is `keyword`, in any letter case.
    pub(super) fn eat_keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = self.clone();
        let is_next = ahead.word().eq_ignore_ascii_case(keyword);
        if is_next {
            *self = ahead;
        }
        is_next
    }

    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> LoadError {
        self.peek();
        let rest = self.rest();
        let message = if rest.starts_with("/*") {
            "a comment begins here and never ends; the file may be cut off".to_owned()
        } else if rest.contains(';') {
            format!("expected {wanted}, found `{}`", excerpt(rest.split(['\n', '\r']).next().unwrap_or_default()))
        } else {
            format!("the file is cut off: it ends where {wanted} should follow")
        };
        LoadError::at(self.line, message)
    }
}
