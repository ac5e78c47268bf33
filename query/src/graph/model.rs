use crate::{Budget, Outlines, Quantities, QueryError, Shortcut, Solids};
use purlin_ontology::Schema;
use purlin_store::Segment;
use std::sync::Arc;

/// A loaded model. Its graphs and shapes are built on first use, and the caller waits for them.
pub trait Model: Send + Sync {
    fn iri(&self) -> &str;
    fn schema(&self) -> &'static Schema;
    fn graph(&self, profile: &str, budget: &Budget) -> Result<Arc<Segment>, QueryError>;
    /// The triples of a shortcut in a profile, or `None` if the profile has no shortcuts.
    fn shortcut(
        &self,
        _profile: &str,
        _shortcut: Shortcut,
        _budget: &Budget,
    ) -> Result<Option<Arc<Segment>>, QueryError> {
        Ok(None)
    }
    /// What has changed since another model, which is named as in its IRI.
    fn changes(&self, since: &str, _budget: &Budget) -> Result<Arc<Segment>, QueryError> {
        Err(QueryError::Invalid(format!("there is no model {since:?} to compare with")))
    }
    fn quantities(&self, _budget: &Budget) -> Result<Option<Arc<Quantities>>, QueryError> {
        Ok(None)
    }
    /// What its file's header says of the file, if that is known.
    fn file_name_and_date(&self) -> Option<[&str; 2]> {
        None
    }
    /// The `rdfs:subClassOf` triples of its schema's classes.
    fn classes(&self) -> Result<Arc<Segment>, QueryError>;
    fn solids(&self, budget: &Budget) -> Result<Arc<Solids>, QueryError>;
    fn outlines(&self, budget: &Budget) -> Result<Arc<Outlines>, QueryError>;
}

/// Models in the order of their IRIs.
pub(crate) type Models = Arc<[Arc<dyn Model>]>;

pub(crate) fn find(models: &Models, iri: &str) -> Option<usize> {
    models.binary_search_by(|model| model.iri().cmp(iri)).ok()
}

/// The model that a resource is in, and the resource's name there.
pub(crate) fn owner<'a>(models: &Models, resource: &'a str) -> Option<(usize, &'a str)> {
    let (iri, local) = resource.rsplit_once('/')?;
    Some((find(models, iri)?, local))
}
