//! What the mesher is given: a STEP file, and the products in it, batched by the units that `semantics` gives each.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::time::Instant;

use purlin_loaders::{LoadOptions, Model, load};
use purlin_semantics::attributes::instances_of;
use purlin_semantics::{Scale, Semantics};
use tempfile::NamedTempFile;

use super::derived::has_extent;
use crate::mesher::{Batch, Job, Output};
use crate::{GeometryWarning, Mesher, MeshingError};

/// What the mesher has made of all batches.
#[derive(Default)]
pub(super) struct Outputs {
    /// By product. The meshes that one batch shares are at that batch's scale.
    pub(super) batches: Vec<BTreeMap<u64, Output>>,
    pub(super) heights: BTreeMap<u64, f64>,
    /// By product.
    pub(super) warnings: Vec<GeometryWarning>,
    pub(super) is_cut_short: bool,
}

pub(super) fn read_model(step_file: &Path) -> Result<Model, MeshingError> {
    let bytes = std::fs::read(step_file).map_err(|error| MeshingError::Unreadable(error.to_string()))?;
    let options = LoadOptions { max_bytes: u64::MAX, ..LoadOptions::default() };
    load(&bytes, &options).map_err(|error| MeshingError::Unreadable(error.to_string()))
}

/// `ifc-lite` reads only clean STEP, whatever the model was loaded from.
pub(super) fn write_step(model: &Model, folder: &Path) -> Result<NamedTempFile, MeshingError> {
    let mut file =
        tempfile::Builder::new().prefix("purlin-mesh-").tempfile_in(folder).or_else(|_| NamedTempFile::new())?;
    model.write_step(&mut file)?;
    file.flush()?;
    Ok(file)
}

pub(super) fn mesh(
    semantics: &Semantics<'_>,
    step_file: &Path,
    mesher: &Mesher,
    job: Job,
) -> Result<Outputs, MeshingError> {
    let began = Instant::now();
    let mut outputs = Outputs::default();
    for batch in batches(semantics, &mut outputs.warnings)? {
        let meshed = mesher.run(step_file, job, &batch, began)?;
        outputs.batches.push(meshed.outputs);
        outputs.heights.extend(meshed.heights);
        outputs.warnings.extend(meshed.warnings);
        if let Some(why) = meshed.interruption.filter(|_| !outputs.is_cut_short) {
            outputs.is_cut_short = true;
            outputs
                .warnings
                .push(GeometryWarning { product: None, message: format!("the geometry is incomplete: {why}") });
        }
    }
    outputs.warnings.sort_by_key(|warning| warning.product);
    Ok(outputs)
}

/// There is one, unless a library or a second project has units of its own.
fn batches(semantics: &Semantics<'_>, warnings: &mut Vec<GeometryWarning>) -> Result<Vec<Batch>, MeshingError> {
    const FAULTY_UNIT: &str = "its unit of length is not a positive number of metres";
    let key = |scale: Scale| [scale.metres, scale.radians].map(f64::to_bits);
    let empty =
        |Scale { metres, radians }| Batch { metres, radians, products: Vec::new(), spatial_elements: Vec::new() };
    let main = semantics.scale(None).map_err(|_| MeshingError::Unreadable(FAULTY_UNIT.to_owned()))?;
    let mut batches = BTreeMap::from([(key(main), empty(main))]);
    for product in instances_of(semantics.model(), "IfcProduct") {
        let mut warn = |why: &str| {
            warnings.push(GeometryWarning { product: Some(product.id()), message: format!("has no shape: {why}") });
        };
        match semantics.scale(Some(product)) {
            Err(_) => warn(FAULTY_UNIT),
            Ok(_) if u32::try_from(product.id()).is_err() => warn("its id is too large for the mesher"),
            Ok(scale) => {
                let batch = batches.entry(key(scale)).or_insert_with(|| empty(scale));
                batch.products.push(product.id());
                batch.spatial_elements.extend(has_extent(product).then_some(product.id()));
            }
        }
    }
    Ok(batches.into_values().collect())
}
