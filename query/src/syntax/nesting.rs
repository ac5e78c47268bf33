//! Refuses an algebra that would overflow the engine's stack, or stall it before any limit is checked.

use super::algebra::{children, expressions, operands};
use crate::QueryError;
use crate::refusal::TooLarge;
use spargebra::algebra::{Expression, GraphPattern};

/// Triple patterns, operators in a row and steps of the algebra: the engine recurses once for each.
pub(crate) const MOST_STEPS: usize = 2000;
/// The engine's type inference doubles with each level of these.
const MOST_NESTED_AGGREGATES: usize = 8;

enum Node<'a> {
    Pattern(&'a GraphPattern),
    Expression(&'a Expression),
}

/// Does not recurse, since the depth is what it is there to check.
pub(crate) fn check_algebra(pattern: &GraphPattern) -> Result<(), QueryError> {
    let mut pending = vec![(Node::Pattern(pattern), 0)];
    let mut steps = 0;
    while let Some((node, mut aggregates)) = pending.pop() {
        match node {
            Node::Pattern(pattern) => {
                match pattern {
                    GraphPattern::Bgp { patterns } => steps += patterns.len().max(1),
                    GraphPattern::Join { .. } | GraphPattern::Union { .. } => {}
                    GraphPattern::Service { inner, .. } => pending.push((Node::Pattern(inner), aggregates)),
                    GraphPattern::Group { .. } => aggregates += 1,
                    // The optimiser's time grows with the cube of these in a row.
                    GraphPattern::LeftJoin { .. } => steps += 4,
                    _ => steps += 1,
                }
                pending.extend(children(pattern).into_iter().map(|child| (Node::Pattern(child), aggregates)));
                pending.extend(expressions(pattern).into_iter().map(|part| (Node::Expression(part), aggregates)));
            }
            Node::Expression(Expression::Exists(pattern)) => pending.push((Node::Pattern(pattern), aggregates)),
            Node::Expression(expression) => {
                pending.extend(operands(expression).into_iter().map(|part| (Node::Expression(part), aggregates)));
            }
        }
        if steps > MOST_STEPS {
            return Err(TooLarge::Steps { most: MOST_STEPS }.into());
        }
        if aggregates > MOST_NESTED_AGGREGATES {
            return Err(TooLarge::NestedAggregates { most: MOST_NESTED_AGGREGATES }.into());
        }
    }
    Ok(())
}
