//! The degenerate cases that buildings are made of.

use super::solids::*;
use crate::Relation::*;
use crate::mesh::Mesh;
use crate::mesh::repair::Soup;

fn wall() -> Mesh {
    block([0.0; 3], [4.0, 0.3, 3.0])
}

fn window() -> Mesh {
    block([1.0, 0.0, 1.0], [2.0, 0.3, 2.0])
}

#[test]
fn walls_in_line_overlap_though_no_faces_cross() {
    let gaps = [(-50.0, Overlaps), (-1.1, Overlaps), (-0.9, Touches), (0.0, Touches), (0.9, Touches), (1.1, Disjoint)];
    for (millimetres, relation) in gaps {
        check(&wall(), relation, &shifted(&wall(), [4.0 + millimetres / 1000.0, 0.0, 0.0]));
    }
}

#[test]
fn a_duplicate_is_equal_until_a_corner_leaves_the_tolerance() {
    check(&wall(), Equals, &wall());
    check(&wall(), Equals, &shifted(&wall(), [0.0005; 3]));
    check(&wall(), Overlaps, &shifted(&wall(), [0.0007; 3]));
}

#[test]
fn a_window_touches_the_wall_whose_hole_it_fills() {
    let pierced = minus(wall(), window());
    check(&window(), Touches, &pierced);
    check(&window(), CoveredBy, &wall());
    check(&pierced, CoveredBy, &wall());
}

#[test]
fn a_duct_clashes_with_a_wall_unless_it_takes_the_hole() {
    let duct = block([1.2, -5.0, 1.2], [1.8, 5.0, 1.8]);
    check(&duct, Overlaps, &wall());
    check(&duct, Disjoint, &minus(wall(), window()));
}

#[test]
fn a_cutter_that_falls_short_by_rounding_leaves_no_film() {
    let pierced = minus(wall(), block([1.0, 1e-6, 1.0], [2.0, 0.3 - 5e-5, 2.0]));
    check(&block([1.2, -5.0, 1.2], [1.8, 5.0, 1.8]), Disjoint, &pierced);
}

#[test]
fn a_cavity_is_outside() {
    let hollow = minus(cube(0.0, 5.0), cube(2.0, 3.0));
    check(&cube(2.2, 2.8), Disjoint, &hollow);
    check(&cube(2.0, 3.0), Touches, &hollow);
    check(&cube(1.0, 4.0), Overlaps, &hollow);
    check(&cube(0.5, 1.5), Inside, &hollow);
    check(&hollow, CoveredBy, &cube(0.0, 5.0));
}

#[test]
fn a_cavity_between_parts_is_outside() {
    let slabs = (0..3).flat_map(|axis| {
        let along = |value: f64, others: f64| std::array::from_fn(|k| if k == axis { value } else { others });
        [block(along(0.0, 0.0), along(2.0, 20.0)), block(along(3.0, 0.0), along(20.0, 20.0))]
    });
    check(&cube(1.0, 4.0), Overlaps, &union(slabs));
}

#[test]
fn edges_and_corners_touch() {
    check(&cube(0.0, 1.0), Touches, &block([1.0, 1.0, 0.0], [2.0, 2.0, 1.0]));
    check(&cube(0.0, 1.0), Touches, &cube(1.0, 2.0));
    check(&cube(0.0, 1.0), Disjoint, &cube(1.0007, 2.0));
}

#[test]
fn faces_between_abutting_items_are_not_boundary() {
    let halves = union([block([0.0; 3], [2.0, 4.0, 4.0]), block([2.0, 0.0, 0.0], [4.0; 3])]);
    check(&cube(1.0, 3.0), Inside, &halves);
    check(&cube(1.0, 2.0), Inside, &halves);
    check(&cube(0.0, 3.0), CoveredBy, &halves);
    check(&cube(0.0, 4.0), Equals, &halves);
}

#[test]
fn layers_thinner_than_the_tolerance_add_up() {
    let layer = |index| shifted(&block([0.0; 3], [4.0, 0.02, 3.0]), [0.0, 0.02 * f64::from(index), 0.0]);
    let duct = |end| block([1.0, -5.0, 1.0], [2.0, end, 2.0]);
    check_with(0.05, &duct(0.06), Overlaps, &union((0..9).map(layer)));
    check_with(0.05, &duct(0.04), Touches, &union((0..9).map(layer)));
    check_with(0.05, &duct(5.0), Overlaps, &layer(0));
}

#[test]
fn a_body_with_one_item_in_and_one_out_overlaps() {
    check(&union([cube(1.0, 2.0), cube(7.0, 8.0)]), Overlaps, &cube(0.0, 5.0));
}

#[test]
fn a_box_that_lacks_a_face_still_has_an_inside() {
    let mut soup = Soup::of(&cube(0.0, 4.0));
    soup.triangles.truncate(10);
    check(&cube(1.0, 2.0), Inside, &soup.repair());
    check(&block([1.0, 1.0, 4.1], [2.0, 2.0, 5.0]), Disjoint, &soup.repair());
}

#[test]
fn points_lines_and_surfaces_have_no_interior() {
    let room = cube(0.0, 4.0);
    check(&wkt("POINT Z (1 1 1)"), Inside, &room);
    check(&wkt("POINT Z (4.0005 1 1)"), CoveredBy, &room);
    check(&wkt("POINT Z (4.002 1 1)"), Disjoint, &room);
    check(&wkt("LINESTRING Z (1 1 1, 3 3 3)"), Inside, &room);
    check(&wkt("LINESTRING Z (1 1 1, 9 1 1)"), Touches, &room);
    check(&wkt("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"), CoveredBy, &room);
    check(&wkt("POLYGON Z ((-9 -9 2, 9 -9 2, 0 20 2, -9 -9 2))"), Touches, &room);
    check(&wkt("LINESTRING (0 0, 2 0)"), Equals, &wkt("LINESTRING (2 0, 1 0, 0 0)"));
    check(&wkt("POINT (1 0)"), CoveredBy, &wkt("LINESTRING (0 0, 2 0)"));
    check(&wkt("POINT (1 0)"), Equals, &wkt("POINT (1 0)"));
}

#[test]
fn a_line_between_the_arms_of_a_solid_is_not_within_it() {
    check(&wkt("LINESTRING Z (0.5 0.1 1.5, 2.5 0.1 1.5)"), Touches, &minus(wall(), window()));
}

#[test]
fn a_meaningless_tolerance_is_the_least_one() {
    for tolerance in [0.0, -1.0, f64::NAN] {
        check_with(tolerance, &wall(), Touches, &shifted(&wall(), [4.0, 0.0, 0.0]));
        check_with(tolerance, &wall(), Overlaps, &shifted(&wall(), [3.9995, 0.0, 0.0]));
    }
    check_with(f64::INFINITY, &wall(), Equals, &window());
}

#[test]
fn the_matrix_of_the_converse_is_the_transpose() {
    for relation in [Equals, Inside, Contains, CoveredBy, Covers, Overlaps, Touches, Disjoint] {
        let transposed = [0, 3, 6, 1, 4, 7, 2, 5, 8].map(|cell| relation.matrix().as_bytes()[cell]);
        assert_eq!(relation.converse().matrix().as_bytes(), transposed);
    }
}
