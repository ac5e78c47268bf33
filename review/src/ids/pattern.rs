//! XML Schema's regular expressions, translated for an engine that takes linear time.
//!
//! The dialect differs from the usual one: a pattern is for the whole text, `^` and `$` are plain characters, `\w` has
//! no underscore, `\i` and `\c` are the characters of XML names, `\p{IsGreek}` is a block, and `[a-z-[aeiou]]` subtracts.

use super::alphabet::Alphabet;
use regex_automata::meta::Regex;
use std::collections::HashMap;
use std::iter::Peekable;
use std::str::Chars;
use std::sync::Arc;
use unicode_blocks::find_unicode_block;

const LONGEST: usize = 20_000;
const DEEPEST_SUBTRACTION: usize = 8;
/// In bytes, for one compiled pattern and for all of a file.
const LARGEST: usize = 16 << 20;
const LARGEST_TOGETHER: usize = 256 << 20;
/// What a pattern may remember of its searches, on each thread.
const CACHE: usize = 64 << 10;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

#[derive(Clone)]
pub(super) struct Pattern {
    pub(super) text: String,
    /// It reads texts as the alphabet spells them.
    regex: Regex,
    alphabet: Arc<Alphabet>,
}

impl Pattern {
    pub(super) fn matches(&self, text: &str) -> bool {
        self.regex.is_match(&self.alphabet.spell(text))
    }
}

/// Those of one file. Files repeat a few patterns many times.
#[derive(Default)]
pub(super) struct Patterns {
    known: HashMap<String, Pattern>,
    bytes: usize,
}

impl Patterns {
    pub(super) fn compile(&mut self, text: &str) -> Result<Pattern, String> {
        self.bytes += CACHE;
        if self.bytes > LARGEST_TOGETHER {
            return Err("is one too many: split the file".to_owned());
        }
        if let Some(known) = self.known.get(text) {
            return Ok(known.clone());
        }
        if text.len() > LONGEST {
            return Err(format!("is longer than {LONGEST} bytes"));
        }
        let limits = Regex::config().nfa_size_limit(Some(LARGEST)).hybrid_cache_capacity(CACHE).onepass(false);
        let whole = format!(r"\A(?:{})\z", translate(text)?);
        // Its other lines quote the translation, which the user never saw.
        let last_line = |error: String| format!("is faulty: {}", error.rsplit("error: ").next().unwrap_or_default());
        let parsed = regex_syntax::parse(&whole).map_err(|error| last_line(error.to_string()))?;
        let alphabet = Arc::new(Alphabet::of(&parsed));
        let regex = Regex::builder().configure(limits).build_from_hir(&alphabet.rewrite(&parsed));
        let regex = regex.map_err(|_| "repeats too much: use minLength and maxLength for a length")?;
        self.bytes += regex.memory_usage() + alphabet.bytes();
        Ok(self.known.entry(text.to_owned()).or_insert(Pattern { text: text.to_owned(), regex, alphabet }).clone())
    }
}

type Input<'a> = Peekable<Chars<'a>>;

fn translate(pattern: &str) -> Result<String, String> {
    let mut input = pattern.chars().peekable();
    let mut output = String::new();
    let mut open_groups = 0_usize;
    while let Some(c) = input.next() {
        match c {
            '\\' => output += &escape(&mut input)?,
            '[' => output += &class(&mut input, 0)?,
            '.' => output += r"[^\n\r]",
            '^' | '$' => output += &literal(c),
            '(' => {
                if input.next_if_eq(&'?').is_some() && input.next() != Some(':') {
                    return Err("has `(?`, but XML Schema has neither flags nor look-ahead".to_owned());
                }
                open_groups += 1;
                output += "(?:";
            }
            ')' => {
                open_groups = open_groups.checked_sub(1).ok_or("has a `)` that closes nothing")?;
                output.push(c);
            }
            _ => output.push(c),
        }
    }
    Ok(output)
}

fn literal(c: char) -> String {
    format!(r"\x{{{:X}}}", u32::from(c))
}

/// After its `[`.
fn class(input: &mut Input<'_>, depth: usize) -> Result<String, String> {
    const UNCLOSED: &str = "has a `[` that is not closed";
    let mut items = String::from(if input.next_if_eq(&'^').is_some() { "^" } else { "" });
    // Whether the last item can begin a range.
    let mut follows_character = false;
    let mut is_in_range = false;
    loop {
        let item = match input.next().ok_or(UNCLOSED)? {
            ']' if items.is_empty() || items == "^" => return Err("has an empty `[]`".to_owned()),
            ']' => return Ok(format!("[{items}]")),
            '-' if depth < DEEPEST_SUBTRACTION && input.next_if_eq(&'[').is_some() => {
                let without = class(input, depth + 1)?;
                input.next_if_eq(&']').ok_or(UNCLOSED)?;
                return Ok(format!("[[{items}]--{without}]"));
            }
            '-' if follows_character && input.peek() != Some(&']') => {
                items.push('-');
                (follows_character, is_in_range) = (false, true);
                continue;
            }
            '\\' => escape(input)?,
            c => literal(c),
        };
        follows_character = item.starts_with(r"\x") && !is_in_range;
        is_in_range = false;
        items += &item;
    }
}

/// After its backslash.
fn escape(input: &mut Input<'_>) -> Result<String, String> {
    let c = input.next().ok_or("ends in a backslash")?;
    let members = match c.to_ascii_lowercase() {
        'n' | 'r' | 't' if c.is_ascii_lowercase() => {
            return Ok(literal(match c {
                'n' => '\n',
                'r' => '\r',
                _ => '\t',
            }));
        }
        's' => r"\x20\t\n\r".to_owned(),
        'd' => r"\p{Nd}".to_owned(),
        'w' => r"\p{L}\p{M}\p{N}\p{S}".to_owned(),
        'i' => NAME_START.to_owned(),
        'c' => format!("{NAME_START}{NAME_REST}"),
        'p' => property(input)?,
        // The standard lists fewer, but its own examples write `\/`.
        _ if !c.is_alphanumeric() => return Ok(literal(c)),
        _ => return Err(format!(r"has \{c}, which XML Schema does not know")),
    };
    Ok(format!("[{}{members}]", if c.is_ascii_uppercase() { "^" } else { "" }))
}

/// A category such as `{Lu}`, or a block such as `{IsBasicLatin}`.
fn property(input: &mut Input<'_>) -> Result<String, String> {
    input.next_if_eq(&'{').ok_or(r"has a \p with no `{`")?;
    let name: String = std::iter::from_fn(|| input.next_if(|&c| c.is_ascii_alphanumeric() || c == '-')).collect();
    input.next_if_eq(&'}').ok_or(r"has a \p{ that is not closed")?;
    let Some(block) = name.strip_prefix("Is") else { return Ok(format!(r"\p{{{name}}}")) };
    let block = if block == "Greek" { "GreekandCoptic" } else { block };
    // Each block begins at a multiple of 16.
    let mut blocks = (0..0x2_0000).step_by(16).filter_map(char::from_u32).filter_map(find_unicode_block);
    let found = blocks.find(|known| known.name().chars().filter(|&c| c != ' ').eq(block.chars()));
    found
        .map(|it| format!(r"\x{{{:X}}}-\x{{{:X}}}", it.start(), it.end()))
        .ok_or(format!("names the unknown block {name}"))
}
