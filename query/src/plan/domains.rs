//! Reads from a pattern which values a variable can take.

use super::Planner;
use super::patterns::{OpenTriple, constant, open_triple, scope, variable_of};
use super::survey::{is_class_closure, subclasses};
use crate::graph::domain::{Guard, Scope};
use crate::rewrite::operator::Operator;
use crate::syntax::algebra::children;
use oxrdf::vocab::rdf;
use oxrdf::{TermRef, Variable};
use purlin_store::KeyBuf;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern};

pub(super) fn all(guards: impl IntoIterator<Item = Guard>) -> Option<Guard> {
    let mut guards = Vec::from_iter(guards);
    if guards.len() > 1 { Some(Guard::All(guards)) } else { guards.pop() }
}

impl Planner<'_, '_> {
    /// What each of a group's items, and its classes, say of the variable.
    pub(super) fn guards(&self, items: &[GraphPattern], variable: &Variable) -> impl Iterator<Item = Guard> {
        let own = items.iter().filter_map(|item| self.guard(item, variable, &Scope::Default));
        own.chain(self.class_guard(items, variable))
    }

    /// `None` if nothing is known, or if a solution may leave the variable unbound.
    pub(super) fn guard(&self, pattern: &GraphPattern, variable: &Variable, within: &Scope) -> Option<Guard> {
        use GraphPattern::*;
        let of = |pattern| self.guard(pattern, variable, within);
        let is_it = |term: &TermPattern| variable_of(term) == Some(variable);
        match pattern {
            Bgp { patterns } => all(patterns.iter().filter_map(|triple| {
                let position = [(0, &triple.subject), (2, &triple.object)].into_iter().find(|(_, term)| is_it(term))?.0;
                let mut pattern = [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(constant);
                let mut shortcut = None;
                if let NamedNodePattern::NamedNode(iri) = &triple.predicate
                    && let Some(operator) = self.operators.get(iri)
                {
                    let Operator::Shortcut(property) = operator else { return None };
                    pattern[1] = Some(TermRef::from(property).into());
                    shortcut = Some(property.clone());
                }
                Some(Guard::Triple { graph: within.clone(), pattern, shortcut, position })
            })),
            Path { subject, path, .. } if is_it(subject) => self.path_end(path, 0, within),
            Path { object, path, .. } if is_it(object) => self.path_end(path, 2, within),
            Graph { name: NamedNodePattern::Variable(name), .. } if self.survey.computed.contains(name) => None,
            Graph { name, inner } => self.guard(inner, variable, &scope(name)),
            Values { variables, bindings } => {
                let column = variables.iter().position(|name| name == variable)?;
                let values =
                    bindings.iter().map(|row| Some(KeyBuf::from(oxrdf::Term::from(row[column].clone()?).as_ref())));
                values.collect::<Option<_>>().map(Guard::Values)
            }
            Join { left, right } => all([of(left), of(right)].into_iter().flatten()),
            Union { left, right } => Some(Guard::Any(vec![of(left)?, of(right)?])),
            Project { inner, variables } | Group { inner, variables, .. } => {
                of(inner).filter(|_| variables.contains(variable))
            }
            _ => of(children(pattern).first()?),
        }
    }

    /// The instances of the classes that `?variable a/rdfs:subClassOf* Root` or a list allows, in the default graph.
    pub(super) fn class_guard(&self, items: &[GraphPattern], variable: &Variable) -> Option<Guard> {
        let typed = items.iter().filter_map(open_triple).filter(|OpenTriple { within, predicate, ends }| {
            matches!(within, Scope::Default) && **predicate == rdf::TYPE && ends[0] == variable
        });
        let graph = self.graphs.get(None)?;
        let classes_of = |class: &Variable| {
            items.iter().find_map(|item| match item {
                GraphPattern::Path { subject, path, object } if variable_of(subject) == Some(class) => {
                    let root = constant(object).filter(|_| is_class_closure(path, self.operators))?;
                    let views = [self.graphs.classes(graph), self.graphs.triples(graph)];
                    Some(Vec::from_iter(subclasses(root, &views, self.graphs)))
                }
                GraphPattern::Values { .. } => match self.guard(item, class, &Scope::Default)? {
                    Guard::Values(listed) => Some(Vec::from_iter(listed)),
                    _ => None,
                },
                _ => None,
            })
        };
        let classes = typed.filter_map(|OpenTriple { ends: [_, class], .. }| classes_of(class)).next()?;
        let instances = classes.into_iter().map(|class| {
            let pattern = [None, Some(TermRef::from(rdf::TYPE).into()), Some(class)];
            Guard::Triple { graph: Scope::Default, pattern, shortcut: None, position: 0 }
        });
        Some(Guard::Any(instances.filter(|guard| guard.count(self.graphs) > 0).collect()))
    }

    /// The terms at which the path can start (`position` 0) or end (2).
    fn path_end(&self, path: &Path, position: usize, within: &Scope) -> Option<Guard> {
        match path {
            Path::NamedNode(iri) => {
                let shortcut = match self.operators.get(iri) {
                    None => None,
                    Some(Operator::Shortcut(property)) => Some(property.clone()),
                    Some(_) => return None,
                };
                let pattern = [None, Some(TermRef::from(shortcut.as_ref().unwrap_or(iri)).into()), None];
                Some(Guard::Triple { graph: within.clone(), pattern, shortcut, position })
            }
            Path::Reverse(step) => self.path_end(step, 2 - position, within),
            Path::Sequence(first, last) => self.path_end(if position == 0 { first } else { last }, position, within),
            Path::Alternative(a, b) => {
                Some(Guard::Any(vec![self.path_end(a, position, within)?, self.path_end(b, position, within)?]))
            }
            Path::OneOrMore(step) => self.path_end(step, position, within),
            _ => None,
        }
    }
}
