//! Curved solids, whose facets lie up to half a millimetre from the true surface.

use std::f64::consts::TAU;

use super::solids::*;
use crate::Relation::*;
use crate::curve::Fineness;
use crate::mesh::Mesh;

/// A cylinder with as many sides as the mesher would give it, and some more.
fn round(radius: f64, more_sides: u32, span: [f64; 2]) -> Mesh {
    cylinder(radius, (TAU / Fineness::SINGLY_CURVED.angle_at(radius)).ceil() as u32 + more_sides, span)
}

fn sleeve(radius: f64, more_sides: u32) -> Mesh {
    minus(round(radius + 0.5, 0, [0.0, 1.0]), round(radius, more_sides, [-1.0, 2.0]))
}

#[test]
fn a_pipe_touches_its_sleeve_however_each_is_faceted_even_with_no_tolerance() {
    for radius in [0.05, 0.5, 3.0] {
        for (pipe, bore) in [(0, 12), (12, 0), (0, 0), (1, 60)] {
            check_with(0.0, &round(radius, pipe, [-2.0, 3.0]), Touches, &sleeve(radius, bore));
        }
    }
}

#[test]
fn a_pipe_of_the_wrong_size_clashes_or_is_loose() {
    check(&round(0.503, 0, [-2.0, 3.0]), Overlaps, &sleeve(0.5, 12));
    check(&round(0.497, 0, [-2.0, 3.0]), Disjoint, &sleeve(0.5, 12));
}

#[test]
fn one_column_faceted_in_two_ways_is_equal() {
    check(&round(1.0, 0, [0.0, 3.0]), Equals, &round(1.0, 12, [0.0, 3.0]));
}

#[test]
fn a_large_tank_tells_a_touch_from_a_clash_or_a_gap_of_a_few_millimetres() {
    for (wall, relation) in [(4.995, Overlaps), (5.0, Touches), (5.003, Disjoint)] {
        check(&round(5.0, 0, [0.0, 3.0]), relation, &block([wall, -9.0, 0.0], [6.0, 9.0, 3.0]));
    }
    check(&round(5.005, 3, [-2.0, 3.0]), Overlaps, &sleeve(5.0, 0));
}

#[test]
fn the_allowance_hides_no_clash_on_a_flat_face() {
    let slab = block([-9.0, -9.0, -1.0], [9.0, 9.0, 0.0013]);
    check(&round(5.0, 0, [0.0, 3.0]), Overlaps, &slab);
    check(&sleeve(5.0, 0), Overlaps, &slab);
}

#[test]
fn a_prism_that_was_drawn_with_flat_sides_gets_no_allowance() {
    let column = cylinder(0.1, 24, [0.0, 3.0]);
    let wall = block([column.bounds().max[0] + 0.0014, -9.0, 0.0], [6.0, 9.0, 3.0]);
    check(&column, Touches, &wall);
    check(&Mesh { chords: Vec::new(), ..column }, Disjoint, &wall);
}

#[test]
fn finely_faceted_solids_overlap_under_a_large_tolerance() {
    let column = cylinder(0.5, 200, [0.0, 3.0]);
    check_with(0.1, &column, Overlaps, &shifted(&column, [0.7, 0.0, 0.0]));
    check_with(0.1, &column, Touches, &shifted(&column, [0.95, 0.0, 0.0]));
}
