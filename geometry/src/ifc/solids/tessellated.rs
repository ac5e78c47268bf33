//! Faces that are given by indexes into a list of points.

use purlin_loaders::{Instance, Value};

use crate::ifc::values::{instances, items, needed, picked, reals};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::Vector;
use crate::mesh::repair::Soup;

impl<'m> Reader<'m> {
    pub(super) fn triangulated_faces(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let vertices = self.indexed_points(item)?;
        // A network's triangles with a negative flag are its holes and voids.
        let flags = reals(item.get("Flags")).chain(std::iter::repeat(0.0));
        let mut triangles = Vec::new();
        let mut faulty = 0;
        for (corners, _) in items(item.get("CoordIndex")).zip(flags).filter(|&(_, flag)| flag >= 0.0) {
            let mut indexes = reals(corners).map(|index| (index as u32).wrapping_sub(1));
            let corners = [(); 3].map(|()| indexes.next().unwrap_or(u32::MAX));
            match indexes.next().is_none() && corners.iter().all(|&corner| (corner as usize) < vertices.len()) {
                true => triangles.push(corners),
                false => faulty += 1,
            }
        }
        if faulty > 0 {
            self.doubt(format!("lacks {faulty} of the triangles of #{}, whose indexes are out of range", item.id()));
        }
        Ok(Soup { vertices, triangles, curved: false })
    }

    pub(super) fn polygonal_faces(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let points = self.indexed_points(item)?;
        let mut soup = Soup::default();
        for face in instances(item.get("Faces")) {
            let loops = [face.get("CoordIndex")].into_iter().chain(items(face.get("InnerCoordIndices")));
            let rings = loops.map(|indexes| picked(indexes, &points)).collect::<Option<Vec<_>>>();
            let rings = rings.ok_or_else(|| ShapeError::unusable(face, "CoordIndex"));
            if let Some(rings) = self.or_doubt(rings, || format!("lacks its face #{}", face.id())) {
                self.add_flat_face(rings, face, &mut soup);
            }
        }
        Ok(soup)
    }

    /// In the order in which the faces count them.
    fn indexed_points(&mut self, item: Instance<'m>) -> Outcome<Vec<Vector>> {
        let points = self.point_list(needed(item, "Coordinates")?)?;
        match item.get("PnIndex") {
            Value::Aggregate(order) if order.len() > 0 => {
                picked(Value::Aggregate(order), &points).ok_or_else(|| ShapeError::unusable(item, "PnIndex"))
            }
            _ => Ok(points),
        }
    }
}
