//! Finds the terms that may equal a value, so that `FILTER(?a = ?b)` joins by look-ups and not by a cross product.
//!
//! The filter stays, so a superset will do.

use crate::graph::domain::Guard;
use crate::graph::graphs::Graphs;
use crate::graph::term::{Term, has_one_spelling};
use crate::limits::budget::OrAbort;
use crate::number::number;
use crate::rewrite::operator::Comparison;
use purlin_store::Value;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// Numbers of different types are compared in the coarser, which may be single precision.
const RELATIVE_SLACK: f64 = 1e-6;

/// The values of one guard, listed when first needed.
#[derive(Default)]
pub(crate) struct Equals<'a> {
    by_value: OnceCell<ByValue<'a>>,
    by_text: OnceCell<FxHashMap<String, Vec<Term<'a>>>>,
}

#[derive(Default)]
struct ByValue<'a> {
    /// Ascending.
    numbers: Vec<(f64, Term<'a>)>,
    /// Truth values, dates and the like.
    others: Vec<Term<'a>>,
}

/// `None` also for NaN, which has no place in an order.
fn ordered_number(term: &Term<'_>) -> Option<f64> {
    number(term.to_expression()).filter(|number| !number.is_nan())
}

/// The same for a text and for its upper and lower case.
pub(crate) fn without_case(text: &str) -> String {
    text.to_lowercase().to_uppercase()
}

/// As it is written and, if that differs, as the engine spells its value.
fn texts(term: &Term<'_>) -> Vec<String> {
    let text = |term| match term {
        oxrdf::Term::NamedNode(iri) => Some(without_case(iri.as_str())),
        oxrdf::Term::Literal(literal) => Some(without_case(literal.value())),
        oxrdf::Term::BlankNode(_) => None,
    };
    let mut texts = Vec::from_iter([term.key().to_term(), term.to_expression().into()].into_iter().filter_map(text));
    texts.dedup();
    texts
}

impl<'a> Equals<'a> {
    pub(crate) fn to(
        &self,
        value: &Term<'a>,
        by: Comparison,
        among: &'a Guard,
        graphs: &'a Graphs<'_>,
    ) -> Vec<Term<'a>> {
        let each_once = |visit: &mut dyn FnMut(Term<'a>)| {
            let mut seen = FxHashSet::default();
            among.each_value(graphs, &mut |term| {
                graphs.budget().check().or_abort();
                if (by == Comparison::Text || !has_one_spelling(term.key().value())) && seen.insert(term.clone()) {
                    visit(term);
                }
            });
        };
        if by == Comparison::Text {
            let by_text = self.by_text.get_or_init(|| {
                let mut by_text = FxHashMap::<_, Vec<_>>::default();
                each_once(&mut |term| {
                    texts(&term).into_iter().for_each(|text| by_text.entry(text).or_default().push(term.clone()))
                });
                by_text
            });
            let (Value::String(text) | Value::Language { text, .. }) = value.key().value() else { return Vec::new() };
            return by_text.get(&without_case(text)).cloned().unwrap_or_default();
        }
        if has_one_spelling(value.key().value()) {
            return vec![value.clone()];
        }
        let ByValue { numbers, others } = self.by_value.get_or_init(|| {
            let mut listed = ByValue::default();
            each_once(&mut |term| match ordered_number(&term) {
                Some(number) => listed.numbers.push((number, term)),
                None => listed.others.push(term),
            });
            listed.numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
            listed
        });
        let Some(number) = ordered_number(value) else { return others.clone() };
        let ends = [number * (1.0 - RELATIVE_SLACK), number * (1.0 + RELATIVE_SLACK)];
        let from = numbers.partition_point(|(other, _)| *other < ends[0].min(ends[1]));
        let near = numbers[from..].iter().take_while(|(other, _)| *other <= ends[0].max(ends[1]));
        near.map(|(_, term)| term.clone()).collect()
    }
}
