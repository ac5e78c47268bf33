//! Where a door or a window stands in its wall, and what lies before its two faces.
//!
//! It faces the way in which its opening goes through the host, or else the way in which it is thinnest. Its wall is found by a line that runs that way just over its head or, if that
//! meets none, just beside it. So it needs no opening and no host, and a wall of several layers is one wall.

use crate::body::{Body, axes_across};
use crate::building::{Building, ProductId, Thing};
use crate::face::{Face, window};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};
use crate::memo::Memo;
use glam::{DVec2, DVec3};
use purlin_geometry::Bounds;
use std::sync::Arc;

/// In metres. No face of its wall is further from a door's middle.
const THICKEST_WALL: f64 = 1.2;
/// The widest gap between the layers of one wall.
const CAVITY: f64 = 0.12;
/// A room begins within so much of the wall's face.
const REACH: f64 = 0.4;
/// The upward part of the normal beyond which it lies in a roof.
const MOST_TILT: f64 = 0.2;

pub(crate) struct Doorway {
    pub(crate) centre: DVec3,
    /// Through it. It is level, unless it lies in a roof.
    pub(crate) normal: DVec3,
    /// From the centre: its two jambs, and the two faces of its wall.
    pub(crate) jambs: [f64; 2],
    pub(crate) faces: [f64; 2],
    /// Of its sill and its head.
    pub(crate) heights: [f64; 2],
    /// The layers of its wall.
    pub(super) walls: Vec<ProductId>,
}

impl Doorway {
    pub(crate) fn is_upright(&self) -> bool {
        self.normal.z == 0.0
    }

    /// So far along the wall, and so far through it.
    pub(crate) fn point(&self, along: f64, through: f64) -> DVec2 {
        (self.centre + axes_across(self.normal)[0] * along + self.normal * through).truncate()
    }

    /// On its middle line, so far before the face on that side, which is 0 or 1.
    pub(super) fn before(&self, side: usize, depth: f64) -> DVec2 {
        self.point(self.jambs[0].midpoint(self.jambs[1]), self.offset(side, depth))
    }

    fn offset(&self, side: usize, depth: f64) -> f64 {
        self.faces[side] + [-depth, depth][side]
    }

    /// The rectangle between two depths before a face, and within the jambs by the inset.
    pub(crate) fn strip(&self, side: usize, depths: [f64; 2], inset: f64) -> Figure {
        let ([left, right], [near, far]) = (self.jambs, depths.map(|depth| self.offset(side, depth)));
        let corners = [(left + inset, near), (right - inset, near), (right - inset, far), (left + inset, far)];
        Figure::union([corners.map(|(along, through)| self.point(along, through).into()).into()])
    }
}

/// A stretch of a line that is inside something.
struct Stretch {
    thing: ProductId,
    span: [f64; 2],
}

type Doorways = Memo<ProductId, Result<Arc<Doorway>, Lack>>;

#[derive(Default)]
struct RoomsAtFaces(Memo<ProductId, Result<[Option<ProductId>; 2], Lack>>);

impl Building {
    pub(crate) fn doorway(&self, filler: ProductId) -> Result<Arc<Doorway>, Lack> {
        self.kept::<Doorways>().get(filler, || self.find_doorway(self.thing(filler)?).map(Arc::new))
    }

    fn host_of(&self, thing: Thing<'_>) -> Option<Thing<'_>> {
        self.thing((thing.id.0, thing.product.host?)).ok()
    }

    fn find_doorway(&self, filler: Thing<'_>) -> Result<Doorway, Lack> {
        let body = Body::new(filler.shape, filler.shape);
        // An opening that lies elsewhere says nothing of it.
        let opening = self.host_of(filler).filter(|it| it.shape.bounds().intersects(&filler.shape.bounds()));
        let (host, hole) = (opening.and_then(|it| self.host_of(it)), opening.map(|it| Body::new(it.shape, it.shape)));
        let thinnest = || body.normals().into_iter().take(3).min_by(|&a, &b| body.extent(a).total_cmp(&body.extent(b)));
        let through_the_host = hole.as_ref().zip(host).and_then(|(hole, host)| way_through(hole, host));
        let mut normal = through_the_host.or_else(thinnest).ok_or(Lack("has no faces"))?;
        if normal.z.abs() < MOST_TILT {
            normal = normal.with_z(0.0).normalize();
        }
        let span = |direction: DVec3| {
            let [low, high] = body.span(direction);
            let Some(hole) = &hole else { return [low, high] };
            let [from, to] = hole.span(direction).map(|it| it + (hole.centre - body.centre).dot(direction));
            if from.max(low) < to.min(high) { [from.max(low), to.min(high)] } else { [low, high] }
        };
        let (along, [sill, head]) = (axes_across(normal)[0], span(DVec3::Z));
        let mut doorway = Doorway {
            centre: body.centre,
            normal,
            jambs: span(along),
            faces: span(normal),
            heights: [sill, head].map(|it| body.centre.z + it),
            walls: Vec::new(),
        };
        let [left, right] = doorway.jambs;
        let wall_at = |offset: DVec3| self.wall_on(body.centre + offset, normal, doorway.faces);
        let over = wall_at(along * left.midpoint(right) + DVec3::Z * (head + 0.08));
        // One jamb may stand against a cross wall, which is the longer.
        let beside = || [left - 0.08, right + 0.08].into_iter().filter_map(|it| wall_at(along * it));
        let thickness = |([near, far], _): &([f64; 2], Vec<ProductId>)| far - near;
        if let Some(found) = over.or_else(|| beside().min_by(|a, b| thickness(a).total_cmp(&thickness(b)))) {
            (doorway.faces, doorway.walls) = found;
        }
        doorway.walls.extend(host.map(|it| it.id));
        Ok(doorway)
    }

    /// The span and the layers of the wall that a line passes through at the seed.
    fn wall_on(&self, start: DVec3, direction: DVec3, seed: [f64; 2]) -> Option<([f64; 2], Vec<ProductId>)> {
        let is_a_layer = |role| matches!(role, Role::Wall | Role::Covering);
        let mut rest = self.stretches(start, direction, [-THICKEST_WALL, THICKEST_WALL], is_a_layer);
        let (mut found, mut layers) = (None::<[f64; 2]>, Vec::new());
        loop {
            let [near, far] = found.unwrap_or(seed);
            let adjoins = |it: &Stretch| it.span[0] < far + CAVITY && it.span[1] > near - CAVITY;
            let Some(index) = rest.iter().position(adjoins) else { return Some((found?, layers)) };
            let Stretch { thing, span } = rest.swap_remove(index);
            found = Some(found.map_or(span, |[near, far]| [near.min(span[0]), far.max(span[1])]));
            layers.push(thing);
        }
    }

    /// Those that begin and end within the span of the line.
    fn stretches(
        &self,
        start: DVec3,
        direction: DVec3,
        span: [f64; 2],
        is_wanted: impl Fn(Role) -> bool,
    ) -> Vec<Stretch> {
        let [from, to] = span.map(|it| start + direction * it);
        let around = Bounds { min: from.min(to).into(), max: from.max(to).into() };
        let mut found = Vec::new();
        for thing in self.near(&around, is_wanted) {
            let mut crossings = Vec::new();
            for face in thing.faces_in(&around) {
                let Some(at) = face.crossing(start, direction).filter(|it| (span[0]..span[1]).contains(it)) else {
                    continue;
                };
                if face.is_thin {
                    found.push(Stretch { thing: thing.id, span: [at, at] });
                } else {
                    crossings.push((at, face.normal.dot(direction) < 0.0));
                }
            }
            for &(entry, _) in crossings.iter().filter(|(_, enters)| *enters) {
                let exits = crossings.iter().filter(|&&(at, enters)| !enters && at > entry + 1e-6);
                found.extend(
                    exits.map(|it| it.0).reduce(f64::min).map(|exit| Stretch { thing: thing.id, span: [entry, exit] }),
                );
            }
        }
        found
    }

    fn rooms_at(&self, filler: ProductId) -> Result<[Option<ProductId>; 2], Lack> {
        self.kept::<RoomsAtFaces>().0.get(filler, || {
            let doorway = self.doorway(filler)?;
            if !doorway.is_upright() {
                return Ok([self.room_under(&doorway), None]);
            }
            Ok([self.room_before(&doorway, 0)?, self.room_before(&doorway, 1)?])
        })
    }

    /// The room that has most of the space before that face. Of two that have as much, it is the smaller.
    fn room_before(&self, doorway: &Doorway, side: usize) -> Result<Option<ProductId>, Lack> {
        let (strip, [sill, head]) = (doorway.strip(side, [0.0, REACH], 0.0), doorway.heights);
        let margin = 0.1 * (head - sill);
        let space = window(strip.bounds(), [sill + margin, head - margin]);
        let mut claims = Vec::new();
        for room in self.near(&space, |role| role == Role::Room) {
            let height = room.heights()[1].min(space.max[2]) - room.heights()[0].max(space.min[2]);
            let share = room.shadow(&space)?.within(&strip).area() / strip.area() * height / (head - sill);
            if share > 0.02 {
                claims.push(((share * 50.0).round(), room.shape.rough_volume(), room.id));
            }
        }
        Ok(claims.into_iter().max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1))).map(|it| it.2))
    }

    /// Of a roof window.
    fn room_under(&self, doorway: &Doorway) -> Option<ProductId> {
        let DVec3 { x, y, z } = doorway.centre;
        let line = window([DVec2::new(x, y); 2], [z - 1.5, z]);
        let holds = |room: &Thing<'_>| room.shadow(&line).is_ok_and(|it| it.contains(DVec2::new(x, y)));
        let rooms = self.near(&line, |role| role == Role::Room).into_iter().filter(|it| it.heights()[0] < z - 1.0);
        rooms.filter(holds).max_by(|a, b| a.heights()[0].total_cmp(&b.heights()[0])).map(|room| room.id)
    }

    /// Whether the room lies at a face of the door or the window.
    pub fn opens_to(&self, filler: ProductId, room: ProductId) -> Result<bool, Lack> {
        let has_role = |id, roles: &[Role]| self.product(id).is_some_and(|it| roles.contains(&it.role));
        if !has_role(room, &[Role::Room]) || !has_role(filler, &[Role::Door, Role::Window, Role::Opening, Role::Panel])
        {
            return Ok(false);
        }
        Ok(self.rooms_at(filler)?.contains(&Some(room)))
    }

    /// Whether one of its faces has no room, and open sky within a few metres.
    pub fn leads_outside(&self, filler: ProductId) -> Result<bool, Lack> {
        /// Far enough to pass eaves, a canopy or a balcony.
        const DEPTHS: [f64; 4] = [0.3, 1.2, 2.5, 4.5];
        let (doorway, rooms) = (self.doorway(filler)?, self.rooms_at(filler)?);
        let head = doorway.heights[1];
        let is_open =
            |point| self.top_at(point, [head, head + 1e3], |role| matches!(role, Role::Floor | Role::Roof)).is_none();
        if !doorway.is_upright() {
            return Ok(is_open(doorway.centre.truncate()));
        }
        let reaches_the_sky = |side: usize| {
            let (start, outward) =
                (doorway.before(side, 0.0).extend(doorway.centre.z), doorway.normal * [-1.0, 1.0][side]);
            let is_clear =
                |&depth: &f64| self.stretches(start, outward, [0.1, depth], |role| role == Role::Wall).is_empty();
            DEPTHS.into_iter().take_while(is_clear).any(|depth| is_open(doorway.before(side, depth)))
        };
        Ok((0..2).any(|side| rooms[side].is_none() && reaches_the_sky(side)))
    }

    /// That of its opening as it is seen from the front, or its own if it has none to itself.
    pub fn opening_area(&self, filler: ProductId) -> Measured {
        let (doorway, thing) = (self.doorway(filler)?, self.thing(filler)?);
        let opening = self.host_of(thing).filter(|opening| opening.product.parts.len() == 1);
        let shape = opening.unwrap_or(thing).shape;
        let outline = Body::new(shape, shape).silhouette(shape, doorway.normal).ok_or(Lack::TANGLED)?;
        Ok(Measurement::new(outline.filled_area(), Drawing::default()))
    }

    /// The doors that say that they are external and, of those that do not say, the ones that lead outside.
    pub fn exits(&self) -> Vec<ProductId> {
        let is_an_exit =
            |door: &Thing<'_>| door.product.is_external.unwrap_or_else(|| self.leads_outside(door.id) == Ok(true));
        self.all(|role| role == Role::Door).into_iter().filter(is_an_exit).map(|door| door.id).collect()
    }
}

/// Of the directions in which the opening's faces look, the one in which its host is open. If several are, as for a wide opening,
/// it is the one that most of the host around it faces.
fn way_through(opening: &Body<'_>, host: Thing<'_>) -> Option<DVec3> {
    const SIGHT: f64 = 1.5;
    let around = Vec::from_iter(host.faces_in(&opening.gross.bounds().grown(SIGHT)));
    let is_open =
        |&way: &DVec3| around.iter().filter_map(|it| it.crossing(opening.centre, way)).all(|far| far.abs() > SIGHT);
    let facing = |way: DVec3| around.iter().filter(|it| it.normal.dot(way).abs() > 0.9).map(Face::area).sum::<f64>();
    let ways = opening.normals().into_iter().take(4).filter(is_open).filter(|&way| facing(way) > 0.0);
    ways.max_by(|&a, &b| facing(a).total_cmp(&facing(b)))
}
