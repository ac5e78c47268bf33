//! A mesh with what is computed from it on first use.

use std::sync::{Arc, OnceLock};

use crate::kernel::Tree;
use crate::measure::Measures;
use crate::mesh::{Chord, Kind, LARGEST_COORDINATE, Mesh};
use crate::placed::Placed;
use crate::source::Source;
use crate::{Bounds, WktError, footprint, wkt};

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
    measures: OnceLock<Measures>,
}

impl Shape {
    /// `None` if the mesh is empty or unsound.
    pub(crate) fn new(mesh: Mesh, derived: bool) -> Option<Self> {
        Self::placed(Placed::unmoved(Source::new(mesh)?), derived)
    }

    /// `None` if the placement takes the source out of range.
    pub(crate) fn placed(mesh: Placed, derived: bool) -> Option<Self> {
        let (bounds, range) = (mesh.bounds(), Bounds { min: [-LARGEST_COORDINATE; 3], max: [LARGEST_COORDINATE; 3] });
        let (chord, has_interior) = (mesh.largest_chord(), mesh.source.has_interior);
        range.contains(&bounds).then(|| Self { mesh, chord, has_interior, bounds, derived, measures: OnceLock::new() })
    }

    /// Reads well-known text that has no reference system in front. A missing Z is 0.
    pub fn from_wkt(text: &str) -> Result<Self, WktError> {
        Self::new(wkt::read(text)?, false).ok_or(WktError::Empty)
    }

    /// Well-known text with Z, rounded to micrometres, with no reference system in front.
    pub fn to_wkt(&self) -> String {
        wkt::write(&self.mesh.to_mesh())
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The bounds, grown by as much as curved faces may lie outside their facets. Probe indexes with these.
    pub fn reach_bounds(&self) -> Bounds {
        self.bounds.grown(self.chord.bulge.max(self.chord.hollow).into())
    }

    /// The volume of the union of the solid parts, or `None` if there is none.
    pub fn volume(&self) -> Option<f64> {
        self.has_interior.then(|| self.measures().volume)
    }

    /// The area of the boundary. Faces between abutting parts do not count.
    pub fn surface_area(&self) -> f64 {
        self.measures().area
    }

    /// The centre of mass of the parts of the highest dimension.
    pub fn centroid(&self) -> [f64; 3] {
        self.measures().centroid.into()
    }

    /// False if its parts cross so often that the three measures above count some of what they share twice.
    pub fn has_settled_measures(&self) -> bool {
        self.measures().is_settled
    }

    /// The outline seen from above, at the height of the lowest point.
    pub fn footprint_wkt(&self) -> Option<String> {
        footprint::footprint(self)
    }

    /// Whether every part is a solid that came without holes in its surface.
    pub fn is_closed(&self) -> bool {
        self.mesh.parts().iter().all(|part| part.kind == Kind::Solid && part.lids == 0)
    }

    /// Whether the shape was made from other products' shapes, for want of a Body.
    pub fn is_derived(&self) -> bool {
        self.derived
    }

    /// The triangles of the solids and surfaces, anticlockwise when seen from outside.
    pub fn triangles(&self) -> impl Iterator<Item = [[f64; 3]; 3]> + '_ {
        let faces = self.mesh.source.mesh.authored().filter(|(kind, _)| kind.has_faces());
        faces.flat_map(|(_, facets)| facets).map(|facet| self.mesh.facet(facet).0.map(Into::into))
    }

    pub(crate) fn tree(&self) -> Tree<'_> {
        Tree::new(&self.mesh)
    }

    /// Whether some facets may lie inside the shape instead of on its boundary.
    pub(crate) fn is_composite(&self) -> bool {
        self.mesh.source.is_composite
    }

    fn measures(&self) -> &Measures {
        self.measures.get_or_init(|| {
            let unmoved =
                self.mesh.is_rigid().then(|| Self::placed(Placed::unmoved(Arc::clone(&self.mesh.source)), false));
            let Some(unmoved) = unmoved.flatten() else { return Measures::of(self) };
            let shared = self.mesh.source.measures.get_or_init(|| Measures::of(&unmoved));
            Measures { centroid: self.mesh.to_world(shared.centroid), ..*shared }
        })
    }
}
