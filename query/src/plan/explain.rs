//! A plan as text: one line for each step, in the order in which they run.

use super::estimate::Estimator;
use super::patterns::scope;
use crate::graph::domain::Scope;
use crate::graph::graphs::Graphs;
use crate::rewrite::operator::{Operator, Operators};
use crate::rewrite::walk::Repeats;
use crate::syntax::algebra::{children, expressions, is_unit, operands, operands_mut};
use oxrdf::Variable;
use purlin_ontology::vocab::PREFIXES;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TriplePattern};

pub(crate) fn explain(pattern: &GraphPattern, operators: &Operators, graphs: &Graphs<'_>) -> String {
    let values = &Default::default();
    let mut writer =
        Writer { estimator: Estimator { graphs, operators, values }, text: String::new(), arguments: Vec::new() };
    writer.pattern(pattern, 0, None);
    writer.text
}

struct Writer<'a, 'q> {
    estimator: Estimator<'a, 'q>,
    text: String,
    /// Those of the probe that comes next.
    arguments: Vec<String>,
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

impl Writer<'_, '_> {
    fn line(&mut self, depth: usize, line: &str) {
        self.text.push_str(&"  ".repeat(depth));
        let mut rest = line;
        while let Some((before, iri, after)) = split_iri(rest) {
            let short = self.shorten(iri);
            self.text.extend([before, &short]);
            rest = after;
        }
        self.text.extend([rest, "\n"]);
    }

    fn shorten(&self, iri: &str) -> String {
        let operators = self.estimator.operators;
        match operators.index_of(iri).map(|index| &operators.0[index]) {
            Some(Operator::SubClassOf) => "rdfs:subClassOf".to_owned(),
            Some(Operator::SameClass) => "same-class".to_owned(),
            Some(
                Operator::Shortcut(property)
                | Operator::EmptyFloor(property)
                | Operator::Related { property, .. }
                | Operator::Topological { property, .. },
            ) => self.shorten(property.as_str()),
            _ => {
                let prefixed = PREFIXES
                    .iter()
                    .find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)));
                prefixed.unwrap_or_else(|| format!("<{iri}>"))
            }
        }
    }

    fn block(&mut self, depth: usize, title: &str, pattern: &GraphPattern) {
        self.line(depth, title);
        self.pattern(pattern, depth + 1, None);
    }

    fn pattern(&mut self, pattern: &GraphPattern, depth: usize, graph: Option<&NamedNodePattern>) {
        use GraphPattern::*;
        let in_graph = graph.map(|name| format!(" in {name}")).unwrap_or_default();
        let title = match pattern {
            Bgp { patterns } => return patterns.iter().for_each(|triple| self.triple(triple, depth, graph, &in_graph)),
            Graph { name, inner } if is_unit(inner) => return self.line(depth, &format!("graph {name}")),
            Graph { name, inner } => return self.pattern(inner, depth, Some(name)),
            Lateral { left, right } => {
                return [left, right].into_iter().for_each(|side| self.pattern(side, depth, None));
            }
            Union { left, right } => {
                return [("either", left), ("or", right)]
                    .into_iter()
                    .for_each(|(title, side)| self.block(depth, title, side));
            }
            Join { left, right } => {
                return [("join", left), ("with", right)]
                    .into_iter()
                    .for_each(|(title, side)| self.block(depth, title, side));
            }
            LeftJoin { left, right, .. } | Minus { left, right } => {
                self.pattern(left, depth, None);
                let title = if matches!(pattern, Minus { .. }) {
                    "minus"
                } else if is_unit(left) {
                    "optional, for each row"
                } else {
                    "optional, by hash"
                };
                self.block(depth, title, right);
                return expressions(pattern)
                    .into_iter()
                    .for_each(|filter| self.expression(depth + 1, "filter", filter));
            }
            Filter { expr, inner } => {
                self.pattern(inner, depth, None);
                return self.expression(depth, "filter", expr);
            }
            Extend { inner, variable, expression } => {
                self.pattern(inner, depth, None);
                return self.expression(depth, &format!("bind {variable} to"), expression);
            }
            Path { subject, path, object } => format!("path {subject} {path} {object}{in_graph}"),
            Values { variables, bindings } => format!("values {}  [{} rows]", list(variables), bindings.len()),
            Service { name, .. } => format!("service {name}"),
            OrderBy { expression, .. } => format!("order by {}", list(expression)),
            Project { variables, .. } => format!("project {}", list(variables)),
            Distinct { .. } | Reduced { .. } => "distinct".to_owned(),
            Slice { start, length, .. } => {
                format!("offset {start}{}", length.map(|length| format!(" limit {length}")).unwrap_or_default())
            }
            Group { variables, aggregates, .. } => {
                format!("group {} for {}", list(variables), list(aggregates.iter().map(|(_, aggregate)| aggregate)))
            }
        };
        children(pattern).into_iter().for_each(|child| self.pattern(child, depth, None));
        self.line(depth, &title);
    }

    fn triple(&mut self, triple: &TriplePattern, depth: usize, graph: Option<&NamedNodePattern>, in_graph: &str) {
        let operator = match &triple.predicate {
            NamedNodePattern::NamedNode(predicate) => self.estimator.operators.get(predicate),
            NamedNodePattern::Variable(_) => None,
        };
        let line = match operator {
            Some(Operator::Tick | Operator::Output { .. } | Operator::BeginNearest(_)) => return,
            Some(Operator::Walk(walk)) => {
                self.arguments.clear();
                walk.patterns.iter().for_each(|pattern| self.pattern(pattern, depth, None));
                match walk.repeats {
                    Repeats::Kept => return,
                    Repeats::Reduced => "leave out repeats".to_owned(),
                    Repeats::Counted => "count, without making rows".to_owned(),
                }
            }
            Some(Operator::Argument) => return self.arguments.push(triple.object.to_string()),
            Some(Operator::Probe { tests, .. }) => {
                let mut given = std::mem::take(&mut self.arguments).into_iter();
                let source = given.next().unwrap_or_default();
                let calls = tests.iter().map(|test| {
                    let mut arguments = vec![source.clone()];
                    arguments.insert(usize::from(!test.condition.is_swapped), triple.object.to_string());
                    arguments.extend(test.parameter.and_then(|_| given.next()));
                    format!("spatial:{}({})", test.condition.predicate.name(), arguments.join(", "))
                });
                format!("R-tree probe for {}: {}", triple.object, Vec::from_iter(calls).join(" or "))
            }
            Some(Operator::Nearest { .. }) => {
                let source = std::mem::take(&mut self.arguments).into_iter().next().unwrap_or_default();
                format!("R-tree search for {}, nearest to {source} first", triple.object)
            }
            Some(Operator::ReportNearest { .. }) => {
                self.arguments.clear();
                format!("end that search where nothing nearer than {} can come", triple.object)
            }
            Some(Operator::Equal { .. }) => {
                format!(
                    "look-up of {} by its equality to {}",
                    triple.object,
                    std::mem::take(&mut self.arguments).concat()
                )
            }
            Some(Operator::Related { .. }) => format!("R-tree probe: {triple}{in_graph}"),
            _ => {
                let alone = GraphPattern::Bgp { patterns: vec![triple.clone()] };
                let rows = self.estimator.pattern(&alone, &graph.map_or(Scope::Default, scope)).rows;
                format!("index look-up {triple}{in_graph}  [{rows} triples]")
            }
        };
        self.line(depth, &line);
    }

    fn expression(&mut self, depth: usize, title: &str, expression: &Expression) {
        fn without_patterns(expression: &mut Expression) {
            match expression {
                Expression::Exists(_) => *expression = Variable::new_unchecked("exists").into(),
                _ => operands_mut(expression).into_iter().for_each(without_patterns),
            }
        }
        let mut shown = expression.clone();
        without_patterns(&mut shown);
        self.line(depth, &format!("{title} {shown}"));
        let mut pending = vec![expression];
        while let Some(part) = pending.pop() {
            if let Expression::Exists(pattern) = part {
                self.block(depth + 1, "?exists, for each row", pattern);
            }
            pending.extend(operands(part).into_iter().rev());
        }
    }
}

/// The text before the first IRI, the IRI, and the text after it.
fn split_iri(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices('<').find_map(|(start, _)| {
        let (iri, after) = text[start + 1..].split_once('>').filter(|(iri, _)| !iri.contains(' '))?;
        Some((&text[..start], iri, after))
    })
}
