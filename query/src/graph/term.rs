//! The evaluator's terms. The same RDF term is equal, and hashes alike, whichever graph it came from.

use oxrdf::TermRef;
use oxsdatatypes::Double;
use purlin_store::{Id, Key, KeyBuf, Segment, Value};
use spareval::ExpressionTerm;
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ptr;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) enum Term<'a> {
    Stored(&'a Segment, Id),
    /// A constant, a computed value, or a term of an editable graph.
    Owned(Rc<OwnedTerm<'a>>),
}

pub(crate) struct OwnedTerm<'a> {
    key: KeyBuf,
    /// Set for the predicates that the planner makes up.
    pub(crate) operator: Option<usize>,
    /// The last look-up: a pattern asks one segment for the same constant once for each row.
    found: Cell<Option<(&'a Segment, Option<Id>)>>,
}

impl<'a> Term<'a> {
    pub(crate) fn owned(key: impl Into<KeyBuf>) -> Self {
        Self::with_operator(key.into(), None)
    }

    pub(crate) fn with_operator(key: KeyBuf, operator: Option<usize>) -> Self {
        Self::Owned(Rc::new(OwnedTerm { key, operator, found: Cell::new(None) }))
    }

    pub(crate) fn iri(iri: &str) -> Self {
        Self::owned(Value::Iri(iri))
    }

    #[inline]
    pub(crate) fn key(&self) -> Key<'_> {
        match self {
            Self::Stored(segment, id) => segment.key(*id),
            Self::Owned(owned) => owned.key.as_key(),
        }
    }

    #[inline]
    pub(crate) fn id_in(&self, segment: &'a Segment) -> Option<Id> {
        match self {
            Self::Stored(own, id) if ptr::eq(*own, segment) => Some(*id),
            Self::Stored(..) => segment.find(self.key()),
            Self::Owned(owned) => match owned.found.get() {
                Some((last, id)) if ptr::eq(last, segment) => id,
                _ => {
                    let id = segment.find(owned.key.as_key());
                    owned.found.set(Some((segment, id)));
                    id
                }
            },
        }
    }

    pub(crate) fn to_expression(&self) -> ExpressionTerm {
        let key = self.key();
        match key.value() {
            Value::String(text) => ExpressionTerm::StringLiteral(text.to_owned()),
            Value::Double(number) => ExpressionTerm::DoubleLiteral(Double::from(number)),
            Value::Integer(number) => ExpressionTerm::IntegerLiteral(number.into()),
            Value::Boolean(truth) => ExpressionTerm::BooleanLiteral(truth.into()),
            _ => key.to_term().into(),
        }
    }
}

/// Whether nothing but the term itself is equal to it.
pub(crate) fn has_one_spelling(term: Value<'_>) -> bool {
    use Value::*;
    matches!(term, Iri(_) | NumberedIri(..) | Blank(_) | String(_) | Language { .. })
}

impl From<ExpressionTerm> for Term<'_> {
    fn from(term: ExpressionTerm) -> Self {
        match term {
            ExpressionTerm::StringLiteral(text) => Self::owned(Value::String(&text)),
            ExpressionTerm::DoubleLiteral(number) => Self::owned(Value::Double(number.into())),
            ExpressionTerm::IntegerLiteral(number) => Self::owned(Value::Integer(number.into())),
            ExpressionTerm::BooleanLiteral(truth) => Self::owned(Value::Boolean(truth.into())),
            _ => Self::owned(TermRef::from(&oxrdf::Term::from(term))),
        }
    }
}

impl PartialEq for Term<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stored(a, left), Self::Stored(b, right)) if ptr::eq(*a, *b) => left == right,
            (Self::Stored(segment, id), owned @ Self::Owned(_))
            | (owned @ Self::Owned(_), Self::Stored(segment, id)) => owned.id_in(segment) == Some(*id),
            (Self::Owned(a), Self::Owned(b)) if Rc::ptr_eq(a, b) => true,
            _ => self.key() == other.key(),
        }
    }
}

impl Eq for Term<'_> {}

impl Hash for Term<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.key().stable_hash());
    }
}
