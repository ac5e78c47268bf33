//! `REPLACE` and `CONCAT` can build a huge string within one row, where the budget has no say.
//! Their arguments pass through functions that ask it first.

use super::budget::OrAbort;
use crate::Budget;
use crate::syntax::algebra::{each_below, expressions_mut, operands_mut};
use oxrdf::{NamedNode, Term};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function, GraphPattern};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A `CONCAT` of more parts than this is checked part by part.
const MOST_UNCHECKED_PARTS: usize = 4;

pub(crate) fn guard_strings(pattern: &mut GraphPattern, evaluator: &mut QueryEvaluator, budget: &Budget) {
    Pass { evaluator, budget, functions: 0 }.pattern(pattern);
}

struct Pass<'a> {
    evaluator: &'a mut QueryEvaluator,
    budget: &'a Budget,
    functions: usize,
}

impl Pass<'_> {
    fn pattern(&mut self, pattern: &mut GraphPattern) {
        each_below(pattern, &mut |below| self.pattern(below));
        expressions_mut(pattern).into_iter().for_each(|expression| self.expression(expression));
    }

    fn expression(&mut self, expression: &mut Expression) {
        operands_mut(expression).into_iter().for_each(|operand| self.expression(operand));
        match expression {
            Expression::FunctionCall(Function::Concat, parts) if parts.len() > MOST_UNCHECKED_PARTS => {
                let check = self.function(|_| 0);
                parts.iter_mut().for_each(|part| pass_through(part, &check));
            }
            Expression::FunctionCall(Function::Replace, arguments) if arguments.len() >= 3 => {
                let length = Arc::new(AtomicU64::new(0));
                let noted = Arc::clone(&length);
                let note = self.function(move |text| {
                    noted.store(text.len() as u64, Relaxed);
                    0
                });
                // At worst there is a match at every position.
                let check = self
                    .function(move |replacement| (length.load(Relaxed) + 1).saturating_mul(replacement.len() as u64));
                pass_through(&mut arguments[0], &note);
                pass_through(&mut arguments[2], &check);
            }
            _ => {}
        }
    }

    /// A function that gives back its argument, if the bytes that `needs` foresees are to be had.
    fn function(&mut self, needs: impl Fn(&str) -> u64 + Send + Sync + 'static) -> NamedNode {
        self.functions += 1;
        let name = NamedNode::new_unchecked(format!("urn:purlin:guard:{}", self.functions));
        let budget = self.budget.clone();
        *self.evaluator = std::mem::take(self.evaluator).with_custom_function(name.clone(), move |arguments| {
            let argument = arguments.first()?;
            if let Term::Literal(text) = argument {
                budget.check_memory(needs(text.value())).or_abort();
            }
            Some(argument.clone())
        });
        name
    }
}

fn pass_through(argument: &mut Expression, function: &NamedNode) {
    let inner = std::mem::replace(argument, Expression::Coalesce(Vec::new()));
    *argument = Expression::FunctionCall(Function::Custom(function.clone()), vec![inner]);
}
