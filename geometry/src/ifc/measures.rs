//! Lengths, angles and points in metres and radians.

use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::number;

use super::values::{class, instances, items, needed, real, vector};
use super::{Outcome, Reader, ShapeError};
use crate::math::Vector;

impl<'m> Reader<'m> {
    pub(super) fn length(&self, instance: Instance<'m>, attribute: &'static str) -> Outcome<f64> {
        Ok(real(instance, attribute)? * self.units.metres)
    }

    /// A length that must not be 0. Some exporters give it a sign, which means nothing.
    pub(super) fn size(&self, instance: Instance<'m>, attribute: &'static str) -> Outcome<f64> {
        let size = self.length(instance, attribute)?.abs();
        if size.is_normal() { Ok(size) } else { Err(ShapeError::unusable(instance, attribute)) }
    }

    pub(super) fn length_or_zero(&self, instance: Instance<'m>, attribute: &str) -> f64 {
        number(instance, attribute).unwrap_or(0.0) * self.units.metres
    }

    pub(super) fn angle(&mut self, instance: Instance<'m>, attribute: &'static str) -> Outcome<f64> {
        Ok(real(instance, attribute)? * self.radians())
    }

    /// What the unit of angle is worth, for an angle that the shape is about to rest on.
    pub(super) fn radians(&mut self) -> f64 {
        if self.radians_in_effect() != self.units.radians {
            self.doubt("has its angles read as degrees, though the file does not declare those".to_owned());
        }
        self.radians_in_effect()
    }

    pub(super) fn radians_in_effect(&self) -> f64 {
        let is_in_degrees = self.units.radians == 1.0 && self.file.has_arcs_of_many_turns();
        if is_in_degrees { 1_f64.to_radians() } else { self.units.radians }
    }

    pub(crate) fn point(&mut self, point: Instance<'m>) -> Outcome<Vector> {
        match class(point) {
            "IfcCartesianPoint" => match vector(point.get("Coordinates")) {
                Some(coordinates) => Ok(coordinates * self.units.metres),
                None => Err(ShapeError::unusable(point, "Coordinates")),
            },
            "IfcPointOnCurve" => Ok(self.curve(needed(point, "BasisCurve")?)?.point(real(point, "PointParameter")?)),
            "IfcPointOnSurface" => {
                let surface = self.surface(needed(point, "BasisSurface")?)?;
                let written = [real(point, "PointParameterU")?, real(point, "PointParameterV")?];
                Ok(surface.point(surface.in_own_units(written.into())))
            }
            "IfcPointByDistanceExpression" => Ok(self.station_frame(point, needed(point, "BasisCurve")?)?.translation),
            _ => Err(ShapeError::unsupported(point, "a point")),
        }
    }

    pub(super) fn point_at(&mut self, instance: Instance<'m>, attribute: &'static str) -> Outcome<Vector> {
        self.point(needed(instance, attribute)?)
    }

    pub(super) fn points(&mut self, list: Value<'m>) -> Outcome<Vec<Vector>> {
        instances(list).map(|point| self.point(point)).collect()
    }

    pub(super) fn point_list(&self, list: Instance<'m>) -> Outcome<Vec<Vector>> {
        let points = items(list.get("CoordList")).map(|row| Some(vector(row)? * self.units.metres));
        let points = points.collect::<Option<Vec<_>>>().filter(|points| !points.is_empty());
        points.ok_or_else(|| ShapeError::unusable(list, "CoordList"))
    }
}
