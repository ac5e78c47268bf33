//! The CSG primitives.

use std::f64::consts::{PI, TAU};

use purlin_loaders::Instance;

use super::moved;
use super::swept::revolved;
use crate::curve::{Curve, Piece};
use crate::ifc::frames::frame_of;
use crate::ifc::values::class;
use crate::ifc::{Outcome, Reader};
use crate::math::{Bounds, Transform, Vector};
use crate::mesh::Mesh;
use crate::mesh::repair::Soup;
use crate::sweep::{Loft, Outline, Section};

impl<'m> Reader<'m> {
    pub(super) fn primitive(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let cuboid = |corner: Vector, size: Vector| Soup::of(&Mesh::cuboid(Bounds::around([corner, corner + size])));
        let soup = match class(item) {
            "IfcBoundingBox" => cuboid(
                self.point_at(item, "Corner")?,
                ["XDim", "YDim", "ZDim"].map(|side| self.length_or_zero(item, side)).into(),
            ),
            "IfcBlock" => {
                let size =
                    [self.length(item, "XLength")?, self.length(item, "YLength")?, self.length(item, "ZLength")?];
                cuboid(Vector::ZERO, size.into())
            }
            "IfcRectangularPyramid" => {
                let (x, y) = (Vector::X * self.length(item, "XLength")?, Vector::Y * self.length(item, "YLength")?);
                let base = Outline::closed(Curve::polyline(&[Vector::ZERO, x, x + y, y]).into_iter().collect());
                self.pointed(&base.section(self.singly_curved())?, ((x + y) / 2.0).with_z(self.length(item, "Height")?))
            }
            "IfcRightCircularCylinder" => {
                self.disk(self.size(item, "Radius")?, 0.0)?.extruded(Vector::Z * self.length(item, "Height")?)
            }
            "IfcRightCircularCone" => self
                .pointed(&self.disk(self.size(item, "BottomRadius")?, 0.0)?, Vector::Z * self.length(item, "Height")?),
            _ => {
                let radius = self.size(item, "Radius")?;
                let meridian = Piece::arc(Vector::ZERO, Vector::NEG_Y * radius, Vector::X * radius, PI);
                let half = Outline::closed(vec![meridian.into()]).section(self.doubly_curved())?;
                let ball = revolved(&half, None, frame_of(Vector::ZERO, Vector::Y, None), TAU, self.doubly_curved())?;
                moved(ball, Transform::from_rotation_x(PI / 2.0))
            }
        };
        Ok(moved(soup, self.position(item)?))
    }

    /// It has a hole if `inner` is between 0 and the radius.
    pub(super) fn disk(&self, radius: f64, inner: f64) -> Outcome<Section> {
        let radii = [radius].into_iter().chain(Some(inner).filter(|&inner| inner > 0.0 && inner < radius));
        let circles = radii.map(|radius| Piece::arc(Vector::ZERO, Vector::X * radius, Vector::Y * radius, TAU).into());
        Ok(Outline::closed(circles.collect()).section(self.singly_curved())?)
    }

    /// Welding reduces a top whose corners coincide to its apex.
    fn pointed(&self, base: &Section, apex: Vector) -> Soup {
        let mut loft = Loft::new(base, self.singly_curved());
        loft.push(base.points.clone());
        loft.push(vec![apex; base.points.len()]);
        loft.capped(base)
    }
}
