//! How far a curved surface may lie from the facets that stand for it.
//!
//! Flat strips of width w that turn by an angle a at each fold lie within w·a/8 of their circle.

use super::edges::{Edges, Sets};
use crate::mesh::{Chord, Kind, LARGEST_ALLOWANCE, Mesh};

/// Less of a turn, in radians, is rounding within one flat face.
const FLAT: f64 = 2e-3;

/// More of a turn is a real edge: only a circle of a few millimetres has fewer than twelve sides.
const SHARP: f64 = 0.53;

struct Fold {
    triangles: [u32; 2],
    /// How far each triangle reaches from the fold.
    widths: [f64; 2],
    /// Positive where the surface is convex.
    angle: f64,
}

/// One allowance for each facet, or none if no face is curved.
pub(super) fn estimate(mesh: &Mesh) -> Vec<Chord> {
    let mut faces = Sets::new(mesh.facets.len());
    let mut folds = Vec::new();
    for [first, second] in Edges::of(&mesh.facets).pairs() {
        let triangles = [first.triangle, second.triangle];
        let [here, there] = triangles.map(|triangle| mesh.facet(triangle));
        let (Some(normal), Some(next)) = (here.normal(), there.normal()) else { continue };
        let [from, to] = first.ends().map(|vertex| mesh.vertex(vertex));
        let angle = normal.cross(next).length().atan2(normal.dot(next));
        if angle < FLAT {
            faces.join(first.triangle, second.triangle);
        } else if angle < SHARP {
            let widths = [here, there].map(|facet| 2.0 * facet.area() / from.distance(to));
            folds.push(Fold { triangles, widths, angle: angle.copysign(normal.dot(from - there.centre())) });
        }
    }
    let mut fold_counts = vec![0_u32; mesh.facets.len()];
    folds.iter().flat_map(|fold| fold.triangles).for_each(|triangle| fold_counts[faces.root(triangle) as usize] += 1);
    let mut chords = vec![Chord::default(); mesh.facets.len()];
    for fold in folds {
        let sides = fold.triangles.map(|triangle| faces.root(triangle) as usize);
        // A lone fold is a kink between flat faces.
        if sides.iter().all(|&face| fold_counts[face] < 2) {
            continue;
        }
        let width = fold.widths[0].min(fold.widths[1]);
        let sag = ((width * fold.angle.abs() / 8.0) as f32).min(LARGEST_ALLOWANCE);
        // A surface has no material side, so either way is outward.
        let is_convex = fold.angle > 0.0 || mesh.kind(fold.triangles[0]) != Kind::Solid;
        let chord = if is_convex { Chord { bulge: sag, hollow: 0.0 } } else { Chord { bulge: 0.0, hollow: sag } };
        // A much wider face is a flat one that the curve runs into.
        for (face, _) in sides.into_iter().zip(fold.widths).filter(|&(_, own)| own < 3.0 * width) {
            chords[face] = chords[face].max(chord);
        }
    }
    if chords.iter().all(|&chord| chord == Chord::default()) {
        return Vec::new();
    }
    (0..mesh.facets.len() as u32).map(|triangle| chords[faces.root(triangle) as usize]).collect()
}
