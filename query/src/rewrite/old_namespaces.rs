//! Terms of older ifcOWL namespaces. A query's are read as the current ones, which the models have. Where a user's own
//! triples have the older term, it stands for both.

use crate::graph::graphs::Graphs;
use crate::syntax::algebra::{FreshVariables, each_below, expressions_mut, join, operands_mut, take};
use oxrdf::NamedNode;
use purlin_ontology::vocab;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

const OLD_IFCOWL: [&str; 4] = [
    "ifcowl.openbimstandards.org/",
    "www.buildingsmart-tech.org/ifcOWL/",
    "standards.buildingsmart.org/IFC/",
    "w3id.org/ifc/IFC",
];

/// The term of that name in the current namespace of its schema, if it is of an older one.
pub(crate) fn current_term(iri: &NamedNode) -> Option<NamedNode> {
    let (namespace, local) = iri.as_str().split_once('#')?;
    let address = namespace.strip_prefix("http://").or(namespace.strip_prefix("https://"))?;
    if !OLD_IFCOWL.iter().any(|old| address.starts_with(old)) {
        return None;
    }
    let release = address.to_ascii_uppercase();
    let current =
        [("IFC2X", vocab::IFC2X3), ("IFC4X3", vocab::IFC4X3), ("IFC4_3", vocab::IFC4X3), ("IFC4", vocab::IFC4)];
    let (_, namespace) = current.iter().find(|(name, _)| release.contains(name))?;
    Some(NamedNode::new_unchecked(format!("{namespace}{local}"))).filter(|current| current != iri)
}

pub(super) fn modernise(pattern: &mut GraphPattern, graphs: &Graphs<'_>, fresh: &mut FreshVariables) {
    Pass { graphs, fresh }.pattern(pattern);
}

struct Pass<'a, 'q> {
    graphs: &'a Graphs<'q>,
    fresh: &'a mut FreshVariables,
}

impl Pass<'_, '_> {
    /// Makes the term the current one. Gives the older one, if that must match too.
    fn update(&self, iri: &mut NamedNode) -> Option<NamedNode> {
        let old = std::mem::replace(iri, current_term(iri)?);
        self.graphs.has_written(&old).then_some(old)
    }

    /// Gives a variable to stand for the term, if it has two spellings. The list gets their `VALUES`.
    fn variable_for(&mut self, iri: &mut NamedNode, lists: &mut Vec<GraphPattern>) -> Option<oxrdf::Variable> {
        let spellings = [self.update(iri)?, iri.clone()];
        let variable = self.fresh.next();
        let bindings = spellings.map(|iri| vec![Some(iri.into())]).into();
        lists.push(GraphPattern::Values { variables: vec![variable.clone()], bindings });
        Some(variable)
    }

    fn end(&mut self, term: &mut TermPattern, lists: &mut Vec<GraphPattern>) {
        if let TermPattern::NamedNode(iri) = term
            && let Some(variable) = self.variable_for(iri, lists)
        {
            *term = variable.into();
        }
    }

    fn pattern(&mut self, pattern: &mut GraphPattern) {
        each_below(pattern, &mut |below| self.pattern(below));
        expressions_mut(pattern).into_iter().for_each(|expression| self.expression(expression));
        let mut lists = Vec::new();
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    self.end(&mut triple.subject, &mut lists);
                    self.end(&mut triple.object, &mut lists);
                    if let NamedNodePattern::NamedNode(iri) = &mut triple.predicate
                        && let Some(variable) = self.variable_for(iri, &mut lists)
                    {
                        triple.predicate = variable.into();
                    }
                }
            }
            GraphPattern::Path { subject, path, object } => {
                self.end(subject, &mut lists);
                self.end(object, &mut lists);
                self.path(path);
            }
            GraphPattern::Values { bindings, .. } => {
                let mut as_written = Vec::new();
                for row in bindings.iter_mut() {
                    let written = row.clone();
                    let mut is_needed = false;
                    for cell in row {
                        if let Some(GroundTerm::NamedNode(iri)) = cell {
                            is_needed |= self.update(iri).is_some();
                        }
                    }
                    as_written.extend(is_needed.then_some(written));
                }
                bindings.extend(as_written);
            }
            _ => {}
        }
        for list in lists {
            *pattern = join(list, take(pattern));
        }
    }

    fn path(&self, path: &mut Path) {
        match path {
            Path::NamedNode(iri) => {
                if let Some(old) = self.update(iri) {
                    *path = Path::Alternative(Box::new(iri.clone().into()), Box::new(old.into()));
                }
            }
            Path::Sequence(a, b) | Path::Alternative(a, b) => [a, b].into_iter().for_each(|step| self.path(step)),
            Path::Reverse(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) | Path::ZeroOrOne(a) => self.path(a),
            Path::NegatedPropertySet(iris) => {
                let old: Vec<_> = iris.iter_mut().filter_map(|iri| self.update(iri)).collect();
                iris.extend(old);
            }
        }
    }

    fn expression(&self, expression: &mut Expression) {
        let older = |operand: &mut Expression| match operand {
            Expression::NamedNode(iri) => self.update(iri).map(Expression::from),
            _ => None,
        };
        match expression {
            Expression::In(_, choices) => {
                let old: Vec<_> = choices.iter_mut().filter_map(older).collect();
                choices.extend(old);
            }
            Expression::Equal(a, b) | Expression::SameTerm(a, b) => {
                if matches!(**a, Expression::NamedNode(_)) {
                    std::mem::swap(a, b);
                }
                if let Some(old) = older(b) {
                    self.expression(a);
                    *expression = Expression::In(a.clone(), vec![(**b).clone(), old]);
                    return;
                }
            }
            Expression::NamedNode(iri) => *iri = current_term(iri).unwrap_or_else(|| iri.clone()),
            _ => {}
        }
        // The older terms that were just added to a list stay as they are.
        match expression {
            Expression::In(first, choices) => {
                self.expression(first);
                let others = choices.iter_mut().filter(|it| !matches!(it, Expression::NamedNode(_)));
                others.for_each(|choice| self.expression(choice));
            }
            _ => operands_mut(expression).into_iter().for_each(|operand| self.expression(operand)),
        }
    }
}
