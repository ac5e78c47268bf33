//! A model's revisions. The newest is the model. An earlier one stays for as long as a run needs it.

use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::record::Record;
use crate::records::{MODEL, REVISION, numbered, removing, writing};
use crate::stored_model::StoredModel;
use crate::{Preconditions, Service, State};
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::HashSet;
use std::sync::Arc;

/// One upload of a model.
#[derive(Serialize, JsonSchema)]
pub struct Revision {
    number: u64,
    uploaded: Option<String>,
    sha256: Option<String>,
    bytes: u64,
}

impl State {
    /// The oldest first. A model that was deleted has those that runs need.
    fn revisions_of<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Arc<StoredModel>> {
        self.earlier.iter().filter(move |model| model.name == name).chain(self.models.get(name))
    }

    pub fn revisions(&self, name: &str) -> Result<Vec<Revision>> {
        if self.revisions_of(name).next().is_none() {
            self.model(name)?;
        }
        let described = |model: &Arc<StoredModel>| {
            let Record { revision, uploaded, sha256, bytes, .. } = &model.record;
            Revision { number: *revision, uploaded: uploaded.clone(), sha256: sha256.clone(), bytes: *bytes }
        };
        Ok(self.revisions_of(name).map(described).collect())
    }

    /// A model by its name, or one of its revisions as `NAME@NUMBER`.
    pub fn model_or_revision(&self, reference: &str) -> Result<Arc<StoredModel>> {
        let split = reference.rsplit_once('@').and_then(|(name, number)| Some((name, number.parse::<u64>().ok()?)));
        let Some((name, number)) = split.filter(|_| !self.models.contains_key(reference)) else {
            return self.model(reference).cloned();
        };
        let found = self.revisions_of(name).find(|model| model.record.revision == number).cloned();
        found.ok_or_else(|| {
            Failure::not_found(format!(
                "no revision {number} of {name:?} is kept: GET /models/{{name}}/revisions lists them"
            ))
        })
    }

    pub(crate) fn by_upload(&self, id: &str) -> Result<Arc<StoredModel>> {
        let found = self.models.values().chain(&self.earlier).find(|model| model.record.id == id).cloned();
        found.ok_or_else(|| Failure::not_found("the run's revisions are no longer kept"))
    }

    /// Gives the record its place after the model's earlier revisions, and after the models that came before.
    pub fn number(&self, name: &str, record: Record) -> Record {
        let last = self.revisions_of(name).last().map(|model| &model.record);
        let next_in_line = || self.models.values().map(|model| model.record.sequence).max().unwrap_or(0) + 1;
        Record {
            revision: last.map_or(1, |last| last.revision + 1),
            sequence: self.models.get(name).map_or_else(next_in_line, |model| model.record.sequence),
            ..record
        }
    }
}

impl Service {
    /// Makes what `new` gives the newest revision or, if that is `None`, removes the model. Gives whether there was a
    /// model of that name.
    pub fn replace(
        &self,
        name: &str,
        only_if: &Preconditions,
        new: impl FnOnce(&State) -> Result<Option<Arc<StoredModel>>>,
    ) -> Result<(Option<Arc<StoredModel>>, bool)> {
        let in_use = lock(&self.changing);
        let state = self.state();
        only_if.check(|| Ok(state.models.get(name).map(|model| model.entity_tag())))?;
        let new = new(&state)?;
        let (mut models, mut earlier) = (state.models.clone(), state.earlier.clone());
        let old = match &new {
            Some(model) => models.insert(name.to_owned(), Arc::clone(model)),
            None => models.remove(name),
        };
        let mut unneeded = old.clone();
        if let Some(catalogue) = &self.catalogue {
            let mut store = || {
                let mut changes = vec![match &new {
                    Some(model) => writing(MODEL, name.to_owned(), &model.record)?,
                    None => removing(MODEL, name.to_owned()),
                }];
                let needed = self.needed_uploads(&in_use)?;
                if let Some(kept) = unneeded.take_if(|old| needed.contains(&old.record.id)) {
                    changes.push(writing(REVISION, numbered(name, kept.record.revision), &kept.record)?);
                    earlier.push(kept);
                }
                Ok::<_, Failure>(catalogue.apply(&changes)?)
            };
            store().inspect_err(|_| new.iter().for_each(|model| model.retire()))?;
        }
        self.set_state(State::new(models, earlier, Arc::clone(&state.library), &state.scope.surroundings));
        unneeded.iter().for_each(|old| old.retire());
        Ok((new, old.is_some()))
    }

    /// Those of stored runs, and of runs that are under way.
    fn needed_uploads(&self, in_use: &[String]) -> Result<HashSet<String>> {
        let of_runs = crate::projects::revisions_of_runs(self.catalogue()?)?;
        Ok(of_runs.into_iter().chain(in_use.iter().cloned()).collect())
    }

    /// Drops the earlier revisions that no run needs any more. What fails is tried again the next time.
    pub(crate) fn drop_unneeded_revisions(&self) {
        let in_use = lock(&self.changing);
        let state = self.state();
        let drop_them = || {
            let needed = self.needed_uploads(&in_use)?;
            let (kept, unneeded): (Vec<_>, Vec<_>) =
                state.earlier.iter().cloned().partition(|it| needed.contains(&it.record.id));
            if !unneeded.is_empty() {
                let changes =
                    unneeded.iter().map(|model| removing(REVISION, numbered(&model.name, model.record.revision)));
                self.catalogue()?.apply(&Vec::from_iter(changes))?;
                self.set_state(State::new(
                    state.models.clone(),
                    kept,
                    Arc::clone(&state.library),
                    &state.scope.surroundings,
                ));
                unneeded.iter().for_each(|model| model.retire());
            }
            Ok::<_, Failure>(())
        };
        if !state.earlier.is_empty()
            && let Err(failure) = drop_them()
        {
            tracing::warn!(%failure, "revisions that no run needs are still kept");
        }
    }
}
