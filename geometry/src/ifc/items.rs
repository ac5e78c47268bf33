//! From representations to one mesh in the product's frame, through mapped items and sets.

use std::sync::Arc;

use ifc_lite_core::{AttributeValue, DecodedEntity, IfcType};

use super::file::Gathered;
use super::placement::from_columns;
use super::{Outcome, Reader, is_a, reference, references};
use crate::math::{Bounds, Transform, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh};

const DEEPEST_NESTING: usize = 32;

/// Maps of maps can multiply a small file into any number of triangles.
const MOST_FACETS: usize = 10_000_000;

/// The items of one body, as they come in.
#[derive(Default)]
struct Pile {
    mesh: Mesh,
    /// Items that enclose nothing alone, but may together, as where each face is an item.
    loose: Soup,
}

impl Pile {
    fn add_faces(&mut self, soup: Soup) {
        let repaired = soup.repair();
        if repaired.has(Kind::Solid) { self.mesh.append(&repaired) } else { self.loose.extend(soup) }
    }

    fn finish(mut self) -> Mesh {
        if !self.loose.triangles.is_empty() {
            self.mesh.append(&self.loose.repair());
        }
        self.mesh
    }
}

fn enter(item: u32, path: &mut Vec<u32>) -> Outcome<()> {
    if path.contains(&item) || path.len() >= DEEPEST_NESTING {
        return Err(format!("#{item} holds itself, or is nested too deeply").into());
    }
    path.push(item);
    Ok(())
}

impl Reader<'_> {
    /// An item that fails is left out with a warning.
    pub(super) fn gather(&mut self, representations: &[DecodedEntity]) -> Outcome<Mesh> {
        let items: Vec<u32> = representations.iter().flat_map(|representation| references(representation, 3)).collect();
        let mut pile = Pile::default();
        self.add_items(&items, &mut pile, &mut Vec::new())?;
        Ok(pile.finish())
    }

    /// One item alone, or the reason why it fails.
    pub(super) fn item(&mut self, item: u32, path: &mut Vec<u32>) -> Outcome<Mesh> {
        let mut pile = Pile::default();
        enter(item, path)?;
        let added = self.add_item(item, &mut pile, path);
        path.pop();
        added.map(|()| pile.finish())
    }

    /// `path` holds the items that led here.
    fn add_items(&mut self, items: &[u32], pile: &mut Pile, path: &mut Vec<u32>) -> Outcome<()> {
        for &item in items {
            enter(item, path)?;
            let added = self.add_item(item, pile, path);
            path.pop();
            self.or_warn(added, &format!("lacks its item #{item}"));
            if pile.mesh.facets.len() > MOST_FACETS {
                return Err(format!("it has more than {MOST_FACETS} triangles").into());
            }
        }
        Ok(())
    }

    fn add_item(&mut self, id: u32, pile: &mut Pile, path: &mut Vec<u32>) -> Outcome<()> {
        let item = self.decoder.decode_by_id(id)?;
        match item.ifc_type {
            IfcType::IfcMappedItem => {
                let (_, mesh, transform) = self.mapped_item(&item, path)?;
                pile.mesh.append_moved(&mesh, &transform);
            }
            IfcType::IfcGeometricSet | IfcType::IfcGeometricCurveSet => {
                self.add_items(&references(&item, 0), pile, path)?
            }
            // Each shell is repaired alone: where they abut, welding would tangle them.
            IfcType::IfcFaceBasedSurfaceModel | IfcType::IfcShellBasedSurfaceModel => {
                for shell in references(&item, 0) {
                    let shells = AttributeValue::List(vec![AttributeValue::EntityRef(shell)]);
                    let faces = self.faces(&DecodedEntity::new(id, item.ifc_type.clone(), vec![shells]));
                    if let Some(faces) = self.or_warn(faces, &format!("lacks its shell #{shell}")) {
                        pile.add_faces(faces);
                    }
                }
            }
            IfcType::IfcCsgSolid => self.add_items(&[reference(&item, 0)?], pile, path)?,
            IfcType::IfcBoundingBox => {
                let corner = self.point(reference(&item, 0)?)?;
                let size = Vector::from([1, 2, 3].map(|axis| item.get_float(axis).unwrap_or(0.0))) * self.file.metres;
                pile.add_faces(Soup::of(&Mesh::cuboid(Bounds::around([corner, corner + size]))));
            }
            IfcType::IfcCartesianPoint => pile.mesh.append(&Mesh::point(self.point(id)?)),
            IfcType::IfcCartesianPointList2D | IfcType::IfcCartesianPointList3D => {
                self.point_list(&item).into_iter().for_each(|point| pile.mesh.append(&Mesh::point(point)));
            }
            IfcType::IfcTextLiteral | IfcType::IfcTextLiteralWithExtent => {
                let placement = self.decoder.decode_by_id(reference(&item, 1)?)?;
                pile.mesh.append(&Mesh::point(self.point(reference(&placement, 0)?)?));
            }
            IfcType::IfcAnnotationFillArea => {
                pile.mesh.append(&self.area(reference(&item, 0)?, &references(&item, 1))?)
            }
            IfcType::IfcCurveBoundedPlane => pile.mesh.append(&self.bounded_plane(&item)?),
            _ if is_a(&item, IfcType::IfcBooleanResult) => pile.mesh.append(&self.boolean(&item, path)?),
            _ if is_a(&item, IfcType::IfcCurve) || is_a(&item, IfcType::IfcCurveSegment) => {
                pile.mesh.append(&Mesh::line(self.curve(&item)?));
            }
            _ => pile.add_faces(self.faces(&item)?),
        }
        Ok(())
    }

    /// The id of the mapped representation, its mesh, and where the item puts it.
    pub(super) fn mapped_item(
        &mut self,
        item: &DecodedEntity,
        path: &mut Vec<u32>,
    ) -> Outcome<(u32, Arc<Mesh>, Transform)> {
        let map = self.decoder.decode_by_id(reference(item, 0)?)?;
        let transform = self.router.resolve_scaled_mapped_item_transform(item, &map, &mut self.decoder)?;
        let representation = reference(&map, 1)?;
        let source = self.mapped(representation, path)?;
        self.warnings.extend_from_slice(&source.warnings);
        Ok((representation, Arc::clone(&source.mesh), transform.map_or(Transform::IDENTITY, |m| from_columns(&m))))
    }

    fn mapped(&mut self, representation: u32, path: &mut Vec<u32>) -> Outcome<Arc<Gathered>> {
        if let Some(known) = self.file.mapped.lock().ok().and_then(|mapped| mapped.get(&representation).cloned()) {
            return Ok(known);
        }
        let (mut pile, earlier) = (Pile::default(), self.warnings.len());
        let items = references(&self.decoder.decode_by_id(representation)?, 3);
        self.add_items(&items, &mut pile, path)?;
        let mut warnings = self.warnings.split_off(earlier);
        warnings.sort();
        warnings.dedup();
        let gathered = Arc::new(Gathered { mesh: Arc::new(pile.finish()), warnings });
        if let Ok(mut mapped) = self.file.mapped.lock() {
            mapped.insert(representation, Arc::clone(&gathered));
        }
        Ok(gathered)
    }
}
