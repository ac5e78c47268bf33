//! What Purlin does, apart from how it is asked: models and their revisions, queries, reports, and projects with their
//! runs, decisions and topics.
//!
//! This crate serves the `purlin` program, and is no interface for others.

mod accepted;
mod admission;
mod aligning;
mod backup;
mod changes;
pub mod checks;
mod documents;
pub mod edits;
pub mod extract;
pub mod failure;
pub mod formats;
mod glb;
mod graph_store;
pub mod holes;
mod ifcowl;
mod lazy;
mod linked;
pub mod memory;
mod meshing;
mod migration;
mod models;
pub mod outgoing;
mod parse;
mod placing;
pub mod plans;
mod preconditions;
mod profiles;
pub mod projects;
mod quantities;
mod record;
mod records;
mod remote;
mod remote_results;
mod report;
pub mod report_format;
mod revisions;
mod settings;
mod shape_warning;
mod sparql;
mod stored_model;
mod summary;
mod surroundings;
pub mod takeoff;
mod threads;
mod topic_links;
pub mod values;

pub use accepted::{read_decisions, store_decisions};
pub use documents::{Document, in_utf8};
pub use graph_store::{Graphs, Target};
pub use lazy::{Suspendable, in_turn};
pub use linked::{Links, rdf_format_of};
pub use meshing::WORKER_COMMAND;
pub use parse::release_parse;
pub use placing::Move;
pub use preconditions::{Preconditions, entity_tag};
pub use record::{Record, check_name, check_name_of, encode_name, name_of, sha256};
pub use report::{History, ReportSpec};
pub use revisions::Revision;
pub use settings::{Reading, Settings, parse_base_iri, parse_naming};
pub use stored_model::{Glb, StoredModel};
pub use summary::Listed;
pub use topic_links::TOPICS_GRAPH;

use failure::{Failure, Result};
use lazy::{Lazy, lock};
use purlin_loaders::Progress;
use purlin_query::{Budget, Model, QueryError, Shortcut};
use purlin_rules::checks::JointReport;
use purlin_rules::{Library, Origin};
use purlin_store::{Catalogue, Segment, SegmentBuilder};
use records::{PROFILE, REVISION, SETTING, read_under};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, OnceLock, RwLock, Weak};
use stored_model::{BuiltGraph, Scope, Source};
use surroundings::Surroundings;

/// In the data folder, for other commands: where its server listens, and that server's [`Service::instance`].
pub const ADDRESS_FILE: &str = "ADDRESS";
pub const INSTANCE_FILE: &str = "INSTANCE";

pub struct Service {
    pub settings: Arc<Settings>,
    /// A random name for this run.
    pub instance: String,
    /// A command that only reads files has none.
    catalogue: Option<Arc<Catalogue>>,
    state: Mutex<Arc<State>>,
    /// Held while the catalogue's records and `state` change together. It has the uploads that runs are checking now.
    changing: Mutex<Vec<String>>,
    /// The projects that have a run under way.
    running: Mutex<HashSet<String>>,
    /// Each backup holds it, so that no file is deleted under it.
    backups: RwLock<()>,
    loading: Mutex<HashMap<String, Weak<Progress>>>,
    to_mesh: OnceLock<Sender<Weak<StoredModel>>>,
}

/// The models and profiles at one moment. A request keeps the one that it began with.
pub struct State {
    pub models: BTreeMap<String, Arc<StoredModel>>,
    /// The revisions that only runs still need. Each model's are in their order.
    earlier: Vec<Arc<StoredModel>>,
    pub library: Arc<Library>,
    scope: Arc<Scope>,
    by_iri: Arc<[Arc<dyn Model>]>,
    /// What the latest reports' checks found, by a hash of their models' names and their rules.
    reports: Mutex<VecDeque<(u128, Lazy<JointReport>)>>,
    /// The latest graphs of runs, by the ids of their reports.
    run_graphs: Mutex<VecDeque<(String, Lazy<BuiltGraph>)>>,
}

impl State {
    fn new(
        models: BTreeMap<String, Arc<StoredModel>>,
        earlier: Vec<Arc<StoredModel>>,
        library: Arc<Library>,
        surroundings: &Arc<Surroundings>,
    ) -> Arc<Self> {
        let all = models.values().cloned().collect();
        let scope =
            Arc::new(Scope { library: Arc::clone(&library), models: all, surroundings: Arc::clone(surroundings) });
        let mut by_iri: Vec<_> = models.values().map(|model| model.with_profiles(&scope)).collect();
        by_iri.sort_by(|a, b| a.iri().cmp(b.iri()));
        Arc::new(Self {
            models,
            earlier,
            library,
            scope,
            by_iri: by_iri.into(),
            reports: Mutex::default(),
            run_graphs: Mutex::default(),
        })
    }

    pub fn model(&self, name: &str) -> Result<&Arc<StoredModel>> {
        self.models
            .get(name)
            .ok_or_else(|| Failure::not_found(format!("there is no model {name:?}: GET /models lists them")))
    }

    pub fn by_iri(&self, iri: &str) -> Option<&Arc<dyn Model>> {
        self.by_iri.iter().find(|model| model.iri() == iri)
    }

    pub fn graph(&self, model: &Arc<StoredModel>, profile: &str, budget: &Budget) -> Result<Arc<Segment>, QueryError> {
        model.graph(&self.scope, profile, budget)
    }

    /// The graph for another store, which cannot derive the shortcuts and may ask to have them written out.
    pub fn exported_graph(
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
            let derived = model.shortcut(&self.scope, profile, shortcut, budget)?.ok_or_else(has_none)?;
            whole.derive(&derived, Some(&[]), &[]);
        }
        Ok(Arc::new(whole.finish(Some(&model.iri))?))
    }
}

impl Service {
    /// A service that keeps nothing.
    pub fn in_memory(settings: Settings) -> Result<Self> {
        let library = library_of(&settings)?;
        Ok(Self::new(
            Arc::new(settings),
            None,
            State::new(BTreeMap::new(), Vec::new(), Arc::new(library), &Arc::default()),
        ))
    }

    /// Opens the data folder, or makes it. It reads no model, unless BCF topics link to them: each is opened when a request
    /// needs it.
    pub fn open(folder: &Path, mut settings: Settings) -> Result<Self> {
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
        let library = library_of(&settings)?.with(read_under(&catalogue, PROFILE, "")?, Origin::Uploaded)?;
        let settings = Arc::new(settings);
        let stored = |name: &str, record: Record| {
            let source = Source::upload(&catalogue, &record.id);
            StoredModel::new(name, record, source, &settings).map(Arc::new)
        };
        let mut models = BTreeMap::new();
        for (name, record) in migration::read_models(&catalogue)? {
            models.insert(name.clone(), stored(&name, record)?);
        }
        let mut earlier = Vec::new();
        for (key, record) in read_under(&catalogue, REVISION, "")? {
            earlier.push(stored(key.split('/').next().unwrap_or_default(), record)?);
        }
        catalogue.sweep(&backup::files_of(&catalogue)?.iter().map(String::as_str).collect());
        let catalogue = Arc::new(catalogue);
        let state = State::new(models, earlier, Arc::new(library), &Arc::new(Surroundings::of(&catalogue)));
        let service = Self::new(settings, Some(catalogue), state);
        service.drop_unneeded_revisions();
        // The last process may have ended between a model's arrival and this.
        service.link_topics_or_warn();
        Ok(service)
    }

    fn new(settings: Arc<Settings>, catalogue: Option<Arc<Catalogue>>, state: Arc<State>) -> Self {
        Self {
            settings,
            instance: oxrdf::BlankNode::default().into_string(),
            catalogue,
            state: Mutex::new(state),
            changing: Mutex::default(),
            running: Mutex::default(),
            backups: RwLock::default(),
            loading: Mutex::default(),
            to_mesh: OnceLock::new(),
        }
    }

    pub fn state(&self) -> Arc<State> {
        Arc::clone(&lock(&self.state))
    }

    fn set_state(&self, state: Arc<State>) {
        // Dropping the last hold on a model deletes its files, which readers should not wait for.
        let old = std::mem::replace(&mut *lock(&self.state), state);
        drop(old);
    }

    pub fn catalogue(&self) -> Result<&Catalogue> {
        self.catalogue.as_deref().ok_or_else(|| Failure::invalid("this needs a data folder: use `purlin serve`"))
    }
}

fn library_of(settings: &Settings) -> Result<Library> {
    let mut from_folders = Vec::new();
    for folder in &settings.rule_folders {
        from_folders.extend(purlin_rules::read_folder(folder)?);
    }
    Ok(Library::built_in()?.with(from_folders, Origin::Folder)?)
}
