//! From representations to one mesh in the product's frame, through mapped items and sets.

use std::sync::Arc;

use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType, slot};

use super::file::Gathered;
use super::placement::from_columns;
use super::reader::Mapped;
use super::{Outcome, Reader, ShapeError, is_a, reference, references};
use crate::math::{Bounds, Transform, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh};

const DEEPEST_NESTING: usize = 32;

/// Maps of maps can multiply a small file into any number of triangles.
const MOST_FACETS: usize = 10_000_000;

/// The items of one body, as they come in.
#[derive(Default)]
struct BodyBuilder {
    mesh: Mesh,
    /// Items that enclose nothing alone, but may together, as where each face is an item.
    open_faces: Soup,
}

impl BodyBuilder {
    fn add_faces(&mut self, soup: Soup) {
        let repaired = soup.repair();
        if repaired.has(Kind::Solid) { self.mesh.append(&repaired) } else { self.open_faces.extend(soup) }
    }

    fn finish(mut self) -> Mesh {
        if !self.open_faces.triangles.is_empty() {
            self.mesh.append(&self.open_faces.repair());
        }
        self.mesh
    }
}

fn enter(item: u32, path: &mut Vec<u32>) -> Outcome<()> {
    if path.contains(&item) || path.len() >= DEEPEST_NESTING {
        return Err(ShapeError::NestedTooDeeply { item });
    }
    path.push(item);
    Ok(())
}

impl Reader<'_> {
    /// An item that fails is left out with a warning.
    pub(super) fn gather(&mut self, representations: &[DecodedEntity]) -> Outcome<Mesh> {
        let items: Vec<u32> = representations
            .iter()
            .flat_map(|representation| references(representation, slot::IfcRepresentation::ITEMS))
            .collect();
        let mut body = BodyBuilder::default();
        self.add_items(&items, &mut body, &mut Vec::new())?;
        Ok(body.finish())
    }

    /// One item alone, or the reason why it fails.
    pub(super) fn item(&mut self, item: u32, path: &mut Vec<u32>) -> Outcome<Mesh> {
        let mut body = BodyBuilder::default();
        enter(item, path)?;
        let added = self.add_item(item, &mut body, path);
        path.pop();
        added.map(|()| body.finish())
    }

    /// `path` holds the items that led here.
    fn add_items(&mut self, items: &[u32], body: &mut BodyBuilder, path: &mut Vec<u32>) -> Outcome<()> {
        for &item in items {
            enter(item, path)?;
            let added = self.add_item(item, body, path);
            path.pop();
            self.or_warn(added, &format!("lacks its item #{item}"));
            if body.mesh.facets.len() > MOST_FACETS {
                return Err(ShapeError::TooManyTriangles { most: MOST_FACETS });
            }
        }
        Ok(())
    }

    fn add_item(&mut self, id: u32, body: &mut BodyBuilder, path: &mut Vec<u32>) -> Outcome<()> {
        let item = self.decoder.decode_by_id(id)?;
        match item.ifc_type {
            IfcType::IfcMappedItem => {
                let Mapped { mesh, transform, .. } = self.mapped_item(&item, path)?;
                body.mesh.append_moved(&mesh, &transform);
            }
            IfcType::IfcGeometricSet | IfcType::IfcGeometricCurveSet => {
                self.add_items(&references(&item, slot::IfcGeometricSet::ELEMENTS), body, path)?
            }
            // Each shell is repaired alone: where they abut, welding would tangle them.
            IfcType::IfcFaceBasedSurfaceModel | IfcType::IfcShellBasedSurfaceModel => {
                let shells = match item.ifc_type {
                    IfcType::IfcFaceBasedSurfaceModel => references(&item, slot::IfcFaceBasedSurfaceModel::FBSM_FACES),
                    _ => references(&item, slot::IfcShellBasedSurfaceModel::SBSM_BOUNDARY),
                };
                for shell in shells {
                    let shells = AttributeValue::List(vec![AttributeValue::EntityRef(shell)]);
                    let faces = self.faces(&DecodedEntity::new(id, item.ifc_type.clone(), vec![shells]));
                    if let Some(faces) = self.or_warn(faces, &format!("lacks its shell #{shell}")) {
                        body.add_faces(faces);
                    }
                }
            }
            IfcType::IfcCsgSolid => {
                self.add_items(&[reference(&item, slot::IfcCsgSolid::TREE_ROOT_EXPRESSION)?], body, path)?
            }
            IfcType::IfcBoundingBox => {
                let corner = self.point(reference(&item, slot::IfcBoundingBox::CORNER)?)?;
                let sides = [slot::IfcBoundingBox::X_DIM, slot::IfcBoundingBox::Y_DIM, slot::IfcBoundingBox::Z_DIM];
                let size = Vector::from(sides.map(|side| item.real_at(side).unwrap_or(0.0))) * self.file.metres;
                body.add_faces(Soup::of(&Mesh::cuboid(Bounds::around([corner, corner + size]))));
            }
            IfcType::IfcCartesianPoint => body.mesh.append(&Mesh::point(self.point(id)?)),
            IfcType::IfcCartesianPointList2D | IfcType::IfcCartesianPointList3D => {
                self.point_list(&item).into_iter().for_each(|point| body.mesh.append(&Mesh::point(point)));
            }
            IfcType::IfcTextLiteral | IfcType::IfcTextLiteralWithExtent => {
                let placement = self.decoder.decode_by_id(reference(&item, slot::IfcTextLiteral::PLACEMENT)?)?;
                body.mesh.append(&Mesh::point(self.point(reference(&placement, slot::IfcPlacement::LOCATION)?)?));
            }
            IfcType::IfcAnnotationFillArea => {
                let outline = reference(&item, slot::IfcAnnotationFillArea::OUTER_BOUNDARY)?;
                let holes = references(&item, slot::IfcAnnotationFillArea::INNER_BOUNDARIES);
                body.mesh.append(&self.area(outline, &holes)?);
            }
            IfcType::IfcCurveBoundedPlane => body.mesh.append(&self.bounded_plane(&item)?),
            _ if is_a(&item, IfcType::IfcBooleanResult) => body.mesh.append(&self.boolean(&item, path)?),
            _ if is_a(&item, IfcType::IfcCurve) || is_a(&item, IfcType::IfcCurveSegment) => {
                body.mesh.append(&Mesh::line(self.curve(&item)?));
            }
            _ => body.add_faces(self.faces(&item)?),
        }
        Ok(())
    }

    pub(super) fn mapped_item(&mut self, item: &DecodedEntity, path: &mut Vec<u32>) -> Outcome<Mapped> {
        let map = self.decoder.decode_by_id(reference(item, slot::IfcMappedItem::MAPPING_SOURCE)?)?;
        let transform = self.router.resolve_scaled_mapped_item_transform(item, &map, &mut self.decoder)?;
        let representation = reference(&map, slot::IfcRepresentationMap::MAPPED_REPRESENTATION)?;
        let source = self.mapped(representation, path)?;
        self.warnings.extend_from_slice(&source.warnings);
        let transform = transform.map_or(Transform::IDENTITY, |columns| from_columns(&columns));
        Ok(Mapped { source: representation, mesh: Arc::clone(&source.mesh), transform })
    }

    fn mapped(&mut self, representation: u32, path: &mut Vec<u32>) -> Outcome<Arc<Gathered>> {
        if let Some(known) = self.file.mapped.lock().ok().and_then(|mapped| mapped.get(&representation).cloned()) {
            return Ok(known);
        }
        let mut body = BodyBuilder::default();
        let earlier = self.warnings.len();
        let items = references(&self.decoder.decode_by_id(representation)?, slot::IfcRepresentation::ITEMS);
        self.add_items(&items, &mut body, path)?;
        let mut warnings = self.warnings.split_off(earlier);
        warnings.sort();
        warnings.dedup();
        let gathered = Arc::new(Gathered { mesh: Arc::new(body.finish()), warnings });
        if let Ok(mut mapped) = self.file.mapped.lock() {
            mapped.insert(representation, Arc::clone(&gathered));
        }
        Ok(gathered)
    }
}
