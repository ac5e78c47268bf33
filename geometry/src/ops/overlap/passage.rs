//! How a pipe or a duct goes into something: where it enters and leaves, and how large a hole it needs.

use geo::{MinimumRotatedRect, MultiPoint};

use super::Shared;
use super::pieces::{Piece, Role, places};
use super::pierce::{Patch, weight};
use crate::math::{Bounds, Vector};
use crate::mesh::Kind;

/// In girths. A longer patch is no way in, but a slot: the piece lies along the face, and stands out of it.
const LONGEST_MOUTH: f64 = 5.0;
const MOST_MOUTHS: usize = 64;
/// The cosine of the least angle between two faces that are opposite.
const OPPOSITE: f64 = -0.5;
/// The sine of the slope below which a face is level, and has no up.
const LEVEL: f64 = 0.01;

/// The way of one shape, the piece, through another, the host.
#[derive(Clone, Debug)]
pub struct Passage {
    /// Around all that they share.
    pub bounds: Bounds,
    pub mouths: Vec<Mouth>,
    /// The host is all around the piece, which leaves it only by its mouths.
    pub is_enclosed: bool,
}

/// Where a piece goes through its host's surface, or ends flush with it.
#[derive(Clone, Copy, Debug)]
pub struct Mouth {
    pub centre: [f64; 3],
    /// Out of the host.
    normal: Vector,
}

impl Mouth {
    /// How far the other is, if the two are in opposite faces with the host between them.
    pub fn distance_across(&self, other: &Self) -> Option<f64> {
        let onward = Vector::from(other.centre) - Vector::from(self.centre);
        let is_opposite =
            self.normal.dot(other.normal) < OPPOSITE && self.normal.dot(onward) < 0.0 && other.normal.dot(onward) > 0.0;
        is_opposite.then(|| onward.length())
    }
}

impl Shared<'_> {
    /// That of the pair's first shape through its second, or `None` if they share nothing.
    pub fn passage(&self) -> Option<Passage> {
        let (piece, host_side) = if self.order.is_swapped { (self.order.b, 0) } else { (self.order.a, 1) };
        let bounds = bounds_of(&self.pieces);
        if bounds.is_empty() {
            return None;
        }
        let faces = self.pieces.iter().filter(|it| it.side == host_side);
        let mut passage =
            Passage { bounds, mouths: Vec::new(), is_enclosed: faces.clone().all(|it| it.kind == Kind::Solid) };
        let (flush, passed): (Vec<_>, Vec<_>) =
            faces.filter(|it| it.kind == Kind::Solid).cloned().partition(|it| it.role == Role::Flush);
        let mouth = |patch: &[Piece]| {
            let is_short = bounds_of(patch).size().length() <= LONGEST_MOUTH * piece.girth();
            Patch::of(patch)
                .filter(|_| is_short)
                .map(|Patch { centre, normal }| Mouth { centre: centre.into(), normal })
        };
        for patch in places(&passed, self.budget) {
            match mouth(&patch) {
                Some(mouth) => passage.mouths.push(mouth),
                None => passage.is_enclosed = false,
            }
        }
        passage.mouths.extend(places(&flush, self.budget).iter().filter_map(|patch| mouth(patch)));
        if passage.mouths.len() > MOST_MOUTHS {
            passage.mouths.truncate(MOST_MOUTHS);
            passage.is_enclosed = false;
        }
        Some(passage)
    }

    /// The width and the height of the place that is nearest to the point, seen square to the face of the host.
    /// `host` is 0 for the pair's first shape. In a level face, the width is the longer side.
    pub fn crossing(&self, host: usize, point: [f64; 3]) -> Option<[f64; 2]> {
        let host_side = if self.order.is_swapped { 1 - host } else { host };
        let at = Bounds { min: point, max: point };
        let gap = |place: &[Piece]| bounds_of(place).distance_squared(&at);
        let place = places(&self.pieces, self.budget).into_iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let normal = facing(place.iter().filter(|it| it.side == host_side))?;
        let (across, up) = match Vector::Z.cross(normal) {
            level if level.length() < LEVEL => (Vector::X, Vector::Y),
            level => (level.normalize(), normal.cross(level.normalize())),
        };
        let corners = place.iter().flat_map(|it| &it.polygon.0).map(|&corner| corner - Vector::from(point));
        let seen = corners.map(|corner| Vector::new(corner.dot(across), corner.dot(up), 0.0));
        if up != Vector::Y {
            return Some(Bounds::around(seen).size().truncate().into());
        }
        let rectangle = seen.map(|it| [it.x, it.y]).collect::<MultiPoint>().minimum_rotated_rect()?;
        let mut sides = rectangle.exterior().lines().map(|side| side.dx().hypot(side.dy()));
        let (first, second) = (sides.next()?, sides.next()?);
        Some([first.max(second), first.min(second)])
    }
}

fn bounds_of(pieces: &[Piece]) -> Bounds {
    Bounds::around(pieces.iter().flat_map(|piece| piece.polygon.0.iter().copied()))
}

/// The mean normal of the faces that are passed, of which those on the far side are turned round.
fn facing<'a>(faces: impl Iterator<Item = &'a Piece> + Clone) -> Option<Vector> {
    let passed = faces.clone().filter(|it| it.role != Role::Flush);
    // What spans its host from face to face passes none.
    let taken: Vec<_> = if passed.clone().next().is_some() { passed.collect() } else { faces.collect() };
    let largest = taken.iter().max_by(|a, b| weight(a).total_cmp(&weight(b)))?.normal;
    let sum: Vector = taken.iter().map(|it| it.normal * it.normal.dot(largest).signum() * weight(it)).sum();
    sum.try_normalize()
}
