//! The literals that spatial functions take and give.

use super::shapes::{Operand, Shapes};
use crate::geosparql::literal::{MODEL_CRS, WKT_LITERAL};
use oxrdf::{Literal, Term};

pub(super) fn literal(value: impl Into<Literal>) -> Term {
    value.into().into()
}

/// A literal in the operand's reference system.
pub(super) fn wkt_like(shapes: &Shapes, operand: Operand<'_>, wkt: &str) -> Term {
    let text = match (operand.frame, operand.model) {
        (Some(frame), _) => format!("<{frame}> {wkt}"),
        (None, Some(model)) => format!("<{}{MODEL_CRS}> {wkt}", shapes.models[model].iri()),
        (None, None) => wkt.to_owned(),
    };
    Literal::new_typed_literal(text, WKT_LITERAL).into()
}

/// A tolerance or a distance: a number that is not negative.
pub(super) fn length(term: &Term) -> Option<f64> {
    crate::number::number(term.clone().into()).filter(|&number| number >= 0.0)
}
