//! What Purlin does, apart from how it is asked.

mod aligning;
mod backup;
pub(crate) mod changes;
pub(crate) mod checks;
mod decisions;
mod documents;
pub(crate) mod extract;
mod glb;
mod graph_store;
mod ifcowl;
mod lazy;
pub(crate) mod memory;
mod meshing;
mod models;
mod parse;
mod placing;
mod preconditions;
mod profiles;
mod record;
mod remote;
mod remote_results;
pub(crate) mod report_format;
mod settings;
mod shape_warning;
mod sparql;
mod stored_model;
mod threads;
mod topics;

pub(crate) use decisions::{read_decisions, store_decisions};
pub(crate) use documents::{Document, in_utf8};
pub(crate) use graph_store::Target;
pub(crate) use lazy::{Suspendable, in_turn};
pub(crate) use meshing::WORKER_COMMAND;
pub(crate) use parse::release_parse;
pub(crate) use placing::Move;
pub(crate) use preconditions::{Preconditions, entity_tag};
pub(crate) use record::{check_name, encode_name, name_of};
pub(crate) use settings::{Reading, Settings, parse_base_iri, parse_naming};
pub(crate) use stored_model::{Glb, StoredModel};
pub(crate) use topics::TOPICS_GRAPH;

use crate::failure::{Failure, Result};
use lazy::{Lazy, lock};
use purlin_loaders::Progress;
use purlin_query::{Budget, Model, QueryError, Shortcut};
use purlin_rules::checks::JointReport;
use purlin_rules::{Library, Origin};
use purlin_store::{Catalogue, Segment, SegmentBuilder};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use stored_model::Source;

/// The kinds of record in the catalogue.
const SETTING: &str = "setting";
const MODEL: &str = "model";
const PROFILE: &str = "profile";
const DECISION: &str = "decision";

/// In the data folder, for `purlin backup`: where its server listens, and that server's [`Service::instance`].
pub(crate) const ADDRESS_FILE: &str = "ADDRESS";
pub(crate) const INSTANCE_FILE: &str = "INSTANCE";

pub(crate) struct Service {
    pub(crate) settings: Arc<Settings>,
    /// A random name for this run.
    pub(crate) instance: String,
    /// A command that only reads files has none.
    catalogue: Option<Catalogue>,
    state: Mutex<Arc<State>>,
    /// Held while the catalogue's records and `state` change together.
    changing: Mutex<()>,
    loading: Mutex<HashMap<String, Weak<Progress>>>,
    to_mesh: OnceLock<Sender<Weak<StoredModel>>>,
}

/// The models and profiles at one moment. A request keeps the one that it began with.
pub(crate) struct State {
    pub(crate) models: BTreeMap<String, Arc<StoredModel>>,
    pub(crate) library: Arc<Library>,
    by_iri: Arc<[Arc<dyn Model>]>,
    /// What the latest reports' checks found, by a hash of their models' names and their rules.
    reports: Mutex<VecDeque<(u128, Lazy<JointReport>)>>,
}

impl State {
    fn new(models: BTreeMap<String, Arc<StoredModel>>, library: Arc<Library>) -> Arc<Self> {
        let all = models.values().cloned().collect();
        let mut by_iri: Vec<_> = models.values().map(|model| model.with_profiles(&library, &all)).collect();
        by_iri.sort_by(|a, b| a.iri().cmp(b.iri()));
        Arc::new(Self { models, library, by_iri: by_iri.into(), reports: Mutex::default() })
    }

    pub(crate) fn model(&self, name: &str) -> Result<&Arc<StoredModel>> {
        self.models
            .get(name)
            .ok_or_else(|| Failure::not_found(format!("there is no model {name:?}: GET /models lists them")))
    }

    pub(crate) fn by_iri(&self, iri: &str) -> Option<&Arc<dyn Model>> {
        self.by_iri.iter().find(|model| model.iri() == iri)
    }

    pub(crate) fn graph(
        &self,
        model: &Arc<StoredModel>,
        profile: &str,
        budget: &Budget,
    ) -> Result<Arc<Segment>, QueryError> {
        model.graph(&self.library, profile, budget)
    }

    /// The graph for another store, which cannot derive the shortcuts and may ask to have them written out.
    pub(crate) fn exported_graph(
        &self,
        model: &Arc<StoredModel>,
        profile: &str,
        with_shortcuts: bool,
        budget: &Budget,
    ) -> Result<Arc<Segment>, QueryError> {
        let graph = self.graph(model, profile, budget)?;
        if !with_shortcuts {
            return Ok(graph);
        }
        let has_none = || QueryError::Invalid(format!("the profile {profile} has no shortcuts: simplebim has them"));
        let mut whole = SegmentBuilder::default();
        whole.derive(&graph, Some(&[]), &[]);
        for &shortcut in Shortcut::ALL {
            let derived = model.shortcut(&self.library, profile, shortcut, budget)?.ok_or_else(has_none)?;
            whole.derive(&derived, Some(&[]), &[]);
        }
        Ok(Arc::new(whole.finish(Some(&model.iri))?))
    }
}

impl Service {
    /// A service that keeps nothing.
    pub(crate) fn in_memory(settings: Settings) -> Result<Self> {
        let library = library_of(&settings)?;
        Ok(Self::new(Arc::new(settings), None, BTreeMap::new(), library))
    }

    /// Opens the data folder, or makes it. It reads no model: each is opened when a request needs it.
    pub(crate) fn open(folder: &Path, mut settings: Settings) -> Result<Self> {
        let catalogue = Catalogue::open(folder).map_err(|error| match error {
            purlin_store::StoreError::Io(_) => Failure::from(error).within(folder.display()),
            _ => error.into(),
        })?;
        // Until this server listens, `purlin backup` must not go to whichever one has the last run's address now.
        let _ = [ADDRESS_FILE, INSTANCE_FILE].map(|stale| std::fs::remove_file(folder.join(stale)));
        match catalogue.records(SETTING)?.into_iter().find(|(name, _)| name == "base-iri") {
            Some((_, base_iri)) => settings.base_iri = base_iri,
            None => catalogue.set_record(SETTING, "base-iri", Some(&settings.base_iri))?,
        }
        let uploaded = catalogue.records(PROFILE)?.into_iter().map(|(name, text)| Ok((name, from_json(&text)?)));
        let library = library_of(&settings)?.with(uploaded.collect::<Result<_>>()?, Origin::Uploaded)?;
        let settings = Arc::new(settings);
        let mut models = BTreeMap::new();
        for (name, text) in catalogue.records(MODEL)? {
            let record: record::Record = from_json(&text)?;
            let source =
                Source::Upload { file: catalogue.upload_path(&record.id), cache: catalogue.cache_folder(&record.id) };
            models.insert(name.clone(), Arc::new(StoredModel::new(&name, record, source, &settings)?));
        }
        catalogue.sweep(&models.values().map(|model| model.record.id.as_str()).collect());
        Ok(Self::new(settings, Some(catalogue), models, library))
    }

    fn new(
        settings: Arc<Settings>,
        catalogue: Option<Catalogue>,
        models: BTreeMap<String, Arc<StoredModel>>,
        library: Library,
    ) -> Self {
        let state = Mutex::new(State::new(models, Arc::new(library)));
        Self {
            settings,
            instance: oxrdf::BlankNode::default().into_string(),
            catalogue,
            state,
            changing: Mutex::default(),
            loading: Mutex::default(),
            to_mesh: OnceLock::new(),
        }
    }

    pub(crate) fn state(&self) -> Arc<State> {
        Arc::clone(&lock(&self.state))
    }

    fn set_state(&self, state: Arc<State>) {
        // Dropping the last hold on a model deletes its files, which readers should not wait for.
        let old = std::mem::replace(&mut *lock(&self.state), state);
        drop(old);
    }

    pub(crate) fn catalogue(&self) -> Result<&Catalogue> {
        self.catalogue.as_ref().ok_or_else(|| Failure::invalid("this needs a data folder: use `purlin serve`"))
    }
}

fn library_of(settings: &Settings) -> Result<Library> {
    let mut from_folders = Vec::new();
    for folder in &settings.rule_folders {
        from_folders.extend(purlin_rules::read_folder(folder)?);
    }
    Ok(Library::built_in()?.with(from_folders, Origin::Folder)?)
}

fn from_json<T: serde::de::DeserializeOwned>(record: &str) -> Result<T> {
    serde_json::from_str(record)
        .map_err(|error| Failure::internal(format!("the catalogue has a record that cannot be read: {error}")))
}

fn to_json(record: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(record).map_err(Failure::internal)
}
