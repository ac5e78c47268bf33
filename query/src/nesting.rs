//! Refuses what would overflow the stack of the parser or the engine, or stall them before any limit is checked.

use crate::QueryError;
use crate::algebra::{children, expressions, operands};
use spargebra::algebra::{Expression, GraphPattern};

/// Triple patterns, operators in a row and steps of the algebra: the engine recurses once for each.
const MOST_STEPS: usize = 2000;
/// The engine's type inference doubles with each level of these.
const MOST_NESTED_AGGREGATES: usize = 8;

#[derive(Clone, Copy, Default)]
struct Level {
    is_expression: bool,
    /// The next parenthesis opens an expression; after SELECT, all do.
    expects_expression: bool,
    selects: bool,
    /// Operators in a row, here and in the levels around.
    operators: usize,
}

/// Reads brackets and operators, skipping comments, strings, names and IRIs.
pub(crate) fn check_text(text: &str, most_depth: usize) -> Result<(), QueryError> {
    let (mut outer, mut level): (Vec<Level>, _) = (Vec::new(), Level::default());
    let (mut rest, mut after_operand) = (text.as_bytes(), false);
    while let [first, ..] = *rest {
        let mut length = 1;
        match first {
            b'#' => length = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len()),
            b'"' | b'\'' => length = string_length(rest),
            b'<' if !(level.is_expression && after_operand) => length = iri_length(rest),
            b'(' | b'[' | b'{' => {
                let is_expression = first == b'(' && (level.is_expression || level.expects_expression || level.selects);
                outer.push(Level { expects_expression: false, ..level });
                level = Level { is_expression, operators: level.operators, ..Level::default() };
            }
            b')' | b']' | b'}' => level = outer.pop().unwrap_or_default(),
            b'/' | b'|' | b'^' => level.operators += 1,
            b'+' | b'-' | b'*' | b'&' | b'!' if level.is_expression => level.operators += 1,
            b',' | b';' | b'.' if first != b'.' || !level.is_expression => {
                level.operators = outer.last().map_or(0, |around| around.operators)
            }
            _ if is_name_byte(first) => {
                length = name_length(rest);
                let name = rest[..length].to_ascii_lowercase();
                let has = |keyword: &[u8]| {
                    !b"?$".contains(&first)
                        && name
                            .split(|&byte| byte == b':')
                            .take(1)
                            .any(|word| word.starts_with(keyword) || word.ends_with(keyword))
                };
                level.expects_expression |= has(b"filter") || has(b"bind");
                level.selects |= !name.contains(&b':') && [&b"select"[..], b"by", b"having"].into_iter().any(has);
            }
            _ => {}
        }
        if rest.starts_with(b"^^") {
            (length, level.operators) = (2, level.operators - 1);
        }
        if !first.is_ascii_whitespace() && first != b'#' {
            after_operand = length > 1 && first != b'^' || is_name_byte(first) || b")}".contains(&first);
        }
        if outer.len() > most_depth {
            return Err(QueryError::TooLarge(format!(
                "the query nests brackets more than {most_depth} deep (--max-query-depth)"
            )));
        }
        if level.operators > MOST_STEPS {
            return Err(too_many_steps());
        }
        rest = &rest[length.min(rest.len())..];
    }
    Ok(())
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte >= 0x80 || b"_:?$%\\".contains(&byte)
}

fn name_length(text: &[u8]) -> usize {
    let mut length = 0;
    while let Some(&byte) = text.get(length).filter(|&&byte| is_name_byte(byte)) {
        length += if byte == b'\\' { 2 } else { 1 };
    }
    length.min(text.len())
}

fn string_length(text: &[u8]) -> usize {
    let quote = if text.starts_with(&[text[0]; 3]) { &text[..3] } else { &text[..1] };
    let mut length = quote.len();
    while length < text.len() && !text[length..].starts_with(quote) {
        length += if text[length] == b'\\' { 2 } else { 1 };
    }
    length + quote.len()
}

fn iri_length(text: &[u8]) -> usize {
    text.iter().position(|&byte| byte == b'>').map_or(text.len(), |end| end + 1)
}

fn too_many_steps() -> QueryError {
    QueryError::TooLarge(format!(
        "the query has more than {MOST_STEPS} patterns or operators in a row: use VALUES or IN for long lists"
    ))
}

enum Node<'a> {
    Pattern(&'a GraphPattern),
    Expression(&'a Expression),
}

/// Does not recurse, since the depth is what it is there to check.
pub(crate) fn check_algebra(pattern: &GraphPattern) -> Result<(), QueryError> {
    let (mut pending, mut steps) = (vec![(Node::Pattern(pattern), 0)], 0);
    while let Some((node, mut aggregates)) = pending.pop() {
        match node {
            Node::Pattern(pattern) => {
                match pattern {
                    GraphPattern::Bgp { patterns } => steps += patterns.len().max(1),
                    GraphPattern::Join { .. } | GraphPattern::Union { .. } => {}
                    GraphPattern::Service { inner, .. } => pending.push((Node::Pattern(inner), aggregates)),
                    GraphPattern::Group { .. } => aggregates += 1,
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
            return Err(too_many_steps());
        }
        if aggregates > MOST_NESTED_AGGREGATES {
            return Err(QueryError::TooLarge(format!(
                "the query nests more than {MOST_NESTED_AGGREGATES} aggregating subqueries"
            )));
        }
    }
    Ok(())
}
