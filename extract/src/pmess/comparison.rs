//! Compares the values of an object with the one in a condition.

use std::cmp::Ordering;

use purlin_loaders::Value;

use crate::SelectionError;
use crate::error::excerpt;
use crate::text::folded;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Equals,
    NotEquals,
    Contains,
    StartsWith,
    EndsWith,
    LessThan,
    AtMost,
    AtLeast,
    GreaterThan,
}

pub(super) const OPERATORS: &[(&str, Operator)] = &[
    ("equals", Operator::Equals),
    ("notEquals", Operator::NotEquals),
    ("contains", Operator::Contains),
    ("startsWith", Operator::StartsWith),
    ("endsWith", Operator::EndsWith),
    ("lessThan", Operator::LessThan),
    ("atMost", Operator::AtMost),
    ("atLeast", Operator::AtLeast),
    ("greaterThan", Operator::GreaterThan),
];

/// Exporters write 2.9999999999999996 for 3.
const RELATIVE_TOLERANCE: f64 = 1e-9;

pub(super) struct Comparison {
    operator: Operator,
    /// Folded.
    text: String,
    number: Option<f64>,
    line: u64,
}

impl Comparison {
    pub(super) fn new(operator: Operator, operand: &str, line: u64) -> Result<Self, SelectionError> {
        let comparison = Self { operator, text: folded(operand), number: number(operand), line };
        if comparison.is_of_order() && comparison.number.is_none() && !is_date(operand) {
            let message =
                format!("{:?} is neither a number such as 2.5 nor a date such as 2019-09-20", excerpt(operand));
            return Err(SelectionError::new(line, message));
        }
        Ok(comparison)
    }

    fn is_of_order(&self) -> bool {
        matches!(self.operator, Operator::LessThan | Operator::AtMost | Operator::AtLeast | Operator::GreaterThan)
    }

    /// Whether any value passes or, for `notEquals`, none is equal.
    pub(super) fn holds(&self, values: &[Value<'_>]) -> Result<bool, SelectionError> {
        let is_number = |value: &Value<'_>| matches!(value, Value::Real(_) | Value::Integer(_));
        if values.iter().any(is_number) && self.text.contains(',') && number(&self.text.replace(',', "")).is_some() {
            let message = format!("write {:?} with a point for decimals, and no commas", excerpt(&self.text));
            return Err(SelectionError::new(self.line, message));
        }
        Ok(values.iter().any(|value| self.passes(value)) != (self.operator == Operator::NotEquals))
    }

    fn passes(&self, value: &Value<'_>) -> bool {
        match *value {
            Value::Integer(number) => self.passes_number(number as f64),
            Value::Real(number) => self.passes_number(number),
            Value::Boolean(truth) | Value::Logical(Some(truth)) => self.passes_text(&truth.to_string()),
            Value::Logical(None) => self.passes_text("unknown"),
            Value::Text(text) | Value::Enumeration(text) => self.passes_text(&folded(text.trim())),
            _ => false,
        }
    }

    fn passes_number(&self, value: f64) -> bool {
        match self.number {
            _ if matches!(self.operator, Operator::Contains | Operator::StartsWith | Operator::EndsWith) => {
                self.passes_text(&value.to_string())
            }
            Some(operand) if (value - operand).abs() <= RELATIVE_TOLERANCE * operand.abs().max(1e-3) => {
                self.admits(Ordering::Equal)
            }
            Some(operand) => self.admits(value.total_cmp(&operand)),
            None => false,
        }
    }

    fn passes_text(&self, value: &str) -> bool {
        match self.operator {
            Operator::Equals | Operator::NotEquals => value == self.text,
            Operator::Contains => value.contains(&self.text),
            Operator::StartsWith => value.starts_with(&self.text),
            Operator::EndsWith => value.ends_with(&self.text),
            _ if self.number.is_some() => number(value).is_some_and(|value| self.passes_number(value)),
            // A time within a day is neither before nor after that day.
            _ => is_date(value) && self.admits(value.get(..self.text.len()).unwrap_or(value).cmp(&self.text)),
        }
    }

    fn admits(&self, order: Ordering) -> bool {
        match self.operator {
            Operator::LessThan => order.is_lt(),
            Operator::AtMost => order.is_le(),
            Operator::AtLeast => order.is_ge(),
            Operator::GreaterThan => order.is_gt(),
            _ => order.is_eq(),
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Whether it begins as ISO 8601 writes a day, so that its order as text is its order in time.
fn is_date(text: &str) -> bool {
    let fits = |(byte, pattern): (&u8, &u8)| if *pattern == b'-' { *byte == b'-' } else { byte.is_ascii_digit() };
    text.len() >= 10 && text.as_bytes().iter().zip(b"0000-00-00").all(fits)
}
