//! Sections that pass into each other, point for point.
//!
//! Outlines with equally many pieces are matched piece by piece, as IFC asks. Others are matched by how far round each
//! point lies, which is a guess.

use super::section::is_turned;
use super::{Outline, Section, SectionError};
use crate::curve::{Curve, Fineness, TooFine};
use crate::math::{NOISE, Vector};

pub(crate) struct Matched {
    /// Point n of one passes into point n of the next.
    pub(crate) sections: Vec<Section>,
    pub(crate) is_guess: bool,
}

pub(crate) fn matched(outlines: &[&Outline], fineness: Fineness) -> Result<Matched, SectionError> {
    let first = *outlines.first().ok_or(SectionError::NoArea)?;
    if outlines.iter().any(|other| other.curves.len() != first.curves.len() || other.is_open != first.is_open) {
        return Err(SectionError::Unlike);
    }
    let mut rings = vec![Vec::new(); outlines.len()];
    let mut is_guess = false;
    for index in 0..first.curves.len() {
        let mut curves = Vec::new();
        for curve in outlines.iter().map(|outline| &outline.curves[index]) {
            let must_turn = !first.is_open && is_turned(index, &curve.points(Fineness::EIGHTH_TURNS)?);
            curves.push(if must_turn { curve.reversed() } else { curve.clone() });
        }
        let are_alike = curves.iter().all(|curve| curve.pieces().len() == curves[0].pieces().len());
        is_guess |= !are_alike;
        let all = if are_alike { by_pieces(&curves, fineness)? } else { by_length(&curves, first.is_open, fineness)? };
        rings.iter_mut().zip(without_repeats(all, first.is_open)).for_each(|(rings, ring)| rings.push(ring));
    }
    let sides = rings.iter().zip(outlines).find_map(|(rings, outline)| {
        Section::of_rings(rings.clone(), outline)
            .ok()
            .filter(|section| !section.is_tangled)
            .map(|section| section.sides)
    });
    let sides = sides.ok_or(SectionError::NoArea)?;
    let is_curved = outlines.iter().any(|outline| outline.is_curved());
    let sections = rings.into_iter().zip(outlines).map(|(rings, outline)| {
        let points = rings.concat();
        // One that has shrunk to a point or a line needs no cap.
        let own = Section::of_rings(rings, outline).ok();
        let is_tangled = own.as_ref().is_some_and(|own| own.is_tangled);
        let mut cap = own.map(|own| own.cap).unwrap_or_default();
        cap.retain(|corners| corners.iter().all(|&corner| (corner as usize) < points.len()));
        Section { points, cap, sides: sides.clone(), is_curved, is_tangled }
    });
    Ok(Matched { sections: sections.collect(), is_guess })
}

fn by_pieces(curves: &[Curve], fineness: Fineness) -> Result<Vec<Vec<Vector>>, TooFine> {
    let mut rings = vec![Vec::new(); curves.len()];
    for index in 0..curves[0].pieces().len() {
        let pieces = curves.iter().map(|curve| &curve.pieces()[index]);
        let each = pieces.clone().map(|piece| piece.shares(fineness)).collect::<Result<Vec<_>, _>>()?;
        let are_even = pieces.clone().all(|piece| piece.is_straight() || piece.as_arc().is_some());
        let shares = if are_even { each.into_iter().max_by_key(Vec::len).unwrap_or_default() } else { merged(each) };
        for (ring, piece) in rings.iter_mut().zip(pieces) {
            ring.extend(shares.iter().map(|&share| piece.point(share)));
        }
    }
    Ok(rings)
}

fn by_length(curves: &[Curve], is_open: bool, fineness: Fineness) -> Result<Vec<Vec<Vector>>, TooFine> {
    let mut polygons = Vec::new();
    for curve in curves {
        let mut points = curve.points(fineness)?;
        points.push(points[if is_open { points.len() - 1 } else { 0 }]);
        let pieces = Curve::polyline(&points).into_iter().flat_map(|polygon| polygon.pieces().to_vec());
        polygons.extend(Curve::new(pieces.map(|piece| piece.clone().spanning(piece.length())).collect()));
    }
    let length = |polygon: &Curve| polygon.range()[1].max(NOISE);
    let shares = merged(polygons.iter().map(|it| it.breaks().iter().map(|at| at / length(it)).collect()).collect());
    Ok(polygons.iter().map(|it| shares.iter().map(|share| it.point(share * length(it))).collect()).collect())
}

fn merged(shares: Vec<Vec<f64>>) -> Vec<f64> {
    let mut all = shares.concat();
    all.sort_by(f64::total_cmp);
    all.dedup_by(|next, last| *next - *last < 1e-9);
    all
}

/// Drops a point only where it repeats its neighbour in all the rings.
fn without_repeats(rings: Vec<Vec<Vector>>, is_open: bool) -> Vec<Vec<Vector>> {
    let count = rings[0].len();
    let repeats = |a: usize, b: usize| rings.iter().all(|ring| ring[a].distance(ring[b]) < NOISE);
    let mut kept: Vec<usize> = (0..count).filter(|&index| index == 0 || !repeats(index, index - 1)).collect();
    kept.pop_if(|&mut last| !is_open && last > 0 && repeats(0, last));
    rings.iter().map(|ring| kept.iter().map(|&index| ring[index]).collect()).collect()
}
