//! A section that moves along a curve, square to it. At a corner both sides end on the plane that halves it.

use glam::DQuat;

use super::{Loft, Row, Section};
use crate::curve::{Curve, Fineness, Piece, TooFine};
use crate::math::{NOISE, Transform, Vector};
use crate::mesh::repair::Soup;

/// The cosine of the sharpest turn that is mitred, about 170°. A mitre's length grows without bound beyond it.
const SHARPEST_MITRE: f64 = -0.985;

/// Where the section's X axis points.
pub(crate) enum Guide<'a> {
    /// It turns as little as it can.
    Free,
    /// As nearly along a direction as it can. That is given for a parameter of the curve, and its point.
    Toward(&'a dyn Fn(f64, Vector) -> Vector),
}

pub(crate) struct Swept {
    pub(crate) soup: Soup,
    /// The curve turns back on itself, or runs along its guide, where the sweep is not defined.
    pub(crate) is_guess: bool,
}

/// The rows of one piece, and its tangents at the ends.
struct Leg {
    rows: Vec<Row>,
    ends: [Vector; 2],
    tangents: [Vector; 2],
}

pub(crate) fn along(curve: &Curve, section: &Section, guide: &Guide<'_>, fineness: Fineness) -> Result<Swept, TooFine> {
    let mut loft = Loft::new(section, fineness);
    let mut sweeper = Sweeper { section, guide, carried: None, is_guess: false };
    let mut legs = Vec::new();
    let mut points = 0;
    for (piece, &start) in curve.pieces().iter().zip(curve.breaks()).filter(|(piece, _)| piece.length() > NOISE) {
        let leg = sweeper.leg(piece, start, &mut loft)?;
        points += leg.rows.len() * section.points.len();
        loft.check_room(points)?;
        legs.push(leg);
    }
    let is_ring = curve.is_closed();
    let joints = if is_ring { legs.len() } else { legs.len().saturating_sub(1) };
    for joint in 0..joints {
        let next = (joint + 1) % legs.len();
        let (before, after) = (legs[joint].tangents[1], legs[next].tangents[0]);
        if before.dot(after) < SHARPEST_MITRE {
            sweeper.is_guess = true;
            continue;
        }
        legs[joint].cut_off(1, before + after);
        legs[next].cut_off(0, before + after);
    }
    legs.into_iter().flat_map(|leg| leg.rows).for_each(|row| loft.push(row));
    Ok(Swept { soup: if is_ring { loft.ring() } else { loft.capped(section) }, is_guess: sweeper.is_guess })
}

impl Leg {
    /// Slides the row at one end along the tangent, onto the plane with this normal.
    fn cut_off(&mut self, end: usize, normal: Vector) {
        let (origin, tangent) = (self.ends[end], self.tangents[end]);
        let row = end * (self.rows.len() - 1);
        for point in &mut self.rows[row] {
            *point -= tangent * ((*point - origin).dot(normal) / tangent.dot(normal));
        }
    }
}

struct Sweeper<'a> {
    section: &'a Section,
    guide: &'a Guide<'a>,
    /// The last frame so far.
    carried: Option<Transform>,
    is_guess: bool,
}

impl Sweeper<'_> {
    /// `start` is the curve's parameter at the start of the piece.
    fn leg(&mut self, piece: &Piece, start: f64, loft: &mut Loft<'_>) -> Result<Leg, TooFine> {
        let mut rows = Vec::new();
        // The least rotation from one tangent to another is only defined for less than half a turn.
        for stretch in piece.shares(Fineness::EIGHTH_TURNS)?.windows(2) {
            self.carried = Some(self.frame(piece, start, stretch[0]).0);
            let row = |share| self.section.row(self.frame(piece, start, share).0);
            rows.pop();
            rows.extend(loft.rows(stretch, row)?);
            loft.check_room(rows.len() * self.section.points.len())?;
            let (frame, is_guided) = self.frame(piece, start, stretch[1]);
            self.carried = Some(frame);
            self.is_guess |= !is_guided;
        }
        Ok(Leg {
            rows,
            ends: [0.0, 1.0].map(|end| piece.point(end)),
            tangents: [0.0, 1.0].map(|end| piece.tangent(end)),
        })
    }

    /// Also says whether the guide could be followed.
    fn frame(&self, piece: &Piece, start: f64, share: f64) -> (Transform, bool) {
        let tangent = piece.tangent(share);
        let free = || match self.carried {
            Some(last) => DQuat::from_rotation_arc(last.matrix3.z_axis, tangent) * last.matrix3.x_axis,
            // Level, so that a level pipe has corners at its top and bottom, and so its true box.
            None => Vector::Z.cross(tangent).try_normalize().unwrap_or(Vector::X),
        };
        let wanted = match self.guide {
            Guide::Free => free(),
            Guide::Toward(direction) => {
                // At the very end of a piece the guide may be that of the next.
                let within = share.clamp(1e-3, 1.0 - 1e-3);
                direction(start + within * piece.span, piece.point(within))
            }
        };
        let is_guided = wanted.cross(tangent).length() > 1e-6;
        let x = if is_guided { wanted } else { free() }.reject_from_normalized(tangent).normalize();
        (Transform::from_cols(x, tangent.cross(x), tangent, piece.point(share)), is_guided)
    }
}
