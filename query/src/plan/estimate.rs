//! How many solutions a pattern has. A triple pattern's count is exact; joins assume that values are spread evenly.

use super::Planner;
use super::patterns::{OpenTriple, constant, open_triple, scope, variable_of};
use super::survey::{is_class_closure, is_same_class};
use crate::geosparql::literal::AS_WKT;
use crate::graph::domain::Scope;
use crate::graph::graphs::Graphs;
use crate::graph::term::Term;
use crate::graph::view::View;
use crate::limits::budget::OrAbort;
use crate::rewrite::operator::{Operator, Operators};
use oxrdf::vocab::rdfs;
use oxrdf::{TermRef, Variable};
use purlin_store::KeyBuf;
use rustc_hash::FxHashMap;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

/// The share of solutions that a filter is taken to keep.
pub(super) const FILTER_SELECTIVITY: f64 = 0.25;
/// Guesses, since planning does not wait for geometry.
const PRODUCTS_PER_MODEL: f64 = 2000.0;
pub(super) const NEIGHBOURS: f64 = 4.0;
/// How many times more pairs a closure has than its step.
const CLOSURE_GROWTH: f64 = 4.0;
const PREDICATES: f64 = 100.0;
const MOST_SAMPLED: usize = 256;
const SERVICE_ROWS: f64 = 1000.0;

#[derive(Clone, Default)]
pub(super) struct Estimate {
    pub(super) rows: f64,
    /// Rows that it makes, and that DISTINCT or GROUP BY merge away.
    pub(super) discarded: f64,
    /// How many different values each variable has.
    pub(super) distinct: FxHashMap<Variable, f64>,
}

impl Estimate {
    fn join(mut self, other: Self) -> Self {
        self.rows *= other.rows;
        self.discarded += other.discarded;
        for (variable, theirs) in other.distinct {
            let ours = self
                .distinct
                .entry(variable)
                .and_modify(|ours| self.rows /= ours.max(theirs).max(1.0))
                .or_insert(theirs);
            *ours = ours.min(theirs);
        }
        self.rows = self.rows.min(1e30);
        self
    }

    /// One row for each combination of values.
    fn merged(self) -> Self {
        let rows = self.rows.min(self.distinct.values().product()).max(1.0);
        Self { rows, discarded: self.discarded + (self.rows - rows).max(0.0), ..self }
    }
}

/// Pairs of terms, and how many different terms there are at each end.
#[derive(Clone, Copy, Default)]
struct Pairs {
    count: f64,
    starts: f64,
    ends: f64,
}

impl Pairs {
    fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, starts: self.starts + other.starts, ends: self.ends + other.ends }
    }

    /// Those with the ends that are constants, by the average.
    fn with_ends(mut self, has_start: bool, has_end: bool) -> Self {
        if has_start {
            self.count /= self.starts.max(1.0);
        }
        if has_end {
            self.count /= self.ends.max(1.0);
        }
        self
    }
}

impl Planner<'_, '_> {
    pub(super) fn estimate(&self, pattern: &GraphPattern) -> Estimate {
        Estimator { graphs: self.graphs, operators: self.operators, values: &self.survey.values }
            .pattern(pattern, &Scope::Default)
    }

    /// Two things of one class are most often of the largest class, so such a join has far more rows than the
    /// average says. This gives the variable that the item shares with one like it, and its rows for each of those.
    pub(super) fn self_join<'p>(&self, item: &'p GraphPattern, items: &[GraphPattern]) -> Option<(&'p Variable, f64)> {
        let OpenTriple { within, predicate, ends } = open_triple(item)?;
        let others =
            items.iter().filter_map(open_triple).filter(|other| other.predicate == predicate && other.ends != ends);
        let end = others.filter_map(|other| (0..2).find(|&end| other.ends[end] == ends[end])).next()?;
        let predicate = KeyBuf::from(TermRef::from(predicate));
        let graphs = within.graphs(self.graphs).into_iter();
        let each = graphs.map(|graph| self.graphs.triples(graph).self_join_fan_out(predicate.as_key(), 2 * end));
        Some((ends[end], each.fold(0.0, f64::max)))
    }
}

pub(super) struct Estimator<'a, 'q> {
    pub(super) graphs: &'a Graphs<'q>,
    pub(super) operators: &'a Operators,
    pub(super) values: &'a FxHashMap<Variable, Vec<KeyBuf>>,
}

impl Estimator<'_, '_> {
    pub(super) fn pattern(&self, pattern: &GraphPattern, within: &Scope) -> Estimate {
        use GraphPattern::*;
        self.graphs.budget().check().or_abort();
        let of = |pattern| self.pattern(pattern, within);
        let one = Estimate { rows: 1.0, ..Estimate::default() };
        let mut estimate = match pattern {
            Bgp { patterns } => patterns.iter().map(|triple| self.triple(triple, within)).fold(one, Estimate::join),
            Path {
                subject: subject @ TermPattern::Variable(class),
                path,
                object: object @ TermPattern::NamedNode(_),
            } if is_class_closure(path, self.operators) => {
                let count = self.values.get(class).map_or(1, Vec::len) as f64;
                with_variables(Pairs { count, starts: count, ends: 1.0 }, subject, object)
            }
            Path { subject, path, object } => {
                let pairs = self.path(path, within).with_ends(constant(subject).is_some(), constant(object).is_some());
                with_variables(pairs, subject, object)
            }
            Graph { name, inner } => {
                let mut inner = self.pattern(inner, &scope(name));
                if let NamedNodePattern::Variable(name) = name {
                    inner.distinct.insert(name.clone(), self.graphs.names().len() as f64);
                }
                inner
            }
            Values { variables, bindings } => {
                let rows = bindings.len() as f64;
                Estimate { rows, distinct: variables.iter().map(|variable| (variable.clone(), rows)).collect(), ..one }
            }
            Join { left, right } | Lateral { left, right } => of(left).join(of(right)),
            LeftJoin { left, right, .. } => {
                let left = of(left);
                let mut both = left.clone().join(of(right));
                both.rows = both.rows.max(left.rows);
                both.distinct.extend(left.distinct);
                both
            }
            Union { left, right } => {
                let mut left = of(left);
                let right = of(right);
                left.rows += right.rows;
                right
                    .distinct
                    .into_iter()
                    .for_each(|(variable, count)| *left.distinct.entry(variable).or_default() += count);
                left
            }
            Filter { inner, .. } => {
                let inner = of(inner);
                Estimate { rows: inner.rows * FILTER_SELECTIVITY, ..inner }
            }
            Extend { inner, variable, .. } => {
                let mut inner = of(inner);
                inner.distinct.insert(variable.clone(), inner.rows);
                inner
            }
            Project { inner, variables } | Group { inner, variables, .. } => {
                let mut inner = of(inner);
                inner.distinct.retain(|variable, _| variables.contains(variable));
                if matches!(pattern, Group { .. }) { inner.merged() } else { inner }
            }
            Slice { inner, length, .. } => {
                let inner = of(inner);
                Estimate { rows: inner.rows.min(length.map_or(f64::MAX, |length| length as f64)), ..inner }
            }
            Service { .. } => Estimate { rows: SERVICE_ROWS, ..one },
            Distinct { inner } => of(inner).merged(),
            Minus { left: inner, .. } | OrderBy { inner, .. } | Reduced { inner } => of(inner),
        };
        estimate.distinct.values_mut().for_each(|count| *count = count.min(estimate.rows).max(1.0));
        estimate
    }

    fn triple(&self, TriplePattern { subject, predicate, object }: &TriplePattern, within: &Scope) -> Estimate {
        let terms = [subject.clone(), predicate.clone().into(), object.clone()];
        let pattern = terms.each_ref().map(constant);
        let operator = if let NamedNodePattern::NamedNode(iri) = predicate { self.operators.get(iri) } else { None };
        let mut estimate = with_variables(self.pairs(operator, pattern.clone(), within), subject, object);
        estimate.distinct.extend(variable_of(&terms[1]).map(|predicate| (predicate.clone(), PREDICATES)));
        // Classes and predicates differ in size by millions, so the average says little where the values are known.
        for (position, variable) in
            terms.iter().enumerate().filter_map(|(position, term)| Some((position, variable_of(term)?)))
        {
            let Some(values) = self.values.get(variable).filter(|values| operator.is_none() && !values.is_empty())
            else {
                continue;
            };
            let sample = values.iter().step_by(values.len().div_ceil(MOST_SAMPLED)).map(|value| {
                let mut pattern = pattern.clone();
                pattern[position] = Some(value.clone());
                self.pairs(None, pattern, within).count
            });
            let sampled = sample.len() as f64;
            estimate.distinct.insert(variable.clone(), estimate.rows / (sample.sum::<f64>() / sampled).max(1.0));
        }
        estimate
    }

    fn pairs(&self, operator: Option<&Operator>, pattern: [Option<KeyBuf>; 3], within: &Scope) -> Pairs {
        let mut pattern = pattern.map(|key| key.map(Term::owned));
        match operator {
            Some(Operator::SubClassOf) => pattern[1] = Some(Term::iri(rdfs::SUB_CLASS_OF.as_str())),
            Some(Operator::Shortcut(property)) => pattern[1] = Some(Term::iri(property.as_str())),
            _ => {}
        }
        let pattern = pattern.each_ref().map(Option::as_ref);
        let with_ends = |pairs: Pairs| pairs.with_ends(pattern[0].is_some(), pattern[2].is_some());
        let each = within.graphs(self.graphs).into_iter().map(|graph| {
            let count = |view: &'_ View<'_>| {
                let terms = pattern.map(|term| term.map(|term| Term::owned(term.key())));
                let counts = view.statistics(terms.each_ref().map(Option::as_ref));
                Pairs { count: counts.triples as f64, starts: counts.subjects as f64, ends: counts.objects as f64 }
            };
            match operator {
                None => count(self.graphs.triples(graph)),
                Some(Operator::SubClassOf) => count(self.graphs.classes(graph)).plus(count(self.graphs.triples(graph))),
                Some(Operator::Shortcut(property)) => count(self.graphs.with_property(graph, property)),
                Some(Operator::Related { condition, .. }) => {
                    let products = PRODUCTS_PER_MODEL * graph.models.len().max(1) as f64;
                    let partners = if condition.predicate.is_selective() { NEIGHBOURS } else { products };
                    with_ends(Pairs { count: products * partners, starts: products, ends: products })
                }
                Some(Operator::EmptyFloor(_)) => {
                    with_ends(Pairs { count: NEIGHBOURS, starts: NEIGHBOURS, ends: NEIGHBOURS })
                }
                Some(Operator::Topological { .. }) => {
                    let nodes = self.graphs.triples(graph).statistics([None, Some(&Term::iri(AS_WKT)), None]).triples;
                    let features = (2 * nodes).max(1) as f64;
                    with_ends(Pairs { count: features * features, starts: features, ends: features })
                }
                Some(_) => Pairs::default(),
            }
        });
        each.fold(Pairs::default(), Pairs::plus)
    }

    fn path(&self, path: &Path, within: &Scope) -> Pairs {
        let grown = |step: &Path| {
            let step = self.path(step, within);
            Pairs { count: step.count * CLOSURE_GROWTH, ..step }
        };
        // A path of length zero pairs every term with itself.
        let or_empty = |pairs: Pairs| {
            let terms = self.pairs(None, [None, None, None], within).starts;
            let fan_out = (pairs.count / pairs.starts.min(pairs.ends).max(1.0)).max(1.0);
            Pairs { count: terms * fan_out, starts: terms, ends: terms }
        };
        match path {
            Path::NamedNode(predicate) => {
                self.pairs(self.operators.get(predicate), [None, Some(TermRef::from(predicate).into()), None], within)
            }
            Path::NegatedPropertySet(_) => self.pairs(None, [None, None, None], within),
            Path::Reverse(step) => {
                let Pairs { count, starts, ends } = self.path(step, within);
                Pairs { count, starts: ends, ends: starts }
            }
            Path::Sequence(first, second) => {
                let (first, second) = (self.path(first, within), self.path(second, within));
                let count = first.count * second.count / first.ends.max(second.starts).max(1.0);
                Pairs { count, starts: first.starts.min(count), ends: second.ends.min(count) }
            }
            // What `normalise` makes of `rdfs:subClassOf*`.
            Path::Alternative(longer, empty) if is_same_class(empty, self.operators) => {
                or_empty(self.path(longer, within))
            }
            Path::Alternative(a, b) => self.path(a, within).plus(self.path(b, within)),
            Path::OneOrMore(step) => grown(step),
            Path::ZeroOrMore(step) => or_empty(grown(step)),
            Path::ZeroOrOne(step) => or_empty(self.path(step, within)),
        }
    }
}

fn with_variables(pairs: Pairs, subject: &TermPattern, object: &TermPattern) -> Estimate {
    let variables =
        [(subject, pairs.starts), (object, pairs.ends)].into_iter().filter_map(|(term, count)| match term {
            TermPattern::Variable(variable) => Some((variable.clone(), count.min(pairs.count))),
            _ => None,
        });
    Estimate { rows: pairs.count, distinct: variables.collect(), discarded: 0.0 }
}
