//! What constraints ask of literals: their order, and whether their text fits their datatype.

use oxrdf::{Literal, Term};
use oxsdatatypes::{Decimal, Double};
use purlin_ontology::vocab::XSD;
use purlin_query::integer_range;
use spareval::ExpressionTerm as Value;
use std::cmp::Ordering;

/// The datatypes whose texts the engine reads. It leaves a literal as it is if that fails.
const PARSED: [&str; 14] = [
    "boolean",
    "float",
    "double",
    "dateTime",
    "date",
    "time",
    "gYear",
    "gYearMonth",
    "gMonth",
    "gMonthDay",
    "gDay",
    "duration",
    "yearMonthDuration",
    "dayTimeDuration",
];

/// As SPARQL's `<` has it.
pub(crate) fn order(a: &Term, b: &Term) -> Option<Ordering> {
    let exact = |value: &Value| match *value {
        Value::IntegerLiteral(number) => Some(Decimal::from(number)),
        Value::DecimalLiteral(number) => Some(number),
        _ => None,
    };
    let rounded = |value: &Value| match *value {
        Value::DoubleLiteral(number) => Some(number),
        Value::FloatLiteral(number) => Some(number.into()),
        _ => exact(value).map(Double::from),
    };
    match (Value::from(a.clone()), Value::from(b.clone())) {
        (Value::StringLiteral(a), Value::StringLiteral(b)) => a.partial_cmp(&b),
        (Value::BooleanLiteral(a), Value::BooleanLiteral(b)) => a.partial_cmp(&b),
        (Value::DateTimeLiteral(a), Value::DateTimeLiteral(b)) => a.partial_cmp(&b),
        (Value::DateLiteral(a), Value::DateLiteral(b)) => a.partial_cmp(&b),
        (Value::TimeLiteral(a), Value::TimeLiteral(b)) => a.partial_cmp(&b),
        (Value::GYearLiteral(a), Value::GYearLiteral(b)) => a.partial_cmp(&b),
        (Value::DurationLiteral(a), Value::DurationLiteral(b)) => a.partial_cmp(&b),
        (Value::DayTimeDurationLiteral(a), Value::DayTimeDurationLiteral(b)) => a.partial_cmp(&b),
        (Value::YearMonthDurationLiteral(a), Value::YearMonthDurationLiteral(b)) => a.partial_cmp(&b),
        (a, b) => match exact(&a).zip(exact(&b)) {
            Some((a, b)) => a.partial_cmp(&b),
            None => rounded(&a)?.partial_cmp(&rounded(&b)?),
        },
    }
}

pub(crate) fn is_well_formed(literal: &Literal) -> bool {
    let Some(name) = literal.datatype().as_str().strip_prefix(XSD) else { return true };
    let text = literal.value();
    // These may have more digits than the engine holds.
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match (name, integer_range(name)) {
        (_, Some(range)) => text.parse().is_ok_and(|integer| range.contains(&integer)),
        ("integer", _) => is_digits(unsigned),
        ("decimal", _) => is_digits(&unsigned.replacen('.', "", 1)),
        _ => {
            !PARSED.contains(&name)
                || !matches!(Value::from(Term::from(literal.clone())), Value::OtherTypedLiteral { .. })
        }
    }
}

/// `None` for a blank node.
pub(crate) fn text_of(term: &Term) -> Option<&str> {
    match term {
        Term::NamedNode(iri) => Some(iri.as_str()),
        Term::Literal(literal) => Some(literal.value()),
        Term::BlankNode(_) => None,
    }
}

/// As SPARQL's `LANGMATCHES` has it.
pub(crate) fn has_language(term: &Term, range: &str) -> bool {
    let Term::Literal(literal) = term else { return false };
    let range = range.to_ascii_lowercase();
    literal.language().is_some_and(|tag| range == "*" || tag == range || tag.starts_with(&format!("{range}-")))
}
