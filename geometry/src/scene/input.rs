//! What the mesher is given: a model, and its products with the units that `semantics` gives each.

use std::path::Path;

use purlin_loaders::{Instance, LoadOptions, Model, load};
use purlin_semantics::attributes::{instances_of, numbers, reference};
use purlin_semantics::{Scale, Semantics};

use super::derived::has_extent;
use crate::ifc::Units;
use crate::mesher::{Job, Meshed, Product, Task};
use crate::{GeometryWarning, Mesher, MeshingError};

pub(super) fn read_model(file: &Path) -> Result<Model, MeshingError> {
    let bytes = std::fs::read(file).map_err(|error| MeshingError::Unreadable(error.to_string()))?;
    let options = LoadOptions { max_bytes: u64::MAX, ..LoadOptions::default() };
    load(&bytes, &options).map_err(|error| MeshingError::Unreadable(error.to_string()))
}

pub(super) fn mesh<'m>(
    semantics: &Semantics<'m>,
    products: impl Iterator<Item = Instance<'m>>,
    mesher: &Mesher,
    job: Job,
) -> Result<Meshed, MeshingError> {
    const FAULTY_UNIT: &str = "its unit of length is not a positive number of metres";
    semantics.scale(None).map_err(|_| MeshingError::Unreadable(FAULTY_UNIT.to_owned()))?;
    let mut task = Task { job, products: Vec::new(), spatial_elements: Vec::new() };
    let mut without_units = Vec::new();
    for instance in products {
        let Ok(Scale { metres, radians }) = semantics.scale(Some(instance)) else {
            without_units.push(instance.id());
            continue;
        };
        let product = Product { id: instance.id(), units: Units { metres, radians } };
        task.products.push(product);
        task.spatial_elements.extend(has_extent(instance).then_some(product));
    }
    let mut meshed = mesher.run(semantics.model(), task)?;
    without_units.into_iter().for_each(|product| meshed.leave_out(product, FAULTY_UNIT));
    Ok(meshed)
}

/// Readers disagree on whether a context's WorldCoordinateSystem moves the model. Purlin does not apply it.
pub(super) fn world_coordinate_warning(model: &Model) -> Option<GeometryWarning> {
    let moves = |&context: &_| {
        let Some(system) = reference(context, "WorldCoordinateSystem") else { return false };
        let of = |attribute, list| reference(system, attribute).map(|it| numbers(it, list)).unwrap_or_default();
        let is_along = |ratios: Vec<f64>, axis: usize| {
            ratios
                .iter()
                .enumerate()
                .all(|(index, &ratio)| if index == axis { ratio > 0.0 } else { ratio.abs() < 1e-9 })
        };
        let is_at_origin = of("Location", "Coordinates").iter().all(|coordinate| coordinate.abs() < 1e-9);
        !(is_at_origin
            && is_along(of("Axis", "DirectionRatios"), 2)
            && is_along(of("RefDirection", "DirectionRatios"), 0))
    };
    let id = instances_of(model, "IfcGeometricRepresentationContext").find(moves)?.id();
    let message = format!(
        "the WorldCoordinateSystem of #{id} is moved or turned; Purlin does not apply it, though some readers do"
    );
    Some(GeometryWarning { product: None, message })
}
