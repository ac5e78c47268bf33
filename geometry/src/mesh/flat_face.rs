//! Triangles for a flat face as files give it: with corners in line, sides that cross, and holes that stray.

use glam::DVec2;

use super::constrained::{Constrained, Fill};
use super::repair::Soup;
use super::triangulate::triangulate;
use crate::math::Vector;

pub(crate) struct FlatFace {
    /// Its first vertices are the rings' corners, in their order. The triangles turn the way the first ring does.
    pub(crate) soup: Soup,
    /// Its area is not the outline's less the holes'.
    pub(crate) is_tangled: bool,
    /// That is because sides cross, and not because a ring lies beside the outline.
    pub(crate) has_crossings: bool,
}

/// Twice the area of a ring, along its normal.
pub(crate) fn area_vector(ring: &[Vector]) -> Vector {
    ring.windows(2).map(|side| (side[0] - ring[0]).cross(side[1] - ring[0])).sum()
}

/// The first ring is the outline; none repeats its first corner. Every corner is used, so that neighbouring faces
/// share whole edges. `None` if the face has no area.
pub(crate) fn flat_face(rings: &[Vec<Vector>], fill: Fill) -> Option<FlatFace> {
    let outline = rings.first().filter(|outline| outline.len() > 2)?;
    let widest = || outline.windows(2).map(|side| area_vector(&[outline[0], side[0], side[1]])).reduce(longer);
    // The two halves of a figure of eight cancel.
    let normal = area_vector(outline).try_normalize().or_else(|| widest()?.try_normalize())?;
    let area_of = |ring: &[Vector]| area_vector(ring).dot(normal).abs() / 2.0;
    let area = area_of(outline) - rings[1..].iter().map(|hole| area_of(hole)).sum::<f64>();
    let covers = |soup: &Soup| {
        let covered: f64 = soup.facets().map(|facet| area_of(&facet.0)).sum();
        (covered - area).abs() <= 1e-6 * area_of(outline)
    };
    let uses_all = |soup: &Soup| soup.triangles.len() + 4 == soup.vertices.len() + 2 * rings.len();
    if let Some(soup) = triangulate(rings).filter(|soup| uses_all(soup) && covers(soup)) {
        return Some(FlatFace { soup, is_tangled: false, has_crossings: false });
    }
    let soup = by_delaunay(rings, normal, fill)?;
    let is_tangled = !covers(&soup);
    let has_crossings = is_tangled && soup.vertices.len() > rings.iter().map(Vec::len).sum();
    Some(FlatFace { soup, is_tangled, has_crossings })
}

impl Soup {
    /// The quick way for a triangle or a convex quadrilateral, which most faces are. Says whether it was one.
    pub(crate) fn add_if_convex(&mut self, ring: &[Vector], normal: Vector) -> bool {
        let first = self.vertices.len() as u32;
        let turns_left = |a: Vector, b: Vector, c: Vector| (b - a).cross(c - b).dot(normal) > 1e-12;
        match *ring {
            [_, _, _] => self.triangles.push([first, first + 1, first + 2]),
            [a, b, c, d]
                if turns_left(a, b, c) && turns_left(b, c, d) && turns_left(c, d, a) && turns_left(d, a, b) =>
            {
                self.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
            }
            _ => return false,
        }
        self.vertices.extend(ring);
        true
    }
}

fn longer(a: Vector, b: Vector) -> Vector {
    if a.length_squared() >= b.length_squared() { a } else { b }
}

/// Several times as slow as ear clipping.
fn by_delaunay(rings: &[Vec<Vector>], normal: Vector, fill: Fill) -> Option<Soup> {
    let origin = rings[0][0];
    let x = normal.any_orthonormal_vector();
    let y = normal.cross(x);
    let flat = |ring: &Vec<Vector>| ring.iter().map(|&at| DVec2::new(x.dot(at - origin), y.dot(at - origin))).collect();
    let area = Constrained::new(rings.iter().map(flat).collect(), fill)?;
    let nodes: Vec<_> = area.nodes().collect();
    let mut indexes: Vec<_> = nodes.iter().map(|node| node.corner).collect();
    let mut vertices = rings.concat();
    let mut index_of = |node: u32| {
        let at = nodes[node as usize].at;
        *indexes[node as usize].get_or_insert_with(|| {
            vertices.push(origin + x * at.x + y * at.y);
            vertices.len() - 1
        }) as u32
    };
    let triangles: Vec<_> = area.triangles().into_iter().map(|(corners, _)| corners.map(&mut index_of)).collect();
    (!triangles.is_empty()).then_some(Soup { vertices, triangles, curved: false })
}
