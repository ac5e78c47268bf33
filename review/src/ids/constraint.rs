//! What a facet's parameter allows: one value, or a restriction of XML Schema.

use super::pattern::Pattern;
use crate::text::{quoted, shortened, significant};
use oxsdatatypes::{Date, DateTime, Duration, Time};
use purlin_loaders::Value;
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// The standard's tolerance for reals, both relative and absolute. It does not hold for bounds.
const TOLERANCE: f64 = 1e-6;
/// What converting a unit may add, as a share of the number: 2,400 mm must not exceed 2.4 m.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
const MOST_SHOWN: usize = 8;

/// A value of the model, with any unit converted.
#[derive(Clone, Copy)]
pub(super) enum Found<'m> {
    Text(&'m str),
    Integer(i64),
    Real(f64),
    Boolean(bool),
    /// A reference, a list or the choice of a select. It is there, but equals nothing.
    Compound,
}

impl<'m> Found<'m> {
    /// `None` for what counts as no value: an empty text or list, and an unknown truth.
    pub(super) fn of(value: &Value<'m>) -> Option<Self> {
        Some(match *value {
            Value::Null | Value::Text("") | Value::Logical(None) => return None,
            Value::Aggregate(ref items) if items.len() == 0 => return None,
            Value::Text(text) | Value::Enumeration(text) | Value::Binary(text) => Self::Text(text),
            Value::Integer(number) => Self::Integer(number),
            Value::Real(number) => Self::Real(number),
            Value::Boolean(truth) | Value::Logical(Some(truth)) => Self::Boolean(truth),
            _ => Self::Compound,
        })
    }

    fn number(self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            // Fire ratings and the like are labels.
            Self::Text(text) => number(text),
            _ => None,
        }
    }
}

impl fmt::Display for Found<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => significant(number).fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Compound => f.write_str("no plain value"),
        }
    }
}

/// A value as the IDS spells it. The model's value decides which type it is read as.
#[derive(Clone)]
pub(super) struct Literal {
    pub(super) text: String,
    number: Option<f64>,
}

impl Literal {
    pub(super) fn new(text: &str) -> Self {
        Self { text: text.to_owned(), number: number(text) }
    }

    fn equals(&self, found: Found<'_>) -> bool {
        match found {
            Found::Text(text) => self.text == text,
            Found::Integer(number) => self.text.trim().parse() == Ok(number),
            Found::Real(real) => self.number.is_some_and(|wanted| {
                (real - wanted).abs() <= TOLERANCE * (1.0 + wanted.abs()) + ROUNDING * real.abs().max(wanted.abs())
            }),
            Found::Boolean(truth) => if truth { ["true", "1"] } else { ["false", "0"] }.contains(&self.text.trim()),
            Found::Compound => false,
        }
    }

    /// Whether it is equal but for letter case and spaces.
    fn resembles(&self, found: Found<'_>) -> bool {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            text.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase)
        }
        match found {
            Found::Text(text) => letters(text).eq(letters(&self.text)),
            Found::Boolean(truth) => letters(&truth.to_string()).eq(letters(&self.text)),
            _ => false,
        }
    }

    /// Whether anything can be more or less than it.
    pub(super) fn is_ordered(&self) -> bool {
        self.order_of(Found::Text(&self.text)).is_some()
    }

    /// How the model's value compares with this.
    fn order_of(&self, found: Found<'_>) -> Option<Ordering> {
        fn as_type<T: FromStr + PartialOrd>(a: &str, b: &str) -> Option<Ordering> {
            a.parse::<T>().ok()?.partial_cmp(&b.trim().parse().ok()?)
        }
        match (self.number, found) {
            (Some(bound), _) => {
                let number = found.number()?;
                if (number - bound).abs() <= ROUNDING * bound.abs() {
                    Some(Ordering::Equal)
                } else {
                    number.partial_cmp(&bound)
                }
            }
            (None, Found::Text(text)) => [as_type::<Date>, as_type::<DateTime>, as_type::<Time>, as_type::<Duration>]
                .iter()
                .find_map(|compare| compare(text, &self.text)),
            (None, _) => None,
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

#[derive(Clone)]
pub(super) struct Bound {
    pub(super) value: Literal,
    /// On which side of the value the allowed ones lie.
    pub(super) side: Ordering,
    pub(super) is_inclusive: bool,
}

/// All of its parts must hold. A simple value is an enumeration of one.
#[derive(Clone, Default)]
pub(super) struct Constraint {
    /// Any of them, if there are some.
    pub(super) values: Vec<Literal>,
    /// Any of them, if there are some.
    pub(super) patterns: Vec<Pattern>,
    pub(super) bounds: Vec<Bound>,
    pub(super) shortest: Option<usize>,
    pub(super) longest: Option<usize>,
    /// Letter case and spaces do not count in its values. That is not the standard's way, and only serves to find near misses.
    pub(super) is_loose: bool,
}

impl Constraint {
    pub(super) fn allows(&self, found: Found<'_>) -> bool {
        let text = if let Found::Text(text) = found { Some(text) } else { None };
        let length = || text.map(|text| text.chars().count());
        let is_equal = |value: &Literal| value.equals(found) || self.is_loose && value.resembles(found);
        let keeps = |bound: &Bound| {
            bound.value.order_of(found).is_some_and(|order| order == bound.side || bound.is_inclusive && order.is_eq())
        };
        (self.values.is_empty() || self.values.iter().any(is_equal))
            && (self.patterns.is_empty() || text.is_some_and(|text| self.patterns.iter().any(|it| it.matches(text))))
            && self.bounds.iter().all(keeps)
            && self.shortest.is_none_or(|least| length().is_some_and(|length| length >= least))
            && self.longest.is_none_or(|most| length().is_some_and(|length| length <= most))
    }

    pub(super) fn loosened(&self) -> Self {
        Self { is_loose: true, ..self.clone() }
    }

    pub(super) fn allows_text(&self, text: &str) -> bool {
        self.allows(Found::Text(text))
    }

    /// The one value that it names, if it is so simple.
    pub(super) fn only_value(&self) -> Option<&str> {
        if let [only] = &self.values[..] { Some(&only.text) } else { None }
    }

    pub(super) fn is_for_text_only(&self) -> bool {
        !self.patterns.is_empty() || self.shortest.or(self.longest).is_some()
    }

    /// For a constraint on a name: `Name`, `(Name|Tag)` or `(Pset_.*)`.
    pub(super) fn as_name(&self) -> String {
        let values = self.values.iter().map(|value| &value.text);
        let names: Vec<_> = values.chain(self.patterns.iter().map(|it| &it.text)).map(|it| shortened(it, 80)).collect();
        match self.only_value() {
            Some(only) => shortened(only, 80),
            None if names.is_empty() => format!("({self})"),
            None => format!("({})", some_of(names).join("|")),
        }
    }
}

fn some_of(items: Vec<String>) -> Vec<String> {
    let more = items.len().checked_sub(MOST_SHOWN).filter(|&more| more > 0);
    items.into_iter().take(MOST_SHOWN).chain(more.map(|more| format!("{more} more"))).collect()
}

/// It follows "must be": `"EI30" or "EI60"`, `at least 2 and less than 5`.
impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_bare = |it: &Literal| it.number.is_some() || it.text == "true" || it.text == "false";
        let values = self.values.iter().map(|it| if is_bare(it) { shortened(&it.text, 80) } else { quoted(&it.text) });
        let patterns = self.patterns.iter().map(|it| format!("of the pattern {}", shortened(&it.text, 200)));
        let mut parts = vec![some_of(values.collect()).join(" or "), some_of(patterns.collect()).join(" or ")];
        parts.extend(self.bounds.iter().map(|bound| {
            let words = match (bound.side, bound.is_inclusive) {
                (Ordering::Greater, true) => "at least",
                (Ordering::Greater, false) => "more than",
                (_, true) => "at most",
                (_, false) => "less than",
            };
            format!("{words} {}", shortened(&bound.value.text, 80))
        }));
        parts.extend(match (self.shortest, self.longest) {
            (None, None) => None,
            (Some(least), None) => Some(format!("at least {least} characters long")),
            (None, Some(most)) => Some(format!("at most {most} characters long")),
            (Some(least), Some(most)) if least == most => Some(format!("{most} characters long")),
            (Some(least), Some(most)) => Some(format!("{least} to {most} characters long")),
        });
        parts.retain(|part| !part.is_empty());
        f.write_str(&if parts.is_empty() { "anything".to_owned() } else { parts.join(" and ") })
    }
}
