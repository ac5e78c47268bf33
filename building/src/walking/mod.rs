//! Shortest walks: on floors, stairs and ramps, through doors and openings, and around walls, columns and railings.
//!
//! `sheets` finds the floor, `sight` what is in view on it, `walkways` where a walk can turn, and `field` the walks.

mod field;
mod sheets;
mod sight;
mod walkways;

use self::field::{Field, Way};
use self::walkways::{Spot, Walkways, rim, thinned};
use crate::building::{Building, ProductId, STEP};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};
use crate::memo::lock;
use glam::{DVec2, DVec3};
use purlin_geometry::Shape;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::thread;

const MOST_FIELDS: usize = 64;
/// In square metres. A smaller part of a room from which there is no way is a nook that nobody gets into.
const NOOK: f64 = 1.0;
const NO_FLOOR: Lack = Lack("has no floor under it in these models");

#[derive(PartialEq)]
enum Goal {
    Shape(u64),
    Exits(Vec<ProductId>),
}

/// It keeps the latest searches, so use one for all the walks of a request.
pub struct Walker {
    building: Building,
    fields: Mutex<VecDeque<(Goal, Arc<Field>)>>,
    last_start: Mutex<Option<u64>>,
}

/// A part of a sheet.
struct Ground {
    sheet: usize,
    figure: Figure,
}

impl Walker {
    pub fn new(building: Building) -> Self {
        Self { building, fields: Mutex::default(), last_start: Mutex::default() }
    }

    fn walkways(&self) -> Result<Arc<Walkways>, Lack> {
        let kept = self.building.kept::<Mutex<Option<Arc<Walkways>>>>();
        let mut kept = lock(&kept);
        if let Some(walkways) = &*kept {
            return Ok(Arc::clone(walkways));
        }
        // The shared pool's threads may all be waiting for this lock, so the work has threads of its own.
        let pool = rayon::ThreadPoolBuilder::new().build().map_err(|_| Lack::STOPPED)?;
        let made = thread::scope(|scope| scope.spawn(|| pool.install(|| Walkways::of(&self.building))).join());
        Ok(Arc::clone(kept.insert(Arc::new(made.map_err(|_| Lack::TANGLED)??))))
    }

    fn field(
        &self,
        goal: Goal,
        walkways: &Walkways,
        spots: impl FnOnce() -> Result<Vec<Spot>, Lack>,
    ) -> Result<Arc<Field>, Lack> {
        let mut fields = lock(&self.fields);
        if let Some((_, field)) = fields.iter().find(|(known, _)| *known == goal) {
            return Ok(Arc::clone(field));
        }
        let field = Arc::new(Field::toward(&spots()?, walkways, &self.building)?);
        fields.truncate(MOST_FIELDS);
        fields.push_front((goal, Arc::clone(&field)));
        Ok(field)
    }

    /// From the floor under the one shape to that under the other. It has no value if there is no way.
    pub fn walk(&self, from: &Shape, to: &Shape) -> Measured {
        let walkways = self.walkways()?;
        let [(here, starts), (there, goals)] = [floor_under(from, &walkways)?, floor_under(to, &walkways)?];
        let lies_in = |spot: &&Spot, grounds: &[Ground]| {
            grounds.iter().any(|it| it.sheet == spot.sheet && it.figure.contains(spot.at.truncate()))
        };
        if let Some(spot) = starts.iter().find(|it| lies_in(it, &there)).or(goals.iter().find(|it| lies_in(it, &here)))
        {
            return Ok(Measurement::between(spot.at, spot.at));
        }
        // A query often has one goal for many starts, or one start for many goals.
        let is_known = |shape: &Shape| lock(&self.fields).iter().any(|(goal, _)| *goal == Goal::Shape(shape.id()));
        let has_started_here = lock(&self.last_start).replace(from.id()) == Some(from.id());
        let is_reversed = !is_known(to) && (has_started_here || is_known(from));
        let (goal, goals, starts) = if is_reversed { (from, starts, goals) } else { (to, goals, starts) };
        let field = self.field(Goal::Shape(goal.id()), &walkways, || Ok(goals))?;
        let ways = starts.iter().filter_map(|start| Some((start, field.way_from(start, &walkways)?)));
        let Some((start, way)) = ways.min_by(|a, b| a.1.length.total_cmp(&b.1.length)) else {
            return Ok(Measurement::default());
        };
        let mut route = field.route(start, way, &walkways);
        if is_reversed {
            route.reverse();
        }
        Ok(Measurement::new(way.length, Drawing::line(route)))
    }

    /// The longest walk from any point of the room to the nearest exit. If there is no way it has no value, and the drawing is the
    /// floor that has none.
    pub fn escape(&self, room: ProductId, exits: &[ProductId]) -> Measured {
        let room = self.building.thing(room)?;
        if exits.is_empty() {
            return Err(Lack("cannot be left, since the models have no external door"));
        }
        let walkways = self.walkways()?;
        let field = self.field(Goal::Exits(exits.to_vec()), &walkways, || self.thresholds(exits, &walkways))?;
        let [foot, _] = room.heights();
        let mut farthest = None::<(Spot, Way)>;
        let mut nooks = Vec::new();
        for ground in grounds(&self.building.outline(room)?, [foot - STEP, foot + STEP], &walkways) {
            self.building.go_on()?;
            match farthest_in(&ground, &field, &walkways) {
                Some(found) if farthest.is_none_or(|(_, known)| found.1.length > known.length) => {
                    farthest = Some(found)
                }
                Some(_) => {}
                None => nooks.push(ground.figure),
            }
        }
        if farthest.is_some() {
            nooks.retain(|it| it.opened(0.5).area() >= NOOK);
        }
        match farthest {
            _ if !nooks.is_empty() => {
                Ok(Measurement { value: None, drawing: Drawing::area(Figure::union_of(nooks), foot) })
            }
            Some((start, way)) => Ok(Measurement::new(way.length, Drawing::line(field.route(&start, way, &walkways)))),
            None => Err(NO_FLOOR),
        }
    }

    /// Points along the middle of each door's threshold, or around what is no door.
    fn thresholds(&self, exits: &[ProductId], walkways: &Walkways) -> Result<Vec<Spot>, Lack> {
        let mut spots = Vec::new();
        for exit in exits.iter().filter_map(|&it| self.building.thing(it).ok()) {
            match self.building.doorway(exit.id) {
                Ok(doorway) if exit.role() == Role::Door => {
                    let (sill, half) = (doorway.heights[0], (doorway.faces[1] - doorway.faces[0]) / 2.0);
                    let line = doorway.strip(1, [-half - 0.01, 0.01 - half], 0.0);
                    spots.extend(spots_around(&grounds(&line, [sill - STEP, sill + STEP], walkways), walkways));
                }
                _ => spots.extend(floor_under(exit.shape, walkways).map(|(_, spots)| spots).unwrap_or_default()),
            }
        }
        if spots.is_empty() { Err(Lack("cannot be left, since no exit stands on a floor")) } else { Ok(spots) }
    }
}

fn grounds(figure: &Figure, heights: [f64; 2], walkways: &Walkways) -> Vec<Ground> {
    let parts = |sheet: usize| {
        figure.within(&walkways.sheets[sheet].figure).pieces().map(move |figure| Ground { sheet, figure })
    };
    walkways.sheets_in(figure, heights).into_iter().flat_map(parts).collect()
}

fn spots_around(grounds: &[Ground], walkways: &Walkways) -> Vec<Spot> {
    let mut spots = Vec::new();
    for Ground { sheet, figure } in grounds {
        let spacing = (figure.perimeter() / 400.0).max(0.1);
        spots.extend(
            thinned(rim(figure, spacing), spacing / 2.0).into_iter().filter_map(|it| walkways.spot(*sheet, it)),
        );
    }
    spots
}

/// The floor on which a shape stands or over which it hangs, and the points at which a walk to it may end. What stands in a wall
/// has the floor beside it.
fn floor_under(shape: &Shape, walkways: &Walkways) -> Result<(Vec<Ground>, Vec<Spot>), Lack> {
    let bounds = shape.bounds();
    let point = (bounds.min == bounds.max).then_some(DVec3::from(bounds.min).truncate());
    let footprint = Figure(shape.shadow_in(&bounds.grown(1.0)).ok_or(Lack::TANGLED)?);
    let beside = footprint.grown(if point.is_some() { 0.04 } else { 0.3 });
    let (foot, top) = (bounds.min[2], (bounds.max[2] + 0.1).min(bounds.min[2] + 0.6));
    for depth in [STEP, 1.5, if point.is_some() { 2.5 } else { 4.0 }] {
        for figure in [&footprint, &beside] {
            let mut found = grounds(figure, [foot - depth, top], walkways);
            let level = |ground: &Ground| walkways.sheets[ground.sheet].level;
            let highest = found.iter().map(level).fold(f64::MIN, f64::max);
            found.retain(|ground| level(ground) >= highest - if point.is_some() { 0.0 } else { STEP });
            let exact = found.iter().find_map(|ground| walkways.spot(ground.sheet, point?));
            let spots = exact.map_or_else(|| spots_around(&found, walkways), |spot| vec![spot]);
            if !spots.is_empty() {
                return Ok((found, spots));
            }
        }
    }
    Err(NO_FLOOR)
}

/// The farthest point is mostly a corner. Between two ways out it is where they are equally long, so the best of a grid of points is
/// then moved by ever smaller steps.
fn farthest_in(ground: &Ground, field: &Field, walkways: &Walkways) -> Option<(Spot, Way)> {
    let figure = &ground.figure;
    let from = |point: DVec2| {
        let spot = walkways.spot(ground.sheet, point)?;
        Some((spot, field.way_from(&spot, walkways)?))
    };
    let farther = |a: &(Spot, Way), b: &(Spot, Way)| a.1.length.total_cmp(&b.1.length);
    let ([low, high], spacing) = (figure.bounds(), (figure.perimeter() / 200.0).max(0.8));
    let grid =
        (0..36).map(|cell| low + (high - low) * (DVec2::new(f64::from(cell % 6), f64::from(cell / 6)) + 0.5) / 6.0);
    let points = rim(figure, spacing).chain(grid.filter(|&point| figure.contains(point)));
    let mut best = points.filter_map(from).max_by(farther)?;
    let mut step = spacing.max((high - low).max_element() / 12.0);
    // Steps go along the longest side, and square to it, so that they can follow a wall.
    let [start, end] = figure.sides().max_by(|[a, b], [c, d]| a.distance(*b).total_cmp(&c.distance(*d)))?;
    let along = (end - start).normalize_or_zero();
    while step > 0.02 {
        let around = [along, along.perp(), -along, -along.perp()].map(|way| best.0.at.truncate() + way * step);
        match around.into_iter().filter(|&point| figure.contains(point)).filter_map(from).max_by(farther) {
            Some(found) if found.1.length > best.1.length + 0.25 * step => best = found,
            _ => step /= 2.0,
        }
    }
    Some(best)
}
