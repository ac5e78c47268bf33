//! The triangles of each item that has faces.

mod booleans;
mod directrix;
mod edges;
mod primitives;
mod sectioned;
mod shells;
mod swept;
mod tessellated;

use purlin_loaders::Instance;

use super::values::{class, is_a};
use super::{Outcome, Reader};
use crate::math::Transform;
use crate::mesh::repair::Soup;

impl<'m> Reader<'m> {
    /// Each soup is repaired by itself. `None` if the item is of no class that has faces.
    pub(super) fn faces(&mut self, item: Instance<'m>) -> Option<Outcome<Vec<Soup>>> {
        let one = |soup: Outcome<Soup>| soup.map(|soup| vec![soup]);
        Some(match class(item) {
            "IfcExtrudedAreaSolid" | "IfcExtrudedAreaSolidTapered" => self.extrusion(item, "SweptArea"),
            "IfcSurfaceOfLinearExtrusion" => self.extrusion(item, "SweptCurve"),
            "IfcRevolvedAreaSolid" | "IfcRevolvedAreaSolidTapered" => self.revolution(item),
            "IfcSweptDiskSolid" | "IfcSweptDiskSolidPolygonal" => one(self.swept_disk(item)),
            "IfcFixedReferenceSweptAreaSolid"
            | "IfcDirectrixDerivedReferenceSweptAreaSolid"
            | "IfcSurfaceCurveSweptAreaSolid" => self.guided_sweep(item),
            "IfcSectionedSolidHorizontal" | "IfcSectionedSurface" => self.sectioned_along_alignment(item),
            "IfcSectionedSpine" => self.sectioned_spine(item),
            "IfcFacetedBrep" | "IfcFacetedBrepWithVoids" | "IfcAdvancedBrep" | "IfcAdvancedBrepWithVoids" => {
                one(self.brep(item))
            }
            "IfcClosedShell" | "IfcOpenShell" | "IfcConnectedFaceSet" => one(self.shell(item)),
            "IfcFace" | "IfcFaceSurface" | "IfcAdvancedFace" => one(self.faces_of(&[item])),
            "IfcTriangulatedFaceSet" | "IfcTriangulatedIrregularNetwork" => one(self.triangulated_faces(item)),
            "IfcPolygonalFaceSet" => one(self.polygonal_faces(item)),
            "IfcBlock"
            | "IfcBoundingBox"
            | "IfcRectangularPyramid"
            | "IfcRightCircularCylinder"
            | "IfcRightCircularCone"
            | "IfcSphere" => one(self.primitive(item)),
            "IfcAnnotationFillArea" => one(self.area(item, Transform::IDENTITY)),
            "IfcCurveBoundedPlane" => one(self.plane(item).and_then(|plane| self.area(item, plane))),
            "IfcPlanarBox" => one(self.planar_box(item)),
            _ if is_a(item, "IfcSurface") => one(self.whole_surface(item)),
            _ => return None,
        })
    }
}

fn moved(mut soup: Soup, frame: Transform) -> Soup {
    soup.vertices.iter_mut().for_each(|vertex| *vertex = frame.transform_point3(*vertex));
    soup
}
