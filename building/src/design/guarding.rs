//! The edges of a slab from which one can fall, and how high their barriers are.
//!
//! The rim of the slab's top is visited every 10 cm, wherever people can be. At each station a plumb line just outside finds the
//! next floor down. Where that is far, the faces within a narrow box across the edge tell how high a barrier reaches.

use super::tops::{Top, tops_of};
use crate::building::{Building, ProductId, STEP, Thing};
use crate::face::{clipped_in_plan, window};
use crate::figure::{Figure, bounds_of, stations};
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};
use glam::{DVec2, DVec3};

/// In metres.
const SPACING: f64 = 0.1;
/// Half the length of a station's box. So balusters with a child's gap between them are one barrier.
const ALONG: f64 = 0.06;
/// A barrier stands at most so far within the edge, or so far beyond it.
const SET_BACK: f64 = 0.5;
const OUTSIDE: f64 = 0.3;
/// Nobody falls through a narrower gap.
const JOINT: f64 = 0.15;
/// A barrier that reaches so high closes the edge.
const CLOSED: f64 = 2.2;
/// An edge with nothing under it in the models is only worth a doubt if its barrier is lower.
const USUAL_BARRIER: f64 = 1.0;

#[derive(Clone, Copy)]
struct Edge {
    at: DVec3,
    barrier: f64,
    /// Nothing lies under it, so it is not known how far one would fall.
    is_bottomless: bool,
}

impl Building {
    /// The lowest barrier at an edge from which one can fall more than `fall`. The drawing is where it is that low.
    pub fn lowest_barrier(&self, slab: ProductId, fall: f64) -> Measured {
        self.thing(slab)?;
        // Each is two neighbouring stations, since one alone may stand in a gap that nobody fits through.
        let mut stretches = Vec::new();
        for top in tops_of(&self.bodies(slab)) {
            let peopled = self.peopled(&top)?;
            for ring in top.figure.0.iter().flatten().filter(|_| !peopled.is_empty()) {
                let mut last = None;
                for (at, outward) in stations(ring, SPACING) {
                    self.go_on()?;
                    let edge = peopled.contains(at).then(|| self.edge_at(at, outward, top.height, fall)).flatten();
                    stretches.extend(last.zip(edge).map(<[Edge; 2]>::from));
                    last = edge;
                }
            }
        }
        let barrier = |[a, b]: &[Edge; 2]| a.barrier.max(b.barrier);
        let (doubtful, known): (Vec<_>, Vec<_>) =
            stretches.into_iter().partition(|[a, b]| a.is_bottomless || b.is_bottomless);
        let lowest = known.iter().map(barrier).fold(CLOSED, f64::min);
        if let Some([edge, _]) =
            doubtful.iter().find(|it| barrier(it) < USUAL_BARRIER).filter(|_| lowest >= USUAL_BARRIER)
            && self.all(|role| role == Role::Room).iter().any(|room| room.heights()[0] < edge.at.z - fall)
        {
            return Err(Lack("has an open edge with nothing under it in these models"));
        }
        if lowest == CLOSED {
            return Ok(Measurement::default());
        }
        let mut lines = Vec::<Vec<DVec3>>::new();
        for [from, to] in known.iter().filter(|it| barrier(it) < lowest + 0.05) {
            match lines.last_mut().filter(|line| line.last() == Some(&from.at)) {
                Some(line) => line.push(to.at),
                None => lines.push(vec![from.at, to.at]),
            }
        }
        Ok(Measurement::new(lowest, Drawing { lines, prisms: Vec::new() }))
    }

    /// The rooms on it, and what a door leads to outside them, as to a balcony.
    fn peopled(&self, top: &Top) -> Result<Figure, Lack> {
        let [low, high] = top.figure.bounds();
        let between = |heights: [f64; 2]| window([low - OUTSIDE, high + OUTSIDE], heights.map(|it| top.height + it));
        let rooms = self.shadow(&between([0.4, 0.6]), |role| role == Role::Room)?.grown(0.05);
        let mut doorsteps = Vec::new();
        for door in self.near(&between([0.4, 0.6]), |role| role == Role::Door) {
            if let Some(doorway) = self.doorway(door.id).ok().filter(|it| (it.heights[0] - top.height).abs() < STEP) {
                doorsteps
                    .extend([0, 1].map(|side| doorway.before(side, 0.3)).into_iter().filter(|&it| !rooms.contains(it)));
            }
        }
        doorsteps.retain(|&it| top.figure.contains(it));
        if doorsteps.is_empty() {
            return Ok(rooms);
        }
        let walls = self.shadow(&between([0.4, CLOSED]), Role::encloses)?;
        let outside = top.figure.less(&rooms).less(&walls).opened(0.3).pieces();
        let reached = outside.filter(|piece| doorsteps.iter().any(|&it| piece.contains(it)));
        Ok(Figure::union_of(reached.map(|piece| piece.grown(0.05)).chain([rooms])))
    }

    /// `None` if one cannot fall there.
    fn edge_at(&self, at: DVec2, outward: DVec2, top: f64, fall: f64) -> Option<Edge> {
        let finish =
            self.top_at(at - outward * 0.1, [top - 0.1, top + STEP], |role| role == Role::Floor).unwrap_or(top);
        let mut beyond = JOINT;
        // The top of a wall or a beam may lie between this slab and the next.
        let is_a_ledge =
            |point| self.top_at(point, [top - 0.1, finish + 0.1], |it| matches!(it, Role::Wall | Role::Beam));
        while beyond < 0.7 && is_a_ledge(at + outward * beyond).is_some() {
            beyond += JOINT;
        }
        let next = self.top_at(at + outward * beyond, [finish - 1e3, finish + STEP], Role::carries);
        if next.is_some_and(|next| finish - next <= fall + 1e-4) {
            return None;
        }
        let barrier = self.barrier_at(at.extend(finish), outward, beyond - JOINT + OUTSIDE);
        Some(Edge { at: at.extend(finish), barrier, is_bottomless: next.is_none() })
    }

    /// How high something reaches from the floor there, without a gap that one could fall through.
    fn barrier_at(&self, foot: DVec3, outward: DVec2, outside: f64) -> f64 {
        let corners = [(-SET_BACK, -ALONG), (outside, -ALONG), (outside, ALONG), (-SET_BACK, ALONG)];
        let plan = corners.map(|(out, along)| (foot.truncate() + outward * out + outward.perp() * along).to_array());
        let across = window(bounds_of(&plan), [foot.z + 0.02, foot.z + CLOSED]);
        // The lowest and the highest point of each face in the box, over the floor.
        let mut spans = Vec::new();
        let bars = |thing: &Thing<'_>| match thing.role() {
            Role::Furniture | Role::Service => false,
            // It stands for a door that has no shape, as a lift's often has none.
            Role::Opening => thing.product.parts.iter().any(|&door| self.thing((thing.id.0, door)).is_err()),
            role => role.is_matter(),
        };
        for thing in self.near(&across, |_| true).into_iter().filter(bars) {
            for face in thing.faces_in(&across) {
                let inside = clipped_in_plan(&face.corners, &plan, 0.0);
                let heights = || inside.iter().map(|corner| corner.z - foot.z);
                if let Some((low, high)) = heights().reduce(f64::min).zip(heights().reduce(f64::max)) {
                    spans.push((low, high, thing.role()));
                }
            }
        }
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut reach = 0.0_f64;
        for (low, high, role) in spans {
            // Many railings are drawn as a handrail on posts.
            let widest_gap = if role == Role::Railing { 1.3 } else { 0.3 };
            if low <= reach + widest_gap {
                let closes_it = role == Role::Roof && high > 0.1;
                reach = if closes_it { CLOSED } else { reach.max(high) };
            }
        }
        reach.min(CLOSED)
    }
}
