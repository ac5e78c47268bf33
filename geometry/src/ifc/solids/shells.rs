//! B-reps: shells of faces, flat or on curved surfaces.

use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use super::edges::Edges;
use crate::TOLERANCE;
use crate::ifc::marks::millimetres;
use crate::ifc::values::{agrees, class, instances, needed};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{NOISE, Vector};
use crate::mesh::constrained::Fill;
use crate::mesh::flat_face::{FlatFace, area_vector, flat_face};
use crate::mesh::repair::Soup;
use crate::surface::Bound;

/// A shell's faces would otherwise each have the room of a whole item.
const MOST_TRIANGLES: usize = 5_000_000;

impl<'m> Reader<'m> {
    pub(super) fn brep(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let outer = self.shell(needed(item, "Outer")?)?;
        let voids: Vec<_> = instances(item.get("Voids")).collect();
        if voids.is_empty() {
            return Ok(outer);
        }
        // Files differ on which way a void faces. Repair turns each shell outward, and takes an inward one for a cavity.
        let mut all = outer.outward();
        for void in voids {
            let mut cavity = self.shell(void)?.outward();
            cavity.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
            all.extend(cavity);
        }
        Ok(all)
    }

    pub(super) fn shell(&mut self, shell: Instance<'m>) -> Outcome<Soup> {
        let faces: Vec<_> = instances(shell.get("CfsFaces")).collect();
        if faces.is_empty() {
            return Err(ShapeError::unusable(shell, "CfsFaces"));
        }
        self.faces_of(&faces)
    }

    /// A face that fails is left out with a mark.
    pub(super) fn faces_of(&mut self, faces: &[Instance<'m>]) -> Outcome<Soup> {
        let is_ruled = |face: &Instance<'m>| {
            let surface = reference(*face, "FaceSurface").map(class);
            matches!(surface, None | Some("IfcPlane" | "IfcCylindricalSurface" | "IfcSurfaceOfLinearExtrusion"))
        };
        let mut edges =
            Edges::new(if faces.iter().all(is_ruled) { self.singly_curved() } else { self.doubly_curved() });
        let mut soup = Soup::default();
        for &face in faces {
            let added = self.add_face(face, &mut edges, &mut soup);
            if matches!(added, Err(ShapeError::TooManyTriangles))
                || (soup.curved && soup.triangles.len() > MOST_TRIANGLES)
            {
                return Err(ShapeError::TooManyTriangles);
            }
            self.or_doubt(added, || format!("lacks its face #{}", face.id()));
        }
        Ok(soup)
    }

    fn add_face(&mut self, face: Instance<'m>, edges: &mut Edges<'m>, soup: &mut Soup) -> Outcome<()> {
        let mut bounds = Vec::new();
        for bound in instances(face.get("Bounds")) {
            let ring = needed(bound, "Bound")?;
            let mut points = self.loop_points(ring, edges)?;
            if !agrees(bound, "Orientation") {
                points.reverse();
            }
            let edge_count = instances(ring.get("EdgeList")).count();
            bounds.push((Bound { points: ring_of(points), is_outer: class(bound) == "IfcFaceOuterBound" }, edge_count));
        }
        let is_flat =
            |&surface: &Instance<'m>| class(reference(surface, "BasisSurface").unwrap_or(surface)) == "IfcPlane";
        let Some(surface) = reference(face, "FaceSurface").filter(|surface| !is_flat(surface)) else {
            self.add_flat_face(bounds.into_iter().map(|(bound, _)| bound.points).collect(), face, soup);
            return Ok(());
        };
        let is_same_sense = agrees(face, "SameSense");
        let bounds = bounds.into_iter().map(|(mut bound, edge_count)| {
            if !is_same_sense {
                bound.points.reverse();
            }
            // A circle on a sphere has two insides, and exporters call it the outer bound of either.
            bound.is_outer &= class(surface) != "IfcSphericalSurface" || edge_count > 2;
            bound
        });
        let bounds: Vec<_> = bounds.collect();
        let points: Vec<_> = bounds.iter().flat_map(|bound| &bound.points).copied().collect();
        let carrier = self.surface_through(surface, &points)?;
        let misfit = carrier.misfit(&points);
        if misfit > TOLERANCE {
            self.doubt(format!("has a face #{} whose edges are {} off its surface", face.id(), millimetres(misfit)));
        }
        // Its edges are then the better guide to where it is.
        if misfit > 10.0 * TOLERANCE {
            self.add_flat_face(bounds.into_iter().map(|bound| bound.points).collect(), face, soup);
            return Ok(());
        }
        let made = carrier.face(&bounds, edges.fineness)?;
        let mut own = self.soup_of(made, face);
        if !is_same_sense {
            own.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
        soup.extend(own);
        Ok(())
    }

    /// The largest ring is the outline, whatever the file calls it. A face with no area is no loss.
    pub(in crate::ifc) fn add_flat_face(&mut self, rings: Vec<Vec<Vector>>, face: Instance<'m>, soup: &mut Soup) {
        let mut rings: Vec<_> = rings.into_iter().map(ring_of).filter(|ring| ring.len() > 2).collect();
        if rings.len() > 1 {
            rings.sort_by(|a, b| area_vector(b).length_squared().total_cmp(&area_vector(a).length_squared()));
        }
        let Some(outline) = rings.first() else { return };
        let normal = area_vector(outline).normalize_or_zero();
        let heights = rings.iter().flatten().map(|&corner| normal.dot(corner - outline[0]));
        let warp = heights.clone().fold(0.0, f64::max) - heights.fold(0.0, f64::min);
        if warp > 2.0 * TOLERANCE {
            self.doubt(format!("has a face #{} that is {} out of its plane", face.id(), millimetres(warp / 2.0)));
        }
        if rings.len() == 1 && soup.add_if_convex(outline, normal) {
            return;
        }
        if let Some(FlatFace { soup: own, has_crossings, .. }) = flat_face(&rings, Fill::EvenOdd) {
            if has_crossings {
                self.doubt(format!("has a face #{} whose edges cross", face.id()));
            }
            soup.extend(own);
        }
    }
}

/// Without points that repeat their neighbours, or a last one that repeats the first.
fn ring_of(mut points: Vec<Vector>) -> Vec<Vector> {
    let repeats = |a: Vector, b: Vector| a.distance_squared(b) < NOISE * NOISE / 100.0;
    points.dedup_by(|next, last| repeats(*next, *last));
    if let [first, .., last] = points[..]
        && repeats(first, last)
    {
        points.pop();
    }
    points
}
