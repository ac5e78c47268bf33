//! `SERVICE`.

use crate::limits::budget::abort;
use crate::refusal::Forbidden;
use crate::syntax::algebra::{each_below, in_scope, take};
use crate::{Budget, QueryError};
use oxiri::Iri;
use oxrdf::{NamedNode, Triple, Variable};
use spareval::{DefaultServiceHandler, QuerySolutionIter};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use std::sync::Arc;

/// Before a service's number, in the name of a variable that no query can have.
const NUMBER: &str = "·service";

/// What `SERVICE` and `LOAD` may reach.
pub trait Remote: Send + Sync {
    /// Send the query as [`select_text`](crate::select_text) writes it.
    fn select(&self, endpoint: &NamedNode, query: &Query, budget: &Budget) -> Result<Service, QueryError>;
    fn load(&self, document: &NamedNode, budget: &Budget) -> Result<Vec<Triple>, QueryError>;
}

/// The solutions of another server.
pub type Service = QuerySolutionIter<'static>;

struct Written {
    pattern: GraphPattern,
    is_silent: bool,
}

/// The engine hands over a pattern as its optimiser has rebuilt it, and does not say whether it is SILENT. So each
/// pattern is kept here as it was written, and the engine's copy carries its number.
pub(crate) struct Services {
    remote: Option<Arc<dyn Remote>>,
    budget: Budget,
    written: Vec<Written>,
}

impl Services {
    pub(crate) fn of(pattern: &mut GraphPattern, remote: Option<Arc<dyn Remote>>, budget: &Budget) -> Self {
        let mut services = Self { remote, budget: budget.clone(), written: Vec::new() };
        services.number(pattern);
        services
    }

    fn number(&mut self, pattern: &mut GraphPattern) {
        let GraphPattern::Service { inner, silent, .. } = pattern else {
            return each_below(pattern, &mut |below| self.number(below));
        };
        let number = Variable::new_unchecked(format!("{NUMBER}{}", self.written.len()));
        self.written.push(Written { pattern: (**inner).clone(), is_silent: *silent });
        let variables = in_scope(inner).into_iter().chain([number]).collect();
        **inner = GraphPattern::Project { inner: Box::new(take(inner)), variables };
    }

    fn written(&self, numbered: &GraphPattern) -> Option<&Written> {
        let variables = in_scope(numbered);
        self.written.get(variables.iter().find_map(|it| it.as_str().strip_prefix(NUMBER)?.parse::<usize>().ok())?)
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
        let lost = || abort(QueryError::Internal("a SERVICE has lost its number".to_owned()));
        let Written { pattern, is_silent } = self.written(pattern).unwrap_or_else(lost);
        let query = Query::Select { dataset: None, pattern: pattern.clone(), base_iri: base_iri.cloned() };
        let outcome = match &self.remote {
            Some(remote) => remote.select(name, &query, &self.budget),
            None => Err(Forbidden::Host { keyword: "SERVICE", address: name.clone() }.into()),
        };
        // An error that was returned would be swallowed within EXISTS and MINUS.
        outcome.map_err(|error| match error {
            QueryError::Forbidden(_) | QueryError::Remote(_) if *is_silent => {
                self.budget.warn(format!("SERVICE SILENT gave nothing: {error}"));
                error
            }
            _ => abort(error),
        })
    }
}
