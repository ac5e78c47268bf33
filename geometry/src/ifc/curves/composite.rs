//! Curves that are joined from others.

use purlin_loaders::Instance;
use purlin_semantics::attributes::{number, reference};

use crate::TOLERANCE;
use crate::curve::{Curve, Piece};
use crate::ifc::marks::millimetres;
use crate::ifc::values::{agrees, class, instances};
use crate::ifc::{Outcome, Reader, ShapeError};
use crate::math::Vector;

/// Curves of curves can multiply a small file without end.
const MOST_PIECES: usize = 1_000_000;

impl<'m> Reader<'m> {
    pub(super) fn composite_curve(&mut self, curve: Instance<'m>) -> Outcome<Option<Curve>> {
        let segments: Vec<_> = instances(curve.get("Segments")).collect();
        let mut parts = Vec::new();
        let mut count = 0;
        for &segment in &segments {
            let parent = reference(segment, "ParentCurve");
            if segments.len() > 1 && parent.is_some_and(|parent| self.has_equal_trims(parent)) {
                continue;
            }
            match self.curve(segment) {
                Ok(part) => {
                    count += part.pieces().len();
                    parts.push(part);
                }
                Err(ShapeError::NoLength { .. }) => {}
                Err(error) => return Err(error),
            }
            if count > MOST_PIECES {
                return Err(ShapeError::NestedTooDeeply { instance: curve.id() });
            }
        }
        // Each segment of an alignment has its own place, and a gap before it changes no distance.
        if segments.iter().any(|&segment| class(segment) == "IfcCurveSegment") {
            return Ok(Curve::new(parts.iter().flat_map(|part| part.pieces().to_vec()).collect()));
        }
        if turn_to_fit(&mut parts) {
            self.note(format!(
                "has a segment of #{} that is turned, since it fits only the other way round",
                curve.id()
            ));
        }
        let mut pieces: Vec<Piece> = Vec::with_capacity(count);
        for part in parts {
            let start = part.ends()[0];
            if let Some(end) = pieces.last().map(|last| last.point(1.0))
                && self.doubt_if_apart([end, start], curve)
            {
                pieces.push(Piece::line(end, start).spanning(0.0));
            }
            pieces.extend_from_slice(part.pieces());
        }
        Ok(Curve::new(pieces))
    }

    /// Says whether there is a gap between these two ends.
    pub(in crate::ifc) fn doubt_if_apart(&mut self, [from, to]: [Vector; 2], curve: Instance<'m>) -> bool {
        let gap = from.distance(to);
        if gap > TOLERANCE {
            self.doubt(format!("has a gap of {} in #{}, which a line closes", millimetres(gap), curve.id()));
        }
        gap > TOLERANCE
    }

    pub(super) fn composite_segment(&mut self, segment: Instance<'m>) -> Outcome<Curve> {
        let mut parent = self.curve_at(segment, "ParentCurve")?;
        if parent.is_endless() {
            self.doubt(format!("has an endless curve in #{}, which is taken from parameter 0 to 1", segment.id()));
        }
        if let Some(span) = number(segment, "ParamLength").filter(|&span| span > 0.0) {
            let [start, end] = parent.range();
            let pieces = parent.pieces().iter().map(|piece| piece.clone().spanning(piece.span * span / (end - start)));
            parent = Curve::new(pieces.collect()).unwrap_or(parent);
        }
        Ok(if agrees(segment, "SameSense") { parent } else { parent.reversed() })
    }
}

/// Exporters confuse a segment's sense, so one that fits only the other way round is turned. Says whether any was.
fn turn_to_fit(parts: &mut [Curve]) -> bool {
    let fits_only_turned = |gap: f64, turned_gap: f64| gap > TOLERANCE && turned_gap < 0.01 * gap;
    let mut has_turned = false;
    let mut last: Option<Vector> = None;
    for index in 0..parts.len() {
        let [start, end] = parts[index].ends();
        let must_turn = match (last, parts.get(1)) {
            (Some(last), _) => fits_only_turned(last.distance(start), last.distance(end)),
            (None, Some(second)) => {
                let gap = |own: Vector| second.ends().iter().map(|&other| own.distance(other)).fold(f64::MAX, f64::min);
                fits_only_turned(gap(end), gap(start))
            }
            (None, None) => false,
        };
        if must_turn {
            parts[index] = parts[index].reversed();
        }
        has_turned |= must_turn;
        last = Some(if must_turn { start } else { end });
    }
    has_turned
}
