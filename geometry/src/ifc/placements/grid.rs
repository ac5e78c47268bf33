//! Placements where two axes of a grid cross.

use glam::DMat2;
use purlin_loaders::Instance;
use purlin_semantics::attributes::reference;

use crate::curve::{Curve, Fineness, NEWTON_STEPS, Piece};
use crate::ifc::frames::frame_of;
use crate::ifc::values::{agrees, class, direction, instances, needed, reals};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::{NOISE, Transform, Vector, closest_between_segments};

/// In the grid's frame.
struct Crossing {
    point: Vector,
    /// That of the first axis.
    tangent: Vector,
}

impl<'m> Reader<'m> {
    /// `base` is the placement that it is relative to, if it names one.
    pub(super) fn grid_placement(&mut self, placement: Instance<'m>, base: Option<Transform>) -> Outcome<Transform> {
        let location = needed(placement, "PlacementLocation")?;
        let Crossing { point, tangent } = self.crossing(location)?;
        let x = match reference(placement, "PlacementRefDirection") {
            Some(other) if class(other) == "IfcVirtualGridIntersection" => self.crossing(other)?.point - point,
            _ => direction(placement, "PlacementRefDirection").unwrap_or(tangent),
        };
        let grid = instances(location.get("IntersectingAxes")).find_map(|axis| self.file.grid_of(axis));
        let base = match (base, grid) {
            (Some(base), _) => base,
            (None, Some(grid)) => self.placement_of(grid)?,
            (None, None) => {
                self.doubt(format!(
                    "is placed by #{}, whose axes are in no grid, and are read as the world's",
                    placement.id()
                ));
                Transform::IDENTITY
            }
        };
        Ok(base * frame_of(point, Vector::Z, Some(x)))
    }

    fn crossing(&mut self, intersection: Instance<'m>) -> Outcome<Crossing> {
        let mut offsets =
            reals(intersection.get("OffsetDistances")).map(|offset| offset * self.units.metres).collect::<Vec<_>>();
        offsets.resize(3, 0.0);
        let axes = instances(intersection.get("IntersectingAxes")).zip(&offsets).map(|(axis, &offset)| {
            let curve = self.curve_at(axis, "AxisCurve")?;
            Ok(if agrees(axis, "SameSense") { curve } else { curve.reversed() }.offset(offset, Vector::Z))
        });
        let [first, second] = &axes.collect::<Outcome<Vec<_>>>()?[..] else {
            return Err(ShapeError::unusable(intersection, "IntersectingAxes"));
        };
        let found = crossing_of(first, second)?.ok_or(ShapeError::AxesApart { intersection: intersection.id() })?;
        Ok(Crossing { point: found.point.with_z(offsets[2]), ..found })
    }
}

/// A short stretch of an axis.
struct Chord<'a> {
    piece: &'a Piece,
    middle: f64,
    ends: [Vector; 2],
}

fn chords(curve: &Curve) -> Outcome<Vec<Chord<'_>>> {
    let mut chords = Vec::new();
    for piece in curve.pieces() {
        for shares in piece.shares(Fineness::EIGHTH_TURNS.times(0.05))?.windows(2) {
            let ends = [shares[0], shares[1]].map(|share| piece.point(share).with_z(0.0));
            chords.push(Chord { piece, middle: shares[0].midpoint(shares[1]), ends });
        }
    }
    Ok(chords)
}

/// The nearest chords give a start for Newton's method, which continues an axis that falls short.
fn crossing_of(first: &Curve, second: &Curve) -> Outcome<Option<Crossing>> {
    let (firsts, seconds) = (chords(first)?, chords(second)?);
    let gap = |(a, b): &(&Chord<'_>, &Chord<'_>)| {
        let [on_a, on_b] = closest_between_segments(a.ends, b.ends);
        on_a.distance(on_b)
    };
    let pairs = firsts.iter().flat_map(|a| seconds.iter().map(move |b| (a, b)));
    let Some((a, b)) = pairs.min_by(|a, b| gap(a).total_cmp(&gap(b))) else { return Ok(None) };
    let (mut on_first, mut on_second) = (a.middle, b.middle);
    for _ in 0..NEWTON_STEPS {
        let (here, there) = (a.piece.sample(on_first), b.piece.sample(on_second));
        let apart = (there.point - here.point).truncate();
        if apart.length() < NOISE / 100.0 {
            return Ok(Some(Crossing { point: here.point, tangent: a.piece.tangent(on_first) }));
        }
        let step = DMat2::from_cols(here.velocity.truncate(), -there.velocity.truncate()).inverse() * apart;
        on_first += step.x;
        on_second += step.y;
    }
    Ok(None)
}
