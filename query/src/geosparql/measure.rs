//! Lengths, areas and distances, in the unit that is asked for. Degrees are never taken for metres.

use super::error::NoValue;
use super::plan::Plan;
use super::relate::Relation;
use super::system::{Ground, System};
use super::units::Length;
use super::{Geometry, Outcome, globe};
use crate::Budget;
use crate::limits::budget::OrAbort;
use geo::{Area, Distance, Euclidean, Length as _, Line};
use rstar::RTree;
use rstar::primitives::Line as Edge;
use std::sync::Arc;

/// Where a measure is taken, and how many of the unit each step there is.
enum Scale {
    Flat(f64),
    /// Its steps are metres.
    Globe(f64),
}

fn scale(system: &System, unit: Length) -> Outcome<Scale> {
    match (system.ground, unit) {
        (Ground::Flat(metres), Length::Metres(wanted)) => Ok(Scale::Flat(metres / wanted)),
        (Ground::Globe | Ground::Stretched, Length::Metres(wanted)) => Ok(Scale::Globe(1.0 / wanted)),
        (Ground::Globe, Length::Degrees(wanted)) => Ok(Scale::Flat(1.0 / wanted)),
        (Ground::Unknown, _) => Err(NoValue::UnknownScale { system: system.iri.clone() }),
        (_, Length::Degrees(_)) => Err(NoValue::Argument { wanted: "a unit of length, as a map or a model needs" }),
    }
}

fn on_the_globe(geometry: &Geometry, budget: &Budget) -> Outcome<Plan> {
    let plan = match geometry.system.ground {
        Ground::Globe => geometry.plan(budget)?.clone(),
        _ => geometry.in_system(&System::crs84())?.plan(budget)?.clone(),
    };
    globe::check(&plan).map(|()| plan)
}

/// Of its lines and its outlines.
pub(super) fn length(geometry: &Geometry, unit: Length, budget: &Budget) -> Outcome<f64> {
    Ok(0.0
        + match scale(&geometry.system, unit)? {
            Scale::Flat(factor) => {
                geometry.plan(budget)?.segments().map(|it| Euclidean.length(&it)).sum::<f64>() * factor
            }
            Scale::Globe(factor) => globe::length(&on_the_globe(geometry, budget)?) * factor,
        })
}

/// In square metres.
pub(super) fn area(geometry: &Geometry, budget: &Budget) -> Outcome<f64> {
    Ok(0.0
        + match scale(&geometry.system, Length::Metres(1.0))? {
            Scale::Flat(factor) => geometry.plan(budget)?.areas.unsigned_area() * factor * factor,
            Scale::Globe(_) => globe::area(&on_the_globe(geometry, budget)?),
        })
}

pub(super) fn distance(both: &[Arc<Geometry>; 2], unit: Length, budget: &Budget) -> Outcome<f64> {
    let [a, b] = both;
    let scale = scale(&a.system, unit)?;
    if a.plan(budget)?.is_empty() || b.plan(budget)?.is_empty() {
        return Err(NoValue::Empty);
    }
    if Relation::INTERSECTS.holds(both, budget)? {
        return Ok(0.0);
    }
    Ok(match scale {
        Scale::Flat(factor) => {
            let (a, b) = (a.plan(budget)?, b.plan(budget)?);
            from_vertices(a, b, budget).min(from_vertices(b, a, budget)) * factor
        }
        Scale::Globe(factor) => globe::distance(&on_the_globe(a, budget)?, &on_the_globe(b, budget)?, budget) * factor,
    })
}

/// Plans that do not meet are nearest at a vertex of one.
fn from_vertices(from: &Plan, to: &Plan, budget: &Budget) -> f64 {
    let sides =
        RTree::<Edge<[f64; 2]>>::bulk_load(to.segments().map(|it| Edge::new(it.start.into(), it.end.into())).collect());
    let points = RTree::<[f64; 2]>::bulk_load(to.points.iter().map(|&point| point.into()).collect());
    let distances = from.vertices().flat_map(|vertex| {
        budget.check().or_abort();
        let side = sides.nearest_neighbor(vertex.into()).map(|side| Line::new(side.from, side.to));
        let point = points.nearest_neighbor(vertex.into()).map(|&point| Line::new(point, point));
        side.into_iter().chain(point).map(move |nearest| Euclidean.distance(vertex, &nearest))
    });
    distances.fold(f64::INFINITY, f64::min)
}

/// Does `work` on a plane, and tells it how many of the plane's steps the unit is.
pub(super) fn on_a_plane(
    geometry: &Geometry,
    unit: Length,
    budget: &Budget,
    work: impl FnOnce(&Plan, f64) -> Outcome<Plan>,
) -> Outcome<Geometry> {
    match scale(&geometry.system, unit)? {
        Scale::Flat(factor) => geometry.with_plan(&work(geometry.plan(budget)?, 1.0 / factor)?),
        Scale::Globe(factor) => {
            let result = globe::on_local_map(&on_the_globe(geometry, budget)?, budget, |it| work(it, 1.0 / factor))?;
            match geometry.system.ground {
                Ground::Globe => geometry.with_plan(&result),
                _ => geometry.like(result.to_written(), &System::crs84()).in_system(&geometry.system),
            }
        }
    }
}
