//! Compares neighbours on all cores, in two stages. The first finds the suspects: those that meet, or are too near. The
//! second measures them, which takes far longer, so a check's exceptions have their say in between.
//!
//! What is found of a pair is remembered under its shapes' ids, so the next report redoes only the pairs of a new model.

use super::Measures;
use super::check::PairKind;
use super::neighbours::Neighbours;
use purlin_geometry::{Bounds, Overlap, Pair, Relation, Shape, Stop, TOLERANCE};
use purlin_query::{Budget, PairMemory, QueryError};
use rayon::prelude::*;
use std::cell::LazyCell;
use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// A depth or a distance that is just the test's own passes, whatever the rounding.
const ROUNDING: f64 = TOLERANCE / 100.0;

/// What pierces, and must move by more than this share of its own thickness, passes right through: a thin pipe through
/// another does, and a hollow pipe that is a little too large for its hole does not.
const RIGHT_THROUGH: f64 = 0.6;

const PAIRS_PER_NOTICE: usize = 32;

/// The ids of the two shapes.
type Key = [u64; 2];

static RELATIONS: LazyLock<PairMemory<Key, Relation>> = LazyLock::new(PairMemory::default);
static COMMON_PARTS: LazyLock<PairMemory<Key, Common>> = LazyLock::new(PairMemory::default);

/// What two shapes share, whichever test asks.
#[derive(Clone, Copy)]
struct Common {
    overlap: Option<Overlap>,
    is_settled: bool,
    /// `None` until a test has faulted the pair.
    volume: Option<Option<f64>>,
}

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
        self.each("relating", neighbours, facets_of, |neighbours| {
            if self.kind == PairKind::Clash && is_plainly_shallow(&neighbours) {
                return None;
            }
            let pair = self.pair(&neighbours);
            let key = neighbours.shapes.map(Shape::id);
            let relation = self.budget.hand_over(|| RELATIONS.get(&key)).unwrap_or_else(|| {
                let relation = pair.relate(TOLERANCE);
                if pair.is_settled() {
                    self.budget.hand_over(|| RELATIONS.insert(key, relation));
                }
                relation
            });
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
        let facets = |suspect: &&Suspect<'a>| facets_of(&suspect.neighbours);
        self.each("measuring", suspects.iter().collect(), facets, |suspect| match self.kind {
            PairKind::Clash => self.clash(suspect),
            PairKind::Clearance => Some(self.clearance(suspect)),
        })
    }

    /// The pairs with the most facets are begun first, so that no core ends long after the others. The results are in the
    /// order of the items.
    fn each<T: Send, U: Send>(
        &self,
        verb: &str,
        items: Vec<T>,
        facets: impl Fn(&T) -> usize,
        work: impl Fn(T) -> Option<U> + Sync,
    ) -> Result<Vec<U>, QueryError> {
        let (stage, total, begun) = (self.budget.stage(), items.len(), AtomicUsize::new(0));
        let begin = |_: &(usize, T)| {
            let count = begun.fetch_add(1, Relaxed);
            if count.is_multiple_of(PAIRS_PER_NOTICE) {
                self.budget.set_stage(format!("{stage}: {verb} pair {} of {total}", count + 1));
            }
            !(self.stop)()
        };
        let mut items: Vec<_> = items.into_iter().enumerate().collect();
        items.sort_by_cached_key(|(_, item)| Reverse(facets(item)));
        let in_time = items.into_iter().par_bridge().filter(begin);
        let mut done: Vec<_> = in_time.filter_map(|(index, item)| Some((index, work(item)?))).collect();
        done.sort_unstable_by_key(|(index, _)| *index);
        self.budget.set_stage(stage);
        // A stop must not pass for the end.
        self.budget.check().map(|()| done.into_iter().map(|(_, result)| result).collect())
    }

    fn pair<'a>(&self, neighbours: &Neighbours<'a>) -> Pair<'a> {
        Pair::new(neighbours.shapes[0], neighbours.shapes[1]).until(Arc::clone(&self.stop))
    }

    fn clash<'a>(&self, suspect: &'a Suspect<'a>) -> Option<Faulted<'a>> {
        let test = suspect.neighbours.test;
        let pair = self.pair(&suspect.neighbours);
        let shared = LazyCell::new(|| pair.shared());
        let key = suspect.neighbours.shapes.map(Shape::id);
        // A stop must not be remembered as the pair's own limit.
        let remember = |common: Common| {
            if !(self.stop)() {
                self.budget.hand_over(|| COMMON_PARTS.insert(key, common));
            }
            common
        };
        let common = self.budget.hand_over(|| COMMON_PARTS.get(&key)).unwrap_or_else(|| {
            remember(Common { overlap: shared.overlap(), is_settled: pair.is_settled(), volume: None })
        });
        let Common { overlap, is_settled, .. } = common;
        let (depth, pierces) = overlap.map_or((0.0, [false; 2]), |overlap| (overlap.depth, overlap.pierces));
        let intruder = intruder(suspect, pierces);
        let is_right_through = test.forbids_piercing
            && pierces[intruder]
            && depth > RIGHT_THROUGH * thickness(suspect.neighbours.shapes[intruder]);
        let is_faulted = depth > test.metres.max(TOLERANCE) + ROUNDING || is_right_through;
        // A pair that could not be measured to the end is not passed.
        if !is_faulted && is_settled {
            return None;
        }
        let point = overlap.map_or_else(|| self.pair(&suspect.neighbours).contact_point(), |overlap| overlap.point);
        let volume = common.volume.unwrap_or_else(|| {
            let volume = is_settled.then(|| shared.volume()).flatten().filter(|_| pair.is_settled());
            remember(Common { volume: Some(volume), ..common });
            volume
        });
        let measures = Measures {
            depth: Some(depth),
            volume,
            point,
            bounds: overlap.map_or(Bounds { min: point, max: point }, |Overlap { bounds, .. }| bounds),
            is_other_intruding: intruder == 1,
            is_approximate: !is_settled,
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

fn facets_of(neighbours: &Neighbours<'_>) -> usize {
    neighbours.shapes.iter().map(|shape| shape.facet_count()).sum()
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
