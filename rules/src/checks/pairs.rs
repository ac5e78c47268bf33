//! Compares neighbours on all cores, in two stages. The first finds the suspects: those that meet, or are too near. The
//! second measures them, which takes far longer, so a check's exceptions have their say in between.

use super::Measures;
use super::check::PairKind;
use super::neighbours::Neighbours;
use purlin_geometry::{Bounds, Overlap, Pair, Relation, Shape, Stop, TOLERANCE};
use purlin_query::{Budget, QueryError};
use rayon::prelude::*;
use std::sync::Arc;

/// A depth or a distance that is just the test's own passes, whatever the rounding.
const ROUNDING: f64 = TOLERANCE / 100.0;

/// What pierces, and must move by more than this share of its own thickness, passes right through: a thin pipe through
/// another does, and a hollow pipe that is a little too large for its hole does not.
const RIGHT_THROUGH: f64 = 0.6;

pub(super) struct Suspect<'a> {
    pub(super) neighbours: Neighbours<'a>,
    pub(super) relation: Relation,
}

/// A pair that its test faults.
pub(super) struct Faulted<'a> {
    pub(super) suspect: &'a Suspect<'a>,
    /// The intruder passes through the obstacle.
    pub(super) pierces: bool,
    pub(super) distance: f64,
    pub(super) measures: Measures,
}

pub(super) struct Judge<'b> {
    kind: PairKind,
    budget: &'b Budget,
    stop: Stop,
}

impl<'b> Judge<'b> {
    pub(super) fn new(kind: PairKind, budget: &'b Budget) -> Self {
        Self { kind, budget, stop: budget.stop() }
    }

    pub(super) fn suspects<'a>(&self, neighbours: Vec<Neighbours<'a>>) -> Result<Vec<Suspect<'a>>, QueryError> {
        self.each(neighbours, |neighbours| {
            if self.kind == PairKind::Clash && is_plainly_shallow(&neighbours) {
                return None;
            }
            let pair = self.pair(&neighbours);
            let relation = pair.relate(TOLERANCE);
            let is_suspect = match (self.kind, relation) {
                (PairKind::Clearance, _) => pair.closer_than(neighbours.test.metres - ROUNDING) || !pair.is_settled(),
                (PairKind::Clash, Relation::Disjoint) => false,
                // A surface has no interior, so it only touches what it runs through.
                (PairKind::Clash, Relation::Touches) => neighbours.shapes.iter().any(|shape| !shape.is_solid()),
                (PairKind::Clash, _) => true,
            };
            is_suspect.then_some(Suspect { neighbours, relation })
        })
    }

    pub(super) fn faulted<'a>(&self, suspects: &'a [Suspect<'a>]) -> Result<Vec<Faulted<'a>>, QueryError> {
        self.each(suspects.iter().collect(), |suspect| match self.kind {
            PairKind::Clash => self.clash(suspect),
            PairKind::Clearance => Some(self.clearance(suspect)),
        })
    }

    fn each<T: Send, U: Send>(
        &self,
        items: Vec<T>,
        work: impl Fn(T) -> Option<U> + Sync,
    ) -> Result<Vec<U>, QueryError> {
        let done = items.into_par_iter().with_max_len(2).filter(|_| !(self.stop)()).filter_map(&work).collect();
        // A stop must not pass for the end.
        self.budget.check().map(|()| done)
    }

    fn pair<'a>(&self, neighbours: &Neighbours<'a>) -> Pair<'a> {
        Pair::new(neighbours.shapes[0], neighbours.shapes[1]).until(Arc::clone(&self.stop))
    }

    fn clash<'a>(&self, suspect: &'a Suspect<'a>) -> Option<Faulted<'a>> {
        let test = suspect.neighbours.test;
        let pair = self.pair(&suspect.neighbours);
        let shared = pair.shared();
        let overlap = shared.overlap();
        let (depth, pierces) = overlap.map_or((0.0, [false; 2]), |overlap| (overlap.depth, overlap.pierces));
        let intruder = intruder(suspect, pierces);
        let is_right_through = test.forbids_piercing
            && pierces[intruder]
            && depth > RIGHT_THROUGH * thickness(suspect.neighbours.shapes[intruder]);
        let is_faulted = depth > test.metres.max(TOLERANCE) + ROUNDING || is_right_through;
        // A pair that could not be measured to the end is not passed.
        if !is_faulted && pair.is_settled() {
            return None;
        }
        let point = overlap.map_or_else(|| self.pair(&suspect.neighbours).contact_point(), |overlap| overlap.point);
        let is_approximate = !pair.is_settled();
        let measures = Measures {
            depth: Some(depth),
            volume: shared.volume().filter(|_| pair.is_settled()),
            point,
            bounds: overlap.map_or(Bounds { min: point, max: point }, |Overlap { bounds, .. }| bounds),
            is_other_intruding: intruder == 1,
            is_approximate,
        };
        Some(Faulted { suspect, pierces: pierces[intruder], distance: 0.0, measures })
    }

    fn clearance<'a>(&self, suspect: &'a Suspect<'a>) -> Faulted<'a> {
        let pair = self.pair(&suspect.neighbours);
        let (distance, point) = (pair.distance(), pair.contact_point());
        let measures = Measures {
            depth: None,
            volume: None,
            point,
            bounds: Bounds { min: point, max: point }.grown(distance / 2.0),
            is_other_intruding: intruder(suspect, [false; 2]) == 1,
            is_approximate: !pair.is_settled(),
        };
        Faulted { suspect, pierces: false, distance, measures }
    }
}

/// Whether a move along an axis that the test allows would part their boxes. Most junctions of a building are such.
fn is_plainly_shallow(Neighbours { shapes, test, .. }: &Neighbours<'_>) -> bool {
    let [a, b] = shapes.map(Shape::bounds);
    let moves = (0..3).flat_map(|axis| [a.max[axis] - b.min[axis], b.max[axis] - a.min[axis]]);
    let shortest = moves.fold(f64::INFINITY, f64::min);
    let is_too_short_to_pierce = || shapes.iter().all(|shape| shortest <= RIGHT_THROUGH * thickness(shape));
    shortest <= TOLERANCE || shortest <= test.metres && (!test.forbids_piercing || is_too_short_to_pierce())
}

fn thickness(shape: &Shape) -> f64 {
    shape.upright_size().into_iter().fold(f64::INFINITY, f64::min)
}

/// Which of the two runs into the other. A wall whose corner cuts a pipe pierces it, but nobody would say so.
fn intruder(suspect: &Suspect<'_>, pierces: [bool; 2]) -> usize {
    let Neighbours { shapes: [a, b], named_first, .. } = suspect.neighbours;
    let smaller = usize::from(b.rough_volume() < a.rough_volume());
    match suspect.relation {
        Relation::Inside | Relation::CoveredBy => 0,
        Relation::Contains | Relation::Covers => 1,
        _ if pierces[smaller] && !pierces[1 - smaller] => smaller,
        _ if named_first.is_none() && pierces[0] != pierces[1] && a.is_solid() && b.is_solid() => 1 - smaller,
        _ => named_first.unwrap_or(smaller),
    }
}
