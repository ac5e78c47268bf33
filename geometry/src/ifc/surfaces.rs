//! IFC's surfaces as exact ones, and the triangles of those that have edges.

use glam::DVec2;
use purlin_loaders::{Instance, Value};

use super::curves::knots;
use super::values::{agrees, class, flag, instances, is_a, items, needed, needed_direction, real};
use super::{Outcome, Reader, ShapeError};
use crate::TOLERANCE;
use crate::curve::Curve;
use crate::math::{NOISE, Transform, Vector};
use crate::mesh::repair::Soup;
use crate::surface::{Bound, Face, Surface};

impl<'m> Reader<'m> {
    /// A bounded surface gives the one that it is part of.
    pub(crate) fn surface(&mut self, surface: Instance<'m>) -> Outcome<Surface> {
        let frame = self.position(surface)?;
        self.surface_in(surface, frame, frame)
    }

    /// The surface that a face's points lie on. Revit gives a swept surface's curve where it ends up, and its Position too.
    pub(super) fn surface_through(&mut self, surface: Instance<'m>, points: &[Vector]) -> Outcome<Surface> {
        let stated = self.surface(surface)?;
        if !is_a(surface, "IfcSweptSurface") || stated.misfit(points) <= TOLERANCE {
            return Ok(stated);
        }
        for frame in [self.position(surface)?, Transform::IDENTITY] {
            let other = self.surface_in(surface, frame, Transform::IDENTITY)?;
            if other.misfit(points) <= TOLERANCE {
                self.note(
                    "has swept surfaces whose curves are placed already, so their Position is not applied".to_owned(),
                );
                return Ok(other);
            }
        }
        Ok(stated)
    }

    /// `of_curve` places the curve of a swept surface, and `frame` all else.
    fn surface_in(&mut self, surface: Instance<'m>, frame: Transform, of_curve: Transform) -> Outcome<Surface> {
        let (metres, radians) = (self.units.metres, self.radians_in_effect());
        Ok(match class(surface) {
            "IfcPlane" => Surface::plane(frame, metres),
            "IfcCylindricalSurface" => Surface::cylinder(frame, self.size(surface, "Radius")?, metres, radians),
            "IfcSphericalSurface" => Surface::sphere(frame, self.size(surface, "Radius")?, radians),
            "IfcToroidalSurface" => {
                Surface::torus(frame, self.size(surface, "MajorRadius")?, self.size(surface, "MinorRadius")?, radians)
            }
            "IfcSurfaceOfLinearExtrusion" => {
                // Where the surface only carries a face or a curve, exporters give it any depth.
                let depth = self.length(surface, "Depth").ok().filter(|depth| depth.is_normal()).unwrap_or(1.0);
                let sweep = frame.transform_vector3(needed_direction(surface, "ExtrudedDirection")? * depth);
                Surface::extruded(self.swept_curve(surface, of_curve)?, sweep)
            }
            "IfcSurfaceOfRevolution" => {
                let axis = frame * self.frame_at(surface, "AxisPosition")?;
                Surface::revolved(self.swept_curve(surface, of_curve)?, axis.translation, axis.matrix3.z_axis, radians)
            }
            "IfcBSplineSurfaceWithKnots" | "IfcRationalBSplineSurfaceWithKnots" => self.spline_surface(surface)?,
            "IfcRectangularTrimmedSurface" | "IfcCurveBoundedPlane" | "IfcCurveBoundedSurface" => {
                let basis = needed(surface, "BasisSurface")?;
                self.within(basis, |reader| reader.surface(basis))?
            }
            _ => return Err(ShapeError::unsupported(surface, "a surface to carry faces or curves")),
        })
    }

    fn swept_curve(&mut self, surface: Instance<'m>, frame: Transform) -> Outcome<Curve> {
        let outlines = self.profile(needed(surface, "SweptCurve")?)?;
        let curve = outlines.first().and_then(|outline| outline.curves.first()).filter(|curve| curve.length() > NOISE);
        Ok(curve.ok_or_else(|| ShapeError::unusable(surface, "SweptCurve"))?.moved(frame))
    }

    fn spline_surface(&mut self, surface: Instance<'m>) -> Outcome<Surface> {
        let weights = items(surface.get("WeightsData")).chain(std::iter::repeat(Value::Null));
        let rows = items(surface.get("ControlPointsList")).zip(weights);
        let controls =
            rows.map(|(row, weights)| self.control_points(surface, row, weights)).collect::<Outcome<Vec<_>>>()?;
        let columns = controls.first().map(Vec::len).filter(|&columns| controls.iter().all(|row| row.len() == columns));
        let columns = columns.ok_or_else(|| ShapeError::unusable(surface, "ControlPointsList"))?;
        let along_u = knots(surface, ["UDegree", "UMultiplicities", "UKnots"], controls.len())?;
        Ok(Surface::spline([along_u, knots(surface, ["VDegree", "VMultiplicities", "VKnots"], columns)?], controls))
    }

    /// A surface that is an item by itself.
    pub(super) fn whole_surface(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let surface = self.surface(item)?;
        let fineness = self.doubly_curved();
        let [low, high] = match class(item) {
            "IfcRectangularTrimmedSurface" => trimmed_extent(item, &surface)?,
            "IfcCurveBoundedSurface" => return self.curve_bounded_surface(item, &surface),
            _ => surface.extent().ok_or(ShapeError::Unbounded)?,
        };
        Ok(self.soup_of(surface.patch(low, high, fineness)?, item))
    }

    fn curve_bounded_surface(&mut self, item: Instance<'m>, surface: &Surface) -> Outcome<Soup> {
        let mut bounds = Vec::new();
        for boundary in instances(item.get("Boundaries")) {
            let mut points = self.curve(boundary)?.points(self.doubly_curved())?;
            let first = points[0];
            points.pop_if(|last| last.distance(first) < NOISE);
            bounds.push(Bound { points, is_outer: class(boundary) == "IfcOuterBoundaryCurve" });
        }
        if flag(item, "ImplicitOuter") == Some(true) {
            let basis = needed(item, "BasisSurface")?;
            let [low, high] = match class(basis) {
                "IfcRectangularTrimmedSurface" => trimmed_extent(basis, surface)?,
                _ => surface.extent().ok_or(ShapeError::Unbounded)?,
            };
            return Ok(self.soup_of(surface.patch_with_holes(low, high, &bounds, self.doubly_curved())?, item));
        }
        Ok(self.soup_of(surface.face(&bounds, self.doubly_curved())?, item))
    }

    /// Marks what is wrong with the face of `owner`.
    pub(super) fn soup_of(&mut self, face: Face, owner: Instance<'m>) -> Soup {
        if face.is_rough {
            self.doubt(format!(
                "has a face #{} that may be off its surface, since its edges cross or fold",
                owner.id()
            ));
        }
        face.soup
    }

    /// The frame of a plane, which may have been given edges.
    pub(super) fn plane(&mut self, surface: Instance<'m>) -> Outcome<Transform> {
        let is_bounded = is_a(surface, "IfcBoundedSurface") && !is_a(surface, "IfcBSplineSurface");
        let plane = if is_bounded { needed(surface, "BasisSurface")? } else { surface };
        if class(plane) != "IfcPlane" {
            return Err(ShapeError::unsupported(plane, "a plane"));
        }
        self.frame_at(plane, "Position")
    }

    /// A flat area within curves.
    pub(super) fn area(&mut self, item: Instance<'m>, frame: Transform) -> Outcome<Soup> {
        let outline = self.outline(needed(item, "OuterBoundary")?, instances(item.get("InnerBoundaries")))?;
        let rings = outline.curves.iter().map(|curve| curve.moved(frame).points(self.singly_curved()));
        let mut soup = Soup::default();
        self.add_flat_face(rings.collect::<Result<_, _>>()?, item, &mut soup);
        Ok(soup)
    }

    pub(super) fn planar_box(&mut self, item: Instance<'m>) -> Outcome<Soup> {
        let (x, y) = (Vector::X * self.length(item, "SizeInX")?, Vector::Y * self.length(item, "SizeInY")?);
        let frame = self.frame_at(item, "Placement")?;
        let vertices = [Vector::ZERO, x, x + y, y].map(|corner| frame.transform_point3(corner)).into();
        Ok(Soup { vertices, triangles: vec![[0, 1, 2], [0, 2, 3]], curved: false })
    }
}

/// The lowest and the highest parameters of an IfcRectangularTrimmedSurface.
fn trimmed_extent(item: Instance<'_>, surface: &Surface) -> Outcome<[DVec2; 2]> {
    let mut from = surface.in_own_units(DVec2::new(real(item, "U1")?, real(item, "V1")?));
    let mut to = surface.in_own_units(DVec2::new(real(item, "U2")?, real(item, "V2")?));
    for (axis, sense) in ["Usense", "Vsense"].into_iter().enumerate() {
        if !agrees(item, sense) {
            (from[axis], to[axis]) = (to[axis], from[axis]);
        }
        if let Some(period) = surface.period(axis) {
            to[axis] = (if to[axis] <= from[axis] { to[axis] + period } else { to[axis] }).min(from[axis] + period);
        }
    }
    Ok([from.min(to), from.max(to)])
}
