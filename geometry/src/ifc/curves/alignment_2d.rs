//! The alignments of IFC4X1 and IFC4X2, whose segments state their own starts.

use std::f64::consts::{PI, TAU};
use std::rc::Rc;

use purlin_loaders::Instance;
use purlin_semantics::attributes::{reference, text};

use crate::curve::{Curve, Piece, Sample, Spiral, Track, level_frame};
use crate::ifc::values::{agrees, class, flag, instances, needed, real};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{Transform, Vector};

impl<'m> Reader<'m> {
    pub(super) fn alignment_2d(&mut self, curve: Instance<'m>) -> Outcome<Track> {
        let horizontal = needed(curve, "Horizontal")?;
        let mut pieces = Vec::new();
        for segment in instances(horizontal.get("Segments")) {
            pieces.extend_from_slice(self.curve_at(segment, "CurveGeometry")?.pieces());
        }
        let plan = Track::along(&Curve::new(pieces).ok_or_else(|| ShapeError::unusable(horizontal, "Segments"))?);
        let Some(vertical) = reference(curve, "Vertical") else { return Ok(plan) };
        let pieces = instances(vertical.get("Segments")).map(|segment| self.vertical_segment(segment));
        let heights =
            Curve::new(pieces.collect::<Outcome<_>>()?).ok_or_else(|| ShapeError::unusable(vertical, "Segments"))?;
        let start = self.length_or_zero(horizontal, "StartDistAlong");
        Ok(Rc::new(plan).with_heights(&heights.moved(Transform::from_translation(Vector::NEG_X * start))))
    }

    /// A distance expression of these releases may be measured along the slope, which Purlin does not do.
    pub(super) fn doubt_measure_in_space(&mut self, point: Instance<'m>, curve: Instance<'m>) {
        if flag(point, "AlongHorizontal") == Some(false) && reference(curve, "Vertical").is_some() {
            self.doubt(format!("has its distance along #{} measured in plan, and not along the slope", curve.id()));
        }
    }

    /// Its X is the distance, and its Y the height.
    fn vertical_segment(&mut self, segment: Instance<'m>) -> Outcome<Piece> {
        let start = Vector::new(self.length(segment, "StartDistAlong")?, self.length(segment, "StartHeight")?, 0.0);
        let (run, gradient) = (self.length(segment, "HorizontalLength")?, real(segment, "StartGradient")?);
        let sign = if agrees(segment, "IsConvex") { -1.0 } else { 1.0 };
        Ok(match class(segment) {
            "IfcAlignment2DVerSegParabolicArc" => {
                let curvature = sign / self.size(segment, "ParabolaConstant")?;
                let sample = move |x: f64| Sample {
                    point: start + Vector::new(x, x * (gradient + x * curvature / 2.0), 0.0),
                    velocity: Vector::new(1.0, gradient + x * curvature, 0.0),
                };
                Piece::function(sample, 0.0, run)
            }
            "IfcAlignment2DVerSegCircularArc" => {
                let (radius, first) = (sign * self.size(segment, "Radius")?, gradient.atan());
                let length = radius * ((first.sin() + run / radius).clamp(-1.0, 1.0).asin() - first);
                arc(radius, length).moved(level_frame(start, Vector::new(first.cos(), first.sin(), 0.0)))
            }
            _ => Piece::line(start, start + Vector::new(run, run * gradient, 0.0)),
        })
    }

    pub(super) fn segment_2d(&mut self, segment: Instance<'m>) -> Outcome<Option<Curve>> {
        let length = self.length(segment, "SegmentLength")?;
        let (sin, cos) = self.angle(segment, "StartDirection")?.sin_cos();
        let start = level_frame(self.point_at(segment, "StartPoint")?, Vector::new(cos, sin, 0.0));
        let pieces = match class(segment) {
            "IfcLineSegment2D" => vec![Piece::line(Vector::ZERO, Vector::X * length)],
            "IfcCircularArcSegment2D" => {
                let radius = self.size(segment, "Radius")?;
                vec![arc(if agrees(segment, "IsCCW") { radius } else { -radius }, length)]
            }
            _ => self.transition(segment, length)?,
        };
        Ok(Curve::new(
            pieces.iter().map(|piece| piece.moved(start).spanning(piece.length() / self.units.metres)).collect(),
        ))
    }

    /// From the origin along X.
    fn transition(&mut self, segment: Instance<'m>, length: f64) -> Outcome<Vec<Piece>> {
        let curvature = |radius, turns_left| match self.length_or_zero(segment, radius) {
            0.0 => 0.0,
            radius => (if agrees(segment, turns_left) { 1.0 } else { -1.0 }) / radius,
        };
        let first = curvature("StartRadius", "IsStartRadiusCCW");
        let change = curvature("EndRadius", "IsEndRadiusCCW") - first;
        // The share of the change that is made, as a polynomial in the share of the length.
        let law = |terms: [f64; 4]| {
            let term = |power: usize| terms.get(power).map_or(0.0, |term| change * term / length.powi(power as i32));
            Spiral {
                polynomial: std::array::from_fn(|power| term(power) + if power == 0 { first } else { 0.0 }),
                ..Spiral::default()
            }
        };
        let even = law([0.0, 1.0, 0.0, 0.0]);
        let spiral = match text(segment, "TransitionCurveType") {
            Some("CLOTHOIDCURVE") => even,
            Some("BLOSSCURVE") => law([0.0, 0.0, 3.0, -2.0]),
            Some("COSINECURVE") => {
                Spiral { cosine: -change / 2.0, frequency: PI / length, ..law([0.5, 0.0, 0.0, 0.0]) }
            }
            Some("SINECURVE") => Spiral { sine: -change / TAU, frequency: TAU / length, ..even },
            Some("BIQUADRATICPARABOLA") => {
                let half = law([0.0, 0.0, 2.0, 0.0]).piece(length / 2.0);
                let middle = level_frame(half.point(1.0), half.tangent(1.0));
                return Ok(vec![half, law([0.5, 2.0, -2.0, 0.0]).piece(length / 2.0).moved(middle)]);
            }
            Some("CUBICPARABOLA") => {
                self.doubt(format!("has the cubic parabola #{} drawn as a clothoid", segment.id()));
                even
            }
            _ => return Err(ShapeError::unusable(segment, "TransitionCurveType")),
        };
        Ok(vec![spiral.piece(length)])
    }
}

/// From the origin along X. It turns left if the radius is positive.
fn arc(radius: f64, length: f64) -> Piece {
    Piece::arc(Vector::Y * radius, Vector::NEG_Y * radius, Vector::X * radius.abs(), length / radius.abs())
}
