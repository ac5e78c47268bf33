//! The shortest move of the first shape that clears a place.
//!
//! The directions to try are the normals of the faces there, and the directions of their edges. The words here are those
//! for straight up. On each upright line through the place, the first shape must rise until its floor is over the second
//! one's roof. Where faces slant, the shared region then still slides along them: so the shape rises on for as long as a
//! floor of it crosses a roof of the other. What it runs into elsewhere is another place's concern.

use super::Place;
use super::pieces::Piece;
use super::shave::sound;
use crate::math::{Bounds, Facet, NOISE, Polygon, SEAM, Vector};
use crate::ops::stretches::way_out;

/// Of the pieces' normals, the largest pieces' first.
const MOST_NORMALS: usize = 64;
/// Lines are sent through so many of the largest pieces, and as many of the rest. The crossings go on from there.
const MOST_POINTS: usize = 128;
/// The edges between so many of those are tried.
const MOST_PAIRED: usize = 4;
/// The first facets of each shape show its own axes, which the place may not.
const FACETS_FOR_AXES: usize = 12;
/// The cosine of the angle within which two directions are one.
const PARALLEL: f64 = 1.0 - 1e-6;
/// The sine of the angle below which a face is upright.
const UPRIGHT: f64 = 1e-6;

/// Its length, which is known to be at least `floor`, or `ceiling` if that is less.
pub(super) fn shortest(place: Place<'_>, [floor, ceiling]: [f64; 2]) -> f64 {
    let mut by_size: Vec<_> = place.pieces.iter().map(|piece| (piece.polygon.area(), piece)).collect();
    by_size.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    let by_size: Vec<_> = by_size.into_iter().map(|(_, piece)| piece).collect();
    let (largest, rest) = by_size.split_at(by_size.len().min(MOST_POINTS));
    let sample = largest.iter().chain(rest.iter().step_by(rest.len() / MOST_POINTS + 1));
    let mut points: Vec<_> = sample.map(|piece| piece.polygon.centre() - piece.normal * SEAM).collect();
    let directions = axes(place, &by_size, points[0]).into_iter().flat_map(|axis| [axis, -axis]);
    let most_allowance = f64::from(place.shapes[0].chord.hollow) + f64::from(place.shapes[1].chord.hollow);
    let mut trials: Vec<_> =
        directions.map(|up| (up, rise_at(place, points[0], up, ceiling + most_allowance))).collect();
    trials.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    let mut shortest = ceiling;
    for (up, first_rise) in trials {
        if first_rise >= shortest + most_allowance || shortest <= floor + SEAM {
            break;
        }
        let allowance = place.chord_allowance(0, up) + place.chord_allowance(1, up);
        let too_long = shortest + allowance;
        // No longer rise is needed than takes all of the first shape past all of the second.
        let end = too_long.min(place.shapes[0].mesh.most_height(-up) + place.shapes[1].mesh.most_height(up) - NOISE);
        let mut rise = first_rise;
        for index in 0..points.len() {
            if rise >= end {
                break;
            }
            rise = rise.max(rise_at(place, points[index], up, too_long));
            if rise >= too_long {
                // It may well rule out the next direction too.
                points.swap(0, index);
            }
        }
        while rise < end
            && let Some(further) = end_of_crossings(place, up, rise, too_long)
        {
            rise = further;
        }
        if place.budget.is_spent() {
            break;
        }
        shortest = shortest.min(rise - allowance);
    }
    shortest.max(floor)
}

fn axes(place: Place<'_>, by_size: &[&Piece], point: Vector) -> Vec<Vector> {
    let mut axes = Vec::new();
    let add = |axes: &mut Vec<Vector>, axis: Vector| {
        if axis != Vector::ZERO && axes.iter().all(|known| known.dot(axis).abs() < PARALLEL) {
            axes.push(axis);
        }
    };
    for &&Piece { normal, .. } in by_size {
        if axes.len() < MOST_NORMALS {
            add(&mut axes, normal);
        }
    }
    let paired = axes[..axes.len().min(MOST_PAIRED)].to_vec();
    for (index, first) in paired.iter().enumerate() {
        paired[..index].iter().for_each(|second| add(&mut axes, first.cross(*second).normalize_or_zero()));
    }
    for shape in place.shapes {
        // One that holds the other has no piece.
        let nearest = shape.has_interior.then(|| sound(place, shape, point, |_| true)).flatten();
        add(&mut axes, nearest.map_or(Vector::ZERO, |sounding| sounding.inward));
        for facet in (0..shape.mesh.facet_count().min(FACETS_FOR_AXES) as u32).map(|index| shape.mesh.facet(index)) {
            add(&mut axes, facet.normal().unwrap_or_else(|| facet.longest_edge().normalize_or_zero()));
            if shape.has_thin_parts() {
                facet.edges().into_iter().for_each(|[from, to]| add(&mut axes, (to - from).normalize_or_zero()));
            }
        }
    }
    axes
}

/// What it takes on the line through the point, or any length from `too_long` on. The first shape is the quicker to ask.
fn rise_at(place: Place<'_>, point: Vector, up: Vector, too_long: f64) -> f64 {
    let [a, b] = place.shapes;
    let first = way_out(a, point, -up, place.budget);
    if first >= too_long { first } else { first + way_out(b, point, up, place.budget) }
}

/// How far the first shape must rise to clear the roofs that its floors cross after `rise`. `None` if there are none.
/// It stops once that is `too_long`.
fn end_of_crossings(place: Place<'_>, up: Vector, rise: f64, too_long: f64) -> Option<f64> {
    let [a, b] = place.shapes;
    let meet = |own: &Bounds, other: &Bounds| {
        Bounds::new(own.low() + up * rise, own.high() + up * rise).grown(2.0 * SEAM).intersects(other)
    };
    let mut end = rise;
    let may_be_floor_or_roof = |side: usize, facet| place.shapes[side].may_face(facet, [-up, up][side]);
    a.tree().any_pair(&b.tree(), place.budget, meet, may_be_floor_or_roof, |in_a, in_b| {
        let (floor, roof) = (a.mesh.facet(in_a), b.mesh.facet(in_b));
        if let ([floor_low, floor_high], [roof_low, roof_high]) = (floor.span(up), roof.span(up))
            && roof_high - floor_low > end + SEAM
            && roof_low - floor_high <= rise + SEAM
            && place.budget.spend(30)
            && let Some([least, most]) = heights_between(&floor, &roof, up)
            && least <= rise + SEAM
        {
            end = end.max(most);
        }
        end >= too_long
    });
    (end > rise + SEAM).then_some(end)
}

/// The least and the most by which the roof is higher than the floor. `None` unless one is over the other.
fn heights_between(floor: &Facet, roof: &Facet, up: Vector) -> Option<[f64; 2]> {
    let slope = |facet: &Facet| facet.normal().map_or(0.0, |normal| normal.dot(up).abs());
    let (of_floor, of_roof) = (slope(floor), slope(roof));
    if of_floor.min(of_roof) > UPRIGHT && floor.is_beside(roof, up) {
        return None;
    }
    // Heights are measured on the flatter of the two.
    let (subject, window, sign) = if of_roof >= of_floor { (floor, roof, 1.0) } else { (roof, floor, -1.0) };
    let normal = window.normal().filter(|_| of_floor.max(of_roof) > UPRIGHT)?;
    let [subject_polygon, window_polygon] = [subject, window].map(|facet| Polygon::of(facet, Vector::ZERO));
    let common = subject_polygon.in_line_with(&window_polygon, normal, up)?;
    // Faces that lie flush slide past each other.
    let girth: f64 = common.edges().map(|[from, to]| (to - from).reject_from_normalized(up).length()).sum();
    if subject.normal().is_some() && common.shadow_area(up) <= NOISE * girth {
        return None;
    }
    let heights = common.0.iter().map(|&corner| sign * normal.dot(window.0[0] - corner) / normal.dot(up));
    heights.map(|height| [height; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
