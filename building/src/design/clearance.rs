//! The space before a door.

use super::doorway::Doorway;
use crate::building::{Building, ProductId, STEP, Thing};
use crate::face::{clipped, clipped_in_plan, plan_of, window};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};
use glam::DVec2;
use std::sync::Arc;

/// In metres: what the frame takes of the opening on each side.
const FRAME: f64 = 0.04;
/// The space begins so far over the floor, and ends so far under the head.
const MARGIN: f64 = 0.1;
/// What only touches the wall's face is not before it.
const FLUSH: f64 = 0.002;

impl Building {
    fn passable_doorway(&self, door: ProductId) -> Result<Arc<Doorway>, Lack> {
        let doorway = self.doorway(door)?;
        let ([left, right], [sill, head]) = (doorway.jambs, doorway.heights);
        let is_passable = doorway.is_upright() && right - left > 3.0 * FRAME && head - sill > STEP + 2.0 * MARGIN;
        if is_passable { Ok(doorway) } else { Err(Lack("does not stand upright, or is too small to pass")) }
    }

    fn space_at(&self, doorway: &Doorway, side: usize, depth: f64) -> (Figure, [f64; 2]) {
        let [sill, head] = doorway.heights;
        let floor = self.top_at(doorway.before(side, 0.15), [sill - STEP, sill + STEP], |role| role == Role::Floor);
        (doorway.strip(side, [FLUSH, depth], FRAME), [floor.unwrap_or(sill) + MARGIN, head - MARGIN])
    }

    /// A box of that depth before each face of its wall.
    pub fn space_before(&self, door: ProductId, depth: f64) -> Measured {
        let doorway = self.passable_doorway(door)?;
        let prisms = [0, 1].map(|side| self.space_at(&doorway, side, depth)).into();
        Ok(Measurement { value: None, drawing: Drawing { lines: Vec::new(), prisms } })
    }

    /// How much is free between a face of the door's wall and the obstacle, if that stands before the door.
    pub fn depth_before(&self, door: ProductId, obstacle: ProductId) -> Measured {
        let doorway = self.passable_doorway(door)?;
        let own = Vec::from_iter(doorway.walls.iter().chain([&door]).map(|&it| self.whole(it)));
        let mut nearest = Measurement::default();
        for body in self.bodies(obstacle) {
            if !body.role().is_matter() || own.contains(&self.whole(body.id)) {
                continue;
            }
            let [low, high] = plan_of(body.shape.bounds());
            let farthest = low.distance(doorway.centre.truncate()) + low.distance(high);
            for side in 0..2 {
                let (strip, heights) = self.space_at(&doorway, side, farthest);
                let (face, outward) = (doorway.before(side, 0.0), doorway.normal.truncate() * [-1.0, 1.0][side]);
                let Some(corner) = nearest_point(body, &strip, heights, face, outward) else { continue };
                let depth = Some((corner - face).dot(outward)).filter(|&it| it > 2.0 * FLUSH).unwrap_or(0.0);
                if nearest.value.is_none_or(|known| depth < known) {
                    nearest =
                        Measurement::between((corner - outward * depth).extend(heights[0]), corner.extend(heights[0]));
                }
            }
        }
        Ok(nearest)
    }
}

/// In plan, of what the body has within the space.
fn nearest_point(
    body: Thing<'_>,
    strip: &Figure,
    [low, high]: [f64; 2],
    start: DVec2,
    outward: DVec2,
) -> Option<DVec2> {
    let frame = strip.0.first()?.first()?;
    let mut corners = Vec::new();
    for face in body.faces_in(&window(strip.bounds(), [low, high])) {
        let inside = clipped_in_plan(&clipped(&clipped(&face.corners, |it| it.z - low), |it| high - it.z), frame, 0.0);
        let looks_away = !face.is_thin && face.normal.truncate().dot(outward) > 1e-3;
        corners.extend(inside.iter().map(|it| ((it.truncate() - start).dot(outward), it.truncate(), looks_away)));
    }
    let &(depth, corner, _) = corners.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    // If its nearest faces all look away from the door, the space begins inside it.
    let is_around_the_start = corners.iter().all(|&(its, _, looks_away)| looks_away || its > depth + FLUSH);
    Some(if is_around_the_start { corner - outward * depth } else { corner })
}
