//! The classes and properties that a query asks for.

use crate::Shortcut;
use crate::syntax::algebra::{children, expressions, operands};
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

/// More are not looked up.
const MOST_MENTIONS: usize = 100;

#[derive(Clone, PartialEq)]
pub(super) enum Role {
    /// With the literal that it is to have, if it is to have one.
    Property(Option<Literal>),
    /// After `a`
    Class,
    /// After `rdfs:subClassOf`, or in a list of classes
    Superclass,
    /// After `sbim:isA`
    AnyClass,
}

#[derive(PartialEq)]
pub(super) struct Mention {
    pub(super) term: NamedNode,
    pub(super) role: Role,
    pub(super) graph: Option<NamedNodePattern>,
    /// Without it the pattern has no solution.
    pub(super) is_needed: bool,
}

#[derive(Clone, Copy)]
struct Place<'p> {
    graph: Option<&'p NamedNodePattern>,
    is_needed: bool,
}

impl Place<'_> {
    fn optional(self) -> Self {
        Self { is_needed: false, ..self }
    }
}

#[derive(Default)]
struct Found<'p> {
    mentions: Vec<Mention>,
    /// The variables that stand for classes.
    classes: Vec<(&'p Variable, Place<'p>)>,
    /// What `VALUES` gives each variable.
    listed: Vec<(&'p Variable, &'p NamedNode)>,
}

pub(super) fn of(pattern: &GraphPattern) -> Vec<Mention> {
    let mut found = Found::default();
    found.pattern(pattern, Place { graph: None, is_needed: true });
    for (variable, term) in std::mem::take(&mut found.listed) {
        if let Some(&(_, place)) = found.classes.iter().find(|(class, _)| *class == variable) {
            found.add(term, Role::Superclass, place.optional());
        }
    }
    found.mentions
}

impl<'p> Found<'p> {
    fn add(&mut self, term: &NamedNode, role: Role, Place { graph, is_needed }: Place<'_>) {
        let mention = Mention { term: term.clone(), role, graph: graph.cloned(), is_needed };
        if self.mentions.len() < MOST_MENTIONS && !self.mentions.contains(&mention) {
            self.mentions.push(mention);
        }
    }

    fn pattern(&mut self, pattern: &'p GraphPattern, place: Place<'p>) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    if let NamedNodePattern::NamedNode(predicate) = &triple.predicate {
                        self.step(predicate, &triple.object, place);
                    }
                }
            }
            // The parser takes `a/rdfs:subClassOf*` apart at a blank node.
            GraphPattern::Path {
                subject: TermPattern::BlankNode(_),
                path: Path::ZeroOrMore(step),
                object: TermPattern::NamedNode(class),
            } if **step == Path::NamedNode(rdfs::SUB_CLASS_OF.into()) => {
                self.add(class, Role::Superclass, place);
            }
            GraphPattern::Path { path, object, .. } => self.path(path, Some(object), place),
            GraphPattern::Graph { name, inner } => self.pattern(inner, Place { graph: Some(name), ..place }),
            GraphPattern::LeftJoin { left, right, .. } | GraphPattern::Minus { left, right } => {
                self.pattern(left, place);
                self.pattern(right, place.optional());
            }
            GraphPattern::Union { left, right } => {
                [left, right].into_iter().for_each(|branch| self.pattern(branch, place.optional()));
            }
            GraphPattern::Values { variables, bindings } => {
                let cells = bindings.iter().flat_map(|row| variables.iter().zip(row));
                let named = cells.filter_map(|(variable, cell)| match cell {
                    Some(GroundTerm::NamedNode(term)) => Some((variable, term)),
                    _ => None,
                });
                self.listed.extend(named.take(MOST_MENTIONS));
            }
            _ => children(pattern).into_iter().for_each(|child| self.pattern(child, place)),
        }
        let mut pending = expressions(pattern);
        while let Some(expression) = pending.pop() {
            if let Expression::Exists(inner) = expression {
                self.pattern(inner, place.optional());
            }
            pending.extend(operands(expression));
        }
    }

    fn step(&mut self, predicate: &NamedNode, object: &'p TermPattern, place: Place<'p>) {
        let role = if *predicate == rdf::TYPE { Role::Class } else { Role::Superclass };
        match object {
            TermPattern::NamedNode(class) if Shortcut::of_property(predicate.as_str()) == Some(Shortcut::IsA) => {
                self.add(class, Role::AnyClass, place);
            }
            _ if ![rdf::TYPE, rdfs::SUB_CLASS_OF].contains(&predicate.as_ref()) => {
                let value = if let TermPattern::Literal(value) = object { Some(value.clone()) } else { None };
                self.add(predicate, Role::Property(value), place);
            }
            // The schemas have classes without instances, and a query may be about them.
            TermPattern::NamedNode(class) if role == Role::Superclass => self.add(class, role, place.optional()),
            TermPattern::NamedNode(class) => self.add(class, role, place),
            TermPattern::Variable(variable) => self.classes.push((variable, place)),
            _ => {}
        }
    }

    /// `end` is what the path leads to, if it is the last of a sequence.
    fn path(&mut self, path: &Path, end: Option<&'p TermPattern>, place: Place<'p>) {
        match (path, end) {
            (Path::NamedNode(predicate), Some(end)) => self.step(predicate, end, place),
            (Path::NamedNode(predicate), None) => self.add(predicate, Role::Property(None), place),
            (Path::Sequence(first, last), _) => {
                self.path(first, None, place);
                self.path(last, end, place);
            }
            (Path::Alternative(a, b), _) => [a, b].into_iter().for_each(|it| self.path(it, end, place.optional())),
            (Path::Reverse(step), _) => self.path(step, None, place),
            (Path::OneOrMore(step), _) => self.path(step, end, place),
            (Path::ZeroOrMore(step) | Path::ZeroOrOne(step), _) => self.path(step, end, place.optional()),
            (Path::NegatedPropertySet(_), _) => {}
        }
    }
}
