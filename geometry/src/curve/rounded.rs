//! Polylines whose corners are rounded.

use super::{Curve, Piece};
use crate::math::{NOISE, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub(crate) at: Vector,
    /// 0 if it is sharp.
    pub(crate) radius: f64,
}

pub(crate) struct Rounded {
    pub(crate) curve: Curve,
    /// The most by which a radius was made smaller, since its sides had no room for it.
    pub(crate) reduction: f64,
}

/// `None` if there are fewer than two different corners.
pub(crate) fn rounded(mut corners: Vec<Corner>, is_closed: bool) -> Option<Rounded> {
    corners.dedup_by(|next, last| next.at.distance(last.at) < NOISE);
    if let [first, .., last] = corners[..]
        && is_closed
        && first.at.distance(last.at) < NOISE
    {
        corners.pop();
    }
    let count = Some(corners.len()).filter(|&count| count > 1)?;
    let side = |index: usize| corners[(index + 1) % count].at - corners[index % count].at;
    let turn = |index: usize| {
        let is_end = !is_closed && (index == 0 || index == count - 1);
        if is_end { 0.0 } else { side(index + count - 1).angle_between(side(index)) }
    };
    // How much of each of its sides a corner's arc would take.
    let wanted: Vec<f64> = (0..count).map(|index| corners[index].radius.max(0.0) * (turn(index) / 2.0).tan()).collect();
    let room = |index: usize| (side(index).length() / (wanted[index % count] + wanted[(index + 1) % count])).min(1.0);
    let fits = |index: usize| room(index + count - 1).min(room(index));
    let arcs: Vec<Option<Piece>> = (0..count)
        .map(|index| {
            let [before, after] = [side(index + count - 1), side(index)].map(Vector::normalize);
            let inward = after.reject_from_normalized(before).try_normalize().filter(|_| wanted[index] > NOISE)?;
            let radius = corners[index].radius * fits(index);
            let start = corners[index].at - before * wanted[index] * fits(index);
            Some(Piece::arc(start + inward * radius, -inward * radius, before * radius, turn(index)))
        })
        .collect();
    let on_arc = |index: usize, share| arcs[index].as_ref().map_or(corners[index].at, |arc| arc.point(share));
    let mut pieces = Vec::new();
    for (index, arc) in arcs.iter().enumerate().take(if is_closed { count } else { count - 1 }) {
        pieces.extend(arc.clone());
        let (from, to) = (on_arc(index, 1.0), on_arc((index + 1) % count, 0.0));
        pieces.extend((from.distance(to) > NOISE / 100.0).then(|| Piece::line(from, to)));
    }
    let rounded = (0..count).filter(|&index| arcs[index].is_some());
    let reduction = rounded.map(|index| corners[index].radius * (1.0 - fits(index))).fold(0.0, f64::max);
    Some(Rounded { curve: Curve::new(pieces)?, reduction })
}
