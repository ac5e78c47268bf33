//! Queries and updates, within their limits.

use crate::failure::Result;
use crate::remote::AllowedHosts;
use crate::{Preconditions, Service, State, Target};
use purlin_query::{Budget, Engine, Parser, QueryError, stated_profile};
use purlin_rules::IFCOWL;
use spargebra::{Query, Update};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

impl State {
    /// The profile that the request asks for, or else the one that the query's own comments name.
    pub fn profile_for<'a>(&self, asked: Option<&'a str>, query: &'a str, budget: &Budget) -> &'a str {
        // It may be a remark that was never meant as a setting, so it is no error.
        let is_known = |stated: &&str| {
            let ignored = |error| budget.warn(format!("the query's `# profile:` is ignored: {error}"));
            self.library.check_known(stated).map_err(ignored).is_ok()
        };
        asked.or_else(|| stated_profile(query).filter(is_known)).unwrap_or(IFCOWL)
    }
}

impl Service {
    pub fn budget(&self, cancelled: Arc<AtomicBool>) -> Budget {
        Budget::new(self.settings.query_limits, cancelled)
    }

    fn parser(&self, state: &State, text: &str) -> Result<Parser, QueryError> {
        let most = self.settings.max_query_size;
        if text.len() as u64 > most {
            return Err(QueryError::TooLarge(format!("the query is longer than {most} bytes (--max-query-size)")));
        }
        Parser::new(
            state.models.values().map(|model| model.schema),
            &self.settings.base_iri,
            self.settings.max_query_depth,
        )
    }

    pub fn parse_query(&self, state: &State, text: &str) -> Result<Query, QueryError> {
        self.parser(state, text)?.query(text)
    }

    pub fn parse_update(&self, state: &State, text: &str) -> Result<Update, QueryError> {
        self.parser(state, text)?.update(text)
    }

    /// Use it inside [`Budget::run`].
    pub fn engine(&self, state: &State, profile: &str, budget: &Budget) -> Result<Engine, QueryError> {
        state.library.check_known(profile)?;
        let mut engine =
            Engine::new(Arc::clone(&state.by_iri), profile, budget).with_planning(self.settings.is_planning);
        if let Some(catalogue) = &self.catalogue {
            engine = engine.with_editable(catalogue.snapshot()?);
        }
        if !self.settings.allowed_hosts.is_empty() {
            engine = engine.with_remote(Arc::new(AllowedHosts(Arc::clone(&self.settings))));
        }
        Ok(engine)
    }

    /// Applies the whole update or none of it.
    pub fn update(&self, engine: &Engine, update: Update, only_if: &Preconditions, budget: &Budget) -> Result<()> {
        self.catalogue()?.edit(|editor| {
            only_if.check(|| Target::All.entity_tag(editor))?;
            // The abort is caught inside the transaction, which is then rolled back in the ordinary way.
            Ok(budget.run(|| engine.update(update, editor, &self.settings.models_iri()))?)
        })
    }
}
