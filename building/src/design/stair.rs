//! A stair's steps, from its faces alone.
//!
//! A tread is a level face that is large enough for a foot. The tread before it is the highest lower one that lies just outside
//! a stretch of its rim, and that stretch is its nosing. So flights, landings and winders are all found in one way.

use super::tops::{Top, tops_of};
use crate::building::{Building, ProductId};
use crate::figure::{Figure, stations};
use crate::inventory::Role;
use crate::measurement::{Lack, Measured, Measurement};
use crate::memo::Memo;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// In metres. A face that is less far over another is its finish.
const FINISH: f64 = 0.09;
const HIGHEST_RISER: f64 = 0.8;
/// The widest gap in plan between two treads.
const GAP: f64 = 0.06;
const SHORTEST_NOSING: f64 = 0.3;
const MOST_LEVELS: usize = 2000;
const NO_STEPS: Lack = Lack("has no steps that can be told from its shape");

struct Nosing {
    /// The index of the tread before it.
    before: usize,
    middle: DVec2,
    /// Down the stair.
    outward: DVec2,
}

/// Each riser and going is a line that is as long as it.
#[derive(Default)]
pub(super) struct Steps {
    pub(super) treads: Vec<Top>,
    risers: Vec<[DVec3; 2]>,
    goings: Vec<[DVec3; 2]>,
}

impl Building {
    pub fn highest_riser(&self, stair: ProductId) -> Measured {
        let steps = self.steps(stair)?;
        let &[from, to] = steps.risers.iter().max_by(|a, b| length(a).total_cmp(&length(b))).ok_or(NO_STEPS)?;
        Ok(Measurement::between(from, to))
    }

    pub fn shortest_going(&self, stair: ProductId) -> Measured {
        let steps = self.steps(stair)?;
        let &[from, to] = steps.goings.iter().min_by(|a, b| length(a).total_cmp(&length(b))).ok_or(NO_STEPS)?;
        Ok(Measurement::between(from, to))
    }

    pub(super) fn steps(&self, stair: ProductId) -> Result<Arc<Steps>, Lack> {
        self.kept::<Memo<ProductId, Result<Arc<Steps>, Lack>>>().get(stair, || self.find_steps(stair).map(Arc::new))
    }

    fn find_steps(&self, stair: ProductId) -> Result<Steps, Lack> {
        let [foot, _] = self.thing(stair)?.heights();
        let mut bodies = self.bodies(stair);
        bodies.retain(|it| it.role() != Role::Railing);
        let tops = tops_of(&bodies);
        if tops.len() > MOST_LEVELS {
            return Err(Lack::TANGLED);
        }
        let treads = treads_among(&tops);
        let nosings = Vec::from_iter((0..treads.len()).map(|index| nosing_of(&treads, index)));
        let floor_at = |point, heights| self.top_at(point, heights, Role::carries);
        let mut steps = Steps::default();
        let mut add_riser = |at: DVec2, low: f64, high: f64| steps.risers.push([at.extend(low), at.extend(high)]);
        for (index, nosing) in nosings.iter().enumerate() {
            let &Some(Nosing { before, middle, outward }) = nosing else { continue };
            let (tread, lower) = (&treads[index], &treads[before]);
            add_riser(middle, lower.height, tread.height);
            let front = match &nosings[before] {
                Some(earlier) => in_line(earlier, middle, outward),
                None => {
                    // The first tread has no tread before it to show its nosing, so that is where it ends.
                    let front = far_edge(&lower.figure, middle, outward);
                    let floor = floor_at(front + outward * 0.1, [lower.height - HIGHEST_RISER, lower.height + 0.02]);
                    let floor = floor.or((lower.height - foot < HIGHEST_RISER).then_some(foot));
                    add_riser(front, floor.unwrap_or(lower.height), lower.height);
                    front
                }
            };
            steps.goings.push([front, middle].map(|it| it.extend(lower.height)));
            if nosings.iter().flatten().all(|next| next.before != index) {
                // The floor that it leads to may be one more riser up.
                let back = far_edge(&tread.figure, middle, -outward);
                if let Some(floor) = floor_at(back - outward * 0.1, [tread.height + FINISH, tread.height + 0.45]) {
                    add_riser(back, tread.height, floor);
                    steps.goings.push([middle, back].map(|it| it.extend(tread.height)));
                }
            }
        }
        let is_linked =
            |index: usize| nosings[index].is_some() || nosings.iter().flatten().any(|it| it.before == index);
        steps.treads =
            treads.iter().enumerate().filter(|(index, _)| is_linked(*index)).map(|it| it.1.clone()).collect();
        // A stair that is drawn as a slope may still have a landing or two.
        let climbed: f64 = steps.risers.iter().map(length).sum();
        let whole = treads.first().zip(treads.last()).map_or(0.0, |(first, last)| last.height - first.height);
        if steps.risers.is_empty() || climbed < 0.5 * whole { Err(NO_STEPS) } else { Ok(steps) }
    }
}

fn length([from, to]: &[DVec3; 2]) -> f64 {
    from.distance(*to)
}

/// The lowest first.
fn treads_among(tops: &[Top]) -> Vec<Top> {
    let mut treads = Vec::new();
    for (index, &Top { height, ref figure }) in tops.iter().enumerate() {
        let above = |by: f64| {
            tops[index + 1..].iter().take_while(move |it| it.height < height + by).map(|it| it.figure.clone())
        };
        let covers = Figure::union_of(above(0.45));
        for figure in figure.less(&Figure::union_of(above(FINISH))).opened(0.05).pieces() {
            if !figure.less(&covers).grown(-0.04).is_empty() {
                treads.push(Top { height, figure });
            }
        }
    }
    treads
}

fn nosing_of(treads: &[Top], index: usize) -> Option<Nosing> {
    let tread = &treads[index];
    let spacing = (tread.figure.perimeter() / 5000.0).max(0.01);
    let rim = Vec::from_iter(tread.figure.0.iter().flatten().flat_map(|ring| stations(ring, spacing)));
    let lower = treads[..index].iter().enumerate().rev().filter(|(_, it)| it.height < tread.height);
    for (before, lower) in lower.take_while(|(_, it)| tread.height - it.height < HIGHEST_RISER) {
        let mut edge = Vec::from_iter(rim.iter().filter(|(at, outward)| lower.figure.contains(*at + *outward * GAP)));
        // The ends of a nosing that overhangs a wider tread look sideways.
        let chief = edge.iter().map(|it| it.1).sum::<DVec2>().normalize_or_zero();
        edge.retain(|(_, outward)| outward.dot(chief) > 0.6);
        if edge.len() as f64 * spacing >= SHORTEST_NOSING {
            let offsets = edge.iter().map(|(at, _)| *at - edge[0].0).sum::<DVec2>();
            let outward = edge.iter().map(|it| it.1).sum::<DVec2>().normalize();
            return Some(Nosing { before, middle: edge[0].0 + offsets / edge.len() as f64, outward });
        }
    }
    None
}

/// Where the going that ends at `middle` begins. Treads of different widths need not have their middles in line.
fn in_line(earlier: &Nosing, middle: DVec2, outward: DVec2) -> DVec2 {
    let is_straight = earlier.outward.dot(outward) > 0.999;
    let ahead = (earlier.middle - middle).dot(outward);
    if is_straight && ahead > 0.0 { middle + outward * ahead } else { earlier.middle }
}

/// Where the line from a nosing leaves the tread that lies that way.
fn far_edge(tread: &Figure, nosing: DVec2, direction: DVec2) -> DVec2 {
    let start = nosing + direction * GAP;
    start + direction * tread.reach(start, direction).unwrap_or(0.0)
}
