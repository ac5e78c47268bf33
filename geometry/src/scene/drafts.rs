//! Products as they were drawn, before their openings were cut.

use std::collections::BTreeMap;

use purlin_loaders::Model;
use purlin_semantics::Semantics;

use super::input;
use crate::mesh::Shape;
use crate::mesher::{Job, Output};
use crate::{Mesher, MeshingError, Placing};

#[non_exhaustive]
pub struct Draft {
    /// Its Body with its projections, if it has openings and could be meshed.
    pub uncut: Option<Shape>,
    /// The points of its Axis, if it has one.
    pub axis: Vec<[f64; 3]>,
}

/// By the products' STEP ids. `placing` is the model's.
pub fn drafts(
    model: &Model,
    products: &[u64],
    placing: Placing,
    mesher: &Mesher,
) -> Result<BTreeMap<u64, Draft>, MeshingError> {
    if products.is_empty() {
        return Ok(BTreeMap::new());
    }
    let products = products.iter().filter_map(|&id| model.instance(id));
    let mut drafts = BTreeMap::new();
    for (product, output) in input::mesh(&Semantics::new(model), products, mesher, Job::Drafts)?.outputs {
        if let Output::Draft { uncut, axis } = output {
            let uncut = uncut.and_then(|mesh| Shape::new(mesh.moved(&placing.transform()), false));
            drafts.insert(product, Draft { uncut, axis: axis.into_iter().map(|point| placing.apply(point)).collect() });
        }
    }
    Ok(drafts)
}
