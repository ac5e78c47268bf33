//! A model's solids and outlines: meshed by a child process, and cached on disk.

use crate::lazy::Stage;
use crate::quantities::Measured;
use crate::shape_warning::ShapeWarning;
use crate::stored_model::{MadeOutlines, Source, StoredModel};
use purlin_building::{Inventory, pieces, products_to_draft, survey};
use purlin_geometry::{GeometryWarning, Mesher, MeshingError, Scene, drafts, representations_of_model};
use purlin_loaders::Model;
use purlin_query::{Budget, Limits, Outlines, QueryError, Solids};
use purlin_semantics::Semantics;
use purlin_store::CacheFile;
use serde::{Deserialize, Serialize};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The hidden subcommand that the child runs.
pub const WORKER_COMMAND: &str = "mesh-worker";

const SOLIDS: &str = "solids";
const OUTLINES: &str = "outlines";
const SUMMARY: &str = "solids-summary";
const OUTLINE_WARNINGS: &str = "outlines-summary";

#[derive(Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
pub(crate) struct GeometrySummary {
    /// `pending`, `meshing`, `ready`, `partial` (the time limit cut it short) or `failed`.
    pub state: String,
    pub products: usize,
    pub warnings: Vec<ShapeWarning>,
}

impl StoredModel {
    pub fn solids(self: &Arc<Self>, budget: &Budget) -> Result<Arc<Solids>, QueryError> {
        self.solids.get(budget, || {
            budget.set_stage(format!("meshing {}", self.name));
            self.parse.hold();
            let model = Arc::clone(self);
            move |stop: &Arc<AtomicBool>| model.open_solids().map_or_else(|| model.build_solids(stop), Ok)
        })
    }

    /// With at least these products. A command meshes no others, unless it has begun to.
    pub(crate) fn solids_of(self: &Arc<Self>, products: &[u64], budget: &Budget) -> Result<Arc<Solids>, QueryError> {
        let is_kept = self.file().is_some() || !matches!(self.solids.stage(), Stage::Waiting);
        if is_kept && !products.is_empty() {
            return self.solids(budget);
        }
        let scene = match products {
            [] => Scene::from_shapes([]),
            _ => self.mesh(&Arc::default(), |model, mesher| Scene::of_products(model, products, mesher))?.1,
        };
        Ok(Arc::new(Solids::new(self.motion().into_iter().fold(scene, Scene::placed), [])))
    }

    pub(crate) fn measured(self: &Arc<Self>, budget: &Budget) -> Result<Arc<Measured>, QueryError> {
        self.measured.get(budget, || {
            budget.set_stage(format!("measuring {}", self.name));
            self.parse.hold();
            let model = Arc::clone(self);
            move |stop: &Arc<AtomicBool>| model.measure(stop)
        })
    }

    fn measure(self: &Arc<Self>, stop: &Arc<AtomicBool>) -> Result<Measured, QueryError> {
        let parsed = self.parsed()?;
        let solids = self.solids(&Budget::new(Limits::default(), Arc::clone(stop)))?;
        let (semantics, placing) = (Semantics::new(&parsed), self.motion().unwrap_or_default());
        let (_, drafts) =
            self.mesh(stop, |model, mesher| drafts(model, &products_to_draft(&semantics), placing, mesher))?;
        let survey = survey(&semantics, solids.scene(), &drafts, stop).ok_or(QueryError::Cancelled)?;
        let portions = pieces(&semantics, solids.scene(), &survey, &self.name, &["material".to_owned()]);
        Measured::new(survey, &portions, [&self.name, &self.iri], |id| parsed.local_name(id, self.record.naming))
    }

    pub(crate) fn outlines(self: &Arc<Self>, budget: &Budget) -> Result<Arc<Outlines>, QueryError> {
        let made = self.outlines.get(budget, || {
            self.parse.hold();
            let model = Arc::clone(self);
            move |stop: &Arc<AtomicBool>| {
                let cached = model.read_json(OUTLINES).zip(model.read_json(OUTLINE_WARNINGS));
                let (rows, warnings) = cached.map_or_else(|| model.build_outlines(stop), Ok)?;
                let mut outlines = Outlines::default();
                rows.iter().for_each(|[product, representation, wkt]| outlines.add(product, representation, wkt));
                let bytes = rows.iter().flatten().map(String::len).sum();
                Ok(MadeOutlines { bytes, outlines: Arc::new(outlines), warnings })
            }
        })?;
        if let Some(ShapeWarning { message, product, .. }) = made.warnings.first() {
            let product = product.as_deref().and_then(|iri| iri.rsplit('/').next()).unwrap_or_default();
            let (name, count) = (&self.name, made.warnings.len());
            budget.warn(format!(
                "the WKT of {name} has warnings, {count} in all, which its summary lists ({product} {message})"
            ));
        }
        Ok(Arc::clone(&made.outlines))
    }

    fn open_solids(&self) -> Option<Solids> {
        let file = self.read(SOLIDS)?;
        let scene = self.with_lasting_ids(Scene::load(file.bytes(0)?)?);
        let (names, inventory) = (serde_json::from_slice::<Vec<_>>(file.bytes(1)?).ok()?, file.bytes(2)?);
        Some(Solids::with_inventory(scene, serde_json::from_slice(inventory).ok()?, names))
    }

    /// What is known of an upload's shapes stays true when they are dropped from memory and read again.
    /// A product that ran out of time may have a shape next time, and so change those that are derived from it.
    fn with_lasting_ids(&self, scene: Scene) -> Scene {
        let name = format!("{} {}", self.record.id, scene.products().len());
        if self.file().is_some() { scene.named(&name) } else { scene }
    }

    fn build_solids(&self, stop: &Arc<AtomicBool>) -> Result<Solids, QueryError> {
        let (parsed, scene) = self.mesh(stop, Scene::of_model)?;
        let scene = self.motion().into_iter().fold(scene, Scene::placed);
        let products = scene
            .products()
            .chain(scene.doubtful())
            .chain(scene.warnings().iter().filter_map(|warning| warning.product));
        let names: Vec<_> = products.filter_map(|id| Some((id, parsed.local_name(id, self.record.naming)?))).collect();
        let inventory = Inventory::of(&Semantics::new(&parsed), &scene);
        drop(parsed);
        if matches!(self.source, Source::Upload { .. }) {
            let mut bytes = Vec::new();
            scene.save(&mut bytes)?;
            self.write(SOLIDS, &[&bytes, &to_json(&names)?, &to_json(&inventory)?]);
        }
        let solids = Solids::with_inventory(self.with_lasting_ids(scene), inventory, names);
        let summary = self.summarise(&solids);
        // An answer names the doubtful shapes that it used, and the others would only be noise.
        if self.file().is_some() {
            self.report(&summary.warnings);
        }
        self.write(SUMMARY, &[&to_json(&summary)?]);
        Ok(solids)
    }

    /// The local names of a product and of its representation, and the WKT.
    fn build_outlines(&self, stop: &Arc<AtomicBool>) -> Result<(Vec<[String; 3]>, Vec<ShapeWarning>), QueryError> {
        let (parsed, (found, warnings)) = self.mesh(stop, representations_of_model)?;
        let name = |id| parsed.local_name(id, self.record.naming);
        let placed = |wkt: String| self.motion().map(|motion| motion.apply_to_wkt(&wkt)).unwrap_or(wkt);
        let rows: Vec<_> = found
            .into_iter()
            .filter_map(|one| Some([name(one.product)?, name(one.representation)?, placed(one.wkt)]))
            .collect();
        let warnings: Vec<_> =
            warnings.iter().map(|warning| self.named(warning, warning.product.and_then(name).as_deref())).collect();
        self.report(&warnings);
        if matches!(self.source, Source::Upload { .. }) {
            self.write(OUTLINE_WARNINGS, &[&to_json(&warnings)?]);
            self.write(OUTLINES, &[&to_json(&rows)?]);
        }
        Ok((rows, warnings))
    }

    fn mesh<T>(
        &self,
        stop: &Arc<AtomicBool>,
        run: impl FnOnce(&Model, &Mesher) -> Result<T, MeshingError>,
    ) -> Result<(Arc<Model>, T), QueryError> {
        let parsed = self.parsed()?;
        let mesher = Mesher {
            program: own_program()?,
            arguments: vec![WORKER_COMMAND.into()],
            time_limit: self.settings.mesh_timeout,
            stop: Arc::clone(stop),
        };
        match run(&parsed, &mesher) {
            _ if stop.load(Relaxed) => Err(QueryError::Cancelled),
            Ok(meshed) => Ok((parsed, meshed)),
            Err(error) => Err(QueryError::Internal(format!("the model {}: {error}", self.name))),
        }
    }

    /// A command has no summary to look the warnings up in.
    fn report(&self, warnings: &[ShapeWarning]) {
        const MOST_SHOWN: usize = 10;
        let shown = if matches!(self.source, Source::Parsed(_)) { MOST_SHOWN } else { 0 };
        for ShapeWarning { message, product, .. } in warnings.iter().take(shown) {
            let product = product.as_deref().and_then(|iri| iri.rsplit('/').next()).unwrap_or("geometry");
            tracing::warn!("{}: {product}: {message}", self.name);
        }
        match warnings.len().saturating_sub(shown) {
            0 => {}
            rest if shown > 0 => {
                tracing::warn!("{}: {rest} more geometry warnings, which `purlin info` lists", self.name)
            }
            all => tracing::info!(model = self.name, warnings = all, "meshed with warnings, which its summary lists"),
        }
    }

    fn named(&self, warning: &GeometryWarning, name: Option<&str>) -> ShapeWarning {
        ShapeWarning {
            message: warning.message.clone(),
            instance: warning.product,
            product: name.map(|name| format!("{}/{name}", self.iri)),
        }
    }

    fn summarise(&self, solids: &Solids) -> GeometrySummary {
        let scene = solids.scene();
        let named = |warning: &GeometryWarning| self.named(warning, warning.product.and_then(|id| solids.name(id)));
        GeometrySummary {
            state: if scene.is_complete() { "ready" } else { "partial" }.to_owned(),
            products: scene.products().len(),
            warnings: scene.warnings().iter().map(named).collect(),
        }
    }

    pub(crate) fn geometry_summary(&self) -> GeometrySummary {
        let only = |state: &str| GeometrySummary { state: state.to_owned(), ..GeometrySummary::default() };
        let mut summary = match self.solids.stage() {
            Stage::Ready(solids) => self.summarise(&solids),
            Stage::Waiting => self.read_json(SUMMARY).unwrap_or_else(|| only("pending")),
            Stage::Building => only("meshing"),
            Stage::Failed(error) => {
                let warning = ShapeWarning { message: error.to_string(), instance: None, product: None };
                GeometrySummary { warnings: vec![warning], ..only("failed") }
            }
        };
        let of_outlines = self.read_json::<Vec<ShapeWarning>>(OUTLINE_WARNINGS).into_iter().flatten();
        summary.warnings.extend(
            of_outlines.map(|warning| ShapeWarning { message: format!("in WKT: {}", warning.message), ..warning }),
        );
        summary
    }

    /// A longer time limit may give more shapes, so it is part of the stamp.
    fn shape_cache(&self, file: &str) -> Option<(PathBuf, String)> {
        self.cache(file, self.settings.mesh_timeout.as_millis())
    }

    fn read(&self, file: &str) -> Option<CacheFile> {
        let (path, stamp) = self.shape_cache(file)?;
        CacheFile::open(&path, &stamp)
    }

    pub(crate) fn read_json<T: serde::de::DeserializeOwned>(&self, file: &str) -> Option<T> {
        serde_json::from_slice(self.read(file)?.bytes(0)?).ok()
    }

    pub(crate) fn write(&self, file: &str, sections: &[&[u8]]) {
        if let Some((path, stamp)) = self.shape_cache(file)
            && let Err(error) = CacheFile::write(&path, &stamp, sections)
        {
            tracing::warn!(model = self.name, %error, "shapes are not cached");
        }
    }
}

fn to_json(value: &impl Serialize) -> io::Result<Vec<u8>> {
    Ok(serde_json::to_vec(value)?)
}

/// On Linux this is the running program even after an upgrade has replaced its file.
fn own_program() -> io::Result<PathBuf> {
    let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    if running.exists() { Ok(running) } else { std::env::current_exe() }
}
