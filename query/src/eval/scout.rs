//! Puts the other cores to work on spatial calls in `BIND`, `FILTER`, aggregates and `ORDER BY`.
//!
//! The engine makes one call at a time. A *scout* runs the pattern beneath a call a second time, ahead of the engine, and
//! has the calls of its next rows made on all cores. The engine then finds their results ready. A scout changes no answer,
//! and it sets out only once the engine has spent much of its time on that function.

use crate::limits::budget::OrAbort;
use crate::rewrite::operator::{Operator, Operators};
use crate::spatial::{Calls, Shapes, is_worth_reading_ahead};
use crate::syntax::algebra::{children, expressions, in_scope, operands};
use oxrdf::{Term, Variable};
use purlin_ontology::vocab::SPATIAL;
use rustc_hash::FxHashSet;
use spareval::{QueryEvaluator, QuerySolution, QuerySolutionIter};
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};
use std::time::{Duration, Instant};

/// A function that has taken less since its last batch is not worth one.
const LEAST_UNAIDED: Duration = Duration::from_millis(2);
const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 1024;

/// What one scout is to do.
pub(crate) struct PrefetchTask {
    pub(super) query: Query,
    function: String,
    /// Variables and constants.
    arguments: Vec<Expression>,
}

/// The errands of a query, and what runs them.
#[derive(Default)]
pub(crate) struct Errands {
    pub(super) evaluator: QueryEvaluator,
    pub(super) all: Vec<PrefetchTask>,
}

impl Errands {
    pub(super) fn of(pattern: &GraphPattern, operators: &Operators, evaluator: &QueryEvaluator) -> Self {
        let mut all = Vec::new();
        // Part of such a search would not know when to end, and an endpoint must not be asked twice.
        if !operators.0.iter().any(|it| matches!(it, Operator::BeginNearest(_))) && !has_service(pattern) {
            find(pattern, true, &mut all);
        }
        // A function has one batch at a time.
        let mut functions = FxHashSet::default();
        all.retain(|errand| functions.insert(errand.function.clone()));
        if all.is_empty() { Self::default() } else { Self { evaluator: evaluator.clone(), all } }
    }
}

fn has_service(pattern: &GraphPattern) -> bool {
    fn is_in(expression: &Expression) -> bool {
        matches!(expression, Expression::Exists(pattern) if has_service(pattern))
            || operands(expression).into_iter().any(is_in)
    }
    matches!(pattern, GraphPattern::Service { .. })
        || children(pattern).into_iter().any(has_service)
        || expressions(pattern).into_iter().any(is_in)
}

/// Looks through the patterns that run just once. Unless all of a pattern's rows are read, a scout's work may be in vain.
fn find(pattern: &GraphPattern, is_read_whole: bool, errands: &mut Vec<PrefetchTask>) {
    use GraphPattern::*;
    let is_read_whole = match pattern {
        Slice { length: Some(_), .. } => false,
        Group { .. } | OrderBy { .. } => true,
        _ => is_read_whole,
    };
    if let Extend { inner, .. } | Filter { inner, .. } | Group { inner, .. } = pattern
        && is_read_whole
    {
        let mut calls = Vec::new();
        expressions(pattern).into_iter().for_each(|expression| certain_calls(expression, &mut calls));
        errands.extend(
            calls.into_iter().filter_map(|(function, arguments)| PrefetchTask::new(inner, function, arguments)),
        );
    }
    match pattern {
        Lateral { left, .. } | LeftJoin { left, .. } | Minus { left, .. } => find(left, is_read_whole, errands),
        Graph { .. } => {}
        _ => children(pattern).into_iter().for_each(|child| find(child, is_read_whole, errands)),
    }
}

/// The spatial calls that no condition stands before.
fn certain_calls<'e>(expression: &'e Expression, calls: &mut Vec<(&'e str, &'e [Expression])>) {
    use Expression::*;
    if let FunctionCall(Function::Custom(iri), arguments) = expression {
        let name = iri.as_str().strip_prefix(SPATIAL).filter(|name| is_worth_reading_ahead(name));
        calls.extend(name.map(|name| (name, &arguments[..])));
    }
    let certain = if matches!(expression, If(..) | Coalesce(_) | And(..) | Or(..)) { 1 } else { usize::MAX };
    operands(expression).into_iter().take(certain).for_each(|operand| certain_calls(operand, calls));
}

impl PrefetchTask {
    fn new(mut rows: &GraphPattern, function: &str, arguments: &[Expression]) -> Option<Self> {
        let mut variables = Vec::<Variable>::new();
        for argument in arguments {
            match argument {
                Expression::Variable(variable) if !variables.contains(variable) => variables.push(variable.clone()),
                Expression::Variable(_) | Expression::NamedNode(_) | Expression::Literal(_) => {}
                _ => return None,
            }
        }
        // The BINDs before it are other scouts' work.
        while let GraphPattern::Extend { inner, variable, .. } = rows
            && !variables.contains(variable)
        {
            rows = inner;
        }
        let scope = in_scope(rows);
        let is_possible = !variables.is_empty() && variables.iter().all(|variable| scope.contains(variable));
        is_possible.then(|| {
            let pattern = GraphPattern::Project { inner: Box::new(rows.clone()), variables };
            let query = Query::Select { dataset: None, pattern, base_iri: None };
            Self { query, function: function.to_owned(), arguments: arguments.to_vec() }
        })
    }

    fn arguments_in(&self, row: &QuerySolution) -> Option<Vec<Term>> {
        let value = |argument: &Expression| match argument {
            Expression::Variable(variable) => row.get(variable).cloned(),
            Expression::NamedNode(iri) => Some(iri.clone().into()),
            Expression::Literal(literal) => Some(literal.clone().into()),
            _ => None,
        };
        self.arguments.iter().map(value).collect()
    }
}

pub(super) struct Scout<'a> {
    errand: &'a PrefetchTask,
    calls: &'a Calls<Shapes>,
    /// `None` until it sets out.
    rows: Option<QuerySolutionIter<'a>>,
    is_done: bool,
    batch: usize,
    since: Instant,
}

impl<'a> Scout<'a> {
    pub(super) fn new(errand: &'a PrefetchTask, shapes: &'a Shapes) -> Option<Self> {
        let calls = shapes.read_ahead.calls(&errand.function)?;
        Some(Self { errand, calls, rows: None, is_done: false, batch: FIRST_BATCH, since: Instant::now() })
    }

    /// Has the next batch of calls made, if the engine has come to the end of the last one, and is slow without it.
    pub(super) fn advance(
        &mut self,
        shapes: &Shapes,
        set_out: impl FnOnce(&'a PrefetchTask) -> Option<QuerySolutionIter<'a>>,
    ) {
        let unaided = self.calls.unaided();
        if self.is_done || unaided < LEAST_UNAIDED {
            return;
        }
        if self.rows.is_none() {
            // Running the pattern twice must cost less than it saves.
            if unaided < self.since.elapsed() / 4 {
                return;
            }
            self.rows = set_out(self.errand);
        }
        // It must overtake the engine at once, or the dearest calls are made one by one while it catches up.
        let wanted = self.batch + self.calls.unaided_count().min(LARGEST_BATCH);
        let rows: Vec<_> = self.rows.iter_mut().flatten().map_while(Result::ok).take(wanted).collect();
        shapes.budget.check().or_abort();
        self.is_done = rows.len() < wanted;
        self.batch = (4 * self.batch).min(LARGEST_BATCH);
        let batch: FxHashSet<_> = rows.iter().filter_map(|row| self.errand.arguments_in(row)).collect();
        // Finding a shape may wait for meshing, which needs the other threads.
        batch.iter().flat_map(|arguments| arguments.iter().take(2)).for_each(|term| _ = shapes.operand(term));
        self.calls.prepare(shapes, &shapes.budget, batch.into_iter().collect());
    }
}
