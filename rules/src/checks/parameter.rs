//! A project's choices, which a rule reads as `$name`.

use super::error::BadChoice;
use oxrdf::Literal;
use std::fmt;

/// A set of the matrix, and the parameter that narrows it.
pub(super) const ROOMS: &str = "rooms";

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub value: Setting,
    pub description: String,
}

/// A parameter keeps the kind of its default.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Switch(bool),
    /// Metres, and never negative.
    Length(f64),
    Number(f64),
    Text(String),
}

impl Parameter {
    /// Reads `margin = 0.5 m; what it means`.
    pub(super) fn declared(declaration: &str) -> Option<Self> {
        let (name, rest) = declaration.split_once('=')?;
        let (value, description) = match rest.trim_start().strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').map(|(text, after)| (Setting::Text(text.to_owned()), after))?,
            None => {
                let (default, after) = rest.split_once(';').unwrap_or((rest, ""));
                let kinds = [Setting::Switch(true), Setting::Number(0.0), Setting::Length(0.0)];
                (kinds.iter().find_map(|kind| kind.read(default))?, after)
            }
        };
        let name = name.trim();
        let description = description.trim_start_matches([';', ' ']).trim_end();
        let is_variable = !name.is_empty() && name.chars().all(is_name_character);
        is_variable.then(|| Self { name: name.to_owned(), value, description: description.to_owned() })
    }

    pub(super) fn set(&mut self, text: &str) -> Result<(), BadChoice> {
        let wanted = match self.value {
            Setting::Switch(_) => "true or false",
            Setting::Length(_) => "a length in metres, such as 0.25",
            _ => "a number",
        };
        let wrong = || BadChoice::WrongValue { parameter: self.name.clone(), wanted, given: text.to_owned() };
        if self.name == ROOMS && matches!(self.value, Setting::Text(_)) && regex::Regex::new(text).is_err() {
            return Err(BadChoice::WrongValue {
                parameter: self.name.clone(),
                wanted: "a regular expression",
                given: text.to_owned(),
            });
        }
        self.value = self.value.read(text).ok_or_else(wrong)?;
        Ok(())
    }
}

impl Setting {
    /// Another value of the same kind.
    fn read(&self, text: &str) -> Option<Self> {
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        match self {
            Self::Switch(_) => text.trim().parse().ok().map(Self::Switch),
            Self::Length(_) => {
                let metres = number(text.trim_end().strip_suffix('m').unwrap_or(text))?;
                (metres >= 0.0).then_some(Self::Length(metres))
            }
            Self::Number(_) => number(text).map(Self::Number),
            Self::Text(_) => Some(Self::Text(text.to_owned())),
        }
    }

    fn literal(&self) -> Literal {
        match self {
            Self::Switch(truth) => (*truth).into(),
            Self::Length(number) | Self::Number(number) => (*number).into(),
            Self::Text(text) => text.as_str().into(),
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(truth) => write!(f, "{truth}"),
            Self::Length(metres) => write!(f, "{metres} m"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Writes each parameter's literal in place of its `$name`. A constant, unlike a binding, reaches into subqueries
/// and lets the planner use the spatial index. Lines keep their numbers.
pub(super) fn substitute(rule: &str, parameters: &[Parameter]) -> String {
    let mut filled = String::new();
    let mut rest = rule;
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(token_length(first, rest));
        match parameters.iter().find(|parameter| token.strip_prefix('$') == Some(&parameter.name)) {
            Some(parameter) => filled += &format!("{} ", parameter.value.literal()),
            None => filled += token,
        }
        rest = after;
    }
    filled
}

/// Comments, strings and IRIs are taken whole: a GlobalId may have a `$`.
fn token_length(first: char, text: &str) -> usize {
    let until = |is_end: fn(char) -> bool| text[1..].find(is_end).map_or(text.len(), |end| end + 1);
    match first {
        '$' => until(|c| !is_name_character(c)),
        '#' => until(|c| matches!(c, '\n' | '\r')),
        '<' => {
            let end = until(|c| c <= ' ' || "<>\"{}|^`".contains(c));
            if text[end..].starts_with('>') { end } else { 1 }
        }
        '\\' => 1 + text[1..].chars().next().map_or(0, char::len_utf8),
        '"' | '\'' => {
            let bytes = text.as_bytes();
            let quote = &bytes[..if bytes.starts_with(&[first as u8; 3]) { 3 } else { 1 }];
            let mut at = quote.len();
            while at < bytes.len() && !bytes[at..].starts_with(quote) {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            (at + quote.len()).min(bytes.len())
        }
        _ => first.len_utf8(),
    }
}
