//! The algebra as SPARQL text that means the same, for another server. `spargebra`'s own text does not: it leaves the
//! brackets out of arithmetic, and lets a filter reach out of its group.

use super::algebra::in_scope;
use oxrdf::Literal;
use spargebra::Query;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression};
use spargebra::term::TermPattern;

/// The text of a SELECT query with no FROM clause, as [`Remote::select`](crate::Remote::select) gets one.
pub fn select_text(query: &Query) -> String {
    let Query::Select { dataset: None, pattern, base_iri } = query else { return query.to_string() };
    base_iri.iter().map(|base| format!("BASE <{base}> ")).chain([select(pattern)]).collect()
}

fn joined<T>(items: impl IntoIterator<Item = T>, between: &str, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(between)
}

fn select(mut pattern: &GraphPattern) -> String {
    let (mut head, mut order, mut slice) = (String::from("SELECT "), String::new(), String::new());
    if let GraphPattern::Slice { inner, start, length } = pattern {
        slice.extend(length.map(|length| format!(" LIMIT {length}")));
        slice.extend((*start > 0).then(|| format!(" OFFSET {start}")));
        pattern = inner;
    }
    if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
        head += if matches!(pattern, GraphPattern::Distinct { .. }) { "DISTINCT " } else { "REDUCED " };
        pattern = inner;
    }
    let mut variables = Vec::from_iter(in_scope(pattern));
    variables.sort();
    if let GraphPattern::Project { inner, .. } = pattern {
        pattern = inner;
    }
    if let GraphPattern::OrderBy { inner, expression } = pattern {
        let key = |key: &OrderExpression| match key {
            OrderExpression::Asc(key) => format!("ASC({})", text(key)),
            OrderExpression::Desc(key) => format!("DESC({})", text(key)),
        };
        order = format!(" ORDER BY {}", joined(expression, " ", key));
        pattern = inner;
    }
    format!("{head}{} WHERE {}{order}{slice}", columns(variables.iter().map(ToString::to_string)), group(pattern))
}

/// `*` would also give the variables that stand for blank nodes.
fn columns(columns: impl Iterator<Item = String>) -> String {
    let columns = joined(columns, " ", |column| column);
    if columns.is_empty() { format!("(1 AS ?none_{})", oxrdf::BlankNode::default().as_str()) } else { columns }
}

fn group(pattern: &GraphPattern) -> String {
    use GraphPattern::*;
    match pattern {
        Filter { expr, inner } => format!("{{ {} FILTER({}) }}", elements(inner), text(expr)),
        Slice { .. } | Distinct { .. } | Reduced { .. } | Project { .. } | OrderBy { .. } => {
            format!("{{ {} }}", select(pattern))
        }
        Group { inner, variables, aggregates } => {
            let keys = variables.iter().map(ToString::to_string);
            let named = aggregates.iter().map(|(variable, value)| format!("({} AS {variable})", aggregate(value)));
            let by = if variables.is_empty() { "" } else { " GROUP BY " };
            let columns = columns(keys.clone().chain(named));
            format!("{{ SELECT {columns} WHERE {}{by}{} }}", group(inner), joined(keys, " ", |key| key))
        }
        _ => format!("{{ {} }}", elements(pattern)),
    }
}

/// What a group holds. More may follow it, so it has no filter of its own.
fn elements(pattern: &GraphPattern) -> String {
    use GraphPattern::*;
    match pattern {
        Bgp { patterns } => {
            joined(patterns, " ", |it| format!("{} {} {} .", term(&it.subject), it.predicate, term(&it.object)))
        }
        Path { subject, path, object } => format!("{} {path} {} .", term(subject), term(object)),
        Join { left, right } => {
            let stands_alone =
                !matches!(**right, Join { .. } | LeftJoin { .. } | Lateral { .. } | Extend { .. } | Minus { .. });
            format!("{} {}", elements(left), if stands_alone { elements(right) } else { group(right) })
        }
        LeftJoin { left, right, expression } => {
            let condition = joined(expression, "", |condition| format!(" FILTER({})", text(condition)));
            format!("{} OPTIONAL {{ {}{condition} }}", elements(left), elements(right))
        }
        Lateral { left, right } => format!("{} LATERAL {}", elements(left), group(right)),
        Minus { left, right } => format!("{} MINUS {}", elements(left), group(right)),
        Extend { inner, variable, expression } => {
            format!("{} BIND({} AS {variable})", elements(inner), text(expression))
        }
        Union { left, right } if matches!(**left, Union { .. }) => format!("{} UNION {}", elements(left), group(right)),
        Union { left, right } => format!("{} UNION {}", group(left), group(right)),
        Graph { name, inner } => format!("GRAPH {name} {}", group(inner)),
        Service { name, inner, silent } => {
            format!("SERVICE {}{name} {}", if *silent { "SILENT " } else { "" }, group(inner))
        }
        Values { .. } => pattern.to_string(),
        Filter { .. }
        | Slice { .. }
        | Distinct { .. }
        | Reduced { .. }
        | Project { .. }
        | OrderBy { .. }
        | Group { .. } => group(pattern),
    }
}

/// A blank node's label may be in one basic pattern only, and the parser shares them among several.
fn term(term: &TermPattern) -> String {
    match term {
        TermPattern::BlankNode(node) => {
            format!("?blank_{}", joined(node.as_str().bytes(), "", |it| format!("{it:02x}")))
        }
        _ => term.to_string(),
    }
}

fn aggregate(aggregate: &AggregateExpression) -> String {
    let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate else { return aggregate.to_string() };
    let separator = match name {
        AggregateFunction::GroupConcat { separator: Some(text) } => format!("; SEPARATOR = {}", Literal::from(&**text)),
        _ => String::new(),
    };
    format!("{name}({}{}{separator})", if *distinct { "DISTINCT " } else { "" }, text(expr))
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
    Primary,
}

fn text(expression: &Expression) -> String {
    operand(expression, Precedence::Or)
}

/// In brackets if it binds more loosely than `least`.
fn operand(expression: &Expression, least: Precedence) -> String {
    use Expression::*;
    use Precedence::{Comparison, Primary, Product, Sum, Unary};
    let chain = |a, sign: &str, b, own, next| (own, format!("{} {sign} {}", operand(a, own), operand(b, next)));
    let compare = |a, sign: &str, b| (Comparison, format!("{} {sign} {}", operand(a, Sum), operand(b, Sum)));
    let call = |name: &str, all: &[&Expression]| (Primary, format!("{name}({})", joined(all, ", ", |it| text(it))));
    let (own, written) = match expression {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) => (Primary, expression.to_string()),
        Or(a, b) => chain(a, "||", b, Precedence::Or, Precedence::And),
        And(a, b) => chain(a, "&&", b, Precedence::And, Comparison),
        Equal(a, b) => compare(a, "=", b),
        Greater(a, b) => compare(a, ">", b),
        GreaterOrEqual(a, b) => compare(a, ">=", b),
        Less(a, b) => compare(a, "<", b),
        LessOrEqual(a, b) => compare(a, "<=", b),
        In(a, list) => (Comparison, format!("{} IN ({})", operand(a, Sum), joined(list, ", ", text))),
        Add(a, b) => chain(a, "+", b, Sum, Product),
        Subtract(a, b) => chain(a, "-", b, Sum, Product),
        Multiply(a, b) => chain(a, "*", b, Product, Unary),
        Divide(a, b) => chain(a, "/", b, Product, Unary),
        UnaryPlus(a) => (Unary, format!("+{}", operand(a, Primary))),
        UnaryMinus(a) => (Unary, format!("-{}", operand(a, Primary))),
        Not(a) => match &**a {
            Exists(pattern) => (Primary, format!("NOT EXISTS {}", group(pattern))),
            Equal(a, b) => compare(a, "!=", b),
            _ => (Unary, format!("!{}", operand(a, Primary))),
        },
        Exists(pattern) => (Primary, format!("EXISTS {}", group(pattern))),
        SameTerm(a, b) => call("sameTerm", &[a, b]),
        If(a, b, c) => call("IF", &[a, b, c]),
        Coalesce(all) => call("COALESCE", &Vec::from_iter(all)),
        FunctionCall(function, all) => call(&function.to_string(), &Vec::from_iter(all)),
    };
    if own < least { format!("({written})") } else { written }
}
