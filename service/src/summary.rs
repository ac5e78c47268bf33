//! A model in a few facts, as the routes and `purlin info` give it.

use crate::failure::Result;
use crate::lazy::lock;
use crate::meshing::GeometrySummary;
use crate::placing::{Georeferencing, Placed};
use crate::record::Record;
use crate::{Service, StoredModel};
use purlin_geometry::MapPosition;
use purlin_loaders::{Header, Naming, Warning};
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Weak;
use std::sync::atomic::Ordering::Relaxed;

/// A model, or one that is on its way in.
#[derive(Serialize, JsonSchema)]
pub struct Listed {
    #[serde(flatten)]
    state: State,
    /// Of an upload that is being read.
    #[serde(skip_serializing_if = "Option::is_none")]
    progress: Option<Progress>,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "state", rename_all = "lowercase")]
enum State {
    Loading { name: String },
    Ready(Box<ModelSummary>),
}

#[derive(Serialize, JsonSchema)]
struct Progress {
    done: u64,
    total: u64,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(inline)]
struct ModelSummary {
    name: String,
    iri: String,
    revision: u64,
    /// What `If-Match` takes.
    entity_tag: String,
    schema: &'static str,
    header: Option<FileHeader>,
    georeference: Option<Georeference>,
    placing: Option<Placing>,
    bytes: u64,
    /// What its instances are named by: `id` or `guid`.
    iris: &'static str,
    instances: usize,
    triples: usize,
    warnings: Vec<FileWarning>,
    geometry: GeometrySummary,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct FileHeader {
    originating_system: String,
    preprocessor: String,
    view_definitions: Vec<String>,
    time_stamp: String,
    name: String,
    description: Vec<String>,
    authors: Vec<String>,
    organizations: Vec<String>,
    authorization: String,
}

/// As its file states it, but in metres and degrees.
#[derive(Serialize, JsonSchema)]
struct Georeference {
    crs: Option<String>,
    eastings: f64,
    northings: f64,
    height: f64,
    rotation: f64,
    scale: f64,
}

/// The whole motion, whichever way it was asked for.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Placing {
    align: Option<String>,
    offset: [f64; 3],
    turn: f64,
    scale: f64,
    by_hand: ByHand,
}

#[derive(Serialize, JsonSchema)]
struct ByHand {
    offset: Option<[f64; 3]>,
    turn: Option<f64>,
}

#[derive(Serialize, JsonSchema)]
struct FileWarning {
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<u64>,
}

impl Service {
    pub fn summaries(&self) -> Vec<Listed> {
        let mut names: Vec<_> = self.state().models.keys().chain(lock(&self.loading).keys()).cloned().collect();
        names.sort_unstable();
        names.dedup();
        names.iter().filter_map(|name| self.summary(name).ok()).collect()
    }

    pub fn summary(&self, name: &str) -> Result<Listed> {
        let progress = lock(&self.loading).get(name).and_then(Weak::upgrade);
        let state = match self.state().model(name) {
            Err(_) if progress.is_some() => State::Loading { name: name.to_owned() },
            model => model?.summary().state,
        };
        let progress = progress.map(|it| Progress { done: it.done.load(Relaxed), total: it.total.load(Relaxed) });
        Ok(Listed { state, progress })
    }
}

impl StoredModel {
    pub fn summary(&self) -> Listed {
        let Record { revision, bytes, naming, instances, triples, warnings, placed, .. } = &self.record;
        let warning = |Warning { message, line, instance }| FileWarning { message, line, instance };
        let summary = ModelSummary {
            name: self.name.clone(),
            iri: self.iri.clone(),
            revision: *revision,
            entity_tag: self.entity_tag(),
            schema: self.schema.name(),
            header: self.header().map(file_header),
            georeference: self.georeferencing().map(georeference),
            placing: placed.as_ref().map(placing),
            bytes: *bytes,
            iris: if *naming == Naming::GlobalId { "guid" } else { "id" },
            instances: *instances,
            triples: *triples,
            warnings: warnings.iter().cloned().map(warning).collect(),
            geometry: self.geometry_summary(),
        };
        Listed { state: State::Ready(Box::new(summary)), progress: None }
    }
}

fn file_header(header: &Header) -> FileHeader {
    FileHeader {
        originating_system: header.originating_system.clone(),
        preprocessor: header.preprocessor.clone(),
        view_definitions: header.view_definitions().into_iter().map(str::to_owned).collect(),
        time_stamp: header.time_stamp.clone(),
        name: header.name.clone(),
        description: header.description.clone(),
        authors: header.authors.clone(),
        organizations: header.organizations.clone(),
        authorization: header.authorization.clone(),
    }
}

fn georeference(
    Georeferencing { position: MapPosition { crs, to_map }, stated_scale, .. }: Georeferencing,
) -> Georeference {
    let [eastings, northings, height] = to_map.offset;
    Georeference { crs, eastings, northings, height, rotation: to_map.turn, scale: stated_scale.unwrap_or(1.0) }
}

fn placing(Placed { asked, motion }: &Placed) -> Placing {
    let by_hand = ByHand { offset: asked.offset, turn: asked.turn };
    Placing { align: asked.align.clone(), offset: motion.offset, turn: motion.turn, scale: motion.scale, by_hand }
}
