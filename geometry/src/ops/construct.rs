//! New solids from outlines and from other solids.

use glam::DVec2;
use rustc_hash::FxHashSet;

use super::section::Outline;
use super::subtract::subtract;
use crate::math::{Budget, Vector};
use crate::mesh::constrained::{Constrained, Fill};
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh, Shape};

/// A boolean cannot be stopped, so it is not begun if more pairs of facets than this may cross.
const MOST_NEAR_PAIRS: usize = 200_000;

/// A difference that would be too much work.
#[derive(Debug)]
pub struct TooIntricate;

/// Corners, and anticlockwise triangles of their indexes.
type Triangles = (Vec<[f64; 2]>, Vec<[u32; 3]>);

pub fn triangulated(outline: &Outline) -> Option<Triangles> {
    let origin = DVec2::from(*outline.first()?.first()?);
    let rings = outline.iter().map(|ring| ring.iter().map(|&corner| DVec2::from(corner) - origin).collect());
    let area = Constrained::new(rings.collect(), Fill::EvenOdd)?;
    let corners = area.nodes().map(|node| (node.at + origin).to_array()).collect();
    Some((corners, area.triangles().into_iter().map(|(corners, _)| corners).collect()))
}

impl Shape {
    /// Upright, from one height to the other. `None` if it has no volume.
    pub fn prism(outlines: &[Outline], [from, to]: [f64; 2]) -> Option<Self> {
        let mut mesh = Mesh::default();
        for outline in outlines {
            let (corners, triangles) = triangulated(outline)?;
            let at = |height| corners.iter().map(move |&[x, y]| Vector::new(x, y, height));
            let mut soup = Soup { vertices: at(from.min(to)).chain(at(from.max(to))).collect(), ..Soup::default() };
            let top = corners.len() as u32;
            let edges: FxHashSet<_> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
            for &[a, b, c] in &triangles {
                soup.triangles.extend([[a, c, b], [a + top, b + top, c + top]]);
                for [p, q] in [[a, b], [b, c], [c, a]].into_iter().filter(|&[p, q]| !edges.contains(&[q, p])) {
                    soup.triangles.extend([[p, q, q + top], [p, q + top, p + top]]);
                }
            }
            mesh.append(&soup.repair().only(|kind| kind == Kind::Solid));
        }
        Self::new(mesh, false)
    }

    /// What is left of its solids and surfaces without the other's solids, if anything is.
    pub fn without(&self, other: &Self) -> Result<Option<Self>, TooIntricate> {
        let budget = Budget::for_facets(self.mesh.facet_count() + other.mesh.facet_count());
        let mut pairs = 0;
        let count = |_, _| {
            pairs += 1;
            pairs > MOST_NEAR_PAIRS
        };
        if self.tree().any_pair(&other.tree(), &budget, |a, b| a.intersects(b), |_, _| true, count) || budget.is_spent()
        {
            return Err(TooIntricate);
        }
        let cutters = other.mesh.to_mesh().into_owned().only(|kind| kind == Kind::Solid);
        let host = self.mesh.to_mesh().into_owned().only(Kind::has_faces);
        Ok(Self::new(subtract(&host, &cutters).ok_or(TooIntricate)?, false))
    }
}
