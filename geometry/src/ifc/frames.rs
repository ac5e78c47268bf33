//! Axis placements and transformation operators, with the defaults that ISO 10303-42 gives their axes.

use purlin_loaders::Instance;
use purlin_semantics::attributes::{number, reference};

use super::values::{class, direction, needed};
use super::{Outcome, Reader, ShapeError};
use crate::math::{Transform, Vector};

/// The unit vector square to `z` that is nearest to `wanted`, unless that lies along `z`.
fn square_to(z: Vector, wanted: Vector) -> Option<Vector> {
    Some(wanted.reject_from_normalized(z)).filter(|rest| rest.length() > 1e-7).map(Vector::normalize)
}

/// A right-handed frame whose X is as near to `x` as it can be.
pub(super) fn frame_of(origin: Vector, z: Vector, x: Option<Vector>) -> Transform {
    let x = x.into_iter().chain([Vector::X]).find_map(|wanted| square_to(z, wanted)).unwrap_or(Vector::Y);
    Transform::from_cols(x, z.cross(x), z, origin)
}

impl<'m> Reader<'m> {
    pub(crate) fn frame(&mut self, placement: Instance<'m>) -> Outcome<Transform> {
        match class(placement) {
            "IfcAxis1Placement" | "IfcAxis2Placement2D" | "IfcAxis2Placement3D" => {
                let origin = self.point_at(placement, "Location")?;
                let z = self.axis(placement, "Axis").unwrap_or(Vector::Z);
                let x = self.axis(placement, "RefDirection");
                if x.is_some_and(|x| square_to(z, x).is_none()) {
                    self.doubt(format!("may be turned: the two axes of #{} are parallel", placement.id()));
                }
                Ok(frame_of(origin, z, x))
            }
            "IfcAxis2PlacementLinear" => self.linear_frame(placement),
            _ => Err(ShapeError::unsupported(placement, "a placement")),
        }
    }

    /// An optional direction.
    fn axis(&mut self, instance: Instance<'m>, attribute: &str) -> Option<Vector> {
        let axis = direction(instance, attribute);
        if axis.is_none() && reference(instance, attribute).is_some() {
            self.doubt(format!("may be turned: the {attribute} of #{} is no direction", instance.id()));
        }
        axis
    }

    pub(super) fn frame_at(&mut self, instance: Instance<'m>, attribute: &'static str) -> Outcome<Transform> {
        self.frame(needed(instance, attribute)?)
    }

    /// The frame of an optional `Position`.
    pub(super) fn position(&mut self, instance: Instance<'m>) -> Outcome<Transform> {
        reference(instance, "Position").map_or(Ok(Transform::IDENTITY), |position| self.frame(position))
    }

    /// It may mirror, and stretch each axis by another factor.
    pub(crate) fn operator(&mut self, operator: Instance<'m>) -> Outcome<Transform> {
        if !class(operator).starts_with("IfcCartesianTransformationOperator") {
            return Err(ShapeError::unsupported(operator, "a transformation"));
        }
        let origin = self.point_at(operator, "LocalOrigin")?;
        let [x, y, z] = ["Axis1", "Axis2", "Axis3"].map(|axis| self.axis(operator, axis));
        let is_flat = class(operator).contains("2D");
        let x = if is_flat { x.or(y.map(|y| y.cross(Vector::Z))) } else { x };
        let mut frame = frame_of(origin, z.unwrap_or(Vector::Z), x);
        if y.is_some_and(|y| y.dot(frame.matrix3.y_axis) < 0.0) {
            frame.matrix3.y_axis = -frame.matrix3.y_axis;
        }
        let scale = number(operator, "Scale").unwrap_or(1.0);
        let [second, third] = ["Scale2", "Scale3"].map(|own| number(operator, own).unwrap_or(scale));
        Ok(frame * Transform::from_scale(Vector::new(scale, second, third)))
    }
}
