//! BCF files as graphs, whose topics link to the products that they select.
//!
//! A product's IRI changes when its model is exported again. So the links are made anew from the GlobalIds whenever a
//! model comes or goes. Those that users have added stay.

use crate::failure::Result;
use crate::{Service, State};
use oxrdf::{NamedNodeRef, TermRef, Triple, TripleRef};
use purlin_query::Budget;
use purlin_review::bcf::{self, CONCERNS, GLOBAL_ID, SELECTS};
use purlin_rules::IFCOWL;
use purlin_store::{Key, KeyBuf, Quads, Segment, SegmentBuilder};
use std::collections::HashSet;
use std::sync::Arc;

/// Where a query on the command line finds the topics.
pub const TOPICS_GRAPH: &str = "urn:purlin:bcf";

fn key(iri: &str) -> KeyBuf {
    TermRef::from(NamedNodeRef::new_unchecked(iri)).into()
}

/// The ifcOWL graph of each model.
struct Products(Vec<Arc<Segment>>);

impl Products {
    fn of(state: &State, budget: &Budget) -> Result<Self> {
        Ok(Self(state.models.values().map(|model| state.graph(model, IFCOWL, budget)).collect::<Result<_, _>>()?))
    }

    /// In ifcOWL, a GlobalId is a node between the product and the text.
    fn with(&self, global_id: Key<'_>) -> Vec<KeyBuf> {
        let mut products = Vec::new();
        for graph in &self.0 {
            let nodes = graph.find(global_id).into_iter().flat_map(|text| graph.matches([None, None, Some(text)]));
            for [product, attribute, _] in nodes.flat_map(|[node, ..]| graph.matches([None, None, Some(node)])) {
                if graph.key(attribute).to_term().to_string().ends_with("#globalId_IfcRoot>") {
                    products.push(graph.key(product).to_term().as_ref().into());
                }
            }
        }
        products
    }
}

impl Service {
    /// For a command without a data folder.
    pub fn topics_graph(&self, triples: &[Triple], budget: &Budget) -> Result<Arc<Segment>> {
        let products = Products::of(&self.state(), budget)?;
        let mut graph = SegmentBuilder::default();
        for triple in triples {
            graph.insert(triple.as_ref());
            if triple.predicate.as_str() == GLOBAL_ID {
                for product in products.with(KeyBuf::from(triple.object.as_ref()).as_key()) {
                    for link in [CONCERNS, SELECTS].map(NamedNodeRef::new_unchecked) {
                        graph.insert(TripleRef::new(&triple.subject, link, &product.as_key().to_term()));
                    }
                }
            }
        }
        Ok(Arc::new(graph.finish(None)?))
    }

    /// A BCF file as N-Triples, without the links.
    pub fn topics_document(bytes: &[u8], budget: &Budget) -> Result<Vec<u8>> {
        Ok(bcf::graph(bytes, budget)?.iter().flat_map(|triple| format!("{triple} .\n").into_bytes()).collect())
    }

    /// In every editable graph that has topics.
    pub fn link_topics(&self) -> Result<()> {
        let [global_id, concerns, selects] = [GLOBAL_ID, CONCERNS, SELECTS].map(key);
        let triples = |quads: &dyn Quads, graph: &Option<KeyBuf>, property: &KeyBuf| {
            quads
                .matches(graph.as_ref().map(KeyBuf::as_key), [None, Some(property.as_key()), None])?
                .collect::<Result<HashSet<_>, _>>()
        };
        let catalogue = self.catalogue()?;
        let snapshot = catalogue.snapshot()?;
        let mut graphs = Vec::new();
        for graph in [None].into_iter().chain(snapshot.graph_names()?.into_iter().map(Some)) {
            graphs.extend((!triples(&snapshot, &graph, &global_id)?.is_empty()).then_some(graph));
        }
        if graphs.is_empty() {
            return Ok(());
        }
        catalogue.edit(|editor| {
            let products = Products::of(&self.state(), &Budget::default())?;
            for graph in &graphs {
                let name = graph.as_ref().map(KeyBuf::as_key);
                let mut stale = triples(editor, graph, &selects)?;
                for [topic, _, id] in triples(editor, graph, &global_id)? {
                    for product in products.with(id.as_key()) {
                        stale.remove(&[topic.clone(), selects.clone(), product.clone()]);
                        for link in [&concerns, &selects] {
                            editor.insert(name, [&topic, link, &product].map(KeyBuf::as_key))?;
                        }
                    }
                }
                for [topic, _, product] in &stale {
                    for link in [&concerns, &selects] {
                        editor.remove(name, [topic, link, product].map(KeyBuf::as_key))?;
                    }
                }
            }
            Ok(())
        })
    }

    /// After a model has come or gone, which this must not undo.
    pub fn link_topics_or_warn(&self) {
        if self.catalogue.is_some()
            && let Err(failure) = self.link_topics()
        {
            tracing::warn!(%failure, "the BCF topics still link to the earlier models");
        }
    }
}
