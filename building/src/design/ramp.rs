//! The surface of a ramp on which one walks, apart from its kerbs, chamfers and handrails.

use crate::building::{Building, ProductId};
use crate::face::{Face, faces_of};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};
use disjoint::DisjointSet;
use rustc_hash::FxHashMap;

/// In metres.
const NARROWEST: f64 = 0.3;
/// The cosine of the largest angle at which two faces are of one surface.
const SMOOTH: f64 = 0.97;

impl Building {
    /// The faces that look up and that, with the neighbours into which they pass smoothly, are wide enough to walk on.
    pub(super) fn running_surface(&self, ramp: ProductId) -> Vec<Face> {
        let bodies = self.bodies(ramp).into_iter().filter(|it| it.role() != Role::Railing);
        let faces = Vec::from_iter(bodies.flat_map(|it| faces_of(it.shape)).filter(|face| face.up() > 0.5));
        let (mut surfaces, mut by_edge) = (DisjointSet::with_len(faces.len()), FxHashMap::default());
        for (index, face) in faces.iter().enumerate() {
            let [a, b, c] = face.corners.map(|corner| corner.to_array().map(f64::to_bits));
            for [from, to] in [[a, b], [b, c], [c, a]] {
                let neighbour = *by_edge.entry([from.min(to), from.max(to)]).or_insert(index);
                if faces[neighbour].normal.dot(face.normal).abs() > SMOOTH {
                    surfaces.join(index, neighbour);
                }
            }
        }
        let is_wide = |members: &Vec<usize>| {
            !Figure::union(members.iter().map(|&it| faces[it].ring())).grown(-NARROWEST / 2.0).is_empty()
        };
        surfaces.sets().into_iter().filter(is_wide).flatten().map(|index| faces[index]).collect()
    }

    /// Its steepest, as rise over run.
    pub fn slope(&self, ramp: ProductId) -> Measured {
        self.thing(ramp)?;
        let slope = |face: &Face| face.normal.truncate().length() / face.normal.z.abs();
        // Rounding tilts a sliver any way.
        let faces = self.running_surface(ramp).into_iter().filter(|face| face.area() > 0.002);
        let steepest = faces.max_by(|a, b| slope(a).total_cmp(&slope(b))).filter(|face| slope(face) > 1e-3);
        let steepest = steepest.ok_or(Lack("has no sloping surface that is wide enough to walk on"))?;
        let alike = self.running_surface(ramp).into_iter().filter(|face| slope(face) > 0.98 * slope(&steepest));
        let lines = alike.map(|Face { corners: [a, b, c], .. }| vec![a, b, c, a]).collect();
        Ok(Measurement::new(slope(&steepest), Drawing { lines, prisms: Vec::new() }))
    }
}
