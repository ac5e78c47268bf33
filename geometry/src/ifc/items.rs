//! From representations to one mesh in the product's frame, through mapped items and sets.

use std::sync::Arc;

use purlin_loaders::Instance;

use super::file::Gathered;
use super::marks::millimetres;
use super::values::{class, instances, is_a, needed};
use super::{Outcome, Reader, ShapeError, SourceKey};
use crate::curve::Fineness;
use crate::math::{Transform, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::{Colour, Kind, Mesh};

/// Maps of maps can multiply a small file into any number of triangles.
const MOST_FACETS: usize = 10_000_000;

/// The factors by which the chord error grows, until an item has few enough triangles.
const COARSER: [f64; 3] = [4.0, 32.0, 512.0];

pub(super) struct Mapped {
    pub(super) source: SourceKey,
    pub(super) mesh: Arc<Mesh>,
    /// Where the item puts it.
    pub(super) transform: Transform,
}

/// The items of one body, as they come in.
#[derive(Default)]
pub(super) struct BodyBuilder {
    pub(super) mesh: Mesh,
    /// Items that enclose nothing alone, but may together, as where each face is an item.
    open_faces: Soup,
    /// That of the first of those items that has one.
    open_colour: Option<Colour>,
}

impl BodyBuilder {
    pub(super) fn add_faces(&mut self, soup: Soup) -> Outcome<()> {
        if !soup.vertices.iter().all(|vertex| vertex.is_finite()) {
            return Err(ShapeError::OutOfRange);
        }
        let repaired = soup.repair();
        if repaired.is_empty() {
            return Err(ShapeError::NoArea);
        }
        if repaired.has(Kind::Solid) {
            self.mesh.append(&repaired)
        } else {
            self.open_faces.extend(soup)
        }
        Ok(())
    }

    fn finish(mut self) -> Mesh {
        if !self.open_faces.triangles.is_empty() {
            let first_part = self.mesh.parts.len();
            self.mesh.append(&self.open_faces.repair());
            self.mesh.paint(first_part, self.open_colour);
        }
        self.mesh
    }
}

impl<'m> Reader<'m> {
    /// An item that fails is left out with a mark.
    pub(super) fn gather(&mut self, representations: &[Instance<'m>]) -> Outcome<Mesh> {
        let mut body = BodyBuilder::default();
        self.add_items(representations.iter().flat_map(|it| instances(it.get("Items"))), &mut body)?;
        Ok(body.finish())
    }

    /// One item alone, or the reason why it fails.
    pub(crate) fn item(&mut self, item: Instance<'m>) -> Outcome<Mesh> {
        let mut body = BodyBuilder::default();
        self.add_item(item, &mut body)?;
        Ok(body.finish())
    }

    fn add_items(&mut self, items: impl Iterator<Item = Instance<'m>>, body: &mut BodyBuilder) -> Outcome<()> {
        for item in items {
            let added = self.add_item(item, body);
            self.or_doubt(added, || format!("lacks its item #{}", item.id()));
            if body.mesh.facets.len() + body.open_faces.triangles.len() > MOST_FACETS {
                return Err(ShapeError::TooManyTriangles);
            }
        }
        Ok(())
    }

    fn add_item(&mut self, item: Instance<'m>, body: &mut BodyBuilder) -> Outcome<()> {
        let (first_part, open_faces) = (body.mesh.parts.len(), body.open_faces.triangles.len());
        self.within(item, |reader| {
            match class(item) {
                "IfcMappedItem" => {
                    let Mapped { mesh, transform, .. } = reader.mapped_item(item)?;
                    body.mesh.append_moved(&mesh, &transform);
                }
                "IfcGeometricSet" | "IfcGeometricCurveSet" => {
                    reader.add_items(instances(item.get("Elements")), body)?
                }
                // Each shell is repaired alone: where they abut, welding would tangle them.
                "IfcFaceBasedSurfaceModel" => reader.add_items(instances(item.get("FbsmFaces")), body)?,
                "IfcShellBasedSurfaceModel" => reader.add_items(instances(item.get("SbsmBoundary")), body)?,
                "IfcCsgSolid" => reader.add_item(needed(item, "TreeRootExpression")?, body)?,
                "IfcBooleanResult" | "IfcBooleanClippingResult" => body.mesh.append(&reader.boolean(item)?),
                "IfcAnnotationSurface" => reader.add_item(needed(item, "Item")?, body)?,
                _ if is_a(item, "IfcStyledItem") => reader.add_item(needed(item, "Item")?, body)?,
                _ => reader.add_as_finely_as_fits(item, body)?,
            }
            let colour = reader.file.styles().get(item);
            body.mesh.paint(first_part, colour);
            body.open_colour = body.open_colour.or(colour.filter(|_| body.open_faces.triangles.len() > open_faces));
            Ok(())
        })
    }

    fn add_as_finely_as_fits(&mut self, item: Instance<'m>, body: &mut BodyBuilder) -> Outcome<()> {
        let mut added = self.add_leaf(item, body);
        for factor in COARSER {
            if !matches!(added, Err(ShapeError::TooManyTriangles)) {
                break;
            }
            self.coarseness = factor;
            added = self.add_leaf(item, body);
            self.coarseness = 1.0;
            if added.is_ok() {
                let error = millimetres(2.0 * factor * Fineness::SINGLY_CURVED.largest);
                self.doubt(format!("is imprecise: #{} is so large that its facets are up to {error} off", item.id()));
            }
        }
        added
    }

    /// An item that holds no other items.
    fn add_leaf(&mut self, item: Instance<'m>, body: &mut BodyBuilder) -> Outcome<()> {
        if let Some(soups) = self.faces(item) {
            return soups?.into_iter().try_for_each(|soup| body.add_faces(soup));
        }
        let points: Vec<Vector> = match class(item) {
            "IfcCartesianPointList2D" | "IfcCartesianPointList3D" => self.point_list(item)?,
            "IfcTextLiteral" | "IfcTextLiteralWithExtent" => vec![self.frame_at(item, "Placement")?.translation],
            "IfcVertexPoint" => vec![self.point_at(item, "VertexGeometry")?],
            _ if is_a(item, "IfcPoint") => vec![self.point(item)?],
            _ if is_a(item, "IfcPlacement") => vec![self.frame(item)?.translation],
            _ => {
                body.mesh.append(&Mesh::line(self.line(item)?));
                return Ok(());
            }
        };
        points.into_iter().for_each(|point| body.mesh.append(&Mesh::point(point)));
        Ok(())
    }

    fn line(&mut self, item: Instance<'m>) -> Outcome<Vec<Vector>> {
        if ["IfcEdge", "IfcLoop", "IfcPath"].iter().any(|class| is_a(item, class)) {
            return self.wire(item);
        }
        if !["IfcCurve", "IfcCurveSegment", "IfcCompositeCurveSegment"].iter().any(|class| is_a(item, class)) {
            return Err(ShapeError::unsupported(item, "an item"));
        }
        let curve = self.entered_curve(item)?;
        if curve.is_endless() {
            return Err(ShapeError::Unbounded);
        }
        Ok(curve.points(self.singly_curved())?)
    }

    /// The mesh is made at about the size at which it is used, so that a scale magnifies neither its chord error nor the
    /// distance within which its vertices are welded.
    pub(super) fn mapped_item(&mut self, item: Instance<'m>) -> Outcome<Mapped> {
        let map = needed(item, "MappingSource")?;
        let transform = self.operator(needed(item, "MappingTarget")?)? * self.frame_at(map, "MappingOrigin")?;
        let axes = transform.matrix3;
        let stretch = axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length());
        if !axes.determinant().is_normal() {
            return Err(ShapeError::unusable(item, "MappingTarget"));
        }
        // Copies of like size share a mesh.
        let scale = (stretch / 1.02).log2().ceil().exp2();
        let representation = needed(map, "MappedRepresentation")?;
        self.in_metres_of(self.units.metres * scale, |reader| {
            let source = SourceKey { representation: representation.id(), units: reader.units.bits() };
            let gathered = reader.mapped(representation, source)?;
            reader.marks.extend_from_slice(&gathered.marks);
            let transform = transform * Transform::from_scale(Vector::splat(1.0 / scale));
            Ok(Mapped { source, mesh: Arc::clone(&gathered.mesh), transform })
        })
    }

    fn mapped(&mut self, representation: Instance<'m>, source: SourceKey) -> Outcome<Arc<Gathered>> {
        if let Some(known) = self.file.mapped.lock().ok().and_then(|mapped| mapped.get(&source).cloned()) {
            return Ok(known);
        }
        let earlier = self.marks.len();
        let mesh = Arc::new(self.gather(&[representation])?);
        let gathered = Arc::new(Gathered { mesh, marks: self.marks_since(earlier) });
        if let Ok(mut mapped) = self.file.mapped.lock() {
            mapped.insert(source, Arc::clone(&gathered));
        }
        Ok(gathered)
    }
}
