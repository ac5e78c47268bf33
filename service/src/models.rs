//! Adding, replacing, removing and describing models.

use crate::admission::{FOR_AN_UPLOAD, admit};
use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::placing::{Georeferencing, Move, Placed};
use crate::record::{Record, check_name, checksum, encode_name, sha256};
use crate::stored_model::Source;
use crate::threads::side_by_side;
use crate::{Preconditions, Reading, Service, State, StoredModel, ifcowl, release_parse};
use purlin_loaders::{LoadOptions, Model, Naming, Progress, Warning, likely_unpacked_size, load};
use purlin_query::Budget;
use purlin_semantics::Semantics;
use purlin_store::{Segment, Upload, map_file};
use std::fs::File;
use std::io::{self, Write};
use std::sync::{Arc, Weak, mpsc};
use std::thread;
use std::time::SystemTime;

/// How one revision is read.
#[derive(Default)]
struct Loading {
    reading: Reading,
    /// The revision before it, whose placing serves if the same one can no longer be worked out.
    previous: Option<Arc<StoredModel>>,
    warning: Option<&'static str>,
}

impl Service {
    /// Makes a load visible in the model's summary for as long as the result is held.
    pub fn begin_loading(&self, name: &str) -> Result<Arc<Progress>> {
        check_name(name)?;
        let progress = Arc::default();
        let mut loading = lock(&self.loading);
        loading.retain(|_, other| other.strong_count() > 0);
        loading.insert(name.to_owned(), Arc::downgrade(&progress));
        Ok(progress)
    }

    /// Returns once the model is on disk and can be queried, with whether it replaced another.
    /// If it fails, the model that it was to replace stays.
    pub fn add_upload(
        &self,
        name: &str,
        upload: Upload,
        reading: &Reading,
        only_if: &Preconditions,
        progress: &Arc<Progress>,
    ) -> Result<(Arc<StoredModel>, bool)> {
        let previous = self.state().models.get(name).cloned();
        let inherited = previous
            .as_ref()
            .and_then(|model| model.record.placed.clone())
            .filter(|_| reading.placing == Move::default());
        let is_kept = inherited.is_some() && self.is_in_a_project(name)?;
        let mut reading = Reading {
            naming: reading.naming.or(previous.as_ref().map(|model| model.record.naming)),
            ..reading.clone()
        };
        if let Some(placed) = inherited.as_ref().filter(|_| is_kept) {
            reading.placing = placed.asked.clone();
        }
        let lost = (inherited.is_some() && !is_kept).then_some(
            "the revision before this one had a placing, which this one has lost: give it again, or put the model in a project",
        );
        self.add_revision(name, upload, &Loading { reading, previous, warning: lost }, only_if, progress)
    }

    fn add_revision(
        &self,
        name: &str,
        upload: Upload,
        loading: &Loading,
        only_if: &Preconditions,
        progress: &Arc<Progress>,
    ) -> Result<(Arc<StoredModel>, bool)> {
        let catalogue = self.catalogue()?;
        let text_bytes = likely_unpacked_size(&map_file(upload.file())?);
        let memory = admit(FOR_AN_UPLOAD * text_bytes.min(self.settings.max_file_size), &Budget::default())?;
        let (hashed, read) = side_by_side(
            || upload.sync().and_then(|()| Ok(sha256(&map_file(upload.file())?))),
            || self.read(name, map_file(upload.file())?, loading, progress, drop),
        )?;
        drop(memory);
        let (record, segment, ()) = read?;
        let uploaded = Some(purlin_review::date_of(SystemTime::now()));
        let record = Record { id: upload.id(), sha256: Some(hashed?), uploaded, ..record };
        let source = Source::upload(catalogue, &record.id);
        let (model, replaced) =
            self.replace_with(name, only_if, segment, |state| (state.number(name, record), source))?;
        upload.keep();
        self.link_topics_or_warn();
        self.mesh_later(&model);
        Ok((model, replaced))
    }

    fn replace_with(
        &self,
        name: &str,
        only_if: &Preconditions,
        ifcowl: Option<Segment>,
        parts: impl FnOnce(&State) -> (Record, Source),
    ) -> Result<(Arc<StoredModel>, bool)> {
        let (model, replaced) = self.replace(name, only_if, |state| {
            let (record, source) = parts(state);
            let model = Arc::new(StoredModel::new(name, record, source, &self.settings)?);
            ifcowl.into_iter().for_each(|segment| model.set_ifcowl(segment));
            Ok(Some(model))
        })?;
        Ok((model.ok_or_else(|| Failure::internal("the model was not stored"))?, replaced))
    }

    /// Its file is loaded once more, since a placing is part of a model, and a model never changes.
    pub fn place_anew(&self, name: &str, placing: Move, only_if: &Preconditions) -> Result<Arc<StoredModel>> {
        let model = Arc::clone(self.state().model(name)?);
        if placing.align.as_deref() == Some(name) {
            return Err(Failure::invalid("a model cannot be aligned to itself"));
        }
        let upload = self.catalogue()?.begin_upload()?;
        let file = model.file().ok_or_else(|| Failure::not_found("the model has no file"))?;
        io::copy(&mut File::open(file)?, &mut upload.file())?;
        if checksum(&map_file(upload.file())?) != model.record.checksum {
            return Err(Failure::internal(format!("the file of the model {name} is damaged: upload it again")));
        }
        let Record { encoding, naming, .. } = model.record.clone();
        let reading = Reading { encoding, strict: false, naming: Some(naming), placing };
        only_if.check(|| Ok(Some(model.entity_tag())))?;
        // A revision that arrives meanwhile must not be put back.
        let is_still_there = Preconditions { if_match: Some(model.entity_tag()), if_none_match: None };
        let loading = Loading { reading, ..Loading::default() };
        Ok(self.add_revision(name, upload, &loading, &is_still_there, &self.begin_loading(name)?)?.0)
    }

    /// Loads a file from the command line. A data folder that has it already, unchanged, is left alone.
    pub fn add_file(
        &self,
        name: &str,
        bytes: &[u8],
        reading: &Reading,
        progress: &Arc<Progress>,
    ) -> Result<Arc<StoredModel>> {
        let Some(catalogue) = &self.catalogue else {
            let loading = Loading { reading: reading.clone(), ..Loading::default() };
            let (record, segment, parsed) = self.read(name, bytes, &loading, progress, Arc::new)?;
            return Ok(self
                .replace_with(name, &Preconditions::default(), segment, |_| (record, Source::Parsed(parsed)))?
                .0);
        };
        if let Some(model) = self.state().models.get(name)
            && !reading.strict
            && model.record.is_of(bytes, reading)
            && (reading.placing == Move::default()
                || self.place(&reading.placing, model.georeferencing().as_ref())?.0 == model.record.placed)
        {
            return Ok(Arc::clone(model));
        }
        let upload = catalogue.begin_upload()?;
        upload.file().write_all(bytes)?;
        Ok(self.add_upload(name, upload, reading, &Preconditions::default(), progress)?.0)
    }

    /// Parses a file without making a graph of it.
    pub fn parse(&self, bytes: &[u8], reading: &Reading, progress: &Arc<Progress>) -> Result<Model> {
        let options = LoadOptions {
            encoding: reading.encoding.clone(),
            strict: reading.strict,
            max_bytes: self.settings.max_file_size,
            max_depth: self.settings.max_depth,
            progress: Some(Arc::clone(progress)),
        };
        Ok(load(bytes, &options)?)
    }

    /// `keep` gets the parsed model as the indexes are begun, so that it can free it before they are large.
    fn read<K: Send>(
        &self,
        name: &str,
        file: impl std::ops::Deref<Target = [u8]> + Send,
        loading: &Loading,
        progress: &Arc<Progress>,
        keep: impl FnOnce(Model) -> K + Send,
    ) -> Result<(Record, Option<Segment>, K)> {
        let reading = &loading.reading;
        let naming = reading.naming.unwrap_or_default();
        let model = self.parse(&file, reading, progress)?;
        let bytes = file.len() as u64;
        let iri = self.settings.models_iri() + &encode_name(name);
        // Only the writing of a graph finds the GlobalIds that cannot be names.
        let is_deferred = self.settings.defers_graphs && naming == Naming::StepId;
        let collect = || ifcowl::collect(&model, &iri, naming, self.settings.max_triples);
        let describe = || {
            let checksum = checksum(&file);
            drop(file);
            let semantics = Semantics::new(&model);
            let mut warnings = semantics.unit_warnings();
            warnings.extend(semantics.georeference_warning());
            (checksum, Georeferencing::of(&model), warnings)
        };
        let ((checksum, georeferencing, of_meaning), collected) =
            side_by_side(describe, || (!is_deferred).then(collect))?;
        let (builder, of_naming) = collected.unzip();
        let of_naming = of_naming.unwrap_or_default();
        if let Some(warning) = of_naming.first().filter(|_| reading.strict) {
            return Err(Failure { line: warning.line, ..Failure::invalid(&warning.message) });
        }
        let (placed, of_placing) = self.place_revision(loading, georeferencing.as_ref())?;
        let of_placing = of_placing.into_iter().chain(loading.warning.map(str::to_owned));
        let of_placing = Vec::from_iter(of_placing.map(|message| Warning { message, line: None, instance: None }));
        let mut record = Record {
            id: String::new(),
            bytes,
            checksum,
            encoding: reading.encoding.clone(),
            naming,
            max_depth: self.settings.max_depth,
            schema: model.schema().name().to_owned(),
            instances: model.len(),
            triples: 0,
            warnings: [&of_placing, model.warnings(), &of_naming, &of_meaning].concat(),
            header: Some(model.header().clone()),
            placed,
            georeferencing,
            revision: 1,
            sequence: 0,
            uploaded: None,
            sha256: None,
        };
        let (kept, segment) = side_by_side(|| keep(model), || builder.map(|builder| builder.finish(Some(&iri))))?;
        let segment = segment.transpose()?;
        record.triples = segment.as_ref().map_or(0, Segment::len);
        Ok((record, segment, kept))
    }

    /// With a warning if the model that it is aligned to is gone, so that it goes where the revision before it went.
    fn place_revision(
        &self,
        loading: &Loading,
        own: Option<&Georeferencing>,
    ) -> Result<(Option<Placed>, Option<String>)> {
        let asked = &loading.reading.placing;
        let before = loading.previous.as_ref().and_then(|model| model.record.placed.as_ref());
        match (&asked.align, before.filter(|placed| placed.asked == *asked)) {
            (Some(other), Some(placed)) if !self.state().models.contains_key(other) => {
                let warning = format!(
                    "the model {other}, to which it was aligned, is gone: it is moved as its last revision was"
                );
                Ok((Some(placed.clone()), Some(warning)))
            }
            _ => self.place(asked, own),
        }
    }

    pub fn remove(&self, name: &str, only_if: &Preconditions) -> Result<()> {
        self.state().model(name)?;
        self.replace(name, only_if, |_| Ok(None))?;
        self.link_topics_or_warn();
        Ok(())
    }

    /// Meshes the models that have no solids yet, and those that come later, one at a time.
    pub fn mesh_in_background(&self) {
        let (sender, queue) = mpsc::channel::<Weak<StoredModel>>();
        if self.to_mesh.set(sender).is_ok() {
            thread::spawn(move || {
                for model in queue.into_iter().filter_map(|model| model.upgrade()) {
                    let budget = model.until_retired();
                    let is_wanted = !budget.is_cancelled() && model.geometry_summary().state == "pending";
                    if is_wanted
                        && let Err(error) = model.solids(&budget)
                        && !budget.is_cancelled()
                    {
                        tracing::warn!(model = model.name, %error, "not meshed");
                    }
                    release_parse();
                }
            });
        }
        self.state().models.values().for_each(|model| self.mesh_later(model));
    }

    fn mesh_later(&self, model: &Arc<StoredModel>) {
        // Without a worker, the first request that needs the solids builds them.
        self.to_mesh.get().map(|queue| queue.send(Arc::downgrade(model)));
    }
}
