//! A model's measured quantities, which are kept in memory once they are asked for.

use crate::lazy::Kept;
use oxrdf::{Literal, NamedNode, TripleRef};
use purlin_building::{Piece, Survey};
use purlin_ontology::vocab::QTO;
use purlin_query::{Quantities, QueryError};
use purlin_store::SegmentBuilder;
use std::collections::BTreeMap;
use std::sync::Arc;

const BYTES_PER_PRODUCT: usize = 400;

pub(crate) struct Measured {
    pub(crate) survey: Survey,
    pub(crate) quantities: Arc<Quantities>,
}

impl Kept for Measured {
    fn bytes(&self) -> usize {
        self.quantities.triples.bytes() + self.survey.len() * BYTES_PER_PRODUCT
    }
}

impl Measured {
    /// `portions` have the material for their one key. `local_name` is that of a product in the model, whose name and IRI are given.
    pub(crate) fn new(
        survey: Survey,
        portions: &[Piece],
        [model, iri]: [&str; 2],
        local_name: impl Fn(u64) -> Option<String>,
    ) -> Result<Self, QueryError> {
        let mut triples = SegmentBuilder::default();
        let (mut lacking, mut doubted) = (BTreeMap::<&str, Vec<String>>::new(), BTreeMap::<&str, Vec<String>>::new());
        for (&id, measures) in &survey {
            let Some(local) = local_name(id) else { continue };
            let product = NamedNode::new_unchecked(format!("{iri}/{local}"));
            for &(name, value) in &measures.values {
                triples.insert(TripleRef::new(
                    &product,
                    &NamedNode::new_unchecked(format!("{QTO}{name}")),
                    &Literal::from(value),
                ));
                doubted
                    .entry(name)
                    .or_default()
                    .extend(measures.doubt.iter().map(|reason| format!("{local} {reason}")));
            }
            for (name, reason) in &measures.lacking {
                lacking.entry(name).or_default().push(format!("{local} {reason}"));
            }
        }
        for (index, Piece { id, keys, amounts: [volume, ..], doubt, .. }) in portions.iter().enumerate() {
            let Some(local) = local_name(*id) else { continue };
            let [product, portion] =
                [format!("{iri}/{local}"), format!("{iri}/portion_{index}")].map(NamedNode::new_unchecked);
            let qto = |name: &str| NamedNode::new_unchecked(format!("{QTO}{name}"));
            triples.insert(TripleRef::new(&product, &qto("portion"), &portion));
            if let Some(material) = &keys[0] {
                triples.insert(TripleRef::new(&portion, &qto("material"), &Literal::from(material.as_str())));
            }
            match volume {
                Some(volume) => triples.insert(TripleRef::new(&portion, &qto("volume"), &Literal::from(*volume))),
                None => lacking.entry("volume").or_default().push(local.clone()),
            }
            doubted.entry("volume").or_default().extend(doubt.iter().map(|reason| format!("{local} {reason}")));
        }
        let mut warnings = BTreeMap::<String, Vec<String>>::new();
        for (cases, fault) in [(lacking, "is missing"), (doubted, "is approximate")] {
            for (name, cases) in cases {
                warnings
                    .entry(name.to_owned())
                    .or_default()
                    .extend(counted(&format!("in {model}, qto:{name} {fault}"), &cases));
            }
        }
        let quantities = Arc::new(Quantities { triples: Arc::new(triples.finish(Some(iri))?), warnings });
        Ok(Self { survey, quantities })
    }
}

/// A warning that counts the products, if there are any, and names the first.
pub(crate) fn counted(fault: &str, cases: &[String]) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let rest = (cases.len() > MOST_NAMED).then(|| format!("and {} more", cases.len() - MOST_NAMED));
    let named = Vec::from_iter(cases.iter().take(MOST_NAMED).cloned().chain(rest)).join(" | ");
    let products = if cases.len() == 1 { "product" } else { "products" };
    (!cases.is_empty()).then(|| format!("{fault} for {} {products} ({named})", cases.len()))
}
