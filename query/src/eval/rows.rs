//! The rows of a SELECT, lent one at a time.
//!
//! The engine allocates each solution and each of its terms. A query of plain patterns needs no engine: it is one walk of
//! the index, whose terms are lent from their segments, or spelled out in buffers that serve every row.

use super::triple_source::TripleSource;
use super::walker::Walker;
use crate::graph::term::Term;
use crate::rewrite::walk::Walk;
use crate::{Budget, QueryError};
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef, Variable};
use oxsdatatypes::Double;
use purlin_store::Value;
use smallvec::SmallVec;
use spareval::QuerySolutionIter;
use std::fmt::Write;

/// A wider row needs the heap.
const USUAL_WIDTH: usize = 16;

type NextTerms<'a> = Box<dyn FnMut(&mut Vec<Term<'a>>) -> bool + 'a>;

pub struct Rows<'a> {
    variables: Vec<Variable>,
    source: Source<'a>,
}

enum Source<'a> {
    Engine(QuerySolutionIter<'a>),
    Walk(NextTerms<'a>),
}

impl<'a> Rows<'a> {
    pub(crate) fn of_engine(solutions: QuerySolutionIter<'a>) -> Self {
        Self { variables: solutions.variables().to_vec(), source: Source::Engine(solutions) }
    }

    /// The walk has no inputs, and an output for each variable.
    pub(super) fn of_walk(
        variables: Vec<Variable>,
        walk: &'a Walk,
        source: impl TripleSource<'a>,
        budget: &'a Budget,
    ) -> Self {
        let constants = walk.slots.iter().map(|constant| Term::owned(constant.clone().unwrap_or_default()));
        let mut walker = Walker::new(walk, source, budget, constants.map(|term| source.node(&term)).collect());
        let next = move |terms: &mut Vec<Term<'a>>| {
            terms.clear();
            walker.advance().then(|| terms.extend(walker.outputs())).is_some()
        };
        Self { variables, source: Source::Walk(Box::new(next)) }
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Gives `visit` each row, with a cell for each variable.
    pub fn each(
        self,
        mut visit: impl FnMut(&[Option<TermRef<'_>>]) -> Result<(), QueryError>,
    ) -> Result<(), QueryError> {
        type Cells<'t> = SmallVec<[Option<TermRef<'t>>; USUAL_WIDTH]>;
        match self.source {
            Source::Engine(solutions) => {
                for solution in solutions {
                    visit(&Cells::from_iter(solution?.values().iter().map(|term| term.as_ref().map(Into::into))))?;
                }
            }
            Source::Walk(mut next) => {
                let (mut terms, mut buffers) = (Vec::new(), vec![String::new(); self.variables.len()]);
                while next(&mut terms) {
                    let cells =
                        terms.iter().zip(&mut buffers).map(|(term, buffer)| spelled(term.key().value(), buffer));
                    visit(&Cells::from_iter(cells.map(Some)))?;
                }
            }
        }
        Ok(())
    }
}

fn spelled<'t>(value: Value<'t>, buffer: &'t mut String) -> TermRef<'t> {
    let written = |text: std::fmt::Arguments<'_>| {
        let buffer = buffer;
        buffer.clear();
        // A string takes any text.
        let _ = buffer.write_fmt(text);
        buffer.as_str()
    };
    let typed = |text, datatype| LiteralRef::new_typed_literal(text, datatype).into();
    match value {
        Value::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
        Value::NumberedIri(prefix, number) => {
            NamedNodeRef::new_unchecked(written(format_args!("{prefix}{number}"))).into()
        }
        Value::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
        Value::String(text) => LiteralRef::new_simple_literal(text).into(),
        Value::Double(number) => typed(written(format_args!("{}", Double::from(number))), xsd::DOUBLE),
        Value::Integer(number) => typed(written(format_args!("{number}")), xsd::INTEGER),
        Value::Boolean(truth) => typed(if truth { "true" } else { "false" }, xsd::BOOLEAN),
        Value::Language { text, language } => LiteralRef::new_language_tagged_literal_unchecked(text, language).into(),
        Value::Typed { text, datatype } => typed(text, NamedNodeRef::new_unchecked(datatype)),
    }
}
