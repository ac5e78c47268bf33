//! Refuses a text that would overflow the parser's stack, or take it time or memory beyond any limit.
//!
//! The parser recurses, backtracks, and cannot be interrupted, so all of this is counted before it starts.

use super::nesting::MOST_STEPS;
use super::tokens::{iri_within, string_length};
use crate::QueryError;
use crate::refusal::{Invalid, TooLarge};
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// Groups, filters, bindings and patterns of one operation: the parser nests each in the one before.
const MOST_CLAUSES: usize = 5 * MOST_STEPS;
/// The bytes that backtracking may read again, beyond a few times the text.
const MOST_REREAD: u64 = 1 << 21;
/// What the parsed terms may take. Any of them may be a copy of the longest subject or prefix.
const MOST_TERM_BYTES: u64 = 1 << 30;
const BYTES_PER_TERM: u64 = 400;
/// The parser reads the arguments of these twice if the last, optional one is missing.
const READ_TWICE: [&str; 4] = ["regex", "substr", "replace", "group_concat"];

#[derive(Clone, Copy, Default)]
struct Level {
    is_parenthesis: bool,
    is_expression: bool,
    /// The next parenthesis opens an expression; after SELECT, all do.
    expects_expression: bool,
    selects: bool,
    /// Within INSERT DATA or DELETE DATA, which are flat however long.
    is_data: bool,
    has_path: bool,
    /// Operators in a row, here and in the levels around.
    operators: usize,
    /// The parser may read this level two to the power of this times.
    doublings: u32,
}

#[derive(Default)]
struct Screen {
    is_update: bool,
    level: Level,
    outer: Vec<Level>,
    /// The last byte of the token before.
    previous: u8,
    after_operand: bool,
    after_data: bool,
    /// Those that the next bracket adds.
    doublings: u32,
    clauses: usize,
    /// The parser looks for each in a list of all before it.
    variables: FxHashSet<String>,
    reread: u64,
    terms: u64,
    longest_term: u64,
}

/// The text to parse. Where `<` could begin an IRI or a comparison, it is respelled so that only the reading
/// that was counted is left.
pub(crate) fn screen(text: &str, is_update: bool, most_depth: usize) -> Result<Cow<'_, str>, QueryError> {
    let mut screen = Screen { is_update, ..Screen::default() };
    let mut at = 0;
    let mut respelled = String::new();
    let mut copied = 0;
    while at < text.len() {
        let rest = &text[at..];
        let length = if rest.starts_with('<') {
            let (length, spelling) = screen.angle_bracket(rest)?;
            if let Some(spelling) = spelling {
                respelled.extend([&text[copied..at], &spelling]);
                copied = at + length;
            }
            length
        } else {
            screen.token(rest)
        };
        screen.reread = screen.reread.saturating_add(((1 << screen.level.doublings.min(30)) - 1) * length as u64);
        screen.check(text.len(), most_depth)?;
        at += length;
    }
    Ok(if copied == 0 { text.into() } else { (respelled + &text[copied..]).into() })
}

impl Screen {
    /// The token's length, and its other spelling if it needs one.
    fn angle_bracket(&mut self, rest: &str) -> Result<(usize, Option<String>), QueryError> {
        let iri = iri_within(rest);
        // No expression has two slashes in a row.
        let is_surely_iri =
            iri.is_some_and(|iri| iri.trim_start_matches(|c: char| c.is_ascii_alphabetic()).starts_with("://"));
        let compares = self.level.is_expression && self.after_operand && !is_surely_iri;
        let may_compare = self.level.is_parenthesis && !is_surely_iri && !b"(,".contains(&self.previous);
        (self.previous, self.after_operand, self.after_data) = (b'>', false, false);
        match iri {
            Some(iri) if !compares => {
                self.term(iri.len());
                let hides = |iri: &str| iri.len() > MOST_STEPS / 8 || iri.contains(['#', '\'', '(', ')', '[', ']']);
                let first = iri.chars().next().filter(|&first| first != '\\' && may_compare && hides(iri));
                Ok((iri.len() + 2, first.map(|c| format!("<\\U{:08X}{}>", u32::from(c), &iri[c.len_utf8()..]))))
            }
            _ if rest.starts_with("<<") && !compares => Err(Invalid::TripleTerm.into()),
            _ => {
                let operator = if rest.starts_with("<=") { "<=" } else { "<" };
                let is_ambiguous = iri.is_some() || rest.starts_with("<<");
                Ok((operator.len(), is_ambiguous.then(|| format!("{operator} "))))
            }
        }
    }

    /// Reads anything else, and gives its length.
    fn token(&mut self, rest: &str) -> usize {
        let bytes = rest.as_bytes();
        let mut length = 1;
        let first = bytes[0];
        match first {
            b'#' => return rest.find(['\r', '\n']).unwrap_or(rest.len()),
            _ if first.is_ascii_whitespace() => return 1,
            _ => self.after_operand = b")}".contains(&first),
        }
        let after_data = std::mem::take(&mut self.after_data);
        match first {
            b'"' | b'\'' => {
                length = string_length(rest);
                let may_be_subject = b"{}.)".contains(&self.previous);
                self.term(if may_be_subject { length } else { 0 });
            }
            b'(' | b'[' | b'{' => self.open(first, after_data),
            b')' | b']' | b'}' => {
                let inner = std::mem::replace(&mut self.level, self.outer.pop().unwrap_or_default());
                self.level.has_path |= inner.has_path;
                self.doublings = 0;
            }
            b'^' if rest.starts_with("^^") => length = 2,
            b'/' | b'|' | b'^' | b'+' | b'-' | b'*' | b'&' | b'!' => {
                self.level.operators += usize::from(self.level.is_parenthesis || b"/|^".contains(&first));
                self.level.has_path |= first != b'-';
                // The parser first tries to read `!x` as a double negation.
                let negates = first == b'!' && !rest.starts_with("!=");
                self.doublings = if b"|&".contains(&first) { 0 } else { self.doublings.max(negates.into()) };
            }
            b';' if self.outer.is_empty() => (self.level, self.clauses) = (Level::default(), 0),
            b',' if self.level.is_parenthesis => {
                (self.level.operators, self.doublings) = (self.outer.last().map_or(0, |around| around.operators), 0);
            }
            b',' | b';' | b'.' => {
                // The dots of a long list of numbers or names in VALUES end no pattern.
                let is_within_term = first == b'.' && bytes.get(1).is_some_and(u8::is_ascii_alphanumeric);
                let is_flat = self.level.is_parenthesis || self.level.is_data;
                self.clauses += usize::from(!is_flat && (self.level.has_path || !is_within_term));
            }
            _ if is_name_byte(first) => {
                length = name_length(rest);
                self.name(&rest[..length].to_ascii_lowercase());
            }
            _ => {}
        }
        self.previous = bytes[length - 1];
        length
    }

    fn open(&mut self, bracket: u8, after_data: bool) {
        let around = self.level;
        let is_parenthesis = bracket == b'(';
        let begins_expression =
            is_parenthesis && !around.is_expression && (around.expects_expression || around.selects);
        let is_data = around.is_data || self.is_update && self.outer.is_empty() && after_data;
        self.clauses += usize::from(!is_data && (bracket == b'{' || begins_expression));
        self.outer.push(Level { expects_expression: false, ..around });
        self.level = Level {
            is_parenthesis,
            is_expression: !is_data && (begins_expression || is_parenthesis && around.is_expression),
            is_data,
            operators: around.operators,
            doublings: around.doublings + std::mem::take(&mut self.doublings),
            ..Level::default()
        };
    }

    /// The parser needs no space around a keyword, so one may be any part of a name.
    fn name(&mut self, name: &str) {
        self.term(name.len());
        self.variables.extend(name.split(['?', '$']).skip(1).map(str::to_owned));
        self.level.has_path |= name.ends_with('?') || ["??", "?:", "?$", "?_:"].iter().any(|path| name.contains(path));
        if name.starts_with(['?', '$']) {
            return;
        }
        let word = name.split([':', '?', '$']).next().unwrap_or_default();
        let has = |keywords: &[&str]| keywords.iter().any(|keyword| word.contains(keyword));
        let is_prefixed = name[word.len()..].starts_with(':');
        let is_keyword = !b"-@".contains(&self.previous) || self.level.is_expression;
        self.after_data = name.ends_with("data");
        self.level.expects_expression |= is_keyword && (has(&["filter"]) || !is_prefixed && has(&["bind"]));
        self.level.selects |= is_keyword && !is_prefixed && has(&["select", "by", "having"]);
        let is_call = self.level.is_parenthesis || self.level.expects_expression || self.level.selects;
        self.doublings += u32::from(is_call && has(&READ_TWICE) || is_prefixed && has(&["distinct", "silent"]));
        self.doublings = self.doublings.min(3);
    }

    fn term(&mut self, length: usize) {
        self.after_operand = true;
        self.terms += 1;
        // The lists of FROM, DESCRIBE and BASE take time with the square of their length.
        self.clauses += usize::from(self.outer.is_empty());
        self.longest_term = self.longest_term.max(length as u64);
    }

    fn check(&self, text_length: usize, most_depth: usize) -> Result<(), QueryError> {
        let refusal = if self.outer.len() > most_depth {
            TooLarge::NestedBrackets { most: most_depth }
        } else if self.level.operators > MOST_STEPS || self.clauses.max(self.variables.len()) > MOST_CLAUSES {
            TooLarge::Steps { most: MOST_STEPS }
        } else if self.reread > MOST_REREAD + 4 * text_length as u64 {
            TooLarge::NestedCalls
        } else if self.terms.saturating_mul(BYTES_PER_TERM + self.longest_term) > MOST_TERM_BYTES {
            TooLarge::Terms
        } else {
            return Ok(());
        };
        Err(refusal.into())
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte >= 0x80 || b"_:?$%\\".contains(&byte)
}

fn name_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut length = 0;
    while let Some(&byte) = bytes.get(length).filter(|&&byte| is_name_byte(byte)) {
        length += if byte == b'\\' { 2 } else { 1 };
    }
    length.min(text.len())
}
