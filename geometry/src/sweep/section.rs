//! A flat outline as chords and triangles.

use rustc_hash::FxHashSet;

use crate::curve::{Arc, Curve, Fineness, Piece, TooFine};
use crate::math::{NOISE, Transform, Vector, closest_on_segment};
use crate::mesh::constrained::Fill;
use crate::mesh::flat_face::{FlatFace, area_vector, flat_face};

/// Curves in the XY plane.
#[derive(Clone)]
pub(crate) struct Outline {
    /// The outer one, and then the holes.
    pub(crate) curves: Vec<Curve>,
    /// It is one curve that bounds no area.
    pub(crate) is_open: bool,
}

#[derive(Clone)]
pub(crate) struct Section {
    pub(crate) points: Vec<Vector>,
    /// Anticlockwise.
    pub(super) cap: Vec<[u32; 3]>,
    /// Each has the area on its left.
    pub(super) sides: Vec<[u32; 2]>,
    pub(super) is_curved: bool,
    /// Its curves cross, or a hole is not within the outer one.
    pub(crate) is_tangled: bool,
}

#[derive(Debug)]
pub(crate) enum SectionError {
    NoArea,
    TooFine,
    /// Outlines that should pass into each other have different numbers of holes.
    Unlike,
}

impl From<TooFine> for SectionError {
    fn from(_: TooFine) -> Self {
        Self::TooFine
    }
}

impl Outline {
    pub(crate) fn closed(curves: Vec<Curve>) -> Self {
        Self { curves, is_open: false }
    }

    pub(crate) fn moved(&self, transform: Transform) -> Self {
        Self { curves: self.curves.iter().map(|curve| curve.moved(transform)).collect(), ..*self }
    }

    pub(crate) fn is_curved(&self) -> bool {
        !self.curves.iter().all(Curve::is_straight)
    }

    /// The two arcs of a thin wall get the same angles, so that it is equally thick all round.
    fn shares(&self, piece: &Piece, fineness: Fineness) -> Result<Vec<f64>, TooFine> {
        const MOST_COMPARED: usize = 64;
        let Some(own) = piece.as_arc() else { return piece.shares(fineness) };
        let arcs = self.curves.iter().flat_map(Curve::pieces).take(MOST_COMPARED).filter_map(Piece::as_arc);
        let beside = arcs.filter(|arc| arc.centre.distance(own.centre) < NOISE && arc.radius < 1.5 * own.radius);
        Arc { radius: beside.map(|arc| arc.radius).fold(own.radius, f64::max), ..own }.shares(fineness)
    }

    pub(crate) fn section(&self, fineness: Fineness) -> Result<Section, SectionError> {
        let section = self.section_at(fineness)?;
        // Chords can cross where their curves only come near.
        if section.is_tangled && self.is_curved() {
            return Ok(self
                .section_at(fineness.times(1.0 / 16.0))
                .ok()
                .filter(|finer| !finer.is_tangled)
                .unwrap_or(section));
        }
        Ok(section)
    }

    fn section_at(&self, fineness: Fineness) -> Result<Section, SectionError> {
        let chords = self.curves.iter().map(|curve| curve.points_by(|piece| self.shares(piece, fineness)));
        let mut rings = chords.collect::<Result<Vec<_>, _>>()?;
        if !self.is_open {
            rings = rings.into_iter().map(corners).collect();
            rings
                .iter_mut()
                .enumerate()
                .filter(|(index, ring)| is_turned(*index, ring))
                .for_each(|(_, ring)| ring.reverse());
        }
        Section::of_rings(rings, self)
    }
}

/// Whether the ring of this index has the area on its right.
pub(super) fn is_turned(index: usize, ring: &[Vector]) -> bool {
    (area_vector(ring).z < 0.0) == (index == 0)
}

impl Section {
    /// The rings are chords of the outline, and have its area on their left.
    pub(super) fn of_rings(rings: Vec<Vec<Vector>>, outline: &Outline) -> Result<Self, SectionError> {
        let is_curved = outline.is_curved();
        if outline.is_open {
            let points = rings.concat();
            let sides = (1..points.len() as u32).map(|to| [to - 1, to]).collect();
            return Ok(Self { points, cap: Vec::new(), sides, is_curved, is_tangled: false });
        }
        let FlatFace { soup, is_tangled, .. } = flat_face(&rings, Fill::FirstLessOthers).ok_or(SectionError::NoArea)?;
        let mut section = Self { points: soup.vertices, cap: soup.triangles, sides: Vec::new(), is_curved, is_tangled };
        let mut first = 0;
        for count in rings.iter().map(|ring| ring.len() as u32) {
            section.sides.extend((0..count).map(|side| [first + side, first + (side + 1) % count]));
            first += count;
        }
        if is_tangled {
            section.sides = rim(&section.cap);
        }
        Ok(section)
    }

    pub(crate) fn without_cap(self) -> Self {
        Self { cap: Vec::new(), ..self }
    }

    /// Its points on their way to those of a matched section.
    pub(crate) fn blended(&self, other: &Self, share: f64, frame: Transform) -> Vec<Vector> {
        self.points.iter().zip(&other.points).map(|(from, &to)| frame.transform_point3(from.lerp(to, share))).collect()
    }

    pub(crate) fn row(&self, frame: Transform) -> Vec<Vector> {
        self.points.iter().map(|&point| frame.transform_point3(point)).collect()
    }
}

/// The sides that only one of the triangles has.
fn rim(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let sides = || triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let all: FxHashSet<_> = sides().collect();
    sides().filter(|&[from, to]| !all.contains(&[to, from])).collect()
}

/// The points at which a closed curve turns.
fn corners(points: Vec<Vector>) -> Vec<Vector> {
    let is_straight = |before: Vector, at: Vector, after: Vector| {
        at.distance(before) < NOISE || closest_on_segment([before, after], at).distance(at) < NOISE / 100.0
    };
    let mut kept: Vec<Vector> = Vec::with_capacity(points.len());
    for point in points {
        while let [.., before, at] = kept[..]
            && is_straight(before, at, point)
        {
            kept.pop();
        }
        kept.push(point);
    }
    while let [first, _, .., before, at] = kept[..]
        && (is_straight(before, at, first) || at.distance(first) < NOISE)
    {
        kept.pop();
    }
    if let [at, after, _, .., before] = kept[..]
        && is_straight(before, at, after)
    {
        kept.remove(0);
    }
    kept
}
