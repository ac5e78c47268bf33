//! Users' profiles, kept in the catalogue.

use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::records::{PROFILE, to_json};
use crate::{Preconditions, Service, State, entity_tag};
use purlin_query::Shortcut;
use purlin_rules::{Definition, IFCOWL, Origin};
use serde_json::{Value, json};
use std::sync::Arc;

impl Service {
    /// Adds or replaces a profile, or with `None` removes it. Gives whether there was one of that name.
    pub fn set_profile(&self, name: &str, definition: Option<Definition>, only_if: &Preconditions) -> Result<bool> {
        let _changing = lock(&self.changing);
        let state = self.state();
        only_if.check(|| Ok(state.profile(name).ok().map(|profile| entity_tag(profile.to_string().as_bytes()))))?;
        let record = definition.as_ref().map(to_json).transpose()?;
        let library = match definition {
            Some(definition) => state.library.with(vec![(name.to_owned(), definition)], Origin::Uploaded)?,
            None => state.profile(name).and_then(|_| Ok(state.library.without(name)?))?,
        };
        self.catalogue()?.set_record(PROFILE, name, record.as_deref())?;
        self.set_state(State::new(
            state.models.clone(),
            state.earlier.clone(),
            Arc::new(library),
            &state.scope.surroundings,
        ));
        if record.is_none() {
            let shortcuts = Shortcut::ALL.iter().filter_map(|&shortcut| state.library.shortcut(name, shortcut));
            for graph in shortcuts.map(|rules| rules.name().to_owned()).chain([name.to_owned()]) {
                state.models.values().for_each(|model| model.forget_graph(&graph));
            }
        }
        Ok(state.library.get(name).is_some_and(|profile| profile.origin() == Origin::Uploaded))
    }
}

impl State {
    pub fn profile_names(&self) -> impl Iterator<Item = &str> {
        [IFCOWL].into_iter().chain(self.library.profiles().map(|profile| profile.name()))
    }

    /// Each shortcut with its rules.
    pub fn shortcuts(&self) -> Value {
        let described = Shortcut::ALL.iter().filter_map(|&shortcut| {
            let Definition { description, steps, files, .. } = self.library.shortcut_rules(shortcut)?;
            let (name, iri) = (shortcut.name(), shortcut.iri());
            Some(json!({"name": name, "iri": iri, "description": description, "steps": steps, "files": files}))
        });
        described.collect()
    }

    /// The profile with its rules, in the form that `PUT` takes back.
    pub fn profile(&self, name: &str) -> Result<Value> {
        self.library.check_known(name).map_err(Failure::not_found)?;
        let Some(profile) = self.library.get(name) else {
            let description = "Every instance of the file, as ifcOWL. All other profiles stand on it.";
            return Ok(
                json!({"name": name, "origin": "built-in", "description": description, "steps": [], "files": {}}),
            );
        };
        let origin = match profile.origin() {
            Origin::BuiltIn => "built-in",
            Origin::Folder => "folder",
            Origin::Uploaded => "uploaded",
        };
        let Definition { description, base, steps, files } = profile.definition();
        Ok(
            json!({"name": name, "origin": origin, "description": description, "base": base, "steps": steps, "files": files}),
        )
    }
}
