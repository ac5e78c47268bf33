//! Boolean results, whose operands are meshed one by one and cut as openings are.

use purlin_loaders::Instance;
use purlin_semantics::attributes::text;

use super::moved;
use crate::ifc::values::{agrees, class, needed};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{Bounds, Transform, Vector};
use crate::mesh::{Kind, Mesh};
use crate::ops::subtract::subtract;

/// Also ends a chain that leads back to itself.
const MOST_STEPS: usize = 10_000;

/// A boolean result, as its steps are taken.
struct Partial {
    mesh: Mesh,
    /// Cuts in a row are made together, or each would go through the holes of all before it.
    cutters: Mesh,
    /// It holds the mesh with room to spare.
    region: Bounds,
}

impl<'m> Reader<'m> {
    /// A step that fails is left out with a mark.
    pub(in crate::ifc) fn boolean(&mut self, item: Instance<'m>) -> Outcome<Mesh> {
        // A wall with hundreds of cuts nests them all in its first operand.
        let mut steps = Vec::new();
        let mut first = item;
        while matches!(class(first), "IfcBooleanResult" | "IfcBooleanClippingResult") {
            if steps.len() == MOST_STEPS {
                return Err(ShapeError::TooManyBooleanSteps);
            }
            steps.push(first);
            first = needed(first, "FirstOperand")?;
        }
        let mesh = self.item(first)?.only(Kind::has_faces);
        if mesh.is_empty() {
            return Err(ShapeError::OperandWithoutFaces { operand: first.id() });
        }
        let mut partial = Partial { region: mesh.bounds().grown(1.0), mesh, cutters: Mesh::default() };
        for &step in steps.iter().rev() {
            let taken = self.take_step(step, &mut partial);
            self.or_doubt(taken, || format!("lacks the boolean step #{}", step.id()));
        }
        let cut = minus(&partial.mesh, &partial.cutters);
        let result =
            self.or_doubt(cut, || format!("has the cuts of #{} left unmade", item.id())).unwrap_or(partial.mesh);
        if result.is_empty() { Err(ShapeError::EmptyResult) } else { Ok(result) }
    }

    fn take_step(&mut self, step: Instance<'m>, partial: &mut Partial) -> Outcome<()> {
        let operand = needed(step, "SecondOperand")?;
        let is_unbounded =
            matches!(class(operand), "IfcHalfSpaceSolid" | "IfcBoxedHalfSpace" | "IfcPolygonalBoundedHalfSpace");
        let second = if is_unbounded { self.half_space(operand, partial.region)? } else { self.solids_of(operand)? };
        match text(step, "Operator") {
            Some("DIFFERENCE") => partial.cutters.append(&second),
            Some("INTERSECTION") => partial.cutters.append(&minus(&Mesh::cuboid(partial.region), &second)?),
            Some("UNION") if is_unbounded => return Err(ShapeError::Unbounded),
            Some("UNION") => {
                if !partial.cutters.is_empty() {
                    partial.mesh = minus(&partial.mesh, &partial.cutters)?;
                    partial.cutters = Mesh::default();
                }
                partial.mesh.append(&second);
                partial.region = partial.region.union(second.bounds().grown(1.0));
            }
            _ => return Err(ShapeError::unusable(step, "Operator")),
        }
        Ok(())
    }

    fn solids_of(&mut self, operand: Instance<'m>) -> Outcome<Mesh> {
        let mesh = match self.item(operand) {
            Err(ShapeError::EmptyResult) => return Ok(Mesh::default()),
            other => other?,
        };
        let is_solid = !mesh.is_empty() && mesh.parts.iter().all(|part| part.kind == Kind::Solid);
        if is_solid { Ok(mesh) } else { Err(ShapeError::OperandNotSolid { operand: operand.id() }) }
    }

    /// At least that part of it which is in the region.
    fn half_space(&mut self, item: Instance<'m>, region: Bounds) -> Outcome<Mesh> {
        let plane = self.plane(needed(item, "BaseSurface")?)?;
        // Where the flag agrees, the plane's normal points away from the material.
        let is_below = agrees(item, "AgreementFlag");
        if class(item) != "IfcPolygonalBoundedHalfSpace" {
            return Ok(side_of(&plane, is_below, region));
        }
        let outline = self.outline(needed(item, "PolygonalBoundary")?, std::iter::empty())?;
        let section = self.section(&outline, item, self.singly_curved())?;
        let position = self.position(item)?;
        let Bounds { min, max } = seen_from(&position, region);
        let prism = moved(
            section.extruded(Vector::Z * (max[2] - min[2])),
            position * Transform::from_translation(Vector::Z * min[2]),
        );
        let prism = prism.repair().only(|kind| kind == Kind::Solid);
        minus(&prism, &side_of(&plane, !is_below, prism.bounds().grown(1.0)))
    }
}

fn minus(host: &Mesh, cutters: &Mesh) -> Outcome<Mesh> {
    subtract(host, cutters).ok_or(ShapeError::BooleanTooIntricate)
}

/// A box in the frame that holds the region.
fn seen_from(frame: &Transform, region: Bounds) -> Bounds {
    let centre = frame.inverse().transform_point3(region.centre());
    Bounds::new(centre, centre).grown(region.size().length() / 2.0)
}

/// A block that holds all of the region that is on one side of the frame's XY plane. It may be empty.
fn side_of(plane: &Transform, is_below: bool, region: Bounds) -> Mesh {
    let beyond = |sign: f64| Vector::splat(sign * f64::INFINITY);
    let side = match is_below {
        true => Bounds::new(beyond(-1.0), beyond(1.0).with_z(0.0)),
        false => Bounds::new(beyond(-1.0).with_z(0.0), beyond(1.0)),
    };
    let block = seen_from(plane, region).intersection(side);
    if block.is_empty() { Mesh::default() } else { Mesh::cuboid(block).moved(plane) }
}
