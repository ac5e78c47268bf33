//! Boolean results, whose operands are meshed one by one and cut as openings are.
//!
//! The mesher is only asked where that fails. It lacks some operands, thins round outlines, and cuts short with a
//! steep bounded half space, all without a word.

use ifc_lite_core::{DecodedEntity, IfcType, slot};

use super::extrusion::loft;
use super::placement::frame;
use super::{Outcome, Reader, ShapeError, is_a, reference};
use crate::math::{Bounds, Transform, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::triangulate::triangulate;
use crate::mesh::{Kind, Mesh};
use crate::ops::subtract::subtract;

/// Also ends a chain that leads back to itself.
const MOST_STEPS: usize = 10_000;

impl Reader<'_> {
    /// `path` holds the items that led here.
    pub(super) fn boolean(&mut self, item: &DecodedEntity, path: &mut Vec<u32>) -> Outcome<Mesh> {
        let earlier = self.warnings.len();
        self.step_by_step(item, path).or_else(|error| {
            self.warnings.truncate(earlier);
            let Ok(faces) = self.faces(item) else { return Err(error) };
            self.warnings.push(format!("has a cut that is approximate: #{}: {error}", item.id));
            Ok(faces.repair())
        })
    }

    fn step_by_step(&mut self, item: &DecodedEntity, path: &mut Vec<u32>) -> Outcome<Mesh> {
        // A wall with hundreds of cuts nests them all in its first operand.
        let mut steps = Vec::new();
        let mut first = item.clone();
        while is_a(&first, IfcType::IfcBooleanResult) {
            if steps.len() == MOST_STEPS {
                return Err(ShapeError::TooManyBooleanSteps);
            }
            let next = self.decoder.decode_by_id(reference(&first, slot::IfcBooleanResult::FIRST_OPERAND)?)?;
            steps.push(std::mem::replace(&mut first, next));
        }
        let mut result = self.item(first.id, path)?.only(Kind::has_faces);
        if result.is_empty() {
            return Err(ShapeError::OperandWithoutFaces { operand: first.id });
        }
        // Cuts in a row are made together, or each would go through the holes of all before it.
        let mut region = result.bounds().grown(1.0);
        let mut cutters = Mesh::default();
        for step in steps.iter().rev() {
            let second = self.decoder.decode_by_id(reference(step, slot::IfcBooleanResult::SECOND_OPERAND)?)?;
            let is_unbounded = is_a(&second, IfcType::IfcHalfSpaceSolid);
            let second =
                if is_unbounded { self.half_space(&second, region)? } else { self.solids_of(second.id, path)? };
            match step.enum_at(slot::IfcBooleanResult::OPERATOR).map(|operator| operator.trim_matches('.')) {
                Some("DIFFERENCE") => cutters.append(&second),
                Some("INTERSECTION") => cutters.append(&minus(&Mesh::cuboid(region), &second)?),
                Some("UNION") if !is_unbounded => {
                    if !cutters.is_empty() {
                        result = minus(&result, &std::mem::take(&mut cutters))?;
                    }
                    result.append(&second);
                    region = region.union(second.bounds().grown(1.0));
                }
                _ => return Err(ShapeError::UnboundedResult),
            }
        }
        let result = minus(&result, &cutters)?;
        if result.is_empty() { Err(ShapeError::EmptyResult) } else { Ok(result) }
    }

    fn solids_of(&mut self, operand: u32, path: &mut Vec<u32>) -> Outcome<Mesh> {
        let mesh = self.item(operand, path)?;
        let is_solid = !mesh.is_empty() && mesh.parts.iter().all(|part| part.kind == Kind::Solid);
        if is_solid { Ok(mesh) } else { Err(ShapeError::OperandNotSolid { operand }) }
    }

    /// At least that part of it which is in the region.
    fn half_space(&mut self, item: &DecodedEntity, region: Bounds) -> Outcome<Mesh> {
        let surface = self.decoder.decode_by_id(reference(item, slot::IfcHalfSpaceSolid::BASE_SURFACE)?)?;
        if surface.ifc_type != IfcType::IfcPlane {
            return Err(ShapeError::CurvedHalfSpace);
        }
        let plane = frame(reference(&surface, slot::IfcPlane::POSITION)?, self.file.metres, &mut self.decoder)?;
        // Where the flag agrees, the plane's normal points away from the material.
        let is_below = item.logical_at(slot::IfcHalfSpaceSolid::AGREEMENT_FLAG).unwrap_or(true);
        if item.ifc_type != IfcType::IfcPolygonalBoundedHalfSpace {
            return Ok(side_of(&plane, is_below, region));
        }
        let position =
            frame(reference(item, slot::IfcPolygonalBoundedHalfSpace::POSITION)?, self.file.metres, &mut self.decoder)?;
        let rings = self.rings(reference(item, slot::IfcPolygonalBoundedHalfSpace::POLYGONAL_BOUNDARY)?, &[])?;
        let cap = triangulate(&rings).ok_or(ShapeError::NoArea)?;
        let Bounds { min, max } = seen_from(&position, region);
        let ends = [min[2], max[2]].into_iter().flat_map(|z| cap.vertices.iter().map(move |corner| corner.with_z(z)));
        let prism = loft(&rings, [&cap, &cap], ends.map(|corner| position.transform_point3(corner)).collect());
        let prism = Soup::repair(&prism).only(|kind| kind == Kind::Solid);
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
