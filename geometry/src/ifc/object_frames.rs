//! Where products' placements put them, for the work that needs no shapes.

use purlin_loaders::Instance;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::reference;

use super::{IfcFile, Reader, Units};
use crate::Placing;

/// A product's own coordinate system, in the world's metres.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ObjectFrame {
    pub origin: [f64; 3],
    /// The unit vectors of its X, Y and Z.
    pub axes: [[f64; 3]; 3],
}

/// One for each product, unless it has no placement or one that cannot be read. `placing` is the model's.
pub fn object_frames<'m>(
    semantics: &Semantics<'m>,
    products: &[Instance<'m>],
    placing: Placing,
) -> Vec<Option<ObjectFrame>> {
    let file = IfcFile::new(semantics.model());
    let mut reader = Reader::new(&file);
    let frame = |&product: &Instance<'m>| {
        reference(product, "ObjectPlacement")?;
        let scale = semantics.scale(Some(product)).ok()?;
        reader.begin(Units { metres: scale.metres, radians: scale.radians });
        let to_world = placing.transform() * reader.placement_of(product).ok()?;
        let axes = [0, 1, 2].map(|axis| to_world.matrix3.col(axis).normalize_or_zero().into());
        to_world.is_finite().then_some(ObjectFrame { origin: to_world.translation.into(), axes })
    };
    products.iter().map(frame).collect()
}
