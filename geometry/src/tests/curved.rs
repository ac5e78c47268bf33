//! Curved solids, whose facets lie up to centimetres from the true surface.

use super::solids::*;
use crate::Relation::*;
use crate::mesh::Mesh;

fn sleeve(radius: f64, sides: u32) -> Mesh {
    minus(cylinder(radius + 0.5, sides, [0.0, 1.0]), cylinder(radius, sides, [-1.0, 2.0]))
}

#[test]
fn a_pipe_touches_its_sleeve_however_each_is_faceted() {
    for radius in [0.05, 0.5, 3.0] {
        for (pipe, bore) in [(24, 36), (36, 24), (36, 36), (23, 96)] {
            check(&cylinder(radius, pipe, [-2.0, 3.0]), Touches, &sleeve(radius, bore));
        }
    }
}

#[test]
fn a_pipe_of_the_wrong_size_clashes_or_is_loose() {
    check(&cylinder(0.505, 24, [-2.0, 3.0]), Overlaps, &sleeve(0.5, 36));
    check(&cylinder(0.49, 24, [-2.0, 3.0]), Disjoint, &sleeve(0.5, 36));
}

#[test]
fn one_column_faceted_in_two_ways_is_equal() {
    check(&cylinder(1.0, 24, [0.0, 3.0]), Equals, &cylinder(1.0, 36, [0.0, 3.0]));
}

#[test]
fn a_tank_touches_the_wall_that_its_true_surface_touches() {
    check(&cylinder(5.0, 36, [0.0, 3.0]), Touches, &block([5.0, -9.0, 0.0], [6.0, 9.0, 3.0]));
    check(&cylinder(5.0, 36, [0.0, 3.0]), Disjoint, &block([5.03, -9.0, 0.0], [6.0, 9.0, 3.0]));
}

#[test]
fn the_allowance_hides_no_clash_on_a_flat_face() {
    let slab = block([-9.0, -9.0, -1.0], [9.0, 9.0, 0.003]);
    check(&cylinder(5.0, 36, [0.0, 3.0]), Overlaps, &slab);
    check(&sleeve(5.0, 36), Overlaps, &slab);
}

#[test]
fn a_prism_that_was_drawn_with_flat_sides_gets_no_allowance() {
    let prism = Mesh { chords: Vec::new(), ..cylinder(5.0, 36, [0.0, 3.0]) };
    check(&prism, Disjoint, &block([5.0, -9.0, 0.0], [6.0, 9.0, 3.0]));
}

#[test]
fn finely_faceted_solids_overlap_under_a_large_tolerance() {
    let column = cylinder(0.5, 200, [0.0, 3.0]);
    check_with(0.1, &column, Overlaps, &shifted(&column, [0.7, 0.0, 0.0]));
    check_with(0.1, &column, Touches, &shifted(&column, [0.95, 0.0, 0.0]));
}
