//! A room's floor, what is free of it, and the floor that rooms share or leave.

use super::circle::largest_circle;
use crate::building::{Building, ProductId, STEP, Thing, shadow_of};
use crate::face::{faces_of, plan_of, window};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};
use crate::memo::Memo;
use glam::DVec2;
use std::sync::Arc;

/// In metres. A narrower gap between slabs is a joint, and no hole.
const JOINT: f64 = 0.06;
/// Over the finished floor: where something is in the way of a wheelchair.
const IN_THE_WAY: [f64; 2] = [0.1, 2.0];
/// Over a storey's level: a parapet ends below this, and a wall goes on over its doors.
const ENCLOSING: [f64; 2] = [1.25, 2.4];

pub(super) struct Floor {
    pub(super) figure: Figure,
    /// Of its finish.
    pub(super) level: f64,
}

type Floors = Memo<ProductId, Result<Arc<Floor>, Lack>>;

impl Building {
    /// Of its lowest metre, so that what a tall room has over its neighbours is left out.
    pub(crate) fn outline(&self, room: Thing<'_>) -> Result<Figure, Lack> {
        let [bottom, _] = room.heights();
        let outline = room.shadow(&window(plan_of(room.shape.bounds()), [bottom - 1.0, bottom + 1.0]))?;
        if outline.is_empty() { Err(Lack("has no area")) } else { Ok(outline) }
    }

    pub fn floor_area(&self, room: ProductId) -> Measured {
        let room = self.thing(room)?;
        let outline = self.outline(room)?;
        Ok(Measurement::new(outline.area(), Drawing::area(outline, room.heights()[0])))
    }

    pub(super) fn floor_of(&self, room: ProductId) -> Result<Arc<Floor>, Lack> {
        self.kept::<Floors>().get(room, || self.find_floor(self.thing(room)?).map(Arc::new))
    }

    fn find_floor(&self, room: Thing<'_>) -> Result<Floor, Lack> {
        let (outline, [bottom, _]) = (self.outline(room)?, room.heights());
        let near_its_foot = window(outline.bounds(), [bottom - STEP, bottom + STEP]);
        let mut layers = Vec::new();
        for layer in self.near(&near_its_foot, |role| matches!(role, Role::Floor | Role::Ramp | Role::Roof)) {
            let tops = layer.faces_in(&near_its_foot).filter(|face| face.up() > 0.9).map(|face| face.heights()[0]);
            if let Some(top) = tops.reduce(f64::max) {
                layers.push((top, layer.shadow(&near_its_foot)?.within(&outline)));
            }
        }
        layers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let figure = Figure::union_of(layers.iter().map(|it| it.1.clone())).closed(JOINT).within(&outline);
        // A shower tray or a threshold is higher than the finish, and small.
        let mut covered = 0.0;
        let finish = layers.iter().find(|(_, layer)| {
            covered += layer.area();
            covered > 0.4 * figure.area()
        });
        match finish {
            Some(&(level, _)) if !figure.opened(0.1).is_empty() => Ok(Floor { figure, level }),
            _ => Err(Lack("has no floor under it in these models")),
        }
    }

    fn free_part_of(&self, floor: &Floor) -> Result<Figure, Lack> {
        let between = |heights: [f64; 2]| window(floor.figure.bounds(), heights.map(|it| floor.level + it));
        let in_the_way = self.shadow(&between(IN_THE_WAY), Role::is_matter)?;
        let lowest_steps = self.shadow(&between([0.01, IN_THE_WAY[0]]), |role| role == Role::Stair)?;
        Ok(floor.figure.less(&in_the_way).less(&lowest_steps))
    }

    /// The part of the room's floor over which nothing is in the way, and its area.
    pub fn free_floor(&self, room: ProductId) -> Measured {
        let floor = self.floor_of(room)?;
        let free = self.free_part_of(&floor)?.opened(0.002);
        Ok(Measurement::new(free.area(), Drawing::area(free, floor.level)))
    }

    /// The diameter of the largest circle on the free floor.
    pub fn turning_circle(&self, room: ProductId) -> Measured {
        let floor = self.floor_of(room)?;
        let free = self.free_part_of(&floor)?;
        if free.is_empty() {
            return Ok(Measurement::new(0.0, Drawing::area(floor.figure.clone(), floor.level)));
        }
        let (centre, radius) = largest_circle(&free).ok_or(Lack::TANGLED)?;
        let rim =
            (0..48).map(|step| (centre + DVec2::from_angle(f64::from(step) * 7.5_f64.to_radians()) * radius).into());
        let circle = Drawing::area(Figure::union([rim.collect()]), floor.level);
        Ok(Measurement::new((2.0 * radius * 1e3).round() / 1e3, circle))
    }

    /// The area in plan of what the other takes of the room. Less than 5 cm of its height does not count.
    pub fn shared_floor(&self, room: ProductId, other: ProductId) -> Measured {
        const LEAST_HEIGHT: f64 = 0.05;
        const MOST_LAYERS: usize = 12;
        let (room, other) = (self.thing(room)?, self.thing(other)?);
        let (low, high) = (room.heights()[0].max(other.heights()[0]), room.heights()[1].min(other.heights()[1]));
        let shared_between = |heights| {
            let band = window(plan_of(room.shape.bounds()), heights);
            Ok(room.shadow(&band)?.within(&other.shadow(&band)?))
        };
        if high - low < LEAST_HEIGHT || shared_between([low + 0.01, high - 0.01])?.area() < 1e-4 {
            return Ok(Measurement::new(0.0, Drawing::default()));
        }
        // One may overhang the other, so they are compared in a section between each two heights at which either changes.
        let corners = faces_of(room.shape).chain(faces_of(other.shape)).flat_map(|face| face.heights());
        let mut heights = Vec::from_iter(corners.map(|it| it.clamp(low, high)));
        heights.sort_by(f64::total_cmp);
        heights.dedup_by(|next, last| *next - *last < LEAST_HEIGHT);
        let middles = heights.windows(2).map(|it| it[0].midpoint(it[1])).step_by(heights.len() / MOST_LAYERS + 1);
        let sections = middles.map(|height| shared_between([height, height])).collect::<Result<Vec<_>, Lack>>()?;
        let shared = Figure::union_of(sections).opened(0.002);
        Ok(Measurement::new(shared.area(), Drawing { lines: Vec::new(), prisms: vec![(shared, [low, high])] }))
    }

    /// Each piece of the storey's floor that walls enclose and no room covers, with its area.
    pub fn empty_floors(&self, storey: ProductId) -> Result<Vec<Measurement>, Lack> {
        /// Rooms are often drawn to the plaster, which leaves a rim of this width or less.
        const RIM: f64 = 0.1;
        let storey = self.thing(storey)?;
        let level = storey.product.level.ok_or(Lack("has no level"))?;
        let between = |heights: [f64; 2]| window(plan_of(storey.shape.bounds()), heights.map(|it| level + it));
        // In an attic the roof stands for walls. The reveal of a tall window is a part of its wall.
        let walls =
            self.shadow(&between(ENCLOSING), |role| role.encloses() || matches!(role, Role::Roof | Role::Opening))?;
        let rooms = self.shadow(&between([STEP, ENCLOSING[0]]), |role| role == Role::Room)?;
        let uncovered = walls.closed(JOINT).holes().less(&rooms).opened(RIM);
        let mut patches = Vec::new();
        for piece in uncovered.pieces() {
            self.go_on()?;
            let around = |heights: [f64; 2]| window(piece.bounds(), heights.map(|it| level + it));
            let mut slabs = self.near(&around([-STEP, STEP]), |role| role == Role::Floor);
            slabs.retain(|it| it.product.class != "IfcFooting");
            let floor = shadow_of(slabs, &around([-STEP, STEP]))?.closed(JOINT);
            let low_walls = self.shadow(&around([STEP, ENCLOSING[0]]), |role| role == Role::Wall)?;
            for patch in piece.within(&floor).less(&low_walls).opened(RIM).pieces() {
                patches.push(Measurement::new(patch.area(), Drawing::area(patch, level)));
            }
        }
        Ok(patches)
    }

    /// The storeys that have a level.
    pub fn storeys(&self) -> Vec<ProductId> {
        self.all(|role| role == Role::Storey).iter().filter(|it| it.product.level.is_some()).map(|it| it.id).collect()
    }
}
