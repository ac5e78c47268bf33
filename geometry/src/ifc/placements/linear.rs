//! Placements along a curve.

use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use crate::TOLERANCE;
use crate::ifc::curves::upright;
use crate::ifc::frames::frame_of;
use crate::ifc::marks::millimetres;
use crate::ifc::values::{class, direction, needed};
use crate::ifc::{Outcome, Reader};
use crate::math::{Transform, Vector};

/// Axes that differ by less move nothing within ten metres by the tolerance.
const SAME_AXES: f64 = 1e-4;

impl<'m> Reader<'m> {
    pub(super) fn linear_placement(&mut self, placement: Instance<'m>) -> Outcome<Transform> {
        let stated = reference(placement, "CartesianPosition").map(|position| self.frame(position)).transpose()?;
        let computed = self.marked(|reader| match reference(placement, "Distance") {
            Some(distance) => reader.by_distance_expression(placement, distance),
            None => reader.frame_at(placement, "RelativePlacement"),
        });
        let Some(stated) = stated else { return self.unmarked(computed) };
        // The exporter's own result settles how it meant the axes and the offsets.
        if let Ok(computed) = computed.value
            && let gap = computed.translation.distance(stated.translation)
            && gap > TOLERANCE
        {
            let (id, gap) = (placement.id(), millimetres(gap));
            self.doubt(format!("is at the CartesianPosition of #{id}, which is {gap} from the place along its curve"));
        }
        Ok(stated)
    }

    /// An IfcAxis2PlacementLinear.
    pub(in crate::ifc) fn linear_frame(&mut self, placement: Instance<'m>) -> Outcome<Transform> {
        let location = needed(placement, "Location")?;
        let on_curve = match class(location) {
            "IfcPointByDistanceExpression" => self.station_frame(location, needed(location, "BasisCurve")?)?,
            _ => Transform::from_translation(self.point(location)?),
        };
        let (z, x) = (direction(placement, "Axis"), direction(placement, "RefDirection"));
        let relative = on_curve * frame_of(Vector::ZERO, z.unwrap_or(Vector::Z), x);
        let up = || x.and_then(|x| Vector::Z.reject_from(x).try_normalize()).unwrap_or(on_curve.matrix3.z_axis);
        let in_world = frame_of(on_curve.translation, z.unwrap_or_else(up), x.or(Some(on_curve.matrix3.x_axis)));
        if !in_world.matrix3.abs_diff_eq(relative.matrix3, SAME_AXES) {
            self.doubt(format!(
                "has the axes of #{} read as the world's, and not as relative to its curve",
                placement.id()
            ));
        }
        Ok(in_world)
    }

    /// A linear placement of IFC4X1 or IFC4X2.
    fn by_distance_expression(&mut self, placement: Instance<'m>, distance: Instance<'m>) -> Outcome<Transform> {
        let curve = needed(placement, "PlacementMeasuredAlong").or_else(|_| needed(placement, "PlacementRelTo"))?;
        let on_curve = upright(self.station_frame(distance, curve)?);
        let Some(orientation) = reference(placement, "Orientation") else { return Ok(on_curve) };
        let z = direction(orientation, "VerticalAxisDirection").unwrap_or(Vector::Z);
        let x = direction(orientation, "LateralAxisDirection").map(|y| y.cross(z));
        Ok(on_curve * frame_of(Vector::ZERO, z, x))
    }
}
