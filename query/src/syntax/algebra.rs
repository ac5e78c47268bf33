//! Walking and building the SPARQL algebra.

use oxrdf::{NamedNode, Variable};
use rustc_hash::FxHashSet;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

pub(crate) type Variables = FxHashSet<Variable>;

/// One body for the shared and the mutable walk.
macro_rules! walkers {
    ($children:ident, $expressions:ident, $operands:ident $(, $mutable:tt)?) => {
        /// The patterns directly below, but for those in `EXISTS` and `SERVICE`.
        pub(crate) fn $children(pattern: &$($mutable)? GraphPattern) -> Vec<&$($mutable)? GraphPattern> {
            use GraphPattern::*;
            match pattern {
                Bgp { .. } | Path { .. } | Values { .. } | Service { .. } => Vec::new(),
                Join { left, right }
                | LeftJoin { left, right, .. }
                | Lateral { left, right }
                | Union { left, right }
                | Minus { left, right } => vec![left, right],
                Filter { inner, .. }
                | Graph { inner, .. }
                | Extend { inner, .. }
                | OrderBy { inner, .. }
                | Project { inner, .. }
                | Distinct { inner }
                | Reduced { inner }
                | Slice { inner, .. }
                | Group { inner, .. } => vec![inner],
            }
        }

        pub(crate) fn $expressions(pattern: &$($mutable)? GraphPattern) -> Vec<&$($mutable)? Expression> {
            let mut found = Vec::new();
            match pattern {
                GraphPattern::LeftJoin { expression: Some(expression), .. }
                | GraphPattern::Filter { expr: expression, .. }
                | GraphPattern::Extend { expression, .. } => found.push(expression),
                GraphPattern::OrderBy { expression, .. } => {
                    for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                        found.push(key);
                    }
                }
                GraphPattern::Group { aggregates, .. } => {
                    for (_, aggregate) in aggregates {
                        if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                            found.push(expr);
                        }
                    }
                }
                _ => {}
            }
            found
        }

        pub(crate) fn $operands(expression: &$($mutable)? Expression) -> Vec<&$($mutable)? Expression> {
            use Expression::*;
            match expression {
                NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
                Or(a, b) | And(a, b) | Equal(a, b) | SameTerm(a, b) | Greater(a, b) | GreaterOrEqual(a, b) => vec![a, b],
                Less(a, b) | LessOrEqual(a, b) | Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) => vec![a, b],
                UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
                If(a, b, c) => vec![a, b, c],
                In(first, rest) => std::iter::once(&$($mutable)? **first).chain(rest).collect(),
                Coalesce(all) | FunctionCall(_, all) => Vec::from_iter(all),
            }
        }
    };
}
walkers!(children, expressions, operands);
walkers!(children_mut, expressions_mut, operands_mut, mut);

/// Calls `visit` with the patterns of the expression's outermost `EXISTS`.
pub(crate) fn each_exists(expression: &mut Expression, visit: &mut impl FnMut(&mut GraphPattern)) {
    match expression {
        Expression::Exists(pattern) => visit(pattern),
        _ => operands_mut(expression).into_iter().for_each(|operand| each_exists(operand, visit)),
    }
}

/// Calls `visit` with each pattern directly below, `EXISTS` included.
pub fn each_below(pattern: &mut GraphPattern, visit: &mut impl FnMut(&mut GraphPattern)) {
    children_mut(pattern).into_iter().for_each(&mut *visit);
    expressions_mut(pattern).into_iter().for_each(|expression| each_exists(expression, visit));
}

/// The variables that a solution may bind.
pub(crate) fn in_scope(pattern: &GraphPattern) -> Variables {
    let mut variables = Variables::default();
    pattern.on_in_scope_variable(|variable| _ = variables.insert(variable.clone()));
    variables
}

/// The variables that every solution binds.
pub(crate) fn certain(pattern: &GraphPattern) -> Variables {
    use GraphPattern::*;
    let keep =
        |inner, kept: &[Variable]| certain(inner).into_iter().filter(|variable| kept.contains(variable)).collect();
    match pattern {
        Bgp { .. } | Path { .. } | Graph { .. } => in_scope(pattern),
        Join { left, right } | Lateral { left, right } => {
            let mut both = certain(left);
            both.extend(certain(right));
            both
        }
        Union { left, right } => &certain(left) & &certain(right),
        LeftJoin { left: inner, .. } | Minus { left: inner, .. } | Filter { inner, .. } | Extend { inner, .. } => {
            certain(inner)
        }
        OrderBy { inner, .. } | Distinct { inner } | Reduced { inner } | Slice { inner, .. } => certain(inner),
        Project { inner, variables } | Group { inner, variables, .. } => keep(inner, variables),
        Values { variables, bindings } => {
            let is_full = |column: usize| bindings.iter().all(|row| row[column].is_some());
            variables.iter().enumerate().filter(|(column, _)| is_full(*column)).map(|(_, name)| name.clone()).collect()
        }
        Service { .. } => Variables::default(),
    }
}

/// Every variable that is written anywhere in the pattern.
pub(crate) fn mentioned(pattern: &GraphPattern) -> Variables {
    let mut variables = Variables::default();
    mention_pattern(pattern, &mut variables);
    variables
}

pub(crate) fn mentioned_in(expression: &Expression) -> Variables {
    let mut variables = Variables::default();
    mention_expression(expression, &mut variables);
    variables
}

fn mention_pattern(pattern: &GraphPattern, into: &mut Variables) {
    use GraphPattern::*;
    match pattern {
        Service { name: NamedNodePattern::Variable(variable), .. }
        | Graph { name: NamedNodePattern::Variable(variable), .. }
        | Extend { variable, .. } => _ = into.insert(variable.clone()),
        _ => {}
    }
    if matches!(pattern, Bgp { .. } | Path { .. } | Values { .. } | Service { .. } | Project { .. } | Group { .. }) {
        pattern.on_in_scope_variable(|variable| _ = into.insert(variable.clone()));
    }
    children(pattern).into_iter().for_each(|child| mention_pattern(child, into));
    expressions(pattern).into_iter().for_each(|expression| mention_expression(expression, into));
}

fn mention_expression(expression: &Expression, into: &mut Variables) {
    match expression {
        Expression::Variable(variable) | Expression::Bound(variable) => _ = into.insert(variable.clone()),
        Expression::Exists(pattern) => mention_pattern(pattern, into),
        _ => operands(expression).into_iter().for_each(|operand| mention_expression(operand, into)),
    }
}

/// The one solution that binds nothing.
pub(crate) fn unit() -> GraphPattern {
    GraphPattern::Bgp { patterns: Vec::new() }
}

pub(crate) fn is_unit(pattern: &GraphPattern) -> bool {
    matches!(pattern, GraphPattern::Bgp { patterns } if patterns.is_empty())
}

pub(crate) fn take(pattern: &mut GraphPattern) -> GraphPattern {
    std::mem::replace(pattern, unit())
}

pub(crate) fn triple(
    subject: impl Into<TermPattern>,
    predicate: NamedNode,
    object: impl Into<TermPattern>,
) -> GraphPattern {
    let triple = TriplePattern { subject: subject.into(), predicate: predicate.into(), object: object.into() };
    GraphPattern::Bgp { patterns: vec![triple] }
}

pub(crate) fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Join { left: Box::new(left), right: Box::new(right) }
}

/// `right` for each solution of `left`. The engine's optimiser keeps this order.
pub(crate) fn lateral(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) }
}

pub(crate) fn filter(inner: GraphPattern, expr: Expression) -> GraphPattern {
    GraphPattern::Filter { expr, inner: Box::new(inner) }
}

pub(crate) fn extend(inner: GraphPattern, variable: Variable, expression: Expression) -> GraphPattern {
    GraphPattern::Extend { inner: Box::new(inner), variable, expression }
}

/// Makes variables that no query can have: a name may not begin with a middle dot.
#[derive(Default)]
pub(crate) struct FreshVariables(u32);

impl FreshVariables {
    pub(crate) fn next(&mut self) -> Variable {
        self.0 += 1;
        Variable::new_unchecked(format!("·{}", self.0))
    }
}
