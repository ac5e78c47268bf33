//! A WKT literal for each shape representation of each product.

use std::path::Path;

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

/// The literals in order of their ids. Curves are faceted, and openings are not cut.
pub fn representations(
    step_file: &Path,
    mesher: &Mesher,
) -> Result<(Vec<RepresentationWkt>, Vec<GeometryWarning>), MeshingError> {
    let harvest = mesher.run(step_file, Job::Literals)?;
    let mut literals = Vec::new();
    for (product, output) in harvest.outputs {
        if let Output::Literals(texts) = output {
            let literal = |(representation, wkt)| RepresentationWkt { product, representation, wkt };
            literals.extend(texts.into_iter().map(literal));
        }
    }
    literals.sort_by_key(|literal| (literal.product, literal.representation));
    Ok((literals, harvest.warnings))
}
