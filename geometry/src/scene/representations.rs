//! A WKT literal for each shape representation of each product.

use std::path::Path;

use purlin_loaders::Model;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::instances_of;

use super::input;
use crate::mesher::{Job, Output};
use crate::{GeometryWarning, Mesher, MeshingError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RepresentationWkt {
    /// The product's STEP id.
    pub product: u64,
    /// The STEP id of its IfcShapeRepresentation.
    pub representation: u64,
    /// With Z, in world metres, with no reference system in front.
    pub wkt: String,
}

type Literals = (Vec<RepresentationWkt>, Vec<GeometryWarning>);

/// The literals in order of their ids. Curves are faceted, and openings are not cut.
pub fn representations(step_file: &Path, mesher: &Mesher) -> Result<Literals, MeshingError> {
    representations_of_model(&input::read_model(step_file)?, mesher)
}

/// As [`representations`], for a model that has been loaded.
pub fn representations_of_model(model: &Model, mesher: &Mesher) -> Result<Literals, MeshingError> {
    let meshed = input::mesh(&Semantics::new(model), instances_of(model, "IfcProduct"), mesher, Job::Literals)?;
    let warnings = meshed.warnings();
    let mut literals = Vec::new();
    for (product, output) in meshed.outputs {
        if let Output::Literals(texts) = output {
            let literal = |(representation, wkt)| RepresentationWkt { product, representation, wkt };
            literals.extend(texts.into_iter().map(literal));
        }
    }
    literals.sort_by_key(|literal| (literal.product, literal.representation));
    Ok((literals, warnings))
}
