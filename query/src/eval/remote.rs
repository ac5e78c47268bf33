//! `SERVICE`.

use crate::limits::budget::abort;
use crate::refusal::Forbidden;
use crate::syntax::algebra::each_below;
use crate::{Budget, QueryError};
use oxiri::Iri;
use oxrdf::{NamedNode, Triple};
use spareval::{DefaultServiceHandler, QuerySolutionIter};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;
use std::sync::Arc;

/// Put before the name of a SILENT service, since the engine does not tell its handler which ones are.
const SILENT: &str = "urn:purlin:silent:";

/// What `SERVICE` and `LOAD` may reach.
pub trait Remote: Send + Sync {
    fn select(&self, endpoint: &NamedNode, query: &Query, budget: &Budget) -> Result<Service, QueryError>;
    fn load(&self, document: &NamedNode, budget: &Budget) -> Result<Vec<Triple>, QueryError>;
}

/// The solutions of another server.
pub type Service = QuerySolutionIter<'static>;

pub(crate) struct Services {
    remote: Option<Arc<dyn Remote>>,
    budget: Budget,
    /// Any name may then be that of a silent service.
    has_silent_variable: bool,
}

impl Services {
    pub(crate) fn of(pattern: &mut GraphPattern, remote: Option<Arc<dyn Remote>>, budget: &Budget) -> Self {
        let mut services = Self { remote, budget: budget.clone(), has_silent_variable: false };
        services.mark_silent(pattern);
        services
    }

    fn mark_silent(&mut self, pattern: &mut GraphPattern) {
        match pattern {
            GraphPattern::Service { name: NamedNodePattern::NamedNode(name), silent: true, .. } => {
                *name = NamedNode::new_unchecked(format!("{SILENT}{}", name.as_str()));
            }
            GraphPattern::Service { silent, .. } => self.has_silent_variable |= *silent,
            _ => each_below(pattern, &mut |below| self.mark_silent(below)),
        }
    }
}

impl DefaultServiceHandler for Services {
    type Error = QueryError;

    fn handle(
        &self,
        name: &NamedNode,
        pattern: &GraphPattern,
        base_iri: Option<&Iri<String>>,
    ) -> Result<Service, QueryError> {
        let silent = name.as_str().strip_prefix(SILENT).map(NamedNode::new_unchecked);
        let name = silent.as_ref().unwrap_or(name);
        let query = Query::Select { dataset: None, pattern: pattern.clone(), base_iri: base_iri.cloned() };
        let outcome = match &self.remote {
            Some(remote) => remote.select(name, &query, &self.budget),
            None => Err(Forbidden::Host { keyword: "SERVICE", address: name.clone() }.into()),
        };
        // An error that was returned would be swallowed within EXISTS and MINUS.
        outcome.map_err(|error| match error {
            QueryError::Forbidden(_) | QueryError::Remote(_) if silent.is_some() || self.has_silent_variable => error,
            _ => abort(error),
        })
    }
}
