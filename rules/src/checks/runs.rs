//! Follows runs of pipes, ducts and cables into the fabric, to tell what passes through from what is laid within.
//!
//! A run is drawn in pieces, and no piece alone can tell. In section, with the joints drawn as `|`:
//!
//! ```text
//!    through, in three pieces       laid, with an end that comes out
//!            +------+                 +------------------------+
//!    ========+=|==|=+========         |  =========|=======|    |
//!            +------+                 +------------------+|+---+
//!                                                        | |
//! ```
//!
//! 1. Each piece in each host is a *stretch*, with the *mouths* by which it passes the host's surface.
//! 2. Stretches in one host are joined where their pieces meet. Such a chain passes through where two of its mouths are
//!    near each other in opposite faces.
//! 3. Stretches in layers are also joined from one layer to the next. What is hidden of such a chain, and does not pass
//!    through, is its laid length.

use super::members::Iris;
use super::neighbours::Neighbours;
use super::pairs::{Course, InRun, Suspect};
use super::products::Product;
use super::workers::Workers;
use disjoint::DisjointSet;
use purlin_geometry::{Bounds, Mouth, Passage, Relation, Shape, TOLERANCE};
use purlin_query::{PairMemory, QueryError};
use std::collections::HashMap;
use std::sync::LazyLock;

/// In metres. Pieces are joined across a gap of twice their girth, where a fitting is left out, but of no more than this.
const WIDEST_JOINT: f64 = 0.05;
/// In thicknesses of the host: how far apart the mouths of a slanting way through a very thick one may be.
const SLANT: f64 = 1.5;

/// By the fingerprints of the piece and the host. `None` if they share nothing, or are too intricate.
static PASSAGES: LazyLock<PairMemory<[u64; 2], Option<Passage>>> = LazyLock::new(PairMemory::default);

/// The matrix's sets and size that say what a run is.
pub(super) struct Runs<'a> {
    pub(super) pieces: &'a Iris,
    pub(super) services: &'a Iris,
    pub(super) layers: &'a Iris,
    /// In metres: mouths that are no further apart are those of a way through.
    pub(super) through: f64,
}

struct Stretch<'a> {
    /// Its index among the suspects.
    suspect: usize,
    /// Which of that pair is the piece.
    side: usize,
    piece: &'a Shape,
    host: &'a Shape,
    is_in_layer: bool,
    passage: Passage,
    course: Course,
}

impl Runs<'_> {
    /// Which of the two is a piece of a run, if the other is no service.
    pub(super) fn piece_in(&self, Neighbours { iris, .. }: &Neighbours<'_>) -> Option<usize> {
        (0..2).find(|&side| self.pieces.contains(&iris[side]) && !self.services.contains(&iris[1 - side]))
    }

    /// Tells each suspect that has a piece how that lies.
    pub(super) fn follow(&self, suspects: &mut [Suspect<'_>], workers: &Workers<'_>) -> Result<(), QueryError> {
        let mut stretches = self.stretches(suspects, workers)?;
        let joints = joints(&stretches, workers)?;
        let mut in_one_host = DisjointSet::with_len(stretches.len());
        let mut in_layers = DisjointSet::with_len(stretches.len());
        for [a, b] in joints {
            if stretches[a].host.id() == stretches[b].host.id() {
                in_one_host.join(a, b);
            }
            if stretches[a].is_in_layer && stretches[b].is_in_layer {
                in_layers.join(a, b);
            }
        }
        for chain in in_one_host.sets() {
            self.mark_ways_through(&chain, &mut stretches);
        }
        for chain in in_layers.sets() {
            let chain = chain.iter().map(|&index| &stretches[index]);
            let laid = chain.clone().filter(|it| !matches!(it.course, Course::Through | Course::Exposed));
            let laid_length = laid.map(|it| it.passage.bounds).reduce(|a, b| a.union(b)).map_or(0.0, diagonal);
            for &Stretch { suspect, side, course, .. } in chain {
                suspects[suspect].run = Some(InRun { piece: side, course, laid_length });
            }
        }
        Ok(())
    }

    fn stretches<'a>(&self, suspects: &[Suspect<'a>], workers: &Workers<'_>) -> Result<Vec<Stretch<'a>>, QueryError> {
        let sides = suspects.iter().enumerate();
        let sides: Vec<_> = sides.filter_map(|(index, it)| Some((index, self.piece_in(&it.neighbours)?))).collect();
        let mut layers_at = HashMap::<Product, Vec<&Shape>>::new();
        for &(index, side) in &sides {
            let Neighbours { iris, products, shapes, .. } = &suspects[index].neighbours;
            if self.layers.contains(&iris[1 - side]) {
                layers_at.entry(products[side]).or_default().push(shapes[1 - side]);
            }
        }
        let facets = |&(index, _): &(usize, usize)| suspects[index].neighbours.facet_count();
        workers.each("following piece", sides, facets, |(index, side)| {
            let suspect = &suspects[index];
            let Neighbours { iris, products, shapes, test, .. } = &suspect.neighbours;
            let (piece, host) = (shapes[side], shapes[1 - side]);
            let is_in_layer = self.layers.contains(&iris[1 - side]);
            let is_clear_of_faces = suspect.relation == [Relation::Inside, Relation::Contains][side];
            let passage = if is_clear_of_faces {
                Passage { bounds: piece.bounds(), mouths: Vec::new(), is_enclosed: true }
            } else {
                workers.recall(&PASSAGES, [piece, host].map(Shape::fingerprint), || {
                    let pair = workers.pair([piece, host]);
                    pair.shared().passage().filter(|_| pair.is_settled())
                })?
            };
            let course = if suspect.inner() == Some(side) || is_within(piece, &[host], test.metres, workers) {
                Course::Within
            } else if is_in_layer && is_within_several(piece, &layers_at[&products[side]], test.metres, workers) {
                Course::Hidden
            } else if passage.is_enclosed {
                Course::Enclosed
            } else {
                Course::Exposed
            };
            Some(Stretch { suspect: index, side, piece, host, is_in_layer, passage, course })
        })
    }

    /// Marks the stretches of a chain in one host that have such mouths, or lie between them.
    fn mark_ways_through(&self, chain: &[usize], stretches: &mut [Stretch<'_>]) {
        let of_stretch = |&index: &usize| stretches[index].passage.mouths.iter().map(move |&mouth| (index, mouth));
        let mouths: Vec<(usize, Mouth)> = chain.iter().flat_map(of_stretch).collect();
        if mouths.len() < 2 {
            return;
        }
        let longest = self.through.max(SLANT * stretches[chain[0]].host.thickness());
        for (position, &(first, entry)) in mouths.iter().enumerate() {
            for &(second, exit) in &mouths[..position] {
                if !entry.distance_across(&exit).is_some_and(|distance| distance <= longest) {
                    continue;
                }
                let [start, end] = [entry, exit].map(|mouth| Bounds { min: mouth.centre, max: mouth.centre });
                let way = start.union(end).grown(stretches[first].piece.girth());
                for &index in chain {
                    let stretch = &mut stretches[index];
                    if index == first || index == second || way.union(stretch.passage.bounds) == way {
                        stretch.course = Course::Through;
                    }
                }
            }
        }
    }
}

/// The pairs of stretches that go on from each other: those of one piece, or of two that meet.
fn joints(stretches: &[Stretch<'_>], workers: &Workers<'_>) -> Result<Vec<[usize; 2]>, QueryError> {
    let bounds = |index: usize| stretches[index].passage.bounds;
    let mut from_west: Vec<_> = (0..stretches.len()).collect();
    from_west.sort_by(|&a, &b| bounds(a).min[0].total_cmp(&bounds(b).min[0]));
    let mut near = Vec::new();
    for (position, &own) in from_west.iter().enumerate() {
        let reach = bounds(own).grown(WIDEST_JOINT);
        let later = from_west[position + 1..].iter().take_while(|&&other| bounds(other).min[0] <= reach.max[0]);
        near.extend(later.filter(|&&other| reach.intersects(&bounds(other))).map(|&other| [own, other]));
    }
    let facets = |pair: &[usize; 2]| pair.iter().map(|&index| stretches[index].piece.facet_count()).sum();
    workers.each("joining piece", near, facets, |pair| {
        let [a, b] = pair.map(|index| &stretches[index]);
        if a.piece.id() == b.piece.id() {
            return Some(pair);
        }
        // Two pieces that end at the two faces of a board are not joined through it.
        let limits = [2.0 * a.piece.girth(), 2.0 * b.piece.girth(), a.host.thickness() / 2.0];
        let gap = limits.into_iter().fold(WIDEST_JOINT, f64::min).max(2.0 * TOLERANCE);
        workers.pair([a.piece, b.piece]).closer_than(gap).then_some(pair)
    })
}

fn is_within_several(piece: &Shape, hosts: &[&Shape], tolerance: f64, workers: &Workers<'_>) -> bool {
    hosts.len() > 1 && is_within(piece, hosts, tolerance, workers)
}

/// Within all the hosts together.
fn is_within(piece: &Shape, hosts: &[&Shape], tolerance: f64, workers: &Workers<'_>) -> bool {
    let Some(around) = hosts.iter().map(|host| host.reach_bounds().grown(tolerance)).reduce(|a, b| a.union(b)) else {
        return false;
    };
    if around.union(piece.bounds()) != around {
        return false;
    }
    match hosts {
        [host] => workers.pair([piece, host]).is_within(tolerance),
        _ => Shape::union(hosts.iter().copied()).is_some_and(|all| workers.pair([piece, &all]).is_within(tolerance)),
    }
}

fn diagonal(Bounds { min, max }: Bounds) -> f64 {
    (0..3).map(|axis| (max[axis] - min[axis]).powi(2)).sum::<f64>().sqrt()
}
