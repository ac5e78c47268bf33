//! Where a plane cuts a shape, and what a shape covers when it is seen square to a plane.
//!
//! A facet that the plane crosses leads from one of its edges to another. In a solid each such edge is left as often as it is
//! reached, so the steps close into loops, which are found by the edges' vertices and need no tolerance. The loops of all parts
//! are then united.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::footprint::{shadow, united};
use crate::math::{Transform, Vector};
use crate::mesh::shared::Shadow;
use crate::mesh::{Kind, Mesh, Shape};
use crate::wkt;

/// In metres. A vertex that is no higher counts as below the plane, so that rounding does not tear a face that lies in it.
const IN_THE_PLANE: f64 = 1e-7;

/// A plane with coordinates of its own.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub origin: [f64; 3],
    /// The unit vectors of its X and Y, at a right angle.
    pub axes: [[f64; 3]; 2],
}

/// A polygon in a view's coordinates: its outer ring, and then its holes. A ring does not repeat its first corner.
pub type Outline = Vec<Vec<[f64; 2]>>;

#[derive(Default)]
#[non_exhaustive]
pub struct Section {
    /// Of the solids.
    pub faces: Vec<Outline>,
    /// Of the surfaces, which have no inside.
    pub lines: Vec<[[f64; 2]; 2]>,
}

impl View {
    pub fn level(origin: [f64; 3]) -> Self {
        Self { origin, axes: [Vector::X.into(), Vector::Y.into()] }
    }
}

/// A vertex below the plane, and one above it.
type Edge = [u32; 2];

impl Shape {
    /// `None` if it is too tangled.
    pub fn section(&self, view: &View) -> Option<Section> {
        let mesh = self.seen_from(view);
        let (mut onward, mut lines) = (FxHashMap::<Edge, SmallVec<[Edge; 1]>>::default(), Vec::new());
        let mut starts = Vec::new();
        for (part, facets) in mesh.ranges() {
            for [from, to] in facets.filter_map(|facet| crossed_edges(&mesh, facet)) {
                if part.kind == Kind::Solid {
                    onward.entry(from).or_default().push(to);
                    starts.push(from);
                } else if part.kind == Kind::Surface {
                    lines.push([from, to].map(|edge| crossing(&mesh, edge)));
                }
            }
        }
        let mut loops = Vec::new();
        for mut at in starts {
            let mut corners = Vec::new();
            while let Some(next) = onward.get_mut(&at).and_then(SmallVec::pop) {
                corners.push(crossing(&mesh, next));
                at = next;
            }
            loops.extend((corners.len() > 2).then_some(corners));
        }
        Some(Section { faces: flattened(&united(&loops, Vector::ZERO)?), lines })
    }

    /// `None` if it is too tangled.
    pub fn silhouette(&self, view: &View) -> Option<Vec<Outline>> {
        shadow(&self.seen_from(view)).as_ref().map(flattened)
    }

    /// The polygons in which the level plane at that height cuts its solids, if it does.
    pub fn section_wkt(&self, height: f64) -> Option<String> {
        let origin = self.bounds().centre().with_z(height);
        let lifted = |ring: &Vec<[f64; 2]>| ring.iter().map(|&[x, y]| origin + Vector::new(x, y, 0.0)).collect();
        let faces = self.section(&View::level(origin.into()))?.faces;
        let polygons: Shadow = faces.iter().map(|rings| rings.iter().map(lifted).collect()).collect();
        (!polygons.is_empty()).then(|| wkt::write_polygons(&polygons))
    }

    fn seen_from(&self, view: &View) -> Mesh {
        let [x, y] = view.axes.map(Vector::from);
        let to_view = Transform::from_cols(x, y, x.cross(y), view.origin.into()).inverse();
        self.mesh.source.mesh.moved(&(to_view * self.mesh.transform().unwrap_or_default()))
    }
}

/// The edge of the facet that goes down through the plane, and the one that goes up.
fn crossed_edges(mesh: &Mesh, facet: u32) -> Option<[Edge; 2]> {
    let is_above = |vertex: u32| mesh.vertex(vertex).z > IN_THE_PLANE;
    let [a, b, c] = mesh.facets[facet as usize];
    let edges = [[a, b], [b, c], [c, a]];
    let [above, below] = edges.into_iter().find(|&[from, to]| is_above(from) && !is_above(to))?;
    Some([[below, above], edges.into_iter().find(|&[from, to]| !is_above(from) && is_above(to))?])
}

fn crossing(mesh: &Mesh, edge: Edge) -> [f64; 2] {
    let [below, above] = edge.map(|vertex| mesh.vertex(vertex));
    below.lerp(above, (below.z / (below.z - above.z)).clamp(0.0, 1.0)).truncate().into()
}

pub(super) fn flattened(polygons: &Shadow) -> Vec<Outline> {
    let ring = |ring: &Vec<Vector>| ring.iter().map(|corner| corner.truncate().into()).collect();
    polygons.iter().map(|rings| rings.iter().map(ring).collect()).collect()
}
