//! Reads one query's geometry literals, each once as far as memory allows.

use super::error::NoValue;
use super::notation::Notation;
use super::{Geometry, Outcome, Relation};
use crate::Budget;
use oxrdf::{Literal, Term};
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError};

/// Of the literals' text. Their geometries take a few times as much.
const MOST_REMEMBERED_BYTES: usize = 8 << 20;

#[derive(Default)]
struct Remembered {
    geometries: FxHashMap<Literal, Arc<Geometry>>,
    bytes: usize,
}

pub(crate) struct Reader {
    pub(super) budget: Budget,
    remembered: Mutex<Remembered>,
}

impl Reader {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), remembered: Mutex::default() }
    }

    pub(super) fn geometry(&self, term: &Term) -> Outcome<Arc<Geometry>> {
        let Term::Literal(literal) = term else { return Err(NoValue::NotAGeometry) };
        let notation = Notation::of(literal).ok_or(NoValue::NotAGeometry)?;
        let mut remembered = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = remembered.geometries.get(literal) {
            return Ok(Arc::clone(known));
        }
        let geometry = Arc::new(Geometry::read(literal, notation)?);
        if remembered.bytes > MOST_REMEMBERED_BYTES {
            *remembered = Remembered::default();
        }
        remembered.bytes += literal.value().len();
        remembered.geometries.insert(literal.clone(), Arc::clone(&geometry));
        Ok(geometry)
    }

    /// For a topological property. `None` comes with a warning.
    pub(crate) fn operand(&self, relation: Relation, term: &Term) -> Option<Arc<Geometry>> {
        self.or_warn("geo", relation.name(), || self.geometry(term))
    }

    pub(crate) fn holds(&self, relation: Relation, a: &Arc<Geometry>, b: &Arc<Geometry>) -> bool {
        let holds = || relation.holds(&Geometry::together(Arc::clone(a), Arc::clone(b))?, &self.budget);
        self.or_warn("geo", relation.name(), holds) == Some(true)
    }

    /// A type error alone would give no row and no reason.
    pub(super) fn or_warn<T>(&self, prefix: &str, name: &str, work: impl FnOnce() -> Outcome<T>) -> Option<T> {
        // `geo` panics on some invalid polygons. A limit that was met unwinds too, and must go on.
        let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            if payload.is::<crate::QueryError>() { resume_unwind(payload) } else { Err(NoValue::TooIntricate) }
        });
        outcome.map_err(|why| self.budget.warn(format!("{prefix}:{name} gives no value, since {why}"))).ok()
    }
}
