//! One version of one model: its file, and the graphs that are made from it.

use crate::lazy::{Kept, Lazy, lock};
use crate::parse::SharedParse;
use crate::quantities::Measured;
use crate::record::{Record, checksum, encode_name};
use crate::shape_warning::ShapeWarning;
use crate::surroundings::Surroundings;
use crate::{Settings, ifcowl};
use purlin_loaders::{Header, Model, load, read_header};
use purlin_ontology::Schema;
use purlin_query::{Budget, Limits, Outlines, Quantities, QueryError, Shortcut, Solids};
use purlin_rules::{Beside, IFCOWL, Library, Profile};
use purlin_store::{CacheFile, Catalogue, Segment, map_file};
use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) enum Source {
    Upload {
        file: PathBuf,
        cache: PathBuf,
    },
    /// For a command that ends before anything would be read twice.
    Parsed(Arc<Model>),
}

impl Source {
    pub(crate) fn upload(catalogue: &Catalogue, id: &str) -> Self {
        Self::Upload { file: catalogue.upload_path(id), cache: catalogue.cache_folder(id) }
    }
}

struct StampedGraph {
    /// That of the rules that make it.
    stamp: u64,
    cell: Arc<Lazy<BuiltGraph>>,
}

pub(crate) struct BuiltGraph {
    pub(crate) segment: Arc<Segment>,
    /// What made its rules' answers doubtful. Each request that reads it is told.
    pub(crate) warnings: Vec<String>,
}

impl Kept for BuiltGraph {
    fn bytes(&self) -> usize {
        self.segment.bytes()
    }

    fn is_part_in_use(&self) -> bool {
        Arc::strong_count(&self.segment) > 1
    }
}

impl Kept for Solids {
    fn bytes(&self) -> usize {
        self.scene().bytes()
    }
}

pub(crate) struct MadeOutlines {
    pub bytes: usize,
    pub(crate) outlines: Arc<Outlines>,
    pub(crate) warnings: Vec<ShapeWarning>,
}

impl Kept for MadeOutlines {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn is_part_in_use(&self) -> bool {
        Arc::strong_count(&self.outlines) > 1
    }
}

pub(crate) type Mapped = Box<dyn std::ops::Deref<Target = [u8]> + Send + Sync>;

/// The meshes as binary glTF.
pub struct Glb {
    pub bytes: Mapped,
    /// Only the compact layout, which is meant for a network, is packed ahead.
    pub gzipped: Option<Mapped>,
    pub entity_tag: String,
}

impl Kept for Glb {
    fn bytes(&self) -> usize {
        self.bytes.len() + self.gzipped.as_ref().map_or(0, |packed| packed.len())
    }
}

/// A model keeps the graph of its changes since the one that it was last compared with.
#[derive(Default)]
pub(crate) struct LatestChanges {
    pub(crate) since: Weak<StoredModel>,
    pub graph: Arc<Lazy<BuiltGraph>>,
}

const WARNINGS_EXTENSION: &str = "warnings";
/// A smaller graph is written in about a millisecond.
const MOST_BYTES_SAVED_AT_ONCE: usize = 2 << 20;
const IN_PROFILE: &str = "in the profile";

pub struct StoredModel {
    pub name: String,
    pub iri: String,
    pub record: Record,
    pub schema: &'static Schema,
    pub(crate) source: Source,
    pub(crate) settings: Arc<Settings>,
    pub(crate) parse: SharedParse,
    /// For a record that has none.
    header_of_file: OnceLock<Option<Header>>,
    /// By the name of the profile, or of its shortcut.
    graphs: Mutex<HashMap<String, StampedGraph>>,
    pub(crate) solids: Lazy<Solids>,
    pub(crate) outlines: Lazy<MadeOutlines>,
    pub(crate) measured: Lazy<Measured>,
    /// The plain one, and the compact one.
    pub(crate) glbs: [Lazy<Glb>; 2],
    pub(crate) changes: Mutex<LatestChanges>,
    is_retired: Arc<AtomicBool>,
}

impl StoredModel {
    pub(crate) fn new(
        name: &str,
        record: Record,
        source: Source,
        settings: &Arc<Settings>,
    ) -> Result<Self, QueryError> {
        let unknown = || QueryError::Internal(format!("the model {name} has the unknown schema {}", record.schema));
        Ok(Self {
            name: name.to_owned(),
            iri: settings.models_iri() + &encode_name(name),
            schema: Schema::by_name(&record.schema).ok_or_else(unknown)?,
            record,
            source,
            settings: Arc::clone(settings),
            parse: SharedParse::default(),
            header_of_file: OnceLock::new(),
            graphs: Mutex::default(),
            solids: Lazy::default(),
            outlines: Lazy::default(),
            measured: Lazy::default(),
            glbs: Default::default(),
            changes: Mutex::default(),
            is_retired: Arc::default(),
        })
    }

    /// Each upload has another.
    pub fn entity_tag(&self) -> String {
        crate::entity_tag(self.record.id.as_bytes())
    }

    /// The uploaded file.
    pub fn file(&self) -> Option<&PathBuf> {
        if let Source::Upload { file, .. } = &self.source { Some(file) } else { None }
    }

    pub fn parsed(&self) -> Result<Arc<Model>, QueryError> {
        match &self.source {
            Source::Parsed(model) => Ok(Arc::clone(model)),
            Source::Upload { file, .. } => self.parse.get(|| self.parse_upload(file)),
        }
    }

    fn parse_upload(&self, file: &Path) -> Result<Model, QueryError> {
        tracing::debug!(model = self.name, "parsing the upload again");
        let lost = |cause: &dyn ToString| {
            QueryError::Internal(format!(
                "the file of the model {} cannot be read ({}): upload it again",
                self.name,
                cause.to_string()
            ))
        };
        let bytes = File::open(file).and_then(|file| map_file(&file)).map_err(|error| lost(&error))?;
        if checksum(&bytes) != self.record.checksum {
            return Err(lost(&"it is damaged"));
        }
        load(&bytes, &self.record.load_options()).map_err(|error| lost(&error))
    }

    /// `None` if it must be read from the upload, and that is lost.
    pub(crate) fn header(&self) -> Option<&Header> {
        let read = || read_header(&map_file(&File::open(self.file()?).ok()?).ok()?, &self.record.load_options()).ok();
        self.record.header.as_ref().or_else(|| self.header_of_file.get_or_init(read).as_ref())
    }

    /// Where a cache goes, and what it must have been made by.
    pub(crate) fn cache(&self, file: &str, recipe: impl std::fmt::Display) -> Option<(PathBuf, String)> {
        let Source::Upload { cache, .. } = &self.source else { return None };
        let versions = (env!("CARGO_PKG_VERSION"), purlin_loaders::CACHE_VERSION, purlin_geometry::CACHE_VERSION);
        Some((cache.join(file), format!("{versions:?} {} {} {recipe}", self.iri, self.record.checksum)))
    }

    /// Where case is ignored, profiles `a` and `A` would share a file: the stamp still tells them apart.
    fn graph_cache(&self, profile: &str, stamp: u64) -> Option<(PathBuf, String)> {
        // Rules may read shapes, of which a longer time limit may give more.
        let mesh_timeout = (profile != IFCOWL).then_some(self.settings.mesh_timeout);
        self.cache(&format!("{profile}.segment"), format_args!("{profile} {stamp} {mesh_timeout:?}"))
    }

    /// The warnings are in a file beside the segment, if there are any.
    fn open_graph(&self, profile: &str, stamp: u64) -> Option<BuiltGraph> {
        let (path, stamp) = self.graph_cache(profile, stamp)?;
        let segment = Arc::new(Segment::open(&path, &stamp)?);
        let beside = path.with_extension(WARNINGS_EXTENSION);
        if !beside.exists() {
            return Some(BuiltGraph { segment, warnings: Vec::new() });
        }
        Some(BuiltGraph {
            segment,
            warnings: serde_json::from_slice(CacheFile::open(&beside, &stamp)?.bytes(0)?).ok()?,
        })
    }

    /// Gives the segment's mapped twin, unless there is no data folder, or no room in it.
    fn save(&self, profile: &str, stamp: u64, segment: &Segment, warnings: &[String]) -> Option<Segment> {
        let (path, stamp) = self.graph_cache(profile, stamp)?;
        let beside = path.with_extension(WARNINGS_EXTENSION);
        let noted = match warnings.is_empty() {
            true => fs::remove_file(&beside).or_else(|error| if beside.exists() { Err(error) } else { Ok(()) }),
            false => CacheFile::write(&beside, &stamp, &[serde_json::json!(warnings).to_string().as_bytes()]).map(drop),
        };
        let mapped = noted.and_then(|()| segment.save(&path, &stamp));
        mapped.inspect_err(|error| tracing::warn!(model = self.name, profile, %error, "a graph is not cached")).ok()
    }

    fn graph_cell(&self, profile: &str, stamp: u64) -> Arc<Lazy<BuiltGraph>> {
        let mut graphs = lock(&self.graphs);
        if let Some(known) = graphs.get(profile).filter(|known| known.stamp == stamp) {
            return Arc::clone(&known.cell);
        }
        let cell = Arc::default();
        graphs.insert(profile.to_owned(), StampedGraph { stamp, cell: Arc::clone(&cell) });
        cell
    }

    /// Queries can read it at once. Its cache is written meanwhile, and then takes its place.
    pub(crate) fn set_ifcowl(self: &Arc<Self>, segment: Segment) {
        let graph = |segment| BuiltGraph { segment, warnings: Vec::new() };
        let (model, cell, segment) = (Arc::clone(self), self.graph_cell(IFCOWL, 0), Arc::new(segment));
        cell.set(graph(Arc::clone(&segment)));
        let is_large = segment.bytes() > MOST_BYTES_SAVED_AT_ONCE;
        let save = move || {
            if let Some(mapped) = model.save(IFCOWL, 0, &segment, &[]) {
                cell.set(graph(Arc::new(mapped)));
            }
        };
        if !is_large || thread::Builder::new().spawn(save.clone()).is_err() {
            save();
        }
    }

    pub(crate) fn graph(
        self: &Arc<Self>,
        scope: &Arc<Scope>,
        profile: &str,
        budget: &Budget,
    ) -> Result<Arc<Segment>, QueryError> {
        scope.library.check_known(profile)?;
        self.built(scope, scope.library.get(profile), budget)
    }

    /// `None` if the profile has no shortcuts.
    pub(crate) fn shortcut(
        self: &Arc<Self>,
        scope: &Arc<Scope>,
        profile: &str,
        shortcut: Shortcut,
        budget: &Budget,
    ) -> Result<Option<Arc<Segment>>, QueryError> {
        scope.library.check_known(profile)?;
        scope.library.shortcut(profile, shortcut).map(|rules| self.built(scope, Some(&rules), budget)).transpose()
    }

    /// What the rules make of the model or, with no rules, its ifcOWL graph.
    fn built(
        self: &Arc<Self>,
        scope: &Arc<Scope>,
        rules: Option<&Arc<Profile>>,
        budget: &Budget,
    ) -> Result<Arc<Segment>, QueryError> {
        let profile = rules.map_or(IFCOWL, |rules| rules.name());
        let (beside, stamp) = rules.map(|rules| scope.beside(self, rules)).transpose()?.unwrap_or_default();
        let beside = Arc::new(beside);
        let built = self.graph_cell(profile, stamp).get(budget, || {
            budget.set_stage(format!("building the {profile} graph of {}", self.name));
            self.parse.hold();
            let model = Arc::clone(self);
            let (scope, beside) = (Arc::clone(scope), Arc::clone(&beside));
            let rules = rules.cloned();
            let profile = profile.to_owned();
            move |stop: &Arc<AtomicBool>| {
                if let Some(built) = model.open_graph(&profile, stamp) {
                    return Ok(built);
                }
                let Settings { query_limits, max_triples, .. } = *model.settings;
                let own = Budget::new(Limits::default(), Arc::clone(stop));
                let segment = match rules {
                    Some(rules) => {
                        rules.build_beside(&model.with_profiles(&scope), &beside, query_limits, max_triples, &own)?
                    }
                    None => ifcowl::build(&*model.parsed()?, &model.iri, model.record.naming)?,
                };
                tracing::debug!(model = model.name, profile, triples = segment.len(), "built a graph");
                let warnings = own.warnings();
                let segment = Arc::new(model.save(&profile, stamp, &segment, &warnings).unwrap_or(segment));
                Ok(BuiltGraph { segment, warnings })
            }
        })?;
        for warning in &built.warnings {
            budget.warn(if warning.starts_with(IN_PROFILE) {
                warning.clone()
            } else {
                format!("{IN_PROFILE} {profile}, {warning}")
            });
        }
        Ok(Arc::clone(&built.segment))
    }

    pub(crate) fn with_profiles(self: &Arc<Self>, scope: &Arc<Scope>) -> Arc<dyn purlin_query::Model> {
        Arc::new(WithProfiles { model: Arc::clone(self), scope: Arc::clone(scope) })
    }

    /// Drops the graph of a profile, or of a shortcut.
    pub(crate) fn forget_graph(&self, profile: &str) {
        lock(&self.graphs).remove(profile).inspect(|graph| graph.cell.stop());
        if let Some((path, _)) = self.graph_cache(profile, 0) {
            // There is none unless a query has used the profile.
            let _ = fs::remove_file(path);
        }
    }

    /// Frees the room of its caches. What is needed of them later is made again.
    pub(crate) fn forget_caches(&self) {
        if let Source::Upload { cache, .. } = &self.source {
            let _ = fs::remove_dir_all(cache);
        }
    }

    /// The model has left the catalogue. Its files go when the last query that began with it ends.
    pub(crate) fn retire(&self) {
        self.is_retired.store(true, Relaxed);
        lock(&self.graphs).values().for_each(|graph| graph.cell.stop());
        self.solids.stop();
        self.outlines.stop();
        self.measured.stop();
    }

    /// For work that is pointless once the model is gone.
    pub(crate) fn until_retired(&self) -> Budget {
        Budget::new(Limits::default(), Arc::clone(&self.is_retired))
    }
}

impl Drop for StoredModel {
    fn drop(&mut self) {
        if let (true, Source::Upload { file, cache }) = (self.is_retired.load(Relaxed), &self.source) {
            // What stays is swept at the next start.
            let _ = (fs::remove_file(file), fs::remove_dir_all(cache));
        }
    }
}

/// What a profile is built from beside its model, as that was when a request began.
pub(crate) struct Scope {
    pub(crate) library: Arc<Library>,
    pub(crate) models: Vec<Arc<StoredModel>>,
    pub(crate) surroundings: Arc<Surroundings>,
}

impl Scope {
    /// What these rules read beside the model, and a stamp that changes with the rules and with that.
    fn beside(self: &Arc<Self>, model: &StoredModel, rules: &Profile) -> Result<(Beside, u64), QueryError> {
        let (mut beside, mut stamp) = (Beside::default(), rules.stamp());
        if rules.reads_ontology() {
            let (ontology, hash) = self.surroundings.ontology()?;
            beside.ontology = Some(ontology);
            stamp ^= hash;
        }
        if rules.reads_project() {
            let projects = self.surroundings.projects()?;
            let fellows: Vec<_> = projects.iter().filter(|names| names.contains(&model.name)).flatten().collect();
            // For a model that is in no project, all that are loaded count as one.
            let is_fellow = |other: &&Arc<StoredModel>| {
                other.name != model.name && (fellows.is_empty() || fellows.contains(&&other.name))
            };
            beside.project = self.models.iter().filter(is_fellow).map(|other| other.with_profiles(self)).collect();
            // Of all models, since those that it reads may read others.
            let revisions = Vec::from_iter(self.models.iter().map(|it| (&it.name, &it.record.id, &it.record.checksum)));
            stamp ^= xxh3_64(format!("{projects:?} {revisions:?}").as_bytes());
        }
        Ok((beside, stamp))
    }
}

/// A model with the profiles as they were when a request began.
struct WithProfiles {
    model: Arc<StoredModel>,
    scope: Arc<Scope>,
}

impl purlin_query::Model for WithProfiles {
    fn iri(&self) -> &str {
        &self.model.iri
    }

    fn schema(&self) -> &'static Schema {
        self.model.schema
    }

    fn file_name_and_date(&self) -> Option<[&str; 2]> {
        self.model.record.header.as_ref().map(|header| [&*header.name, &*header.time_stamp])
    }

    fn graph(&self, profile: &str, budget: &Budget) -> Result<Arc<Segment>, QueryError> {
        self.model.graph(&self.scope, profile, budget)
    }

    fn shortcut(&self, profile: &str, shortcut: Shortcut, budget: &Budget) -> Result<Option<Arc<Segment>>, QueryError> {
        self.model.shortcut(&self.scope, profile, shortcut, budget)
    }

    fn changes(&self, since: &str, budget: &Budget) -> Result<Arc<Segment>, QueryError> {
        let old = self.scope.models.iter().find(|other| encode_name(&other.name) == since || other.name == since);
        let unknown =
            || QueryError::Invalid(format!("there is no model {since:?} to compare {} with", self.model.name));
        self.model.changes_graph(old.ok_or_else(unknown)?, budget)
    }

    fn quantities(&self, budget: &Budget) -> Result<Option<Arc<Quantities>>, QueryError> {
        Ok(Some(Arc::clone(&self.model.measured(budget)?.quantities)))
    }

    fn classes(&self) -> Result<Arc<Segment>, QueryError> {
        Ok(purlin_rules::classes(self.model.schema)?)
    }

    fn solids(&self, budget: &Budget) -> Result<Arc<Solids>, QueryError> {
        self.model.solids(budget)
    }

    fn outlines(&self, budget: &Budget) -> Result<Arc<Outlines>, QueryError> {
        self.model.outlines(budget)
    }
}
