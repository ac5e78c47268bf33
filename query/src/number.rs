//! SPARQL's numbers as doubles.

use spareval::ExpressionTerm;

/// The nearest double, if the term is a number.
pub(crate) fn number(term: ExpressionTerm) -> Option<f64> {
    Some(match term {
        ExpressionTerm::IntegerLiteral(number) => i64::from(number) as f64,
        ExpressionTerm::DecimalLiteral(number) => number.to_string().parse().ok()?,
        ExpressionTerm::FloatLiteral(number) => f32::from(number).into(),
        ExpressionTerm::DoubleLiteral(number) => number.into(),
        _ => return None,
    })
}
