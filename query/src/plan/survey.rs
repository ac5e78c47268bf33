//! Facts about a whole query, gathered before it is planned.

use super::patterns::{constant, variable_of};
use crate::graph::graphs::Graphs;
use crate::graph::term::Term;
use crate::graph::view::View;
use crate::limits::budget::OrAbort;
use crate::rewrite::operator::{Operator, Operators};
use crate::syntax::algebra::{Variables, children, expressions, in_scope, mentioned_in, operands};
use oxrdf::Variable;
use oxrdf::vocab::rdfs;
use purlin_ontology::vocab::SPATIAL;
use purlin_store::KeyBuf;
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::NamedNodePattern;

#[derive(Default)]
pub(super) struct Survey {
    /// Operands of spatial functions and properties: the variables that are worth a guard.
    pub(super) spatial: Variables,
    /// Bound by something other than GRAPH. As a graph's name, such a variable may hold `<model?profile=P>`,
    /// which GRAPH does not list by itself.
    pub(super) computed: Variables,
    /// The variables that follow GRAPH or SERVICE.
    pub(super) graph_names: Variables,
    /// In how many patterns, expressions and lists each variable is written.
    pub(super) mentions: FxHashMap<Variable, usize>,
    /// Something reads whole solutions, and so every variable.
    pub(super) shows_all_variables: bool,
    /// What VALUES or `rdfs:subClassOf*` let a variable be. Only estimates rely on this.
    pub(super) values: FxHashMap<Variable, Vec<KeyBuf>>,
}

impl Survey {
    pub(super) fn of(pattern: &GraphPattern, operators: &Operators, graphs: &Graphs<'_>) -> Self {
        let mut top = pattern;
        while let GraphPattern::Slice { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner } = top
        {
            top = inner;
        }
        let mut survey = Self { shows_all_variables: !matches!(top, GraphPattern::Project { .. }), ..Self::default() };
        survey.visit(pattern, operators, graphs);
        survey
    }

    fn mention(&mut self, variables: Variables) {
        variables.into_iter().for_each(|variable| *self.mentions.entry(variable).or_default() += 1);
    }

    fn visit(&mut self, pattern: &GraphPattern, operators: &Operators, graphs: &Graphs<'_>) {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } => {
                for triple in patterns {
                    self.mention(in_scope(&Bgp { patterns: vec![triple.clone()] }));
                    self.computed.extend(variable_of(&triple.object).cloned());
                    if let NamedNodePattern::NamedNode(predicate) = &triple.predicate
                        && let Some(Operator::Related { .. }) = operators.get(predicate)
                    {
                        self.spatial
                            .extend([&triple.subject, &triple.object].into_iter().filter_map(variable_of).cloned());
                    }
                }
            }
            Path { subject, path, object } => {
                if let (Some(class), Some(root), true) =
                    (variable_of(subject), constant(object), is_class_closure(path, operators))
                {
                    self.values.insert(
                        class.clone(),
                        subclasses(root, &Vec::from_iter(graphs.get(None).map(|graph| graphs.classes(graph))), graphs),
                    );
                }
            }
            Values { variables, bindings } => {
                self.computed.extend(variables.iter().cloned());
                for (column, variable) in variables.iter().enumerate() {
                    let values = bindings.iter().filter_map(|row| row[column].clone());
                    self.values.insert(
                        variable.clone(),
                        values.map(|value| oxrdf::Term::from(value).as_ref().into()).collect(),
                    );
                }
            }
            Extend { variable, .. } => {
                self.computed.insert(variable.clone());
                self.mention(Variables::from_iter([variable.clone()]));
            }
            Graph { name: NamedNodePattern::Variable(name), .. }
            | Service { name: NamedNodePattern::Variable(name), .. } => {
                self.graph_names.insert(name.clone());
                self.mention(Variables::from_iter([name.clone()]));
            }
            Group { aggregates, .. } => {
                self.shows_all_variables |= aggregates
                    .iter()
                    .any(|(_, aggregate)| matches!(aggregate, AggregateExpression::CountSolutions { distinct: true }));
            }
            _ => {}
        }
        if matches!(pattern, Path { .. } | Values { .. } | Service { .. } | Project { .. } | Group { .. }) {
            self.mention(in_scope(pattern));
        }
        children(pattern).into_iter().for_each(|child| self.visit(child, operators, graphs));
        let mut pending = expressions(pattern);
        while let Some(expression) = pending.pop() {
            match expression {
                Expression::Exists(pattern) => self.visit(pattern, operators, graphs),
                Expression::Variable(_) | Expression::Bound(_) => self.mention(mentioned_in(expression)),
                Expression::FunctionCall(Function::Custom(iri), _) if iri.as_str().starts_with(SPATIAL) => {
                    self.spatial.extend(mentioned_in(expression));
                }
                _ => {}
            }
            pending.extend(operands(expression));
        }
    }
}

/// Whether this is what `normalise` makes of `rdfs:subClassOf*`.
pub(super) fn is_class_closure(path: &Path, operators: &Operators) -> bool {
    let Path::Alternative(longer, empty) = path else { return false };
    let is_one_step =
        |step: &Path| matches!(step, Path::NamedNode(iri) if matches!(operators.get(iri), Some(Operator::SubClassOf)));
    matches!(&**longer, Path::OneOrMore(step) if is_one_step(step)) && is_same_class(empty, operators)
}

/// Whether this is what `normalise` makes of no steps of `rdfs:subClassOf`.
pub(super) fn is_same_class(path: &Path, operators: &Operators) -> bool {
    matches!(path, Path::Alternative(same, _)
        if matches!(&**same, Path::NamedNode(iri) if matches!(operators.get(iri), Some(Operator::SameClass))))
}

/// By the triples of these views, with `root` itself.
pub(super) fn subclasses(root: KeyBuf, views: &[&View<'_>], graphs: &Graphs<'_>) -> Vec<KeyBuf> {
    let mut found = vec![Term::owned(root.clone())];
    let predicate = Term::iri(rdfs::SUB_CLASS_OF.as_str());
    let mut seen = FxHashSet::from_iter([root]);
    let mut next = 0;
    while let Some(class) = found.get(next).cloned() {
        graphs.budget().check().or_abort();
        let below = views.iter().flat_map(|view| view.matches([None, Some(&predicate), Some(&class)]));
        found.extend(below.map(|[subclass, ..]| subclass).filter(|subclass| seen.insert(subclass.key().into())));
        next += 1;
    }
    found.iter().map(|class| class.key().into()).collect()
}
