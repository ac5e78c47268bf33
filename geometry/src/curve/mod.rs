//! Exact curves, in metres. This module knows no IFC.
//!
//! A [`Curve`] is a run of smooth [`Piece`]s, each of which gives its point and tangent anywhere. So trimming, joining,
//! offsetting and sweeping are each written once. A curve becomes chords only when it is used, to a [`Fineness`].

mod fineness;
mod piece;
mod quadrature;
mod rounded;
mod spiral;
mod spline;
mod track;

pub(crate) use self::fineness::{Fineness, MOST_STEPS, PROBES, TooFine, even_shares, lerp, subdivide};
pub(crate) use self::piece::{Arc, NEWTON_STEPS, Piece, Sample};
pub(crate) use self::rounded::{Corner, Rounded, rounded};
pub(crate) use self::spiral::Spiral;
pub(crate) use self::spline::{Knots, spline};
pub(crate) use self::track::{Cant, CantSegment, Offset, Track, level_frame};
use crate::math::{NOISE, Transform, Vector};

/// Its parameter grows along each piece by that piece's span.
#[derive(Clone)]
pub(crate) struct Curve {
    /// At least one.
    pieces: Vec<Piece>,
    /// The parameter at the start of each piece, and at the end of the last.
    breaks: Vec<f64>,
    /// Its one piece goes on beyond both ends, as a line or a spiral does.
    is_endless: bool,
}

impl From<Piece> for Curve {
    fn from(piece: Piece) -> Self {
        Self { breaks: vec![0.0, piece.span], pieces: vec![piece], is_endless: false }
    }
}

impl Curve {
    /// Its parameter starts at 0. `None` if there are no pieces.
    pub(crate) fn new(pieces: Vec<Piece>) -> Option<Self> {
        let mut breaks = vec![0.0];
        pieces.iter().for_each(|piece| breaks.push(breaks[breaks.len() - 1] + piece.span));
        (!pieces.is_empty()).then_some(Self { pieces, breaks, is_endless: false })
    }

    pub(crate) fn endless(piece: Piece) -> Self {
        Self { is_endless: true, ..piece.into() }
    }

    pub(crate) fn polyline(points: &[Vector]) -> Option<Self> {
        Self::new(points.windows(2).map(|ends| Piece::line(ends[0], ends[1])).collect())
    }

    pub(crate) fn starting_at(mut self, parameter: f64) -> Self {
        let shift = parameter - self.breaks[0];
        self.breaks.iter_mut().for_each(|value| *value += shift);
        self
    }

    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub(crate) fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    /// The parameters at its ends.
    pub(crate) fn range(&self) -> [f64; 2] {
        [self.breaks[0], self.breaks[self.pieces.len()]]
    }

    pub(crate) fn ends(&self) -> [Vector; 2] {
        [self.pieces[0].point(0.0), self.pieces[self.pieces.len() - 1].point(1.0)]
    }

    pub(crate) fn is_endless(&self) -> bool {
        self.is_endless
    }

    pub(crate) fn is_closed(&self) -> bool {
        let [start, end] = self.ends();
        !self.is_endless && start.distance(end) <= NOISE
    }

    pub(crate) fn is_straight(&self) -> bool {
        self.pieces.iter().all(Piece::is_straight)
    }

    pub(crate) fn length(&self) -> f64 {
        self.pieces.iter().map(Piece::length).sum()
    }

    /// The piece that has this parameter, and the share on it. The first and the last piece go on beyond the ends.
    pub(crate) fn locate(&self, parameter: f64) -> (&Piece, f64) {
        let index = self.breaks[1..self.pieces.len()].partition_point(|&start| start <= parameter);
        let piece = &self.pieces[index];
        (piece, if piece.span > 0.0 { (parameter - self.breaks[index]) / piece.span } else { 0.0 })
    }

    pub(crate) fn point(&self, parameter: f64) -> Vector {
        let (piece, share) = self.locate(parameter);
        piece.point(share)
    }

    /// How far a parameter lies from the start.
    pub(crate) fn length_to(&self, parameter: f64) -> f64 {
        let (last, share) = self.locate(parameter);
        let before = self.pieces.iter().take_while(|&piece| !std::ptr::eq(piece, last));
        before.map(Piece::length).sum::<f64>() + last.length_to(share)
    }

    /// The parameter that lies so far from the start.
    pub(crate) fn parameter_at(&self, mut length: f64) -> f64 {
        let mut index = 0;
        while index + 1 < self.pieces.len() && length > self.pieces[index].length() {
            length -= self.pieces[index].length();
            index += 1;
        }
        self.breaks[index] + self.pieces[index].share_at(length) * self.pieces[index].span
    }

    /// The parameter of a point that is on the curve or near it.
    pub(crate) fn nearest(&self, point: Vector) -> f64 {
        let on_each = self.pieces.iter().zip(&self.breaks).map(|(piece, start)| {
            let share = piece.nearest(point);
            let share = if self.is_endless { share } else { share.clamp(0.0, 1.0) };
            (piece.point(share).distance_squared(point), start + share * piece.span)
        });
        on_each.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, parameter)| parameter)
    }

    /// What lies between two parameters. It runs backwards if they do. `None` if that is nothing.
    pub(crate) fn between(&self, from: f64, to: f64) -> Option<Self> {
        if from > to {
            return self.between(to, from).map(|curve| curve.reversed());
        }
        let parts = self.pieces.iter().zip(&self.breaks).filter_map(|(piece, start)| {
            let share = |parameter: f64| (parameter - start) / piece.span;
            let [first, last] =
                [from, to].map(|at| if self.is_endless { share(at) } else { share(at).clamp(0.0, 1.0) });
            (last - first > 1e-12).then(|| piece.part(first, last))
        });
        Self::new(parts.collect())
    }

    /// As [`between`](Self::between), but a closed curve is followed in the given sense, across its start if need be.
    /// Equal parameters then give all of it.
    pub(crate) fn trimmed(&self, from: f64, to: f64, is_forward: bool) -> Option<Self> {
        if !self.is_closed() {
            return self.between(from, to);
        }
        if !is_forward {
            return self.trimmed(to, from, true).map(|curve| curve.reversed());
        }
        let [start, end] = self.range();
        let period = end - start;
        let turns = (to - from) / period;
        // Files round 2π, and the worth of a degree.
        let is_whole = turns.abs() < 1e-12 || (1.0..1.001).contains(&turns) || (turns + 1.0).abs() < 1e-9;
        let from = start + (from - start).rem_euclid(period);
        let to = from + period * if is_whole { 1.0 } else { turns.rem_euclid(1.0) };
        if let [piece] = &self.pieces[..]
            && piece.as_arc().is_some()
        {
            return Some(piece.part((from - start) / period, (to - start) / period).into());
        }
        let parts = [self.between(from, to), self.between(start, (to - period).max(start))];
        Self::new(parts.into_iter().flatten().flat_map(|part| part.pieces).collect())
    }

    pub(crate) fn reversed(&self) -> Self {
        let [start, end] = self.range();
        let pieces = self.pieces.iter().rev().map(|piece| piece.part(1.0, 0.0)).collect();
        Self { pieces, breaks: self.breaks.iter().rev().map(|at| start + end - at).collect(), ..*self }
    }

    pub(crate) fn moved(&self, transform: Transform) -> Self {
        self.with_pieces(self.pieces.iter().map(|piece| piece.moved(transform)).collect())
    }

    /// Moved by `distance` to its left, as seen from `up`, with mitred corners.
    pub(crate) fn offset(&self, distance: f64, up: Vector) -> Self {
        let count = self.pieces.len();
        // By how much the two pieces that meet at a joint fall short of the mitre.
        let shortfall = |joint: usize| {
            if joint.is_multiple_of(count) && !self.is_closed() {
                return 0.0;
            }
            let before = self.pieces[(joint + count - 1) % count].tangent(1.0);
            let after = self.pieces[joint % count].tangent(0.0);
            -distance * before.cross(after).dot(up) / (1.0 + before.dot(after)).max(0.01)
        };
        let mitred = self.pieces.iter().enumerate().map(|(index, piece)| {
            let aside = piece.offset(distance, up);
            let length = aside.length().max(NOISE);
            aside.part(-shortfall(index) / length, 1.0 + shortfall(index + 1) / length).spanning(piece.span)
        });
        self.with_pieces(mitred.collect())
    }

    fn with_pieces(&self, pieces: Vec<Piece>) -> Self {
        Self { pieces, breaks: self.breaks.clone(), is_endless: self.is_endless }
    }

    /// The ends of its chords. Where pieces do not meet, a chord bridges the gap.
    pub(crate) fn points(&self, fineness: Fineness) -> Result<Vec<Vector>, TooFine> {
        self.points_by(|piece| piece.shares(fineness))
    }

    pub(crate) fn points_by(
        &self,
        shares: impl Fn(&Piece) -> Result<Vec<f64>, TooFine>,
    ) -> Result<Vec<Vector>, TooFine> {
        let mut points = Vec::with_capacity(self.pieces.len() + 1);
        for piece in &self.pieces {
            if piece.is_straight() {
                points.extend([piece.point(0.0), piece.point(1.0)]);
                continue;
            }
            points.extend(shares(piece)?.into_iter().map(|share| piece.point(share)));
            if points.len() > 2 * self.pieces.len() + 10 * MOST_STEPS {
                return Err(TooFine);
            }
        }
        points.dedup_by(|next, last| next.distance_squared(*last) < NOISE * NOISE);
        Ok(points)
    }
}
