//! All that is within a distance of a plan.
//!
//! The library cannot be stopped, and takes time and memory with the square of the sides that lie within the radius of
//! each other. So it is given a few sides at a time, and their buffers are united two by two.

use super::Outcome;
use super::construct::SIDES;
use super::overlay::overlay;
use super::plan::Plan;
use crate::Budget;
use geo::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{Buffer, Coord, LineString, OpType, Point, Vector2DOps};
use std::f64::consts::TAU;

const MOST_SIDES_AT_ONCE: usize = 16;

/// A negative radius shrinks its areas.
pub(super) fn around(plan: &Plan, radius: f64, budget: &Budget) -> Outcome<Plan> {
    let mut stretches: Vec<_> = plan.rings().flat_map(stretches_of).collect();
    if radius > 0.0 {
        stretches.extend(plan.lines.iter().flat_map(stretches_of).chain(plan.points.chunks(1)));
    }
    let band = if radius == 0.0 { Plan::default() } else { near(&stretches, radius.abs(), budget)? };
    overlay(&plan.areas.clone().into(), &band, if radius > 0.0 { OpType::Union } else { OpType::Difference }, budget)
}

/// A stretch also ends at each sharp turn, since the library gives no round end where a line turns straight back.
fn stretches_of(line: &LineString) -> Vec<&[Coord]> {
    let points = &line.0;
    let is_sharp = |at: usize| (points[at - 1] - points[at]).dot_product(points[at + 1] - points[at]) > 0.0;
    let mut stretches = Vec::new();
    let mut start = 0;
    for end in 1..points.len() {
        if end + 1 == points.len() || end - start == MOST_SIDES_AT_ONCE || is_sharp(end) {
            stretches.push(&points[start..=end]);
            start = end;
        }
    }
    stretches
}

fn near(stretches: &[&[Coord]], radius: f64, budget: &Budget) -> Outcome<Plan> {
    let step = TAU / f64::from(SIDES);
    let style = BufferStyle::new(radius).line_cap(LineCap::Round(step)).line_join(LineJoin::Round(step));
    Ok(match stretches {
        [] => Plan::default(),
        [[point]] => Point(*point).buffer_with_style(style).into(),
        [points] => LineString(points.to_vec()).buffer_with_style(style).into(),
        _ => {
            let (first, second) = stretches.split_at(stretches.len() / 2);
            overlay(&near(first, radius, budget)?, &near(second, radius, budget)?, OpType::Union, budget)?
        }
    })
}
