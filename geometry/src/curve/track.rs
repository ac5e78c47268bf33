//! Curves on which things are placed by distance, as on the alignment of a road or a railway.
//!
//! A track gives a frame at each distance: X ahead, Y to the left and Z up. Heights, cant and offsets are laid over
//! one in turn, and keep its distances. So the distance along an alignment is that in plan.

use std::rc::Rc;

use super::{Curve, NEWTON_STEPS, Piece, Sample, Spiral, lerp};
use crate::math::{Transform, Vector};

/// In metres. Breaks that are closer are one, and a stretch is evaluated this far within its own.
const HAIR: f64 = 1e-7;

#[derive(Clone)]
pub(crate) struct Track {
    frame: Rc<dyn Fn(f64) -> Transform>,
    /// The distances between which it is smooth, from its start to its end.
    breaks: Vec<f64>,
}

/// How a track is raised and banked at one place.
#[derive(Clone, Copy)]
pub(crate) struct Cant {
    pub(crate) distance: f64,
    pub(crate) rise: f64,
    /// The angle by which Z leans to the left.
    pub(crate) lean: f64,
}

pub(crate) struct CantSegment {
    pub(crate) ends: [Cant; 2],
    /// The cant changes as this curve's curvature does, from the given distance on it. Without one it changes evenly.
    pub(crate) law: Option<(Spiral, f64)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Offset {
    pub(crate) distance: f64,
    /// Ahead, to the left and up.
    pub(crate) by: Vector,
}

/// Its X is the tangent, and its Y is level.
pub(crate) fn level_frame(point: Vector, tangent: Vector) -> Transform {
    let left = Vector::Z.cross(tangent).normalize_or(Vector::Y);
    Transform::from_cols(tangent, left, tangent.cross(left), point)
}

impl Track {
    pub(crate) fn along(curve: &Curve) -> Self {
        if curve.is_endless() {
            let piece = curve.pieces()[0].clone();
            let frame = move |distance| frame_on(&piece, distance);
            return Self { frame: Rc::new(frame), breaks: vec![f64::NEG_INFINITY, f64::INFINITY] };
        }
        let mut pieces = curve.pieces().to_vec();
        if pieces.iter().any(|piece| piece.length() > HAIR) {
            pieces.retain(|piece| piece.length() > HAIR);
        }
        let mut breaks = vec![0.0];
        pieces.iter().for_each(|piece| breaks.push(breaks[breaks.len() - 1] + piece.length()));
        let starts = breaks[..pieces.len()].to_vec();
        let frame = move |distance| {
            let index = index_at(&starts, distance);
            frame_on(&pieces[index], distance - starts[index])
        };
        Self { frame: Rc::new(frame), breaks }
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        [self.breaks[0], self.breaks[self.breaks.len() - 1]]
    }

    /// Beyond its ends a track goes straight on.
    pub(crate) fn frame(&self, distance: f64) -> Transform {
        let [start, end] = self.range();
        let within = distance.max(start).min(end);
        (self.frame)(within) * Transform::from_translation(Vector::X * (distance - within))
    }

    /// The smooth stretches between two distances, in rising order.
    pub(crate) fn stretches(&self, from: f64, to: f64) -> Vec<[f64; 2]> {
        let within = self.breaks.iter().copied().filter(|&at| at > from + 4.0 * HAIR && at < to - 4.0 * HAIR);
        let breaks: Vec<f64> = [from].into_iter().chain(within).chain([to]).collect();
        breaks.windows(2).map(|ends| [ends[0] + HAIR, ends[1] - HAIR]).collect()
    }

    /// What lies between two distances. Its parameter is the distance, in units of so many metres.
    pub(crate) fn curve(self: &Rc<Self>, from: f64, to: f64, unit: f64) -> Option<Curve> {
        let pieces = self.stretches(from, to).into_iter().map(|[from, to]| {
            let track = Rc::clone(self);
            let sample = move |distance| {
                let frame = track.frame(distance);
                Sample { point: frame.translation, velocity: frame.matrix3.x_axis }
            };
            Piece::function(sample, from, to).spanning((to - from + 2.0 * HAIR) / unit)
        });
        Curve::new(pieces.collect()).filter(|_| (to - from).is_finite() && to - from > 4.0 * HAIR)
    }

    /// The X of `heights` is the distance, and its Y the height. The result is as long as both are.
    pub(crate) fn with_heights(self: Rc<Self>, heights: &Curve) -> Self {
        let mut pieces: Vec<Piece> = heights.pieces().iter().filter(|piece| piece.length() > HAIR).cloned().collect();
        pieces.extend(heights.pieces().first().filter(|_| pieces.is_empty()).cloned());
        pieces.sort_by(|a, b| a.point(0.0).x.total_cmp(&b.point(0.0).x));
        let starts: Vec<f64> = pieces.iter().map(|piece| piece.point(0.0).x).collect();
        let [start, end] = self.range();
        let range = [start.max(starts[0]), end.min(pieces[pieces.len() - 1].point(1.0).x)];
        let breaks = self.breaks_with(&starts, range);
        let frame = move |distance| {
            let plan = self.frame(distance);
            let Sample { point, velocity } = above(&pieces[index_at(&starts, distance)], distance);
            let tangent = (plan.matrix3.x_axis * velocity.x).with_z(velocity.y).normalize_or(plan.matrix3.x_axis);
            level_frame(plan.translation.with_z(point.y), tangent)
        };
        Self { frame: Rc::new(frame), breaks }
    }

    /// The segments are in rising order.
    pub(crate) fn with_cant(self: Rc<Self>, segments: Vec<CantSegment>) -> Self {
        let starts: Vec<f64> = segments.iter().map(|segment| segment.ends[0].distance).collect();
        let ends: Vec<f64> = segments.iter().flat_map(|segment| segment.ends).map(|cant| cant.distance).collect();
        let breaks = self.breaks_with(&ends, self.range());
        let frame = move |distance| {
            let mut frame = self.frame(distance);
            if let Some(segment) = segments.get(index_at(&starts, distance)) {
                let Cant { rise, lean, .. } = segment.at(distance);
                frame.translation.z += rise;
                frame *= Transform::from_rotation_x(-lean);
            }
            frame
        };
        Self { frame: Rc::new(frame), breaks }
    }

    /// The offsets are in rising order. They change evenly from each to the next, and stay beyond the first and last.
    pub(crate) fn offset(self: Rc<Self>, offsets: Vec<Offset>) -> Self {
        const STEP: f64 = 1e-3;
        let starts: Vec<f64> = offsets.iter().map(|offset| offset.distance).collect();
        let breaks = self.breaks_with(&starts, self.range());
        let smooth = breaks.clone();
        let point = move |distance: f64| {
            let index = index_at(&starts, distance);
            let by = match offsets[index..] {
                [from, to, ..] if distance > from.distance => {
                    from.by.lerp(to.by, (distance - from.distance) / (to.distance - from.distance))
                }
                [only, ..] => only.by,
                [] => Vector::ZERO,
            };
            self.frame(distance).transform_point3(by)
        };
        let frame = move |distance: f64| {
            let index = index_at(&smooth[..smooth.len() - 1], distance);
            let (before, after) =
                ((distance - STEP).max(smooth[index]), (distance + STEP).min(smooth[index + 1] - HAIR));
            level_frame(point(distance), (point(after) - point(before)).normalize_or(Vector::X))
        };
        Self { frame: Rc::new(frame), breaks }
    }

    fn breaks_with(&self, more: &[f64], [start, end]: [f64; 2]) -> Vec<f64> {
        let mut breaks: Vec<f64> = self.breaks.iter().chain(more).copied().collect();
        breaks.retain(|&at| at > start + 4.0 * HAIR && at < end - 4.0 * HAIR);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|next, last| *next - *last < 4.0 * HAIR);
        [start].into_iter().chain(breaks).chain([end.max(start)]).collect()
    }
}

impl CantSegment {
    fn at(&self, distance: f64) -> Cant {
        let [from, to] = self.ends;
        let length = to.distance - from.distance;
        let along = (distance - from.distance).max(0.0).min(length);
        let by_law = self.law.map(|(spiral, start)| {
            let change = |along: f64| spiral.curvature(start + along) - spiral.curvature(start);
            change(along) / change(length)
        });
        let share = by_law.into_iter().chain([along / length]).find(|share| share.is_finite()).unwrap_or(0.0);
        Cant { distance, rise: lerp(from.rise, to.rise, share), lean: lerp(from.lean, to.lean, share) }
    }
}

/// The last of the starts that is not beyond the distance, or else the first.
fn index_at(starts: &[f64], distance: f64) -> usize {
    starts.partition_point(|&start| start <= distance).saturating_sub(1)
}

fn frame_on(piece: &Piece, length: f64) -> Transform {
    let Sample { point, velocity } = piece.sample(piece.share_at(length));
    level_frame(point, velocity.try_normalize().unwrap_or_else(|| piece.tangent(piece.share_at(length))))
}

/// The point of the piece that has this X.
fn above(piece: &Piece, x: f64) -> Sample {
    let mut share = 0.0;
    let mut sample = piece.sample(share);
    for _ in 0..NEWTON_STEPS {
        if (x - sample.point.x).abs() < 1e-9 || sample.velocity.x == 0.0 {
            break;
        }
        share += (x - sample.point.x) / sample.velocity.x;
        sample = piece.sample(share);
    }
    sample
}
