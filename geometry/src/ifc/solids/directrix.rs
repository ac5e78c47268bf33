//! Disks and profiles that are swept along a curve, their directrix.

use purlin_loaders::Instance;
use purlin_semantics::attributes::{number, numbers, reference};

use super::moved;
use crate::TOLERANCE;
use crate::curve::{Corner, Curve, level_frame};
use crate::ifc::curves::{is_alignment, is_length};
use crate::ifc::values::{class, needed, needed_direction};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::Vector;
use crate::mesh::repair::Soup;
use crate::sweep::{Guide, Section, Swept, along};

const ENDS: [&str; 2] = ["StartParam", "EndParam"];

impl<'m> Reader<'m> {
    pub(super) fn swept_disk(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let mut path = self.directrix(item)?;
        let radius = self.length_or_zero(item, "FilletRadius");
        if radius > 0.0 && path.is_straight() {
            let corners = path.points(self.singly_curved())?.into_iter().map(|at| Corner { at, radius }).collect();
            path = self.rounded(corners, path.is_closed(), item)?;
        }
        let disk = self.disk(self.size(item, "Radius")?, self.length_or_zero(item, "InnerRadius"))?;
        self.swept_along(&path, &disk, &Guide::Free, item)
    }

    pub(super) fn guided_sweep(&mut self, item: Instance<'m>) -> Outcome<Vec<Soup>> {
        let path = self.directrix(item)?;
        let toward: Box<dyn Fn(f64, Vector) -> Vector> = match class(item) {
            "IfcSurfaceCurveSweptAreaSolid" => {
                let surface = self.surface(needed(item, "ReferenceSurface")?)?;
                Box::new(move |_, point| surface.normal(surface.locate(point, None)))
            }
            "IfcDirectrixDerivedReferenceSweptAreaSolid" if is_alignment(needed(item, "Directrix")?) => {
                let (fixed, track) =
                    (needed_direction(item, "FixedReference")?, self.track(needed(item, "Directrix")?)?);
                let metres = self.units.metres;
                // The reference is banked as the track is.
                Box::new(move |parameter, _| {
                    let banked = track.frame(parameter * metres).matrix3;
                    banked * (level_frame(Vector::ZERO, banked.x_axis).matrix3.transpose() * fixed)
                })
            }
            _ => {
                let fixed = needed_direction(item, "FixedReference")?;
                Box::new(move |_, _| fixed)
            }
        };
        let position = self.position(item)?;
        let sections = self.sections(needed(item, "SweptArea")?, self.singly_curved())?;
        sections
            .iter()
            .map(|it| Ok(moved(self.swept_along(&path, it, &Guide::Toward(&toward), item)?, position)))
            .collect()
    }

    fn swept_along(&mut self, path: &Curve, section: &Section, guide: &Guide<'_>, item: Instance<'m>) -> Outcome<Soup> {
        let Swept { soup, is_guess } = along(path, section, guide, self.doubly_curved())?;
        if is_guess {
            self.doubt(format!("has a sweep #{} whose curve turns back, or runs along its reference", item.id()));
        }
        Ok(soup)
    }

    /// The part of the directrix between the sweep's parameters. Along an alignment it keeps its distances.
    fn directrix(&mut self, item: Instance<'m>) -> Outcome<Curve> {
        let written = needed(item, "Directrix")?;
        let whole = self.curve(written)?;
        let given = ENDS.map(|end| number(item, end));
        if whole.is_endless() && given.contains(&None) {
            return Err(ShapeError::Unbounded);
        }
        let mut ends = whole.range();
        for (index, end) in ENDS.into_iter().enumerate() {
            ends[index] = match given[index] {
                Some(length) if is_length(item, end) && !is_alignment(written) => {
                    whole.parameter_at(length * self.units.metres)
                }
                Some(parameter) => self.parameter_on(written, parameter),
                None => ends[index],
            };
        }
        let [from, to] = ends;
        let part = match whole.is_closed() && matches!(class(written), "IfcCircle" | "IfcEllipse") {
            true => whole.trimmed(from, to, true),
            false => whole.between(from, to).map(|part| part.starting_at(from.max(whole.range()[0]))),
        };
        let is_by_parameters = ENDS.iter().all(|end| !is_length(item, end)) && !is_alignment(written);
        let is_all = part.as_ref().is_some_and(|part| (part.length() - whole.length()).abs() < TOLERANCE);
        if is_by_parameters && !is_all && self.means_whole(written, &whole, ends) {
            self.doubt(format!(
                "has #{} swept along all of its curve, though its parameters are {from} and {to}",
                item.id()
            ));
            return Ok(whole);
        }
        if is_by_parameters && !is_all && matches!(class(written), "IfcCompositeCurve" | "IfcIndexedPolyCurve") {
            self.doubt(format!(
                "has #{} swept along part of its curve, by parameters on which exporters differ",
                item.id()
            ));
        }
        part.ok_or(ShapeError::NoLength { curve: written.id() })
    }

    /// Whether these are parameters that exporters are known to write for all of such a curve.
    fn means_whole(&self, written: Instance<'m>, whole: &Curve, [from, to]: [f64; 2]) -> bool {
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-4 * b.abs().max(1e-3);
        match class(written) {
            "IfcPolyline" | "IfcCompositeCurve" | "IfcIndexedPolyCurve" | "IfcTrimmedCurve" => {}
            _ => return false,
        }
        // The trims of a trimmed curve, which count from its basis's start and not from its own.
        let trims = ["Trim1", "Trim2"].map(|trim| numbers(written, trim).first().copied());
        if reference(written, "BasisCurve").is_some()
            && let [Some(first), Some(second)] = trims
            && is_near(from, first.min(second)) | is_near(from, first)
            && from != 0.0
        {
            return true;
        }
        let sum = |of_line: &dyn Fn(f64) -> f64, per_radian: f64| -> f64 {
            let each = whole.pieces().iter().map(|piece| match piece.as_arc() {
                Some(arc) => arc.angle * per_radian,
                None => of_line(piece.length() / self.units.metres),
            });
            each.sum()
        };
        let degrees = 1_f64.to_degrees();
        let sums =
            [sum(&|_| 1.0, 1.0), sum(&|_| 1.0, degrees), sum(&|length| length, 1.0), sum(&|length| length, degrees)];
        let counts = [0.0, 1.0, whole.pieces().len() as f64, whole.length() / self.units.metres];
        from == 0.0 && counts.into_iter().chain(sums).any(|known| is_near(to, known))
    }
}
