//! SPARQL's tokens, closely enough to find a word that is in no string, IRI or comment.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Iri,
    String,
    Variable,
    /// Also a blank node's label.
    PrefixedName,
    /// A keyword, if the text is right.
    Word,
    /// A number, a language tag or one character.
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) kind: Kind,
    pub(super) text: &'t str,
    pub(super) start: usize,
}

impl Token<'_> {
    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let mut rest = text[at..].trim_start_matches([' ', '\t', '\r', '\n']);
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\r' && c != '\n').trim_start_matches([' ', '\t', '\r', '\n']);
        }
        let start = text.len() - rest.len();
        let (kind, length) = first_token(rest)?;
        at = start + length;
        Some(Token { kind, text: &rest[..length], start })
    })
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    let run = |from: usize, more: &str| {
        let belongs = |c: char| c.is_alphanumeric() || "_·".contains(c) || more.contains(c);
        from + text[from..].find(|c| !belongs(c)).unwrap_or(text.len() - from)
    };
    Some(match first {
        '"' | '\'' => (Kind::String, text.ceil_char_boundary(string_length(text))),
        '<' => iri_within(text).map_or((Kind::Other, 1), |iri| (Kind::Iri, iri.len() + 2)),
        '?' | '$' if run(1, "") > 1 => (Kind::Variable, run(1, "")),
        '@' => (Kind::Other, run(1, "-")),
        '0'..='9' => (Kind::Other, run(1, "")),
        _ if first.is_alphabetic() || "_:".contains(first) => {
            // A prefix is short, and a long row of words and dots must not be read once for each.
            let start = &text[..text.floor_char_boundary(100)];
            let prefix = start.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c));
            let prefix = &start[..start.len() - prefix.len()];
            if !text[prefix.len()..].starts_with(':') || prefix.ends_with('.') {
                return Some((Kind::Word, run(0, "")));
            }
            let mut end = run(prefix.len(), ":-.%");
            while let Some(escaped) = text[end..].strip_prefix('\\').and_then(|rest| rest.chars().next()) {
                end = run(end + 1 + escaped.len_utf8(), ":-.%");
            }
            (Kind::PrefixedName, text[..end].trim_end_matches('.').len())
        }
        _ => (Kind::Other, first.len_utf8()),
    })
}

/// What is between the brackets, if the text, which begins with `<`, may begin with an IRI.
pub(super) fn iri_within(text: &str) -> Option<&str> {
    let end = text[1..].find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c));
    end.filter(|&end| text[1 + end..].starts_with('>')).map(|end| &text[1..=end])
}

/// A long string that is not valid is, to the parser, an empty string and then another.
pub(super) fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let quote = if bytes.starts_with(&[bytes[0]; 3]) { &bytes[..3] } else { &bytes[..1] };
    let mut length = quote.len();
    let mut is_valid = true;
    while length < bytes.len() && !bytes[length..].starts_with(quote) && (is_valid || quote.len() == 1) {
        is_valid &= bytes[length] != b'\\' || is_escape(&text[length + 1..]);
        length += if bytes[length] == b'\\' { 2 } else { 1 };
    }
    if quote.len() == 3 && (!is_valid || length >= bytes.len()) { 2 } else { bytes.len().min(length + quote.len()) }
}

fn is_escape(after_backslash: &str) -> bool {
    let is_character = |digits: usize| {
        let hex = after_backslash.get(1..=digits).filter(|hex| !hex.starts_with('+'));
        hex.and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?)).is_some()
    };
    match after_backslash.chars().next() {
        Some('u') => is_character(4),
        Some('U') => is_character(8),
        other => other.is_some_and(|c| "tbnrf\"'\\".contains(c)),
    }
}
