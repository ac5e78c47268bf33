//! The users' ontology and projects, which rules may read beside their model.

use crate::records::{PROJECT, read_under};
use purlin_query::{ONTOLOGY_GRAPH, QueryError};
use purlin_store::{Catalogue, KeyBuf, Quads, Segment, SegmentBuilder, Value};
use serde::Deserialize;
use std::sync::{Arc, OnceLock, Weak};
use xxhash_rust::xxh3::xxh3_64;

/// The things outside a [`State`](crate::State) that rules may read. They are read when a rule asks, since they change by themselves.
#[derive(Default)]
pub(crate) struct Surroundings {
    /// Work in the background must not keep the data folder locked.
    catalogue: Weak<Catalogue>,
    /// From a command's `--ontology`.
    given: OnceLock<Arc<Segment>>,
}

#[derive(Deserialize)]
struct Members {
    models: Vec<String>,
}

impl Surroundings {
    pub(crate) fn of(catalogue: &Arc<Catalogue>) -> Self {
        Self { catalogue: Arc::downgrade(catalogue), given: OnceLock::new() }
    }

    pub(crate) fn set_given(&self, ontology: Arc<Segment>) {
        self.given.get_or_init(|| ontology);
    }

    pub(crate) fn given(&self) -> Option<Arc<Segment>> {
        self.given.get().cloned()
    }

    /// The users' ontology as it is now, with a hash of it.
    pub(crate) fn ontology(&self) -> Result<(Arc<Segment>, u64), QueryError> {
        let (mut triples, mut hash) = (SegmentBuilder::default(), 0_u64);
        let Some(catalogue) = self.catalogue.upgrade() else {
            return Ok((self.given().map_or_else(|| triples.finish(None).map(Arc::new), Ok)?, hash));
        };
        let name = KeyBuf::from(Value::Iri(ONTOLOGY_GRAPH));
        for triple in catalogue.snapshot()?.matches(Some(name.as_key()), [None; 3])? {
            let triple = triple?;
            hash = hash.wrapping_add(xxh3_64(
                triple.each_ref().map(|key| key.as_key().stable_hash().to_le_bytes()).as_flattened(),
            ));
            let handles = triple.each_ref().map(|key| triples.key(key.as_key()));
            triples.triple(handles);
        }
        Ok((Arc::new(triples.finish(None)?), hash))
    }

    /// The names of each project's models.
    pub(crate) fn projects(&self) -> Result<Vec<Vec<String>>, QueryError> {
        let Some(catalogue) = self.catalogue.upgrade() else { return Ok(Vec::new()) };
        let projects =
            read_under::<Members>(&catalogue, PROJECT, "").map_err(|it| QueryError::Internal(it.to_string()))?;
        Ok(projects.into_iter().map(|(_, project)| project.models).collect())
    }
}
