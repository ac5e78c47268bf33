//! Says in a sentence what is probably wrong with a text that does not parse. The parser itself only lists every
//! character that it could have taken.

use super::tokens::{Kind, Token, tokens};
use crate::QueryError;
use crate::nearest::nearest;
use purlin_ontology::vocab::PREFIXES;
use rustc_hash::FxHashSet;

const KEYWORDS: &str = "a ABS ADD ADJUST ALL AS ASC ASK AVG BASE BIND BNODE BOUND BY CEIL CLEAR COALESCE CONCAT CONSTRUCT \
    CONTAINS COPY COUNT CREATE DATA DATATYPE DAY DEFAULT DELETE DESC DESCRIBE DISTINCT DROP ENCODE_FOR_URI EXISTS false \
    FILTER FLOOR FROM GRAPH GROUP GROUP_CONCAT HAVING HOURS IF IN INSERT INTO IRI isBLANK isIRI isLITERAL isNUMERIC isURI \
    LANG LANGMATCHES LATERAL LCASE LIMIT LOAD MAX MD5 MIN MINUS MINUTES MONTH MOVE NAMED NOT NOW OFFSET OPTIONAL ORDER \
    PREFIX RAND REDUCED REGEX REPLACE ROUND sameTerm SAMPLE SECONDS SELECT SEPARATOR SERVICE SHA1 SHA256 SHA384 SHA512 \
    SILENT STR STRAFTER STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID SUBSTR SUM TIMEZONE TO true TZ UCASE \
    UNDEF UNION URI USING UUID VALUES WHERE WITH YEAR";

const BOUND_TWICE: &str = "AS needs a variable that has no value yet";

/// The parser's own reasons, in plainer words.
const REASONS: [(&str, &str); 5] = [
    (
        "variable that is unbound",
        "with GROUP BY or an aggregate, each other column must be in GROUP BY or in an aggregate",
    ),
    ("SELECT * is not authorized", "SELECT * does not go with GROUP BY: name the columns"),
    ("overrid", BOUND_TWICE),
    ("Duplicated variable", "SELECT names a variable twice"),
    ("IRI parsing failed", "an IRI is not valid: a space is written %20, and % itself %25"),
];

/// The parser reads a keyword's length before it compares, so it can fail that far past the mistake.
const LONGEST_KEYWORD: usize = 14;
const MOST_QUOTED_CHARS: usize = 40;

/// The parser gives its position only as text: `error at 1:5: expected ...`.
pub(super) fn syntax_error(text: &str, message: &str) -> QueryError {
    let positioned = || {
        let (line, rest) = message.strip_prefix("error at ")?.split_once(':')?;
        let (column, expected) = rest.split_once(": ")?;
        let earlier: usize = text.split_inclusive('\n').take(line.parse::<usize>().ok()? - 1).map(str::len).sum();
        let within = text[earlier..].char_indices().nth(column.parse::<usize>().ok()? - 1);
        Some((within.map_or(text.len(), |(at, _)| earlier + at), expected))
    };
    let Some((stop, expected)) = positioned() else { return QueryError::Invalid(message.to_owned()) };
    let slip = newer_syntax(text, stop).or_else(|| misspelling(text, stop)).or_else(|| list_slip(text, stop));
    let (at, slip) = slip.unwrap_or_else(|| misplacement(text, stop, expected));
    let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let column = text[line_start..at].chars().count() + 1;
    let line = text[line_start..].lines().next().unwrap_or_default();
    let near: String = line.chars().take(column + 10).skip(column.saturating_sub(30)).collect();
    QueryError::Syntax {
        line: text[..at].matches('\n').count() as u64 + 1,
        column: column as u64,
        message: if near.trim().is_empty() { slip } else { format!("near `{}`: {slip}", near.trim()) },
    }
}

fn quoted(text: &str) -> String {
    text.chars().take(MOST_QUOTED_CHARS).collect()
}

/// What only SPARQL 1.2 has, at about where the parser stopped.
fn newer_syntax(text: &str, stop: usize) -> Option<(usize, String)> {
    const WORDS: [&str; 10] = [
        "VERSION",
        "TRIPLE",
        "isTRIPLE",
        "SUBJECT",
        "PREDICATE",
        "OBJECT",
        "LANGDIR",
        "hasLANG",
        "hasLANGDIR",
        "STRLANGDIR",
    ];
    let mut near = tokens(text).take_while(|it| it.start <= stop + 1).filter(|it| it.end() + LONGEST_KEYWORD >= stop);
    near.find_map(|token| {
        let rest = &text[token.start..];
        let sign = ["{|", "~"].into_iter().find(|sign| token.kind != Kind::String && rest.starts_with(sign));
        let is_called = text[token.end()..].trim_start().starts_with(['(', '"', '\'']);
        let word = WORDS.into_iter().find(|word| is_called && word.eq_ignore_ascii_case(token.text));
        Some((token.start, format!("{} is SPARQL 1.2, which is not supported", sign.or(word)?)))
    })
}

/// The first token, up to where the parser stopped, that is wrong wherever it stands.
fn misspelling(text: &str, stop: usize) -> Option<(usize, String)> {
    let mut prefixes: Vec<_> = PREFIXES.iter().map(|(prefix, _)| *prefix).chain(["ifc", "_"]).collect();
    let mut previous: Option<Token<'_>> = None;
    for token in tokens(text).take_while(|token| token.start <= stop) {
        let prefix = token.text.split(':').next().unwrap_or_default();
        let slip = match token.kind {
            Kind::PrefixedName if previous.is_some_and(|it| it.text.eq_ignore_ascii_case("PREFIX")) => {
                prefixes.push(prefix);
                None
            }
            Kind::PrefixedName if !prefixes.contains(&prefix) => {
                Some(undeclared(prefix, &prefixes, &text[token.end()..]))
            }
            // Only near the stop, since the parser needs no space between keywords.
            Kind::Word if token.end() + LONGEST_KEYWORD >= stop => stray_word(text, token, previous),
            Kind::String if token.text.len() == 1 || is_left_open(token.text) => {
                Some("a string is not closed on its line".to_owned())
            }
            Kind::Other => stray_character(token.text, &text[token.end()..], previous),
            _ => None,
        };
        if let Some(slip) = slip {
            return Some((token.start, slip));
        }
        previous = Some(token);
    }
    None
}

/// A comma between columns, or a `(` that is open where the parser stopped and is never closed. For either, the parser's own
/// reason is that of something else that it tried.
fn list_slip(text: &str, stop: usize) -> Option<(usize, String)> {
    let count = |bracket: &str| tokens(text).filter(|token| token.text == bracket).count();
    let mut open = Vec::<Token<'_>>::new();
    // How many brackets were open where a list of columns began.
    let mut columns = None;
    for token in tokens(text).take_while(|token| token.start <= stop) {
        let is = |word: &str| token.text.eq_ignore_ascii_case(word);
        match token.text {
            "," if columns == Some(open.len()) => {
                return Some((token.start, "columns are parted by spaces, with no commas".to_owned()));
            }
            "{" | "}" if open.last().is_some_and(|it| it.text == "(") && token.start == stop => break,
            "(" | "{" | "[" => open.push(token),
            ")" | "}" | "]" => drop(open.pop()),
            _ if is("SELECT") || is("BY") => columns = Some(open.len()),
            _ => {}
        }
        if ["{", "}"].contains(&token.text) {
            columns = None;
        }
    }
    let opener = open.last().filter(|it| it.text == "(" && count("(") > count(")"))?;
    Some((stop, lacks_its(text, opener, ")")))
}

fn lacks_its(text: &str, opener: &Token<'_>, closer: &str) -> String {
    format!("the {} of line {} lacks its {closer}", opener.text, text[..opener.start].matches('\n').count() + 1)
}

fn is_left_open(string: &str) -> bool {
    let is_long = string.starts_with("'''") || string.starts_with(r#"""""#);
    !is_long && (string.contains('\n') || !string.ends_with(&string[..1]))
}

fn undeclared(prefix: &str, declared: &[&str], after: &str) -> String {
    let prefix = quoted(prefix);
    if after.starts_with("//") {
        return format!("an IRI is written in angle brackets, as <{prefix}://...>");
    }
    match nearest(&prefix, declared.iter().copied()) {
        Some(meant) => format!("the prefix {prefix}: is not declared; did you mean {meant}:?"),
        None => format!("the prefix {prefix}: is not declared; add a line PREFIX {prefix}: <...>"),
    }
}

fn stray_word(text: &str, token: Token<'_>, previous: Option<Token<'_>>) -> Option<String> {
    let keywords = || KEYWORDS.split_whitespace();
    if token.text != "A" && keywords().any(|keyword| keyword.eq_ignore_ascii_case(token.text)) {
        return None;
    }
    let word = quoted(token.text);
    let goes_on_a_name = |it: &Token<'_>| it.kind == Kind::PrefixedName && &text[it.end()..token.start] == " ";
    let meant = nearest(&word, keywords());
    Some(match (previous.filter(goes_on_a_name), meant) {
        _ if word.eq_ignore_ascii_case("and") => "AND is written &&".to_owned(),
        _ if word.eq_ignore_ascii_case("or") => "OR is written ||".to_owned(),
        (_, Some(keyword)) if word == word.to_uppercase() || word == word.to_lowercase() && previous.is_none() => {
            format!("{word} is no keyword; did you mean {keyword}?")
        }
        (Some(name), _) => format!(
            "a name cannot hold a space: write {}%20{word}, or put {word} in quotes if it is text",
            quoted(name.text)
        ),
        _ if text[token.end()..].starts_with('(') => match meant {
            Some(function) => format!("there is no function {word}; did you mean {function}?"),
            None => format!("there is no function {word}; Purlin's own have a prefix, as spatial:{word} has"),
        },
        _ => format!(
            "{word} lacks a prefix, as in sbim:{}; or a ? if it is a variable, or quotes if it is text",
            word.strip_prefix("Ifc").unwrap_or(&word)
        ),
    })
}

fn stray_character(character: &str, after: &str, previous: Option<Token<'_>>) -> Option<String> {
    let first = character.chars().next()?;
    Some(match first {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' | '`' => {
            format!("{first} is a curly or slanted quote: write a straight \"")
        }
        '–' | '—' | '−' => format!("{first} is a dash: write -"),
        '=' if after.starts_with('=') => "equality is written =".to_owned(),
        '/' if after.starts_with(['/', '*']) && previous.is_none_or(|it| it.kind != Kind::PrefixedName) => {
            "a comment begins with #".to_owned()
        }
        _ if first.is_whitespace() || first.is_control() || "\u{200b}\u{feff}\u{ad}".contains(first) => {
            format!("there is an invisible character, U+{:04X}: type a plain space in its place", u32::from(first))
        }
        _ => return None,
    })
}

/// For a token that is right in itself.
fn misplacement(text: &str, stop: usize, expected: &str) -> (usize, String) {
    let choices: Vec<_> = expected.trim_start_matches("expected ").trim_start_matches("one of ").split(", ").collect();
    let is_prose = |choice: &&&str| choice.contains(' ') && choice.starts_with(char::is_alphabetic);
    if let Some(reason) = choices.iter().filter(is_prose).find(|reason| !reason.contains("Prefix not found")) {
        let plainer = REASONS.iter().find(|(words, _)| reason.contains(words));
        return (stop, plainer.map_or(*reason, |(_, plainer)| plainer).to_owned());
    }
    let is_keyword =
        |choice: &&str| choice.len() > 1 && choice.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
    let overrun = if choices.iter().all(is_keyword) { choices.iter().map(|it| it.len()).max() } else { None };
    let before = text[..stop].char_indices().rev().take(overrun.unwrap_or(0)).last();
    let stop = before.map_or(stop, |(at, _)| at);
    let mut open = Vec::new();
    let mut previous: Option<Token<'_>> = None;
    for token in tokens(text) {
        let is_misplaced = token.end() > stop;
        match token.text {
            ")" | "]" | "}" if open.last().is_some_and(|&(_, closer)| closer != token.text) => break,
            _ if is_misplaced => {
                let follows_a_group = token.text == "}" || previous.is_some_and(|it| it.text == "}");
                let bound_twice = bound_twice(text, stop).filter(|_| follows_a_group);
                return bound_twice.unwrap_or_else(|| (token.start, unexpected(text, token, previous)));
            }
            "(" => open.push((token, ")")),
            "[" => open.push((token, "]")),
            "{" => open.push((token, "}")),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
        previous = Some(token);
    }
    if let Some(slip) = bound_twice(text, stop).filter(|_| open.is_empty()) {
        return slip;
    }
    let slip =
        open.last().map_or("the text ends too early".to_owned(), |(opener, closer)| lacks_its(text, opener, closer));
    (stop, slip)
}

/// The parser notices this at the end of the group, and its reason is lost behind what it tried there.
fn bound_twice(text: &str, stop: usize) -> Option<(usize, String)> {
    let mut groups = vec![FxHashSet::default()];
    let mut previous = "";
    for token in tokens(&text[..stop]) {
        match token.text {
            "{" => groups.push(FxHashSet::default()),
            "}" if groups.len() > 2 => {
                let inner = groups.pop()?;
                groups.last_mut()?.extend(inner);
            }
            name if token.kind == Kind::Variable
                && !groups.last_mut()?.insert(name)
                && previous.eq_ignore_ascii_case("AS") =>
            {
                return Some((token.start, BOUND_TWICE.to_owned()));
            }
            _ => {}
        }
        previous = token.text;
    }
    None
}

fn unexpected(text: &str, token: Token<'_>, previous: Option<Token<'_>>) -> String {
    let is_term = |it: Token<'_>| !matches!(it.kind, Kind::Word | Kind::Other);
    let cause = match previous {
        Some(before)
            if before.kind == Kind::PrefixedName && before.end() == token.start && token.kind == Kind::Other =>
        {
            "; within a name it is percent-encoded"
        }
        Some(before) if is_term(token) && text[before.end()..token.start].contains('\n') => {
            "; is a . or a ; missing at the end of the line before?"
        }
        Some(before) if is_term(token) && is_term(before) => "; is a . or a ; missing before it?",
        _ => "",
    };
    format!("`{}` is not expected here{cause}", quoted(token.text))
}
