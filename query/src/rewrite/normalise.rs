//! Gives a query Purlin's meaning, whether or not it is planned afterwards.
//!
//! After this there are no blank nodes, `GRAPH` wraps only single patterns, and computed predicates are operators.

use super::absent_ends::add_empty_paths;
use super::old_namespaces::modernise;
use super::operator::{Operator, Operators};
use crate::geosparql::Relation;
use crate::graph::graphs::Graphs;
use crate::spatial::{self, JoinCondition};
use crate::syntax::algebra::{self, FreshVariables, each_below, in_scope, join, lateral, mentioned, take, unit};
use crate::{QueryError, Shortcut, xpath};
use oxrdf::vocab::rdfs;
use oxrdf::{BlankNode, NamedNode, Variable};
use purlin_ontology::vocab;
use rustc_hash::FxHashMap;
use spargebra::algebra::AggregateFunction::GroupConcat;
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern};

pub(crate) fn normalise(
    pattern: &mut GraphPattern,
    graphs: &Graphs<'_>,
    operators: &mut Operators,
    fresh: &mut FreshVariables,
) -> Result<(), QueryError> {
    modernise(pattern, graphs, fresh);
    add_empty_paths(pattern, None, graphs);
    let mut pass = Pass { operators, fresh, blank_nodes: FxHashMap::default(), error: None };
    pass.pattern(pattern);
    pass.error.map_or(Ok(()), Err)
}

struct Pass<'a> {
    operators: &'a mut Operators,
    fresh: &'a mut FreshVariables,
    blank_nodes: FxHashMap<BlankNode, Variable>,
    error: Option<QueryError>,
}

impl Pass<'_> {
    fn pattern(&mut self, pattern: &mut GraphPattern) {
        each_below(pattern, &mut |below| self.pattern(below));
        algebra::expressions_mut(pattern).into_iter().for_each(|expression| self.expression(expression));
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    self.term(&mut triple.subject);
                    self.term(&mut triple.object);
                    if let NamedNodePattern::NamedNode(predicate) = &mut triple.predicate {
                        let ends = [&triple.subject, &triple.object];
                        self.predicate(predicate, ends.map(|end| matches!(end, TermPattern::Literal(_))));
                    }
                }
            }
            GraphPattern::Path { subject, path, object } => {
                self.term(subject);
                self.term(object);
                self.path(path);
            }
            // With no variable in common it removes nothing, and GRAPH must not give it one.
            GraphPattern::Minus { left, right } if in_scope(left).is_disjoint(&in_scope(right)) => {
                *pattern = take(left)
            }
            // The engine would keep a shared language tag, and give nothing for numbers or IRIs.
            GraphPattern::Group { aggregates, .. } => {
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { name: GroupConcat { .. }, expr, .. } = aggregate {
                        *expr = Expression::FunctionCall(Function::Str, vec![expr.clone()]);
                    }
                }
            }
            GraphPattern::Graph { name, inner } => *pattern = self.graph(name.clone(), take(inner)),
            _ => {}
        }
    }

    fn term(&mut self, term: &mut TermPattern) {
        if let TermPattern::BlankNode(node) = term {
            *term = self.blank_nodes.entry(node.clone()).or_insert_with(|| self.fresh.next()).clone().into();
        }
    }

    /// Whether it is `rdfs:subClassOf`.
    fn predicate(&mut self, predicate: &mut NamedNode, is_literal: [bool; 2]) -> bool {
        let is_sub_class_of = *predicate == rdfs::SUB_CLASS_OF;
        if is_sub_class_of {
            *predicate = self.operators.add(Operator::SubClassOf);
        } else if Shortcut::of_property(predicate.as_str()).is_some() {
            *predicate = self.operators.add(Operator::Shortcut(predicate.clone()));
        } else if let Some(condition) = JoinCondition::of_property(predicate.as_str()) {
            let property = predicate.clone();
            *predicate = self.operators.add(Operator::Related {
                property,
                condition,
                subjects: None,
                objects: None,
                is_literal,
            });
        } else if predicate.as_str().strip_prefix(vocab::SPATIAL) == Some(spatial::EMPTY_FLOOR) {
            *predicate = self.operators.add(Operator::EmptyFloor(predicate.clone()));
        } else if let Some(relation) = predicate.as_str().strip_prefix(vocab::GEO).and_then(Relation::named) {
            *predicate = self.operators.add(Operator::Topological { property: predicate.clone(), relation });
        }
        is_sub_class_of
    }

    /// Whether it walks `rdfs:subClassOf`.
    fn path(&mut self, path: &mut Path) -> bool {
        let walks_classes = match path {
            Path::NamedNode(predicate) => self.predicate(predicate, [false; 2]),
            Path::Sequence(a, b) | Path::Alternative(a, b) => self.path(a) | self.path(b),
            Path::Reverse(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) | Path::ZeroOrOne(a) => self.path(a),
            Path::NegatedPropertySet(_) => false,
        };
        // The engine starts such a path only at a term of the graph, which a class with no instance is not.
        let longer = match path {
            Path::ZeroOrMore(step) if walks_classes => Path::OneOrMore(step.clone()),
            Path::ZeroOrOne(step) if walks_classes => (**step).clone(),
            _ => return walks_classes,
        };
        let same = Box::new(Path::NamedNode(self.operators.add(Operator::SameClass)));
        let empty = Path::Alternative(same.clone(), Box::new(Path::ZeroOrOne(same)));
        *path = Path::Alternative(Box::new(longer), Box::new(empty));
        true
    }

    fn expression(&mut self, expression: &mut Expression) {
        algebra::operands_mut(expression).into_iter().for_each(|operand| self.expression(operand));
        xpath::use_built_in(expression);
        if let Expression::FunctionCall(Function::Custom(name), arguments) = expression
            && let Err(error) = spatial::check_call(name.as_str(), arguments.len())
        {
            self.error = Some(error);
        }
    }

    fn graph(&mut self, name: NamedNodePattern, mut inner: GraphPattern) -> GraphPattern {
        let exists = |name: NamedNodePattern| GraphPattern::Graph { name, inner: Box::new(unit()) };
        let is_shadowed = matches!(&name, NamedNodePattern::Variable(variable) if mentioned(&inner).contains(variable));
        if !is_shadowed && !has_subquery(&mut inner) {
            push_graph(&mut inner, &name);
            return inner;
        }
        let NamedNodePattern::Variable(variable) = name else {
            push_graph(&mut inner, &name);
            return join(exists(name), inner);
        };
        // The pattern is evaluated in each graph in turn, and does not see the graph's variable.
        let graph = self.fresh.next();
        push_graph(&mut inner, &graph.clone().into());
        let each = lateral(exists(graph.clone().into()), inner);
        let is_free = Expression::Not(Box::new(Expression::Bound(variable.clone())));
        let agrees = Expression::SameTerm(Box::new(variable.clone().into()), Box::new(graph.clone().into()));
        let agreeing = algebra::filter(each, Expression::Or(Box::new(is_free), Box::new(agrees)));
        algebra::extend(agreeing, variable, graph.into())
    }
}

fn has_subquery(pattern: &mut GraphPattern) -> bool {
    let mut found = matches!(pattern, GraphPattern::Project { .. });
    each_below(pattern, &mut |below| found = found || has_subquery(below));
    found
}

fn push_graph(pattern: &mut GraphPattern, name: &NamedNodePattern) {
    let wrap = |inner| GraphPattern::Graph { name: name.clone(), inner: Box::new(inner) };
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => *pattern = wrap(take(pattern)),
        GraphPattern::Values { .. } | GraphPattern::Graph { .. } | GraphPattern::Service { .. } => {
            *pattern = join(wrap(unit()), take(pattern));
        }
        _ => each_below(pattern, &mut |below| push_graph(below, name)),
    }
    if let (GraphPattern::Project { variables, .. }, NamedNodePattern::Variable(graph)) = (pattern, name) {
        variables.push(graph.clone());
    }
}
