//! Taking solids away from a shape.

mod cells;
mod manifold;

use crate::mesh::{Kind, Mesh};

/// A cutter's face this close to the host's is meant to be flush with it.
const FLUSH: f64 = 1e-4;

/// The host without the cutters, which are all solids. `None` if that is too much work.
pub(crate) fn subtract(host: &Mesh, cutters: &Mesh) -> Option<Mesh> {
    let cutters: Vec<_> = cutters.split().map(|cutter| (cutter.bounds(), cutter)).collect();
    let mut result = Mesh::default();
    for part in host.split() {
        let bounds = part.bounds().grown(if part.has(Kind::Solid) { -FLUSH } else { FLUSH });
        let near: Vec<_> = cutters.iter().filter(|cutter| cutter.0.intersects(&bounds)).collect();
        let cut = || manifold::cut(&part, &near).or_else(|| cells::cut(&part, &near));
        let (first_part, colour) = (result.parts.len(), part.parts[0].colour);
        result.append(&if near.is_empty() { part } else { cut()? });
        result.paint(first_part, colour);
    }
    Some(result)
}
