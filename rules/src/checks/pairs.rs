//! Compares neighbours on all cores, in two stages. The first finds the suspects: those that meet, or are too near. The
//! second judges them by their tests, and measures the ones that are faulted and not exempted, which takes far longer.

use super::Measures;
use super::check::PairKind;
use super::neighbours::Neighbours;
use super::workers::Workers;
use purlin_geometry::{Bounds, Overlap, Pair, Relation, Shape, Shared, TOLERANCE, may_be_within};
use purlin_query::{PairMemory, QueryError};
use std::cell::OnceCell;
use std::sync::LazyLock;

/// A depth or a distance that is just the test's own passes, whatever the rounding.
const ROUNDING: f64 = TOLERANCE / 100.0;
/// The same for a volume, as a share of it.
const VOLUME_ROUNDING: f64 = 1e-6;

/// What pierces, and must move by more than this share of its own thickness, passes right through: a thin pipe through
/// another does, and a hollow pipe that is a little too large for its hole does not.
const RIGHT_THROUGH: f64 = 0.6;

/// By the fingerprints of the two shapes.
static RELATIONS: LazyLock<PairMemory<[u64; 2], Settled<Relation>>> = LazyLock::new(PairMemory::default);
static VOLUMES: LazyLock<PairMemory<[u64; 2], Option<f64>>> = LazyLock::new(PairMemory::default);
/// By those, and the bits of the depth up to which it was measured.
static OVERLAPS: LazyLock<PairMemory<[u64; 3], Settled<Option<Overlap>>>> = LazyLock::new(PairMemory::default);
/// By the fingerprints of the intruder and the obstacle.
static CROSSINGS: LazyLock<PairMemory<[u64; 2], Option<[f64; 2]>>> = LazyLock::new(PairMemory::default);

#[derive(Clone, Copy)]
struct Settled<T> {
    value: T,
    /// False if the work reached its bound, so that the value is a guess.
    is_settled: bool,
}

pub(super) struct Suspect<'a> {
    pub(super) neighbours: Neighbours<'a>,
    pub(super) relation: Relation,
    pub(super) run: Option<InRun>,
    /// False if the two were too intricate to relate. Measuring them would take as long again, and fail too.
    is_settled: bool,
}

/// How a piece of a run of pipes, ducts or cables lies in the other element of its pair, the host.
#[derive(Clone, Copy)]
pub(super) struct InRun {
    /// Which of the two is the piece.
    pub(super) piece: usize,
    pub(super) course: Course,
    /// How far its run goes on, hidden in layers, without passing through one.
    pub(super) laid_length: f64,
}

/// The first of these that fits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Course {
    /// It goes from one face of the host to the opposite one, alone or with the pieces that it is joined to.
    Through,
    Within,
    /// It is within the host and other layers together.
    Hidden,
    /// The host is all around it as far as it goes in.
    Enclosed,
    /// It lies along the host's face, and stands out of it.
    Exposed,
}

impl Course {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Through => "through",
            Self::Within => "within",
            Self::Hidden => "hidden",
            Self::Enclosed => "enclosed",
            Self::Exposed => "exposed",
        }
    }
}

impl Suspect<'_> {
    /// Which of the two lies within the other, if just one does.
    pub(super) fn inner(&self) -> Option<usize> {
        match self.relation {
            Relation::Inside | Relation::CoveredBy => Some(0),
            Relation::Contains | Relation::Covers => Some(1),
            _ => None,
        }
    }

    /// Which of the two is a piece of a run that passes through the other.
    fn passing_piece(&self) -> Option<usize> {
        self.run.filter(|run| run.course == Course::Through).map(|run| run.piece)
    }
}

/// A pair that its test faults.
pub(super) struct Faulted<'a> {
    pub(super) suspect: &'a Suspect<'a>,
    /// The intruder passes through the obstacle.
    pub(super) pierces: bool,
    pub(super) distance: f64,
    pub(super) measures: Measures,
}

pub(super) fn relation(shapes: [&Shape; 2], workers: &Workers<'_>) -> Relation {
    settled_relation(shapes, workers).value
}

fn settled_relation(shapes: [&Shape; 2], workers: &Workers<'_>) -> Settled<Relation> {
    workers.recall(&RELATIONS, shapes.map(Shape::fingerprint), || {
        let pair = workers.pair(shapes);
        Settled { value: pair.relate(TOLERANCE), is_settled: pair.is_settled() }
    })
}

pub(super) struct Judge<'b> {
    pub(super) kind: PairKind,
    pub(super) workers: &'b Workers<'b>,
}

impl Judge<'_> {
    /// A piece of a run is a suspect however shallow it is, since the next piece may go on from it.
    pub(super) fn suspects<'a>(
        &self,
        neighbours: Vec<Neighbours<'a>>,
        has_piece: impl Fn(&Neighbours<'_>) -> bool + Sync,
    ) -> Result<Vec<Suspect<'a>>, QueryError> {
        self.workers.each("relating pair", neighbours, Neighbours::facet_count, |neighbours| {
            if self.kind == PairKind::Clash && is_plainly_shallow(&neighbours, has_piece(&neighbours)) {
                return None;
            }
            let Settled { value: relation, is_settled } = settled_relation(neighbours.like, self.workers);
            let is_suspect = match (self.kind, relation) {
                (PairKind::Clearance, _) => {
                    let pair = self.workers.pair(neighbours.shapes);
                    pair.closer_than(neighbours.test.metres - ROUNDING) || !pair.is_settled() || !is_settled
                }
                (_, Relation::Disjoint) => false,
                // A surface has no interior, so it only touches what it runs through.
                (_, Relation::Touches) => neighbours.shapes.iter().any(|shape| !shape.is_solid()),
                _ => true,
            };
            is_suspect.then_some(Suspect { neighbours, relation, run: None, is_settled })
        })
    }

    /// Those that their tests fault, with their measures.
    pub(super) fn faulted<'a>(&self, suspects: &'a [Suspect<'a>]) -> Result<Vec<Faulted<'a>>, QueryError> {
        let facets = |suspect: &&Suspect<'a>| suspect.neighbours.facet_count();
        self.workers.each("measuring pair", suspects.iter().collect(), facets, |suspect| {
            if self.kind == PairKind::Clearance {
                return Some(clearance(suspect, &self.workers.pair(suspect.neighbours.shapes)));
            }
            let pair = self.workers.pair(suspect.neighbours.like);
            let clash = Clash::new(suspect, &pair, self.workers);
            // A shallow pair is measured as quickly with no ceiling, and a deep one's whole depth is needed anyway.
            clash.is_faulted(f64::INFINITY).then(|| clash.measured())
        })
    }

    /// The same, without the work of measuring them.
    pub(super) fn would_be_faulted<'a>(&self, suspects: Vec<Suspect<'a>>) -> Result<Vec<Suspect<'a>>, QueryError> {
        let facets = |suspect: &Suspect<'a>| suspect.neighbours.facet_count();
        self.workers.each("judging exempted pair", suspects, facets, |suspect| {
            let pair = self.workers.pair(suspect.neighbours.like);
            let ceiling = suspect.neighbours.test.metres + 2.0 * TOLERANCE;
            let is_faulted =
                self.kind == PairKind::Clearance || Clash::new(&suspect, &pair, self.workers).is_faulted(ceiling);
            is_faulted.then_some(suspect)
        })
    }
}

/// A suspect under a test for clashes.
struct Clash<'s, 'p> {
    suspect: &'s Suspect<'s>,
    pair: &'p Pair<'p>,
    shared: OnceCell<Shared<'p>>,
    workers: &'p Workers<'p>,
}

impl<'s, 'p> Clash<'s, 'p> {
    fn new(suspect: &'s Suspect<'s>, pair: &'p Pair<'p>, workers: &'p Workers<'p>) -> Self {
        Self { suspect, pair, shared: OnceCell::new(), workers }
    }

    /// The depth is measured up to `ceiling`, which must be more than the test allows.
    fn is_faulted(&self, ceiling: f64) -> bool {
        let Self { suspect, .. } = *self;
        let test = suspect.neighbours.test;
        let is_contained = suspect.inner().is_some() || suspect.relation == Relation::Equals;
        if test.forbids_containment && is_contained || test.forbids_piercing && suspect.passing_piece().is_some() {
            return true;
        }
        let exceeds = |depth: f64, limit: f64| depth > limit.max(TOLERANCE) + ROUNDING;
        let Settled { value: overlap, is_settled } = self.overlap(ceiling);
        let (depth, pierces) = overlap.map_or((0.0, [false; 2]), |overlap| (overlap.depth, overlap.pierces));
        // A pair that could not be measured to the end is not passed.
        if !is_settled || exceeds(depth, test.metres) {
            return true;
        }
        if test.forbids_piercing && pierces.contains(&true) {
            let intruder = intruder(suspect, pierces);
            if pierces[intruder] && depth > RIGHT_THROUGH * thickness(suspect.neighbours.shapes[intruder]) {
                return true;
            }
        }
        match suspect.neighbours.bulk() {
            Some(bulk) if exceeds(depth, bulk.depth) => match self.volume() {
                Some(volume) => volume > bulk.volume * (1.0 + VOLUME_ROUNDING),
                // Two solids that gave no volume were too intricate.
                None => suspect.neighbours.shapes.iter().all(|shape| shape.is_solid()),
            },
            _ => false,
        }
    }

    fn measured(&self) -> Faulted<'s> {
        let Self { suspect, .. } = *self;
        let Settled { value: overlap, is_settled } = self.overlap(f64::INFINITY);
        let (depth, pierces) = overlap.map_or((0.0, [false; 2]), |overlap| (overlap.depth, overlap.pierces));
        let intruder = intruder(suspect, pierces);
        let pierces = pierces[intruder] || suspect.passing_piece().is_some();
        let contact = || {
            let pair = self.workers.pair(suspect.neighbours.like);
            if is_settled { pair.contact_point() } else { pair.nearest_point() }
        };
        let point = overlap.map_or_else(contact, |overlap| overlap.point);
        let Bounds { min, max } = overlap.map_or(Bounds { min: point, max: point }, |overlap| overlap.bounds);
        let placed = |point| suspect.neighbours.to_own_place(point);
        let measures = Measures {
            depth: Some(depth),
            volume: if is_settled { self.volume() } else { None },
            crossing: if is_settled && pierces { self.crossing(intruder, point) } else { None },
            point: placed(point),
            bounds: Bounds { min: placed(min), max: placed(max) },
            is_other_intruding: intruder == 1,
            is_approximate: !is_settled,
        };
        Faulted { suspect, pierces, distance: 0.0, measures }
    }

    fn shared(&self) -> &Shared<'p> {
        self.shared.get_or_init(|| self.pair.shared())
    }

    fn fingerprints(&self) -> [u64; 2] {
        self.suspect.neighbours.like.map(Shape::fingerprint)
    }

    fn overlap(&self, ceiling: f64) -> Settled<Option<Overlap>> {
        if !self.suspect.is_settled {
            return Settled { value: None, is_settled: false };
        }
        let [a, b] = self.fingerprints();
        self.workers.recall(&OVERLAPS, [a, b, ceiling.to_bits()], || Settled {
            value: self.shared().overlap_up_to(ceiling),
            is_settled: self.pair.is_settled(),
        })
    }

    fn volume(&self) -> Option<f64> {
        self.workers.recall(&VOLUMES, self.fingerprints(), || self.shared().volume().filter(|_| self.pair.is_settled()))
    }

    fn crossing(&self, intruder: usize, point: [f64; 3]) -> Option<[f64; 2]> {
        let both = self.fingerprints();
        self.workers.recall(&CROSSINGS, [both[intruder], both[1 - intruder]], || {
            self.shared().crossing(1 - intruder, point).filter(|_| self.pair.is_settled())
        })
    }
}

fn clearance<'a>(suspect: &'a Suspect<'a>, pair: &Pair<'_>) -> Faulted<'a> {
    let (distance, point) = (pair.distance(), pair.contact_point());
    let measures = Measures {
        depth: None,
        volume: None,
        crossing: None,
        point,
        bounds: Bounds { min: point, max: point }.grown(distance / 2.0),
        is_other_intruding: intruder(suspect, [false; 2]) == 1,
        is_approximate: !pair.is_settled(),
    };
    Faulted { suspect, pierces: false, distance, measures }
}

/// Whether a move along an axis that the test allows would part their boxes. Most junctions of a building are such.
fn is_plainly_shallow(neighbours: &Neighbours<'_>, has_piece: bool) -> bool {
    let Neighbours { shapes, test, .. } = neighbours;
    let [a, b] = shapes.map(Shape::bounds);
    let moves = (0..3).flat_map(|axis| [a.max[axis] - b.min[axis], b.max[axis] - a.min[axis]]);
    let shortest = moves.fold(f64::INFINITY, f64::min);
    if shortest <= TOLERANCE {
        return true;
    }
    let may_be_contained =
        || may_be_within(shapes[0], shapes[1], TOLERANCE) || may_be_within(shapes[1], shapes[0], TOLERANCE);
    let may_pierce = || has_piece || shapes.iter().any(|shape| shortest > RIGHT_THROUGH * thickness(shape));
    shortest <= neighbours.allowed_depth()
        && !(test.forbids_containment && may_be_contained())
        && !(test.forbids_piercing && may_pierce())
}

fn thickness(shape: &Shape) -> f64 {
    shape.upright_size().into_iter().fold(f64::INFINITY, f64::min)
}

/// Which of the two runs into the other. A wall whose corner cuts a pipe pierces it, but nobody would say so.
fn intruder(suspect: &Suspect<'_>, pierces: [bool; 2]) -> usize {
    if let Some(side) = suspect.passing_piece().or(suspect.inner()) {
        return side;
    }
    let Neighbours { shapes: [a, b], named_first, .. } = suspect.neighbours;
    let smaller = usize::from(b.rough_volume() < a.rough_volume());
    if pierces[smaller] && !pierces[1 - smaller] {
        smaller
    } else if named_first.is_none() && pierces[0] != pierces[1] && a.is_solid() && b.is_solid() {
        1 - smaller
    } else {
        named_first.unwrap_or(smaller)
    }
}
