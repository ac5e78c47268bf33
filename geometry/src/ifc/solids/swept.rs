//! Extrusions and revolutions, which may taper.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DQuat;
use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use super::moved;
use crate::TOLERANCE;
use crate::curve::{Fineness, even_shares};
use crate::ifc::values::{needed, needed_direction};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{Transform, Vector};
use crate::mesh::repair::Soup;
use crate::sweep::{Loft, Section};

impl<'m> Reader<'m> {
    /// `profile` is the attribute that has what is swept.
    pub(super) fn extrusion(&mut self, item: Instance<'m>, profile: &'static str) -> Outcome<Vec<Soup>> {
        let sweep = needed_direction(item, "ExtrudedDirection")? * self.length(item, "Depth")?;
        let position = self.position(item)?;
        let fineness = self.singly_curved();
        let (start, end) = (needed(item, profile)?, reference(item, "EndSweptArea"));
        let mut soups = Vec::new();
        if let Some(end) = end {
            for run in self.matched_sections(&[start, end], fineness)? {
                let mut loft = Loft::new(&run[0], self.doubly_curved());
                loft.follow(&[0.0, 1.0], |share| {
                    run[0].blended(&run[1], share, Transform::from_translation(sweep * share))
                })?;
                soups.push(moved(loft.capped(&run[1]), position));
            }
            return Ok(soups);
        }
        for section in self.sections(start, fineness)? {
            let section = if profile == "SweptCurve" { section.without_cap() } else { section };
            soups.push(moved(section.extruded(sweep), position));
        }
        Ok(soups)
    }

    pub(super) fn revolution(&mut self, item: Instance<'m>) -> Outcome<Vec<Soup>> {
        let mut angle = self.angle(item, "Angle")?;
        if self.units.radians == 1.0 && angle.abs() > 2.0 * TAU {
            self.doubt(format!(
                "has the angle of #{} read as degrees, though the file does not declare those",
                item.id()
            ));
            angle = angle.to_radians();
        }
        if angle == 0.0 {
            return Err(ShapeError::unusable(item, "Angle"));
        }
        let (axis, position) = (self.frame_at(item, "Axis")?, self.position(item)?);
        let start = needed(item, "SweptArea")?;
        let end = reference(item, "EndSweptArea");
        let mut soups = Vec::new();
        for run in self.matched_sections(&[start, end.unwrap_or(start)], self.doubly_curved())? {
            let sides = run[0].points.iter().map(|&point| axis.matrix3.z_axis.cross(point - axis.translation).z);
            if sides.clone().any(|side| side > TOLERANCE) && sides.clone().any(|side| side < -TOLERANCE) {
                self.doubt(format!("has a profile in #{} that crosses the axis that it turns about", item.id()));
            }
            let end = Some(&run[1]).filter(|_| end.is_some());
            soups.push(moved(revolved(&run[0], end, axis, angle, self.doubly_curved())?, position));
        }
        Ok(soups)
    }
}

/// About the Z of `axis`. It tapers to `end`, if there is one.
pub(super) fn revolved(
    start: &Section,
    end: Option<&Section>,
    axis: Transform,
    angle: f64,
    fineness: Fineness,
) -> Outcome<Soup> {
    // Files round 2π.
    let is_whole = angle.abs() > TAU * (1.0 - 1e-5);
    let angle = if is_whole { TAU.copysign(angle) } else { angle };
    let row = |share: f64| {
        let turn = Transform::from_rotation_translation(
            DQuat::from_axis_angle(axis.matrix3.z_axis, angle * share),
            axis.translation,
        );
        start.blended(end.unwrap_or(start), share, turn * Transform::from_translation(Vector::ZERO - axis.translation))
    };
    let mut loft = Loft::new(start, fineness);
    loft.follow(&even_shares((angle.abs() / FRAC_PI_2 - 1e-3).ceil().max(1.0) as usize), row)?;
    Ok(if is_whole && end.is_none() { loft.ring() } else { loft.capped(end.unwrap_or(start)) })
}
