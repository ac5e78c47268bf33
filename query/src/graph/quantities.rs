use crate::Budget;
use oxrdf::Term;
use purlin_ontology::vocab::QTO;
use purlin_store::{KeyBuf, Segment, Value};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What was measured of a model's products.
pub struct Quantities {
    /// Those of `qto:`.
    pub triples: Arc<Segment>,
    /// By a quantity's name: which products lack it, and for which it is approximate.
    pub warnings: BTreeMap<String, Vec<String>>,
}

impl Quantities {
    pub(crate) fn warn_of(&self, name: &str, budget: &Budget) {
        self.warnings.get(name).into_iter().flatten().for_each(|warning| budget.warn(warning.clone()));
    }

    pub(crate) fn value(&self, product: &str, name: &str) -> Option<Term> {
        let find = |iri: &str| self.triples.find(KeyBuf::from(Value::Iri(iri)).as_key());
        let [.., value] =
            self.triples.matches([Some(find(product)?), Some(find(&format!("{QTO}{name}"))?), None]).next()?;
        Some(self.triples.key(value).to_term())
    }
}
