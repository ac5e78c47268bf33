//! The CSG primitives that `ifc-lite` lacks.

use std::f64::consts::TAU;

use ifc_lite_core::slot::{
    IfcRectangularPyramid as Pyramid, IfcRightCircularCone as Cone, IfcRightCircularCylinder as Cylinder,
};
use ifc_lite_core::{DecodedEntity, IfcType, slot};

use super::extrusion::loft;
use super::placement::frame;
use super::{Reader, is_a};
use crate::math::Vector;
use crate::mesh::repair::Soup;
use crate::mesh::triangulate::triangulate;

/// As many as the mesher gives a circle.
const SIDES: u32 = 36;

impl Reader<'_> {
    /// A cylinder, a cone or a pyramid. `None` for any other item.
    pub(super) fn primitive(&mut self, item: &DecodedEntity) -> Option<Soup> {
        let position =
            item.ref_at(slot::IfcCsgPrimitive3D::POSITION).filter(|_| is_a(item, IfcType::IfcCsgPrimitive3D))?;
        let metres = self.file.metres;
        let length = |attribute| Some(item.real_at(attribute)? * metres).filter(|length| length.is_normal());
        let circle = |radius: f64| {
            let angles = (0..SIDES).map(|side| TAU * f64::from(side) / f64::from(SIDES));
            angles.map(|angle| Vector::new(angle.cos(), angle.sin(), 0.0) * radius).collect::<Vec<_>>()
        };
        let (base, height, apex) = match item.ifc_type {
            IfcType::IfcRightCircularCylinder => (circle(length(Cylinder::RADIUS)?), length(Cylinder::HEIGHT)?, None),
            IfcType::IfcRightCircularCone => {
                (circle(length(Cone::BOTTOM_RADIUS)?), length(Cone::HEIGHT)?, Some(Vector::ZERO))
            }
            IfcType::IfcRectangularPyramid => {
                let (x, y) = (Vector::X * length(Pyramid::X_LENGTH)?, Vector::Y * length(Pyramid::Y_LENGTH)?);
                (vec![Vector::ZERO, x, x + y, y], length(Pyramid::HEIGHT)?, Some((x + y) / 2.0))
            }
            _ => return None,
        };
        let position = frame(position, metres, &mut self.decoder).ok()?;
        // Welding reduces a top whose corners coincide to its apex.
        let top = base.iter().map(|&corner| apex.unwrap_or(corner).with_z(height));
        let vertices = base.iter().copied().chain(top).map(|vertex| position.transform_point3(vertex)).collect();
        let rings = [base];
        let cap = triangulate(&rings)?;
        Some(loft(&rings, [&cap, &cap], vertices))
    }
}
