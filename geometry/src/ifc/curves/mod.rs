//! IFC's curves as exact ones. Each keeps the parameter that IFC gives it, in the file's own numbers.

mod alignment_2d;
mod composite;
mod segments;
mod tracks;
mod trimmed;

use std::f64::consts::TAU;
use std::iter::repeat_n;
use std::rc::Rc;

use glam::DVec4;
use purlin_loaders::{Instance, Value};

pub(super) use self::segments::is_length;
pub(super) use self::tracks::{is_alignment, upright};
use super::values::{class, items, needed, needed_direction, picked, real, reals};
use super::{Outcome, Reader, ShapeError};
use crate::curve::{Curve, Knots, Piece, Sample, spline};
use crate::math::{NOISE, Vector};

impl<'m> Reader<'m> {
    pub(crate) fn curve(&mut self, curve: Instance<'m>) -> Outcome<Curve> {
        self.within(curve, |reader| reader.entered_curve(curve))
    }

    /// For a caller that is [`within`](Self::within) the curve already.
    pub(super) fn entered_curve(&mut self, curve: Instance<'m>) -> Outcome<Curve> {
        let made = if is_alignment(curve) {
            let track = self.entered_track(curve)?;
            let ([start, end], metres) = (track.range(), self.units.metres);
            track.curve(start, end, metres).map(|whole| whole.starting_at(start / metres))
        } else {
            self.curve_or_nothing(curve)?
        };
        made.ok_or(ShapeError::NoLength { curve: curve.id() })
    }

    pub(super) fn curve_at(&mut self, instance: Instance<'m>, attribute: &'static str) -> Outcome<Curve> {
        self.curve(needed(instance, attribute)?)
    }

    /// `None` if it has no length.
    fn curve_or_nothing(&mut self, curve: Instance<'m>) -> Outcome<Option<Curve>> {
        Ok(match class(curve) {
            "IfcPolyline" => Curve::polyline(&self.points(curve.get("Points"))?),
            "IfcIndexedPolyCurve" => self.indexed_curve(curve)?,
            "IfcLine" => {
                let (start, vector) = (self.point_at(curve, "Pnt")?, needed(curve, "Dir")?);
                let step = needed_direction(vector, "Orientation")? * self.size(vector, "Magnitude")?;
                Some(Curve::endless(Piece::line(start, start + step)))
            }
            "IfcCircle" => Some(self.conic(curve, ["Radius", "Radius"])?),
            "IfcEllipse" => Some(self.conic(curve, ["SemiAxis1", "SemiAxis2"])?),
            "IfcTrimmedCurve" => self.trimmed_curve(curve)?,
            "IfcCompositeCurve"
            | "Ifc2DCompositeCurve"
            | "IfcCompositeCurveOnSurface"
            | "IfcBoundaryCurve"
            | "IfcOuterBoundaryCurve" => self.composite_curve(curve)?,
            "IfcCompositeCurveSegment" | "IfcReparametrisedCompositeCurveSegment" => {
                Some(self.composite_segment(curve)?)
            }
            "IfcCurveSegment" => Some(self.curve_segment(curve)?),
            "IfcBSplineCurveWithKnots"
            | "IfcRationalBSplineCurveWithKnots"
            | "IfcBezierCurve"
            | "IfcRationalBezierCurve" => self.spline_curve(curve)?,
            "IfcOffsetCurve2D" | "IfcOffsetCurve3D" => {
                let up =
                    if class(curve).ends_with("3D") { needed_direction(curve, "RefDirection")? } else { Vector::Z };
                Some(self.curve_at(curve, "BasisCurve")?.offset(self.length(curve, "Distance")?, up))
            }
            "IfcSurfaceCurve" | "IfcIntersectionCurve" | "IfcSeamCurve" => Some(self.curve_at(curve, "Curve3D")?),
            "IfcPcurve" => self.curve_on_surface(curve)?,
            "IfcPolynomialCurve" => Some(self.polynomial_curve(curve)?),
            "IfcLineSegment2D" | "IfcCircularArcSegment2D" | "IfcTransitionCurveSegment2D" => self.segment_2d(curve)?,
            _ => Some(self.spiral_curve(curve, None)?),
        })
    }

    fn conic(&mut self, conic: Instance<'m>, semi_axes: [&'static str; 2]) -> Outcome<Curve> {
        let frame = self.frame_at(conic, "Position")?;
        let (x, y) = (Vector::X * self.size(conic, semi_axes[0])?, Vector::Y * self.size(conic, semi_axes[1])?);
        Ok(Piece::arc(Vector::ZERO, x, y, TAU).moved(frame).spanning(TAU / self.units.radians).into())
    }

    fn indexed_curve(&mut self, curve: Instance<'m>) -> Outcome<Option<Curve>> {
        let points = self.point_list(needed(curve, "Points")?)?;
        let mut pieces = Vec::new();
        for segment in items(curve.get("Segments")) {
            let is_arc = matches!(&segment, Value::Typed(typed) if typed.choice().name == "IfcArcIndex");
            let own = picked(segment, &points).ok_or_else(|| ShapeError::unusable(curve, "Segments"))?;
            match own[..] {
                [start, middle, end] if is_arc && start.distance(end) < NOISE && start.distance(middle) > NOISE => {
                    self.doubt(format!(
                        "has an arc in #{} that ends where it starts, and is read as a circle",
                        curve.id()
                    ));
                    let x = (start - middle) / 2.0;
                    pieces.push(Piece::arc(start - x, x, Vector::Z.cross(x).normalize_or(Vector::X) * x.length(), TAU));
                }
                [start, middle, end] if is_arc => {
                    let arc = Piece::arc_through(start, middle, end)
                        .map(|arc| arc.clone().spanning(arc.span / self.units.radians));
                    pieces.push(arc.unwrap_or_else(|| Piece::line(start, end)));
                }
                _ => pieces.extend(own.windows(2).map(|ends| Piece::line(ends[0], ends[1]))),
            }
        }
        Ok(Curve::new(pieces).or_else(|| Curve::polyline(&points)))
    }

    fn spline_curve(&mut self, curve: Instance<'m>) -> Outcome<Option<Curve>> {
        let controls = self.control_points(curve, curve.get("ControlPointsList"), curve.get("WeightsData"))?;
        let knots = if class(curve).contains("Bezier") {
            let degree = (real(curve, "Degree")? as usize).clamp(1, controls.len().max(1));
            let segments = controls.len().saturating_sub(1) / degree;
            let repeats = |joint| if joint == 0 || joint == segments { degree + 1 } else { degree };
            let values = (0..=segments).flat_map(|joint| repeat_n(joint as f64, repeats(joint))).collect();
            Knots::new(degree, values, controls.len()).ok_or_else(|| ShapeError::unusable(curve, "Degree"))?
        } else {
            knots(curve, ["Degree", "KnotMultiplicities", "Knots"], controls.len())?
        };
        Ok(spline(knots, controls))
    }

    /// Homogeneous. Without weights all have 1.
    pub(super) fn control_points(
        &mut self,
        owner: Instance<'m>,
        points: Value<'m>,
        weights: Value<'m>,
    ) -> Outcome<Vec<DVec4>> {
        let points = self.points(points)?;
        let weights: Vec<f64> =
            if matches!(weights, Value::Null) { vec![1.0; points.len()] } else { reals(weights).collect() };
        if weights.len() != points.len() || weights.iter().any(|&weight| weight <= 0.0) {
            return Err(ShapeError::unusable(owner, "WeightsData"));
        }
        Ok(points.into_iter().zip(weights).map(|(point, weight)| (point * weight).extend(weight)).collect())
    }

    fn curve_on_surface(&mut self, curve: Instance<'m>) -> Outcome<Option<Curve>> {
        let surface = Rc::new(self.surface(needed(curve, "BasisSurface")?)?);
        let in_parameters = self.in_metres_of(1.0, |reader| reader.curve_at(curve, "ReferenceCurve"))?;
        let pieces = in_parameters.pieces().iter().cloned().map(|piece| {
            let (surface, span) = (Rc::clone(&surface), piece.span);
            let point = move |share| surface.point(surface.in_own_units(piece.point(share).truncate()));
            Piece::function(move |share| Sample::by_differences(&point, share, 1e-6), 0.0, 1.0).spanning(span)
        });
        let mut pieces: Vec<Piece> = pieces.collect();
        if in_parameters.is_endless() {
            return Ok(pieces.pop().map(Curve::endless));
        }
        Ok(Curve::new(pieces).map(|curve| curve.starting_at(in_parameters.range()[0])))
    }

    fn polynomial_curve(&mut self, curve: Instance<'m>) -> Outcome<Curve> {
        let frame = self.frame_at(curve, "Position")?;
        let axes = ["CoefficientsX", "CoefficientsY", "CoefficientsZ"];
        let coefficients = axes.map(|axis| reals(curve.get(axis)).map(|it| it * self.units.metres).collect::<Vec<_>>());
        let sample = move |at: f64| {
            // Horner's rule gives the value and the derivative together.
            let [x, y, z] = coefficients.each_ref().map(|terms| {
                terms.iter().rev().fold((0.0, 0.0), |(value, slope), term| (value * at + term, slope * at + value))
            });
            Sample { point: Vector::new(x.0, y.0, z.0), velocity: Vector::new(x.1, y.1, z.1) }
        };
        Ok(Curve::endless(Piece::function(sample, 0.0, 1.0).moved(frame)))
    }
}

/// The attributes are those of the degree, the multiplicities and the knots.
pub(super) fn knots(
    spline: Instance<'_>,
    [degree, repeats, values]: [&'static str; 3],
    controls: usize,
) -> Outcome<Knots> {
    let degree = real(spline, degree)? as usize;
    let each = reals(spline.get(values)).zip(reals(spline.get(repeats)));
    let all = each.flat_map(|(knot, repeats)| repeat_n(knot, repeats as usize)).take(2 * controls + 2).collect();
    Knots::new(degree, all, controls).ok_or_else(|| ShapeError::unusable(spline, values))
}
