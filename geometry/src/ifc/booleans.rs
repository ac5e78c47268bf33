//! Boolean results, whose operands are meshed one by one and cut as openings are.
//!
//! The mesher is only asked where that fails. It lacks some operands, thins round outlines, and cuts short with a
//! steep bounded half space, all without a word.

use ifc_lite_core::{DecodedEntity, IfcType};

use super::extrusion::loft;
use super::placement::frame;
use super::{Outcome, Reader, is_a, reference};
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
        let (mut steps, mut first) = (Vec::new(), item.clone());
        while is_a(&first, IfcType::IfcBooleanResult) {
            if steps.len() == MOST_STEPS {
                return Err("it has too many steps".into());
            }
            let next = self.decoder.decode_by_id(reference(&first, 1)?)?;
            steps.push(std::mem::replace(&mut first, next));
        }
        let mut result = self.item(first.id, path)?.only(Kind::has_faces);
        if result.is_empty() {
            return Err(format!("#{} has no faces", first.id).into());
        }
        // Cuts in a row are made together, or each would go through the holes of all before it.
        let (mut room, mut cutters) = (result.bounds().grown(1.0), Mesh::default());
        for step in steps.iter().rev() {
            let second = self.decoder.decode_by_id(reference(step, 2)?)?;
            let is_unbounded = is_a(&second, IfcType::IfcHalfSpaceSolid);
            let second = if is_unbounded { self.half_space(&second, room)? } else { self.solids_of(second.id, path)? };
            match step.get(0).and_then(|operator| operator.as_enum()).map(|operator| operator.trim_matches('.')) {
                Some("DIFFERENCE") => cutters.append(&second),
                Some("INTERSECTION") => cutters.append(&minus(&Mesh::cuboid(room), &second)?),
                Some("UNION") if !is_unbounded => {
                    if !cutters.is_empty() {
                        result = minus(&result, &std::mem::take(&mut cutters))?;
                    }
                    result.append(&second);
                    room = room.union(second.bounds().grown(1.0));
                }
                _ => return Err("it has no operator that gives a solid".into()),
            }
        }
        let result = minus(&result, &cutters)?;
        if result.is_empty() { Err("nothing is left of it".into()) } else { Ok(result) }
    }

    fn solids_of(&mut self, operand: u32, path: &mut Vec<u32>) -> Outcome<Mesh> {
        let mesh = self.item(operand, path)?;
        let is_solid = !mesh.is_empty() && mesh.parts.iter().all(|part| part.kind == Kind::Solid);
        if is_solid { Ok(mesh) } else { Err(format!("#{operand} is not a solid").into()) }
    }

    /// At least that part of it which is in the room.
    fn half_space(&mut self, item: &DecodedEntity, room: Bounds) -> Outcome<Mesh> {
        let surface = self.decoder.decode_by_id(reference(item, 0)?)?;
        if surface.ifc_type != IfcType::IfcPlane {
            return Err("its surface is not a plane".into());
        }
        let plane = frame(reference(&surface, 0)?, self.file.metres, &mut self.decoder)?;
        // Where the flag agrees, the plane's normal points away from the material.
        let is_below = item.get_bool(1).unwrap_or(true);
        if item.ifc_type != IfcType::IfcPolygonalBoundedHalfSpace {
            return Ok(side_of(&plane, is_below, room));
        }
        let position = frame(reference(item, 2)?, self.file.metres, &mut self.decoder)?;
        let rings = self.rings(reference(item, 3)?, &[])?;
        let cap = triangulate(&rings).ok_or("its boundary encloses no area")?;
        let Bounds { min, max } = seen_from(&position, room);
        let ends = [min[2], max[2]].into_iter().flat_map(|z| cap.vertices.iter().map(move |corner| corner.with_z(z)));
        let prism = loft(&rings, [&cap, &cap], ends.map(|corner| position.transform_point3(corner)).collect());
        let prism = Soup::repair(&prism).only(|kind| kind == Kind::Solid);
        minus(&prism, &side_of(&plane, !is_below, prism.bounds().grown(1.0)))
    }
}

fn minus(host: &Mesh, cutters: &Mesh) -> Outcome<Mesh> {
    Ok(subtract(host, cutters).ok_or("it is too intricate")?)
}

/// A box in the frame that holds the room.
fn seen_from(frame: &Transform, room: Bounds) -> Bounds {
    let centre = frame.inverse().transform_point3(room.centre());
    Bounds::new(centre, centre).grown(room.size().length() / 2.0)
}

/// A block that holds all of the room that is on one side of the frame's XY plane. It may be empty.
fn side_of(plane: &Transform, is_below: bool, room: Bounds) -> Mesh {
    let beyond = |sign: f64| Vector::splat(sign * f64::INFINITY);
    let side = match is_below {
        true => Bounds::new(beyond(-1.0), beyond(1.0).with_z(0.0)),
        false => Bounds::new(beyond(-1.0).with_z(0.0), beyond(1.0)),
    };
    let block = seen_from(plane, room).intersection(side);
    if block.is_empty() { Mesh::default() } else { Mesh::cuboid(block).moved(plane) }
}
