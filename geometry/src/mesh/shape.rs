//! A mesh with what is computed from it on first use.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::placed::Placed;
use super::search::Tree;
use super::shared::{HASHER, Measures, Source};
use super::{Chord, Kind, LARGEST_COORDINATE, Mesh};
use crate::math::{Bounds, Vector};

/// The sine of the angle below which a facet is seen edge on.
const EDGE_ON: f64 = 1e-6;

static NEXT_ID: AtomicU64 = AtomicU64::new(0);

/// A non-empty union of solids, surfaces, lines and points, in world metres.
///
/// ```
/// # use purlin_geometry::Shape;
/// let floor = Shape::from_wkt("POLYGON Z ((0 0 3, 4 0 3, 4 5 3, 0 5 3, 0 0 3))")?;
/// assert_eq!(floor.surface_area(), 20.0);
/// assert_eq!(floor.volume(), None);
/// # Ok::<(), purlin_geometry::WktError>(())
/// ```
#[derive(Debug)]
pub struct Shape {
    pub(crate) mesh: Placed,
    /// The largest chord allowances of any facet.
    pub(crate) chord: Chord,
    pub(crate) has_interior: bool,
    bounds: Bounds,
    derived: bool,
    pub(crate) id: u64,
    pub(crate) measures: OnceLock<Measures>,
    pub(crate) upright_size: OnceLock<[f64; 3]>,
    /// Its thickness and its girth.
    pub(crate) across: OnceLock<[f64; 2]>,
}

impl Shape {
    /// `None` if the mesh is empty or unsound.
    pub(crate) fn new(mesh: Mesh, derived: bool) -> Option<Self> {
        Self::placed(Placed::unmoved(Source::new(mesh)?), derived)
    }

    /// `None` if the placement takes the source out of range.
    pub(crate) fn placed(mesh: Placed, derived: bool) -> Option<Self> {
        let bounds = mesh.bounds();
        let range = Bounds { min: [-LARGEST_COORDINATE; 3], max: [LARGEST_COORDINATE; 3] };
        let chord = mesh.largest_chord();
        let has_interior = mesh.source.has_interior;
        range.contains(&bounds).then(|| Self {
            mesh,
            chord,
            has_interior,
            bounds,
            derived,
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            measures: OnceLock::new(),
            upright_size: OnceLock::new(),
            across: OnceLock::new(),
        })
    }

    /// All of them as one shape, or `None` if there are none. It copies their facets.
    pub fn union<'a>(shapes: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let mut mesh = Mesh::default();
        shapes.into_iter().for_each(|shape| mesh.append(&shape.mesh.to_mesh()));
        Self::new(mesh, true)
    }

    /// Within this process, shapes with one id are the same. Answers about shapes can be kept under it.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Within this process, it is equal for the same mesh in the same place, as an element has in two revisions.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u64 {
        let placement = self.mesh.transform().map(|to_world| to_world.to_cols_array().map(f64::to_bits));
        HASHER.hash_one((self.mesh.source.hash(), placement))
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The bounds, grown by as much as curved faces may lie outside their facets. Probe indexes with these.
    pub fn reach_bounds(&self) -> Bounds {
        self.bounds.grown(self.chord.bulge.max(self.chord.hollow).into())
    }

    /// Whether every part is a solid that came without holes in its surface.
    pub fn is_closed(&self) -> bool {
        self.mesh.parts().iter().all(|part| part.kind == Kind::Solid && part.lids == 0)
    }

    /// Whether it has only solids, and no surface, line or point.
    pub fn is_solid(&self) -> bool {
        !self.has_thin_parts()
    }

    /// The sum of its solids' volumes, which is quick to take. What they share counts twice.
    pub fn rough_volume(&self) -> f64 {
        let apex = self.bounds.centre();
        let solids = self.mesh.ranges().filter(|(part, _)| part.kind == Kind::Solid);
        solids.flat_map(|(_, facets)| facets).map(|facet| self.mesh.facet(facet).volume_from(apex)).sum()
    }

    /// Whether the shape was made from other products' shapes, for want of a Body.
    pub fn is_derived(&self) -> bool {
        self.derived
    }

    /// For guessing how long a question about it will take.
    #[doc(hidden)]
    pub fn facet_count(&self) -> usize {
        self.mesh.facet_count()
    }

    /// The triangles of the solids and surfaces, anticlockwise when seen from outside.
    pub fn triangles(&self) -> impl Iterator<Item = [[f64; 3]; 3]> + '_ {
        let faces = self.mesh.source.mesh.authored().filter(|(kind, _)| kind.has_faces());
        faces.flat_map(|(_, facets)| facets).map(|facet| self.mesh.facet(facet).0.map(Into::into))
    }

    /// False for a solid's facet that looks another way, or is seen edge on. Other facets have no back.
    pub(crate) fn may_face(&self, facet: u32, direction: Vector) -> bool {
        // In the source's own frame, and without a square root, since this is asked of most facets of a pair.
        let (corners, direction) = (self.mesh.source.mesh.facet(facet), self.mesh.direction_to_source(direction));
        let area = corners.area_vector();
        let (facing, least) =
            (area.dot(direction), EDGE_ON * EDGE_ON * area.length_squared() * direction.length_squared());
        facing > 0.0 && facing * facing > least && corners.has_normal()
            || self.has_thin_parts() && self.mesh.kind(facet) != Kind::Solid
    }

    pub(crate) fn tree(&self) -> Tree<'_> {
        Tree::new(&self.mesh)
    }

    /// Whether it has surfaces, lines or points.
    pub(crate) fn has_thin_parts(&self) -> bool {
        self.mesh.source.has_thin_parts
    }

    /// Whether some facets may lie inside the shape instead of on its boundary.
    pub(crate) fn is_composite(&self) -> bool {
        self.mesh.source.is_composite
    }
}
