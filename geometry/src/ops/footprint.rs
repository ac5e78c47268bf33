//! A shape's outline seen from above.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use crate::math::{NOISE, Vector};
use crate::mesh::{Kind, Mesh, Shape};
use crate::wkt;

/// Each crossing of two edges in plan costs the union time and memory.
const MOST_CROSSINGS: f64 = 5e6;
const PAIRS_SAMPLED: usize = 1 << 20;
/// Fewer crossings in the sample say nothing.
const FEWEST_TELLING: usize = 8;

impl Shape {
    /// The outline seen from above, at the height of the lowest point.
    pub fn footprint_wkt(&self) -> Option<String> {
        footprint(self)
    }
}

/// Polygons if the shape covers any area; else the lines or points under it. `None` if it is too tangled.
fn footprint(shape: &Shape) -> Option<String> {
    let mesh = shape.mesh.to_mesh();
    let bounds = shape.bounds();
    let origin = bounds.centre().with_z(bounds.min[2]);
    let mut shadows = Vec::new();
    for (part, facets) in mesh.ranges() {
        for facet in facets.map(|index| mesh.facet(index)) {
            let [a, b, c] = facet.0.map(|corner| [corner.x - origin.x, corner.y - origin.y]);
            match facet.normal().map_or(0.0, |normal| normal.z) {
                up if up > 1e-6 => shadows.push(vec![a, b, c]),
                up if up < -1e-6 && part.kind != Kind::Solid => shadows.push(vec![a, c, b]),
                _ => {}
            }
        }
    }
    if is_too_tangled(&shadows) {
        return None;
    }
    let outlines = if shadows.is_empty() { Vec::new() } else { shadows.simplify_shape(FillRule::NonZero) };
    let lift = |ring: &Vec<[f64; 2]>| ring.iter().map(|&[x, y]| origin + Vector::new(x, y, 0.0)).collect::<Vec<_>>();
    let polygons: Vec<Vec<_>> = (outlines.iter())
        .filter(|rings| rings.first().is_some_and(|outer| !is_hairline(&lift(outer))))
        .map(|rings| rings.iter().map(lift).filter(|ring| !is_hairline(ring)).collect())
        .collect();
    if !polygons.is_empty() {
        return Some(wkt::write_polygons(&polygons));
    }
    let mut lines = Mesh::default();
    for (kind, facets) in mesh.authored() {
        let corners = |index| mesh.facet(index).0.map(|corner| corner.with_z(origin.z));
        if kind == Kind::Line {
            lines.append(&Mesh::line(facets.flat_map(corners).collect()));
        } else {
            facets.for_each(|index| lines.append(&Mesh::line(corners(index).to_vec())));
        }
    }
    (!lines.is_empty()).then(|| wkt::write(&lines))
}

/// Judged by a sample of the pairs of edges, since there can be billions.
fn is_too_tangled(triangles: &[Vec<[f64; 2]>]) -> bool {
    let edges = 3 * triangles.len();
    let pairs = (edges as f64).powi(2) / 2.0;
    if pairs <= MOST_CROSSINGS {
        return false;
    }
    let mut state = 1_u64;
    let mut any_edge = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let edge = (state >> 32) as usize % edges;
        [triangles[edge / 3][edge % 3], triangles[edge / 3][(edge + 1) % 3]]
    };
    let side = |[a, b]: [[f64; 2]; 2], [x, y]: [f64; 2]| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
    let parts = |edge, [from, to]: [[f64; 2]; 2]| side(edge, from) * side(edge, to) < -NOISE * NOISE;
    let sample = (0..PAIRS_SAMPLED).map(|_| (any_edge(), any_edge()));
    let crossings = sample.filter(|&(a, b)| parts(a, b) && parts(b, a)).count();
    crossings >= FEWEST_TELLING && pairs * crossings as f64 / PAIRS_SAMPLED as f64 > MOST_CROSSINGS
}

/// Rounding leaves such cracks between shadows that should meet.
fn is_hairline(ring: &[Vector]) -> bool {
    let sides = || ring.iter().zip(ring.iter().cycle().skip(1));
    let twice_area: f64 = sides().map(|(&from, &to)| (from - ring[0]).cross(to - ring[0]).z).sum();
    twice_area.abs() <= NOISE * sides().map(|(from, to)| from.distance(*to)).sum::<f64>()
}
