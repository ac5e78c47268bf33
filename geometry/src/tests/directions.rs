//! The directional relations.

use super::solids::*;
use crate::lies_toward;
use crate::math::{Transform, Vector};
use crate::mesh::Mesh;

#[derive(Debug, PartialEq)]
enum Above {
    No,
    Loosely,
    Strictly,
}

/// Checks "above", then the same question asked along another direction, and that "below" is its converse.
#[track_caller]
fn check_above(a: &Mesh, expected: Above, b: &Mesh) {
    for motion in [Transform::IDENTITY, far_and_turned()] {
        let a = shape(&moved(a, motion));
        let b = shape(&moved(b, motion));
        let up = motion.transform_vector3(Vector::Z);
        let found = [false, true].map(|strictly| lies_toward(&a, &b, up.into(), strictly));
        assert_eq!(found, [expected != Above::No, expected == Above::Strictly], "{motion}");
        assert_eq!(lies_toward(&b, &a, (-up).into(), false), found[0], "{motion}");
    }
}

fn slab() -> Mesh {
    block([0.0, 0.0, -0.3], [6.0, 6.0, 0.0])
}

#[test]
fn what_stands_on_a_slab_is_strictly_above_it() {
    let flush_wall = block([0.0; 3], [6.0, 0.3, 3.0]);
    check_above(&flush_wall, Above::Strictly, &slab());
    check_above(&shifted(&flush_wall, [0.0, 0.0, 5.0]), Above::Strictly, &slab());
    check_above(&slab(), Above::No, &flush_wall);
}

#[test]
fn what_overhangs_or_is_sunk_in_is_only_loosely_above() {
    check_above(&block([5.0, 1.0, 1.0], [6.01, 2.0, 2.0]), Above::Loosely, &slab());
    check_above(&block([1.0, 1.0, -0.05], [2.0, 2.0, 2.0]), Above::Loosely, &slab());
    check_above(&slab(), Above::No, &block([1.0, 1.0, -0.05], [2.0, 2.0, 2.0]));
}

#[test]
fn what_is_higher_but_beside_is_not_above() {
    check_above(&block([6.0, 0.0, 1.0], [7.0, 6.0, 2.0]), Above::No, &slab());
    check_above(&block([5.9995, 0.0, 1.0], [7.0, 6.0, 2.0]), Above::No, &slab());
    check_above(&block([5.995, 0.0, 1.0], [7.0, 6.0, 2.0]), Above::Loosely, &slab());
}

#[test]
fn nothing_is_above_a_hole() {
    let pierced = minus(slab(), block([2.0, 2.0, -1.0], [4.0, 4.0, 1.0]));
    check_above(&block([2.0, 2.0, 1.0], [4.0, 4.0, 2.0]), Above::No, &pierced);
    check_above(&block([1.0, 1.0, 1.0], [5.0, 5.0, 2.0]), Above::Loosely, &pierced);
}

#[test]
fn a_column_through_a_slab_is_neither_above_nor_below_it() {
    let column = block([1.0, 1.0, -3.0], [2.0, 2.0, 3.0]);
    check_above(&column, Above::No, &slab());
    check_above(&slab(), Above::No, &column);
    check_above(&slab(), Above::No, &slab());
}

#[test]
fn a_window_is_above_its_sill_but_not_above_all_of_its_wall() {
    let window = block([1.0, 0.0, 1.0], [2.0, 0.3, 2.0]);
    let wall = minus(block([0.0; 3], [4.0, 0.3, 3.0]), window.clone());
    check_above(&window, Above::Loosely, &wall);
    check_above(&wall, Above::Loosely, &window);
}

#[test]
fn heights_are_compared_line_by_line() {
    let steps = union([slab(), block([3.0, 0.0, 0.0], [6.0, 6.0, 4.0])]);
    check_above(&cube(1.0, 2.0), Above::Strictly, &steps);
}

#[test]
fn a_small_area_in_which_one_is_higher_counts_though_the_two_overlap_elsewhere() {
    let (large, other) = (block([0.0, 1.0, 1.0], [6.0, 7.0, 6.0]), block([1.0, 1.0, 0.0], [7.0, 7.0, 6.0]));
    check_above(&large, Above::No, &other);
    check_above(&large, Above::Loosely, &union([other.clone(), block([0.0, 2.0, 0.0], [3.0, 5.0, 1.0])]));
    check_above(&union([large, block([5.0, 1.2, 5.0], [5.1, 1.3, 7.0])]), Above::Loosely, &other);
}

#[test]
fn points_lines_and_surfaces_have_directions() {
    check_above(&wkt("POINT Z (3 3 2)"), Above::Strictly, &slab());
    check_above(&wkt("POINT Z (3 3 -0.1)"), Above::No, &slab());
    check_above(&wkt("POINT Z (7 3 2)"), Above::No, &slab());
    check_above(&slab(), Above::Loosely, &wkt("LINESTRING Z (-5 3 -2, 9 3 -2)"));
    check_above(&wkt("LINESTRING Z (0 -1 1, 0 1 1)"), Above::Loosely, &wkt("LINESTRING Z (-1 0 0, 1 0 0)"));
    check_above(&wkt("POINT Z (1 1 1)"), Above::Strictly, &wkt("POINT Z (1 1 0)"));
    check_above(&slab(), Above::Strictly, &wkt("POLYGON Z ((-9 -9 -2, 30 -9 -1, -9 30 -1, -9 -9 -2))"));
}

#[test]
fn a_direction_without_length_holds_for_nothing() {
    for direction in [[0.0; 3], [f64::NAN; 3]] {
        assert!(!lies_toward(&shape(&cube(1.0, 2.0)), &shape(&slab()), direction, false));
    }
}
