//! Turns patterns that follow each other into one [`Walk`], where that spares the engine steps.

use super::group::is_volatile;
use super::patterns::{constant, variable_of};
use super::{Bound, Planner};
use crate::rewrite::operator::Operator;
use crate::rewrite::walk::{Length, Repeats, Step, Walk};
use crate::syntax::algebra::{Variables, filter, in_scope, is_unit, lateral, mentioned_in, triple, unit};
use oxrdf::{NamedNode, TermRef, Variable};
use purlin_store::KeyBuf;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression, PropertyPathExpression as Path,
};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

/// Setting a walk up costs about as much as a step of the engine.
const FEWEST_STEPS_SPARED: usize = 2;
/// Wider rows seldom repeat.
const MOST_REDUCED_OUTPUTS: usize = 3;

/// Patterns of one graph, which wait to be added to a chain.
pub(super) struct Run {
    patterns: Vec<GraphPattern>,
    steps: Vec<Step>,
    terms: Vec<TermPattern>,
    /// The slots that are filled before the first step.
    inputs: Vec<usize>,
}

fn graph_of(pattern: &GraphPattern) -> (Option<&NamedNodePattern>, &GraphPattern) {
    if let GraphPattern::Graph { name, inner } = pattern { (Some(name), inner) } else { (None, pattern) }
}

fn alternatives(path: &Path) -> Option<Vec<NamedNode>> {
    match path {
        Path::NamedNode(predicate) => Some(vec![predicate.clone()]),
        Path::Alternative(a, b) => Some([alternatives(a)?, alternatives(b)?].concat()),
        _ => None,
    }
}

impl Run {
    pub(super) fn new() -> Self {
        Self { patterns: Vec::new(), steps: Vec::new(), terms: Vec::new(), inputs: Vec::new() }
    }

    /// Whether the pattern is of the same graph as those before it.
    pub(super) fn continues_with(&self, pattern: &GraphPattern) -> bool {
        self.patterns.first().is_none_or(|first| graph_of(first).0 == graph_of(pattern).0)
    }

    fn slot(&mut self, term: &TermPattern, is_known: bool) -> usize {
        self.terms.iter().position(|known| known == term).unwrap_or_else(|| {
            self.inputs.extend((is_known && variable_of(term).is_some()).then_some(self.terms.len()));
            self.terms.push(term.clone());
            self.terms.len() - 1
        })
    }

    /// `None` unless it binds them all.
    fn slots_of(&self, variables: &Variables) -> Option<Vec<usize>> {
        variables.iter().map(|variable| self.slot_of(variable)).collect()
    }

    fn slot_of(&self, wanted: &Variable) -> Option<usize> {
        self.bindings().find(|(_, variable)| *variable == wanted).map(|(slot, _)| slot)
    }

    /// The variables that it binds, and their slots.
    fn bindings(&self) -> impl Iterator<Item = (usize, &Variable)> {
        self.terms
            .iter()
            .enumerate()
            .filter(|(slot, _)| !self.inputs.contains(slot))
            .filter_map(|(slot, term)| Some((slot, variable_of(term)?)))
    }
}

impl Planner<'_, '_> {
    /// Adds the pattern to the run, if a walk can take it with these variables bound.
    pub(super) fn extend_run(&self, run: &mut Run, pattern: &GraphPattern, bound: &Bound) -> Option<()> {
        let (graph, inner) = graph_of(pattern);
        let (terms, path) = match inner {
            GraphPattern::Bgp { patterns } => {
                let [TriplePattern { subject, predicate, object }] = &patterns[..] else { return None };
                ([subject.clone(), predicate.clone().into(), object.clone()], None)
            }
            GraphPattern::Path { subject, path, object } => {
                let (predicates, length) = match path {
                    Path::ZeroOrMore(step) => (alternatives(step)?, Length::ZeroOrMore),
                    Path::OneOrMore(step) => (alternatives(step)?, Length::OneOrMore),
                    _ => (alternatives(path)?, Length::One),
                };
                ([subject.clone(), predicates[0].clone().into(), object.clone()], Some((predicates, length)))
            }
            _ => return None,
        };
        let is_known =
            terms.each_ref().map(|term| variable_of(term).is_none_or(|variable| bound.certain.contains(variable)));
        let open: Vec<_> = terms
            .iter()
            .zip(is_known)
            .filter(|(_, is_known)| !is_known)
            .filter_map(|(term, _)| variable_of(term))
            .collect();
        let predicates = path.iter().flat_map(|path| &path.0).chain(if let TermPattern::NamedNode(iri) = &terms[1] {
            Some(iri)
        } else {
            None
        });
        let is_walkable = predicates.into_iter().all(|predicate| self.operators.get(predicate).is_none())
            && open
                .iter()
                .enumerate()
                .all(|(index, variable)| !bound.maybe.contains(*variable) && !open[..index].contains(variable))
            && (path.is_none() || open.len() == 1)
            && !matches!(graph, Some(NamedNodePattern::Variable(name)) if !bound.certain.contains(name));
        if !is_walkable {
            return None;
        }
        let path = path.map(|(predicates, length)| {
            (predicates.into_iter().map(|iri| run.slot(&iri.into(), true)).collect(), length)
        });
        let slots = [0, 1, 2].map(|position| run.slot(&terms[position], is_known[position]));
        run.steps.push(Step { slots, is_known, path });
        run.patterns.push(pattern.clone());
        Some(())
    }

    /// The chain, and then the run's patterns. The run is left empty.
    pub(super) fn end_run(&mut self, chain: GraphPattern, run: &mut Run) -> GraphPattern {
        let run = std::mem::replace(run, Run::new());
        let is_read_elsewhere = |variable: &Variable| {
            let here = run.patterns.iter().filter(|pattern| in_scope(pattern).contains(variable)).count();
            self.survey.shows_all_variables || self.survey.mentions.get(variable) != Some(&here)
        };
        let outputs: Vec<_> =
            run.bindings().filter(|(_, variable)| is_read_elsewhere(variable)).map(|(slot, _)| slot).collect();
        // A path costs the engine several steps.
        let plain: usize = run.steps.iter().map(|step| if step.path.is_some() { 3 } else { 1 }).sum();
        if run.inputs.len().saturating_sub(1) + outputs.len().max(1) + FEWEST_STEPS_SPARED > plain {
            return run.patterns.into_iter().fold(chain, then);
        }
        self.walk(chain, run, outputs, Repeats::Kept, None)
    }

    fn walk(
        &mut self,
        mut chain: GraphPattern,
        run: Run,
        outputs: Vec<usize>,
        repeats: Repeats,
        count: Option<Variable>,
    ) -> GraphPattern {
        let Run { patterns, steps, terms, inputs } = run;
        // The engine's optimiser takes a subject for no literal, so only such an input may be one.
        let subject = inputs
            .iter()
            .copied()
            .find(|&input| steps.iter().any(|step| step.path.is_none() && step.slots[0] == input));
        let mut arguments = Vec::new();
        for slot in inputs.into_iter().filter(|&slot| Some(slot) != subject) {
            arguments.push((self.operators.0.len(), slot));
            let name = self.operators.add(Operator::Argument);
            chain = then(chain, triple(name.clone(), name, terms[slot].clone()));
        }
        let graph = graph_of(&patterns[0]).0.cloned();
        let index = self.operators.0.len();
        let mut results =
            Vec::from_iter(outputs.iter().map(|&slot| terms[slot].clone()).chain(count.map(Into::into))).into_iter();
        let slots = terms.iter().map(constant).collect();
        let name =
            self.operators.add(Operator::Walk(Walk { slots, steps, subject, arguments, outputs, repeats, patterns }));
        let or_name = |term: Option<TermPattern>| term.unwrap_or_else(|| name.clone().into());
        let walk = triple(or_name(subject.map(|slot| terms[slot].clone())), name.clone(), or_name(results.next()));
        chain = then(
            chain,
            graph.into_iter().fold(walk, |inner, name| GraphPattern::Graph { name, inner: Box::new(inner) }),
        );
        for (output, result) in results.enumerate() {
            let name = self.operators.add(Operator::Output { walk: index, output });
            chain = lateral(chain, triple(name.clone(), name, result));
        }
        chain
    }

    /// A `GROUP BY` that only counts the rows of plain patterns, as one walk.
    pub(super) fn count_by_walk(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Option<GraphPattern> {
        let [(count, aggregate)] = aggregates else { return None };
        let counted = match aggregate {
            AggregateExpression::CountSolutions { distinct: false } => None,
            AggregateExpression::FunctionCall {
                name: AggregateFunction::Count,
                expr: Expression::Variable(counted),
                distinct: false,
            } => Some(counted),
            _ => return None,
        };
        let (graphs, run) = self.as_one_run(inner)?;
        let keys = Variables::from_iter(keys.iter().cloned());
        let graph = in_scope(&graphs);
        let outputs = run.slots_of(&(&keys - &graph)).filter(|_| graph.is_subset(&keys))?;
        run.slots_of(&counted.into_iter().cloned().collect())?;
        // With no outputs a walk gives a count even of nothing, but a graph with no match is no group.
        let needs_rows = outputs.is_empty() && !graph.is_empty();
        let walk = self.walk(graphs, run, outputs, Repeats::Counted, Some(count.clone()));
        Some(if needs_rows { filter(walk, count.clone().into()) } else { walk })
    }

    /// Makes one walk of the patterns under a `SELECT DISTINCT`, if it can.
    pub(super) fn distinct_by_walk(&mut self, projection: &mut GraphPattern) -> Option<()> {
        let GraphPattern::Project { inner, variables } = projection else { return None };
        let is_shown = |order: &OrderExpression| {
            let (OrderExpression::Asc(key) | OrderExpression::Desc(key)) = order;
            matches!(key, Expression::Variable(key) if variables.contains(key))
        };
        let inner = match &mut **inner {
            GraphPattern::OrderBy { inner, expression } => expression.iter().all(is_shown).then_some(&mut **inner)?,
            inner => inner,
        };
        *inner = self.reduce_by_walk(inner, variables, &[])?;
        Some(())
    }

    /// The patterns under a `GROUP BY` whose aggregates, such as `MAX`, do not mind whether rows repeat, as one walk.
    pub(super) fn reduce_by_walk(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Option<GraphPattern> {
        use AggregateFunction::{Max, Min, Sample};
        let mut read = Variables::from_iter(keys.iter().cloned());
        for (_, aggregate) in aggregates {
            let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate else { return None };
            let ignores_repeats = *distinct || matches!(name, Min | Max | Sample);
            if !ignores_repeats || is_volatile(expr) {
                return None;
            }
            read.extend(mentioned_in(expr));
        }
        let (graphs, run) = self.as_one_run(inner)?;
        let outputs = run.slots_of(&(&read - &in_scope(&graphs))).filter(|all| all.len() <= MOST_REDUCED_OUTPUTS)?;
        Some(self.walk(graphs, run, outputs, Repeats::Reduced, None))
    }

    pub(super) fn whole_walk(&self, projection: &GraphPattern) -> Option<Walk> {
        let GraphPattern::Project { inner, variables } = projection else { return None };
        let (_, run) = self.as_one_run(inner)?;
        let outputs = variables.iter().map(|variable| run.slot_of(variable)).collect::<Option<_>>()?;
        let Run { patterns, steps, terms, .. } = run;
        let (slots, arguments) = (terms.iter().map(constant).collect(), Vec::new());
        let is_of_default_graph = graph_of(patterns.first()?).0.is_none();
        is_of_default_graph.then_some(Walk {
            slots,
            steps,
            subject: None,
            arguments,
            outputs,
            repeats: Repeats::Kept,
            patterns,
        })
    }

    /// `None` unless it is all patterns of one graph that a walk can take. With the run comes what binds that graph's
    /// variable, if it has one.
    fn as_one_run(&self, pattern: &GraphPattern) -> Option<(GraphPattern, Run)> {
        let patterns = self.ordered_patterns(pattern)?;
        let mut run = Run::new();
        let mut bound = Bound::default();
        let graphs = match graph_of(patterns.first()?).0 {
            None => unit(),
            Some(NamedNodePattern::NamedNode(name)) => {
                self.graphs.get(Some(KeyBuf::from(TermRef::from(name)).as_key())).map(|_| unit())?
            }
            Some(name) => GraphPattern::Graph { name: name.clone(), inner: Box::new(unit()) },
        };
        bound.add(&graphs);
        for pattern in patterns {
            if !run.continues_with(&pattern) {
                return None;
            }
            self.extend_run(&mut run, &pattern, &bound)?;
            bound.add(&pattern);
        }
        run.inputs.is_empty().then_some((graphs, run))
    }
}

fn then(chain: GraphPattern, next: GraphPattern) -> GraphPattern {
    if is_unit(&chain) { next } else { lateral(chain, next) }
}
