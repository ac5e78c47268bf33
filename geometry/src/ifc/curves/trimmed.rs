//! Curves that are trimmed by parameters or by points.

use purlin_loaders::Instance;
use purlin_semantics::attributes::text;

use crate::TOLERANCE;
use crate::curve::Curve;
use crate::ifc::marks::millimetres;
use crate::ifc::values::{agrees, class, instances, needed, reals};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{NOISE, Vector};

const TRIMS: [&str; 2] = ["Trim1", "Trim2"];

/// Classes that have their own ends, and so must not be trimmed.
const BOUNDED: [&str; 4] = ["IfcPolyline", "IfcIndexedPolyCurve", "IfcCompositeCurve", "IfcTrimmedCurve"];

impl<'m> Reader<'m> {
    pub(super) fn trimmed_curve(&mut self, curve: Instance<'m>) -> Outcome<Option<Curve>> {
        let written = needed(curve, "BasisCurve")?;
        let basis = self.curve(written)?;
        if BOUNDED.contains(&class(written)) {
            self.note(format!("trims the {} #{}, which IFC does not allow", class(written), written.id()));
        }
        let prefers_parameters = text(curve, "MasterRepresentation") == Some("PARAMETER");
        let mut parameters = [0.0; 2];
        let mut points = [None; 2];
        for (end, trim) in TRIMS.into_iter().enumerate() {
            parameters[end] = match (reals(curve.get(trim)).next(), instances(curve.get(trim)).next()) {
                (Some(parameter), point) if prefers_parameters || point.is_none() => {
                    self.parameter_on(written, parameter)
                }
                (_, Some(point)) => {
                    let at = *points[end].insert(self.point(point)?);
                    self.parameter_near(&basis, at, curve)
                }
                _ => return Err(ShapeError::unusable(curve, trim)),
            };
        }
        if let [Some(from), Some(to)] = points
            && from.distance(to) < NOISE
        {
            parameters[1] = parameters[0];
        }
        Ok(basis.trimmed(parameters[0], parameters[1], agrees(curve, "SenseAgreement")))
    }

    /// A curve's parameter is in the declared unit of angle, which the file's own may not be.
    pub(in crate::ifc) fn parameter_on(&mut self, curve: Instance<'m>, written: f64) -> f64 {
        match class(curve) {
            "IfcCircle" | "IfcEllipse" => written * (self.radians() / self.units.radians),
            _ => written,
        }
    }

    /// The parameter of a point that `owner` says is on the curve.
    pub(in crate::ifc) fn parameter_near(&mut self, curve: &Curve, point: Vector, owner: Instance<'m>) -> f64 {
        let parameter = curve.nearest(point);
        let gap = curve.point(parameter).distance(point);
        if gap > TOLERANCE {
            self.doubt(format!("has an end of #{} that is {} off its curve", owner.id(), millimetres(gap)));
        }
        parameter
    }

    /// Whether both trims are the same. Alone that is a whole circle, but between other segments it is nothing.
    pub(super) fn has_equal_trims(&mut self, curve: Instance<'m>) -> bool {
        if class(curve) != "IfcTrimmedCurve" {
            return false;
        }
        let parameters = TRIMS.map(|trim| reals(curve.get(trim)).next());
        let points = TRIMS.map(|trim| instances(curve.get(trim)).next().and_then(|point| self.point(point).ok()));
        match (parameters, points) {
            ([Some(from), Some(to)], _) => (from - to).abs() < 1e-9,
            (_, [Some(from), Some(to)]) => from.distance(to) < NOISE,
            _ => false,
        }
    }
}
