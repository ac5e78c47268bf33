//! Adding, replacing, removing and describing models.

use super::lazy::lock;
use super::placing::{Georeferencing, Move};
use super::record::{Record, check_name, checksum, encode_name};
use super::stored_model::Source;
use super::threads::side_by_side;
use super::{MODEL, Preconditions, Reading, Service, State, StoredModel, ifcowl, release_parse, to_json};
use crate::failure::{Failure, Result};
use purlin_loaders::{Header, LoadOptions, Model, Naming, Progress, load};
use purlin_semantics::Semantics;
use purlin_store::{Segment, Upload, map_file};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak, mpsc};
use std::thread;

impl Service {
    /// Makes a load visible in the model's summary for as long as the result is held.
    pub(crate) fn begin_loading(&self, name: &str) -> Result<Arc<Progress>> {
        check_name(name)?;
        let progress = Arc::default();
        let mut loading = lock(&self.loading);
        loading.retain(|_, other| other.strong_count() > 0);
        loading.insert(name.to_owned(), Arc::downgrade(&progress));
        Ok(progress)
    }

    /// Returns once the model is on disk and can be queried, with whether it replaced another.
    /// If it fails, the model that it was to replace stays.
    pub(crate) fn add_upload(
        &self,
        name: &str,
        upload: Upload,
        reading: &Reading,
        only_if: &Preconditions,
        progress: &Arc<Progress>,
    ) -> Result<(Arc<StoredModel>, bool)> {
        let catalogue = self.catalogue()?;
        let (read, synced) = thread::scope(|scope| {
            let syncing = scope.spawn(|| upload.sync());
            let read = map_file(upload.file())
                .map_err(Failure::from)
                .and_then(|bytes| self.read(name, bytes, reading, progress, drop));
            (read, syncing.join())
        });
        let (record, segment, ()) = read?;
        synced.map_err(|_| Failure::internal("syncing the upload failed"))??;
        let record = Record { id: upload.id(), ..record };
        let source =
            Source::Upload { file: catalogue.upload_path(&record.id), cache: catalogue.cache_folder(&record.id) };
        let model = Arc::new(StoredModel::new(name, record, source, &self.settings)?);
        let replaced = self.replace(name, Some((&model, segment)), only_if).inspect_err(|_| model.retire())?;
        upload.keep();
        self.link_topics_or_warn();
        self.mesh_later(&model);
        Ok((model, replaced))
    }

    /// Its file is loaded once more, since a placing is part of a model, and a model never changes.
    pub(crate) fn place_anew(&self, name: &str, placing: Move, only_if: &Preconditions) -> Result<Arc<StoredModel>> {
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
        let reading = Reading { encoding, strict: false, naming, placing };
        only_if.check(|| Ok(Some(model.entity_tag())))?;
        // A revision that arrives meanwhile must not be put back.
        let is_still_there = Preconditions { if_match: Some(model.entity_tag()), if_none_match: None };
        Ok(self.add_upload(name, upload, &reading, &is_still_there, &self.begin_loading(name)?)?.0)
    }

    /// Loads a file from the command line. A data folder that has it already, unchanged, is left alone.
    pub(crate) fn add_file(
        &self,
        name: &str,
        bytes: &[u8],
        reading: &Reading,
        progress: &Arc<Progress>,
    ) -> Result<Arc<StoredModel>> {
        let Some(catalogue) = &self.catalogue else {
            let (record, segment, parsed) = self.read(name, bytes, reading, progress, Arc::new)?;
            let model = Arc::new(StoredModel::new(name, record, Source::Parsed(parsed), &self.settings)?);
            self.replace(name, Some((&model, segment)), &Preconditions::default())?;
            return Ok(model);
        };
        if let Some(model) = self.state().models.get(name)
            && !reading.strict
            && model.record.is_of(bytes, reading)
            && (reading.placing == Move::default()
                || self.place(&reading.placing, model.georeferencing().as_ref())? == model.record.placed)
        {
            return Ok(Arc::clone(model));
        }
        let upload = catalogue.begin_upload()?;
        upload.file().write_all(bytes)?;
        Ok(self.add_upload(name, upload, reading, &Preconditions::default(), progress)?.0)
    }

    /// Parses a file without making a graph of it.
    pub(crate) fn parse(&self, bytes: &[u8], reading: &Reading, progress: &Arc<Progress>) -> Result<Model> {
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
        reading: &Reading,
        progress: &Arc<Progress>,
        keep: impl FnOnce(Model) -> K + Send,
    ) -> Result<(Record, Option<Segment>, K)> {
        let model = self.parse(&file, reading, progress)?;
        let bytes = file.len() as u64;
        let iri = self.settings.models_iri() + &encode_name(name);
        // Only the writing of a graph finds the GlobalIds that cannot be names.
        let is_deferred = self.settings.defers_graphs && reading.naming == Naming::StepId;
        let collect = || ifcowl::collect(&model, &iri, reading.naming, self.settings.max_triples);
        let describe = || {
            let checksum = checksum(&file);
            drop(file);
            (checksum, Georeferencing::of(&model), Semantics::new(&model).unit_warnings())
        };
        let ((checksum, georeferencing, of_units), collected) =
            side_by_side(describe, || (!is_deferred).then(collect))?;
        let (builder, of_naming) = collected.unzip();
        let of_naming = of_naming.unwrap_or_default();
        if let Some(warning) = of_naming.first().filter(|_| reading.strict) {
            return Err(Failure { line: warning.line, ..Failure::invalid(&warning.message) });
        }
        let mut record = Record {
            id: String::new(),
            bytes,
            checksum,
            encoding: reading.encoding.clone(),
            naming: reading.naming,
            max_depth: self.settings.max_depth,
            schema: model.schema().name().to_owned(),
            instances: model.len(),
            triples: 0,
            warnings: [model.warnings(), &of_naming, &of_units].concat(),
            header: Some(model.header().clone()),
            placed: self.place(&reading.placing, georeferencing.as_ref())?,
            georeferencing,
        };
        let (kept, segment) = side_by_side(|| keep(model), || builder.map(|builder| builder.finish(Some(&iri))))?;
        let segment = segment.transpose()?;
        record.triples = segment.as_ref().map_or(0, Segment::len);
        Ok((record, segment, kept))
    }

    pub(crate) fn remove(&self, name: &str, only_if: &Preconditions) -> Result<()> {
        self.state().model(name)?;
        self.replace(name, None, only_if)?;
        self.link_topics_or_warn();
        Ok(())
    }

    /// Whether there was a model of that name.
    fn replace(
        &self,
        name: &str,
        new: Option<(&Arc<StoredModel>, Option<Segment>)>,
        only_if: &Preconditions,
    ) -> Result<bool> {
        let new = new.map(|(model, ifcowl)| {
            ifcowl.into_iter().for_each(|segment| model.set_ifcowl(segment));
            model
        });
        let _changing = lock(&self.changing);
        only_if.check(|| Ok(self.state().models.get(name).map(|model| model.entity_tag())))?;
        if let Some(catalogue) = &self.catalogue {
            catalogue.set_record(MODEL, name, new.map(|model| to_json(&model.record)).transpose()?.as_deref())?;
        }
        let state = self.state();
        let mut models = state.models.clone();
        let old = match new {
            Some(model) => models.insert(name.to_owned(), Arc::clone(model)),
            None => models.remove(name),
        };
        self.set_state(State::new(models, Arc::clone(&state.library)));
        Ok(old.inspect(|old| old.retire()).is_some())
    }

    /// Meshes the models that have no solids yet, and those that come later, one at a time.
    pub(crate) fn mesh_in_background(&self) {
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

    /// The summary of each model, and of each that is on its way in.
    pub(crate) fn summaries(&self) -> Vec<Value> {
        let mut names: Vec<_> = self.state().models.keys().chain(lock(&self.loading).keys()).cloned().collect();
        names.sort_unstable();
        names.dedup();
        names.iter().filter_map(|name| self.summary(name).ok()).collect()
    }

    pub(crate) fn summary(&self, name: &str) -> Result<Value> {
        let progress = lock(&self.loading).get(name).and_then(Weak::upgrade);
        let mut summary = match self.state().model(name) {
            Err(_) if progress.is_some() => json!({"name": name, "state": "loading"}),
            model => model?.summary(),
        };
        if let Some(progress) = progress {
            summary["progress"] = json!({"done": progress.done.load(Relaxed), "total": progress.total.load(Relaxed)});
        }
        Ok(summary)
    }
}

impl StoredModel {
    pub(crate) fn summary(&self) -> Value {
        let Record { bytes, naming, instances, triples, warnings, .. } = &self.record;
        json!({
            "name": self.name,
            "iri": self.iri,
            "state": "ready",
            "schema": self.schema.name(),
            "header": self.header().map(header_summary),
            "georeference": self.georeference_summary(),
            "placing": self.placing_summary(),
            "bytes": bytes,
            "iris": if *naming == Naming::GlobalId { "guid" } else { "id" },
            "instances": instances,
            "triples": triples,
            "warnings": warnings,
            "geometry": self.geometry_summary(),
        })
    }
}

fn header_summary(header: &Header) -> Value {
    json!({
        "originatingSystem": header.originating_system,
        "preprocessor": header.preprocessor,
        "viewDefinitions": header.view_definitions(),
        "timeStamp": header.time_stamp,
        "name": header.name,
        "description": header.description,
        "authors": header.authors,
        "organizations": header.organizations,
        "authorization": header.authorization,
    })
}
