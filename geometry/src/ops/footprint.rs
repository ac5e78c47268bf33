//! A shape's outline seen from above.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use smallvec::SmallVec;

use crate::math::{NOISE, Transform, Vector};
use crate::mesh::shared::Shadow;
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
    let floor = shape.bounds().min[2];
    let source = &shape.mesh.source;
    let polygons = if shape.mesh.is_upright() {
        placed(source.shadow.get_or_init(|| shadow(&source.mesh)).as_ref()?, shape.mesh.transform(), floor)
    } else {
        placed(&shadow(&shape.mesh.to_mesh())?, None, floor)
    };
    if !polygons.is_empty() {
        return Some(wkt::write_polygons(&polygons));
    }
    let mesh = shape.mesh.to_mesh();
    let mut lines = Mesh::default();
    for (kind, facets) in mesh.authored() {
        let corners = |index| mesh.facet(index).0.map(|corner| corner.with_z(floor));
        if kind == Kind::Line {
            lines.append(&Mesh::line(facets.flat_map(corners).collect()));
        } else {
            facets.for_each(|index| lines.append(&Mesh::line(corners(index).to_vec())));
        }
    }
    (!lines.is_empty()).then(|| wkt::write(&lines))
}

fn placed(shadow: &Shadow, placement: Option<Transform>, height: f64) -> Shadow {
    let placement = placement.unwrap_or_default();
    let mut placed = shadow.clone();
    for ring in placed.iter_mut().flatten() {
        ring.iter_mut().for_each(|corner| *corner = placement.transform_point3(*corner).with_z(height));
        if placement.matrix3.determinant() < 0.0 {
            ring.reverse();
        }
    }
    placed
}

pub(super) fn shadow(mesh: &Mesh) -> Option<Shadow> {
    let origin = mesh.bounds().centre();
    let in_plan = |vertex: u32| (mesh.vertex(vertex) - origin).truncate().to_array();
    let rims: Vec<Vec<_>> = rims(mesh).into_iter().map(|rim| rim.into_iter().map(in_plan).collect()).collect();
    united(&rims, origin)
}

/// What the loops wind around. They are given from the origin.
pub(super) fn united(rims: &[Vec<[f64; 2]>], origin: Vector) -> Option<Shadow> {
    if is_too_tangled(rims) {
        return None;
    }
    let outlines = if rims.is_empty() { Vec::new() } else { rims.simplify_shape(FillRule::NonZero) };
    let lift = |ring: &Vec<[f64; 2]>| ring.iter().map(|&[x, y]| origin + Vector::new(x, y, 0.0)).collect::<Vec<_>>();
    let polygons = (outlines.iter())
        .filter(|rings| rings.first().is_some_and(|outer| !is_hairline(&lift(outer))))
        .map(|rings| rings.iter().map(lift).filter(|ring| !is_hairline(ring)).collect());
    Some(polygons.collect())
}

/// Loops of vertices around what faces up. They wind around each point as often as the facets do, since the edge between
/// two such facets is run both ways and cancels out.
fn rims(mesh: &Mesh) -> Vec<Vec<u32>> {
    let mut onward = vec![SmallVec::<[u32; 4]>::new(); mesh.vertices.len()];
    for (part, facets) in mesh.ranges() {
        for index in facets {
            let [a, b, c] = mesh.facets[index as usize];
            let edges = match mesh.facet(index).normal().map_or(0.0, |normal| normal.z) {
                up if up > 1e-6 => [[a, b], [b, c], [c, a]],
                up if up < -1e-6 && part.kind != Kind::Solid => [[a, c], [c, b], [b, a]],
                _ => continue,
            };
            for [from, to] in edges {
                match onward[to as usize].iter().rposition(|&next| next == from) {
                    Some(opposite) => drop(onward[to as usize].swap_remove(opposite)),
                    None => onward[from as usize].push(to),
                }
            }
        }
    }
    // As many edges leave a vertex as arrive, so a walk ends where it began.
    let walk = |start: u32| {
        let mut at = start;
        let step = || {
            at = onward[at as usize].pop()?;
            Some(at)
        };
        Vec::from_iter(std::iter::from_fn(step))
    };
    (0..mesh.vertices.len() as u32).map(walk).filter(|rim| !rim.is_empty()).collect()
}

/// Judged by a sample of the pairs of edges, since there can be billions.
fn is_too_tangled(rims: &[Vec<[f64; 2]>]) -> bool {
    let sides = rims.iter().flat_map(|rim| rim.iter().zip(rim.iter().cycle().skip(1)));
    let sides: Vec<_> = sides.map(|(&from, &to)| [from, to]).collect();
    let edges = sides.len();
    let pairs = (edges as f64).powi(2) / 2.0;
    if pairs <= MOST_CROSSINGS {
        return false;
    }
    let mut state = 1_u64;
    let mut any_edge = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        sides[(state >> 32) as usize % edges]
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
