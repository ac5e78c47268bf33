//! When a pattern may be evaluated with some of its variables filled in.

use super::Bound;
use super::group::{has_volatile, is_volatile};
use crate::syntax::algebra::{Variables, certain, mentioned, mentioned_in};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::NamedNodePattern;

/// Evaluating the pattern for each solution of another gives their join, as long as that one binds none of these.
/// `None` if the pattern has to be evaluated once, by itself.
pub(super) fn forbidden(pattern: &GraphPattern) -> Option<Variables> {
    forbidden_within(pattern, false)
}

/// The same, but the pattern may be a subquery that groups or sorts. That is right, but only cheap with a key bound.
pub(super) fn forbidden_by_key(pattern: &GraphPattern) -> Option<Variables> {
    forbidden_within(pattern, matches!(pattern, GraphPattern::Project { .. } | GraphPattern::Distinct { .. }))
}

fn forbidden_within(pattern: &GraphPattern, is_in_modifiers: bool) -> Option<Variables> {
    use GraphPattern::*;
    let is_modifier =
        matches!(pattern, Project { .. } | Distinct { .. } | Extend { .. } | Filter { .. } | OrderBy { .. });
    let forbidden = |inner: &GraphPattern| forbidden_within(inner, is_in_modifiers && is_modifier);
    // `read` would see an outer binding where `inner` leaves a variable unbound.
    let reading = |inner: &GraphPattern, read: Variables| Some(&forbidden(inner)? | &(&read - &certain(inner)));
    let read_by = |expression: &Expression| (!is_volatile(expression)).then(|| mentioned_in(expression));
    match pattern {
        Bgp { .. } | Path { .. } | Graph { .. } | Values { .. } => Some(Variables::default()),
        Service { name, .. } => matches!(name, NamedNodePattern::Variable(_)).then(Variables::default),
        Join { left, right } | Union { left, right } => Some(&forbidden(left)? | &forbidden(right)?),
        Filter { expr, inner } => reading(inner, read_by(expr)?),
        Extend { inner, variable, expression } => {
            let mut variables = reading(inner, read_by(expression)?)?;
            variables.insert(variable.clone());
            Some(variables)
        }
        LeftJoin { left, right, expression } => {
            let read = &mentioned(right) | &expression.iter().flat_map(mentioned_in).collect();
            Some(&reading(left, read)? | &forbidden(right)?)
        }
        Lateral { left, right } => forbidden(right).and(reading(left, mentioned(right))),
        // The engine hands outer bindings to both sides, which then always have a variable in common.
        Minus { left, right } if !certain(left).is_disjoint(&certain(right)) => {
            Some(&reading(left, mentioned(right))? | &forbidden(right)?)
        }
        Project { inner, variables } => {
            let hidden = mentioned(inner).into_iter().filter(|variable| !variables.contains(variable));
            Some(forbidden(inner)?.into_iter().chain(hidden).collect())
        }
        // An outer binding would make equal what differs only in leaving that variable unbound.
        Distinct { inner } | Reduced { inner } => reading(inner, mentioned(inner)),
        OrderBy { inner, .. } if is_in_modifiers => forbidden(inner),
        Group { inner, variables, .. } if is_in_modifiers && !variables.is_empty() && !has_volatile(pattern) => {
            Some(&forbidden(inner)? | &(&mentioned(pattern) - &certain(pattern)))
        }
        Minus { .. } | OrderBy { .. } | Slice { .. } | Group { .. } => None,
    }
}

/// What is certain before the group reaches every part of it in any plan.
pub(super) fn allows(forbidden: Option<Variables>, bound: &Bound, before: &Bound) -> bool {
    forbidden
        .is_some_and(|forbidden| forbidden.intersection(&bound.maybe).all(|variable| before.certain.contains(variable)))
}

pub(super) fn is_safe(pattern: &GraphPattern, bound: &Bound, before: &Bound) -> bool {
    allows(forbidden(pattern), bound, before)
}
