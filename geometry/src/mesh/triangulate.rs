//! Triangles for a flat polygon in space.

use super::repair::Soup;
use crate::math::{NOISE, Vector};

/// Ear clipping takes quadratic time at worst.
const MOST_CORNERS: usize = 20_000;

/// The first ring is the outline and the others are holes; none repeats its first corner. The triangles turn
/// the way the outline does. `None` if the polygon has no area, too many corners, or crosses itself.
pub(crate) fn triangulate(rings: &[Vec<Vector>]) -> Option<Soup> {
    let outline = rings.first()?;
    let vertices = rings.concat();
    if rings.iter().any(|ring| ring.len() < 3) || vertices.len() > MOST_CORNERS {
        return None;
    }
    if vertices.len() == 3 {
        return Some(Soup { vertices, triangles: vec![[0, 1, 2]], curved: false });
    }
    let origin = outline[0];
    let normal = outline.windows(2).map(|side| (side[0] - origin).cross(side[1] - origin)).sum::<Vector>();
    let (x, y) = normal.try_normalize()?.any_orthonormal_pair();
    let flat = vertices.iter().map(|&vertex| [x.dot(vertex - origin), y.dot(vertex - origin)]);
    if crosses_itself(rings, normal.normalize()) {
        return None;
    }
    let ends = rings.iter().scan(0, |end, ring| {
        *end += ring.len();
        Some(*end)
    });
    let holes: Vec<usize> = ends.take(rings.len() - 1).collect();
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &holes, &mut corners);
    let facing = |triangle: &[usize]| {
        let [a, b, c] = [triangle[0], triangle[1], triangle[2]];
        let is_turned = (vertices[b] - vertices[a]).cross(vertices[c] - vertices[a]).dot(normal) < 0.0;
        if is_turned { [a, c, b] } else { [a, b, c] }.map(|corner| corner as u32)
    };
    let triangles: Vec<_> = corners.chunks_exact(3).map(facing).collect();
    (!triangles.is_empty()).then_some(Soup { vertices, triangles, curved: false })
}

/// Ear clipping would give such a polygon wrong triangles, and take cubic time over it.
fn crosses_itself(rings: &[Vec<Vector>], normal: Vector) -> bool {
    let sweep = normal.any_orthonormal_vector();
    let ends = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let mut sides: Vec<_> = ends.map(|(&a, &b)| if sweep.dot(a) <= sweep.dot(b) { [a, b] } else { [b, a] }).collect();
    sides.sort_by(|a, b| sweep.dot(a[0]).total_cmp(&sweep.dot(b[0])));
    let straddles = |[from, to]: [Vector; 2], [a, b]: [Vector; 2]| {
        let across = (to - from).cross(normal);
        let (first, second) = (across.dot(a - from), across.dot(b - from));
        first * second < 0.0 && first.abs().min(second.abs()) > NOISE * across.length()
    };
    sides.iter().enumerate().any(|(index, &side)| {
        let mut beside = sides[index + 1..].iter().take_while(|other| sweep.dot(other[0]) <= sweep.dot(side[1]));
        beside.any(|&other| straddles(side, other) && straddles(other, side))
    })
}
