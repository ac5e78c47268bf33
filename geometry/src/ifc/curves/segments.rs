//! IFC4X3's curve segments: a stretch of a parent curve, moved so that it starts at a placement. And their spirals.

use std::f64::consts::{PI, TAU};

use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::number;

use crate::curve::{Curve, Spiral, level_frame};
use crate::ifc::values::{class, is_a, needed, real};
use crate::ifc::{Outcome, Reader, ShapeError};

/// By the power of the distance that each multiplies.
const TERMS: [&str; 8] = [
    "ConstantTerm",
    "LinearTerm",
    "QuadraticTerm",
    "CubicTerm",
    "QuarticTerm",
    "QuinticTerm",
    "SexticTerm",
    "SepticTerm",
];

/// Whether an IfcCurveMeasureSelect is a length, and not a parameter.
pub(in crate::ifc) fn is_length(instance: Instance<'_>, attribute: &str) -> bool {
    matches!(instance.get(attribute), Value::Typed(typed) if typed.choice().name != "IfcParameterValue")
}

impl<'m> Reader<'m> {
    pub(super) fn curve_segment(&mut self, segment: Instance<'m>) -> Outcome<Curve> {
        let written = needed(segment, "ParentCurve")?;
        let [start, length] = [real(segment, "SegmentStart")?, real(segment, "SegmentLength")?];
        let metres = self.units.metres;
        // Exporters give a spiral's lengths as parameters.
        let is_spiral = is_a(written, "IfcSpiral");
        let parent = if is_spiral { self.spiral_curve(written, Some(length * metres))? } else { self.curve(written)? };
        let from = match is_spiral || is_length(segment, "SegmentStart") {
            true => parent.parameter_at(start * metres),
            false => self.parameter_on(written, start),
        };
        let to = match is_spiral || is_length(segment, "SegmentLength") {
            true => parent.parameter_at(parent.length_to(from) + length * metres),
            false => from + self.parameter_on(written, length),
        };
        let placement = self.frame_at(segment, "Placement")?;
        let part = parent.trimmed(from, to, length > 0.0).filter(|_| length != 0.0);
        let part = part.ok_or(ShapeError::NoLength { curve: segment.id() })?;
        let first = &part.pieces()[0];
        let motion = placement * level_frame(first.point(0.0), first.tangent(0.0)).inverse();
        // Along an alignment the parameter is the distance.
        let pieces = part.pieces().iter().map(|piece| piece.moved(motion).spanning(piece.length() / metres));
        Curve::new(pieces.collect()).ok_or(ShapeError::NoLength { curve: segment.id() })
    }

    /// `length` is that of the segment that uses it, on which a sine or a cosine spiral depends.
    pub(super) fn spiral_curve(&mut self, curve: Instance<'m>, length: Option<f64>) -> Outcome<Curve> {
        let spiral = self.spiral(curve, length)?;
        let unit = match number(curve, "ClothoidConstant") {
            Some(constant) if constant != 0.0 => constant.abs() * PI.sqrt() * self.units.metres,
            _ => self.units.metres,
        };
        Ok(Curve::endless(spiral.piece(unit).spanning(1.0).moved(self.position(curve)?)))
    }

    pub(super) fn spiral(&self, curve: Instance<'m>, length: Option<f64>) -> Outcome<Spiral> {
        // A term A stands for the coefficient 1 / A^(power + 1), with A's sign.
        let coefficient = |attribute: &str, power: usize| {
            let term = self.length_or_zero(curve, attribute);
            if term == 0.0 { 0.0 } else { term.abs().powi(-1 - power as i32).copysign(term) }
        };
        let mut spiral =
            Spiral { polynomial: std::array::from_fn(|power| coefficient(TERMS[power], power)), ..Spiral::default() };
        let length = || {
            length.map(f64::abs).filter(|length| length.is_normal()).ok_or(ShapeError::NoLength { curve: curve.id() })
        };
        match class(curve) {
            "IfcClothoid" => spiral.polynomial[1] = coefficient("ClothoidConstant", 1),
            "IfcCosineSpiral" => (spiral.cosine, spiral.frequency) = (coefficient("CosineTerm", 0), PI / length()?),
            "IfcSineSpiral" => (spiral.sine, spiral.frequency) = (coefficient("SineTerm", 0), TAU / length()?),
            "IfcSecondOrderPolynomialSpiral" | "IfcThirdOrderPolynomialSpiral" | "IfcSeventhOrderPolynomialSpiral" => {}
            _ => return Err(ShapeError::unsupported(curve, "a curve")),
        }
        Ok(spiral)
    }
}
