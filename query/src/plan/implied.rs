//! Patterns that a group's filters imply, and from which its join can start. The filters stay.

use super::Planner;
use super::group::{Group, Step, constant};
use crate::graph::term::has_one_spelling;
use crate::syntax::algebra::{children, in_scope};
use oxrdf::{Term, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::GroundTerm;

/// The pattern of an `EXISTS` is also joined if it has this many times fewer rows than any other.
const WORTHWHILE_RATIO: f64 = 10.0;

impl Planner<'_, '_> {
    pub(super) fn implied(&self, group: &Group) -> Vec<GraphPattern> {
        let implied = group.steps.iter().filter_map(|step| match step {
            Step::Filter(Expression::Exists(pattern)) => self.semi_join(pattern, group),
            Step::Filter(filter) => self.values(filter, group),
            _ => None,
        });
        implied.collect()
    }

    /// The VALUES that says the same as `?x = <iri>`, `?x IN ("a", "b")`, or several of these with `||`.
    fn values(&self, filter: &Expression, group: &Group) -> Option<GraphPattern> {
        let (variable, mut terms) = choices(filter).filter(|(variable, _)| group.certain.contains(*variable))?;
        // Bound beforehand, GRAPH would take a name such as `<model?profile=P>`, which it does not list by itself.
        let is_listed = |term: &GroundTerm| self.graphs.names().contains(&Term::from(term.clone()).as_ref().into());
        if self.survey.graph_names.contains(variable) && !terms.iter().all(is_listed) {
            return None;
        }
        terms.sort_by_cached_key(ToString::to_string);
        terms.dedup();
        let bindings = terms.into_iter().map(|term| vec![Some(term)]).collect();
        Some(GraphPattern::Values { variables: vec![variable.clone()], bindings })
    }

    /// The distinct values that the pattern has for the group's variables.
    fn semi_join(&self, pattern: &GraphPattern, group: &Group) -> Option<GraphPattern> {
        let scope = in_scope(pattern);
        let is_special =
            |variable| self.survey.spatial.contains(variable) || self.survey.graph_names.contains(variable);
        if !is_plain(pattern) || scope.iter().any(is_special) {
            return None;
        }
        let variables = Vec::from_iter(scope.intersection(&group.certain).cloned());
        let fewest = group.items.iter().map(|item| self.estimate(item).rows).reduce(f64::min)?;
        (!variables.is_empty() && self.estimate(pattern).rows.max(1.0) * WORTHWHILE_RATIO < fewest).then(|| {
            let inner = Box::new(GraphPattern::Project { inner: Box::new(pattern.clone()), variables });
            GraphPattern::Distinct { inner }
        })
    }
}

/// Whether it is all triples, which match the same whatever is bound beforehand. A path may not.
fn is_plain(pattern: &GraphPattern) -> bool {
    matches!(pattern, GraphPattern::Bgp { .. } | GraphPattern::Join { .. })
        && children(pattern).into_iter().all(is_plain)
}

fn choices(filter: &Expression) -> Option<(&Variable, Vec<GroundTerm>)> {
    use Expression::{Equal, In, Or, SameTerm};
    let (variable, values) = match filter {
        Or(a, b) => {
            let ((variable, first), (other, second)) = (choices(a)?, choices(b)?);
            return (variable == other).then(|| (variable, [first, second].concat()));
        }
        In(variable, values) => (variable, values.iter().collect()),
        Equal(a, b) | SameTerm(a, b) if matches!(**a, Expression::Variable(_)) => (a, vec![&**b]),
        Equal(a, b) | SameTerm(a, b) => (b, vec![&**a]),
        _ => return None,
    };
    let Expression::Variable(variable) = &**variable else { return None };
    Some((variable, values.into_iter().map(with_one_spelling).collect::<Option<_>>()?))
}

/// A constant that no other term is equal to.
fn with_one_spelling(value: &Expression) -> Option<GroundTerm> {
    constant(value).filter(|term| has_one_spelling(Term::from(term.clone()).as_ref().into()))
}
