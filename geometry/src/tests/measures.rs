//! Measures, footprints, and the repairs that they depend on.

use super::assert_close;
use super::solids::*;
use crate::math::Vector;
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh};
use crate::{Shape, closer_than, distance};

#[track_caller]
fn check_measures(mesh: &Mesh, volume: f64, area: f64, centroid: [f64; 3]) {
    let shape = shape(&moved(mesh, far_and_turned()));
    assert_close(shape.volume().unwrap(), volume, 1e-6);
    assert_close(shape.surface_area(), area, 1e-6);
    assert_close(far_and_turned().transform_point3(centroid.into()).distance(shape.centroid().into()), 0.0, 1e-6);
}

#[test]
fn items_that_abut_overlap_or_repeat_count_once() {
    let from_to = |from, to| block([from, 0.0, 0.0], [to, 1.0, 1.0]);
    for items in [[(0.0, 1.0), (1.0, 3.0)], [(0.0, 2.0), (1.0, 3.0)], [(0.0, 3.0), (0.0, 3.0)]] {
        check_measures(&union(items.map(|(from, to)| from_to(from, to))), 3.0, 14.0, [1.5, 0.5, 0.5]);
    }
    check_measures(&union([cube(0.0, 2.0), cube(1.0, 3.0)]), 15.0, 42.0, [1.5; 3]);
}

#[test]
fn a_shape_of_thousands_of_facets_is_measured_in_lanes() {
    let step = |index| block([f64::from(index), 0.0, 0.0], [f64::from(index) + 1.5, 2.0, 0.25]);
    check_measures(&union((0..400).map(step)), 200.25, 1803.25, [200.25, 1.0, 0.125]);
}

#[test]
fn blocks_that_abut_within_one_item_count_once() {
    let welded = Soup::of(&union([cube(0.0, 1.0), shifted(&cube(0.0, 1.0), [1.0, 0.0, 0.0])])).repair();
    check_measures(&welded, 2.0, 10.0, [1.0, 0.5, 0.5]);
}

#[test]
fn a_cavity_survives_even_if_all_faces_point_inward() {
    let mut soup = Soup::of(&minus(cube(0.0, 3.0), cube(1.0, 2.0)));
    check_measures(&soup.repair(), 26.0, 60.0, [1.5; 3]);
    soup.triangles.iter_mut().for_each(|corners| corners.swap(0, 1));
    check_measures(&soup.repair(), 26.0, 60.0, [1.5; 3]);
}

#[test]
fn faces_that_are_turned_or_doubled_are_mended() {
    let mut soup = Soup::of(&cube(0.0, 2.0));
    let backs: Vec<_> = soup.triangles.iter().map(|&[a, b, c]| [a, c, b]).collect();
    soup.triangles[3].swap(0, 1);
    check_measures(&soup.repair(), 8.0, 24.0, [1.0; 3]);
    soup.triangles[3].swap(0, 1);
    soup.triangles.extend(backs);
    check_measures(&soup.repair(), 8.0, 24.0, [1.0; 3]);
}

#[test]
fn a_t_junction_is_no_hole() {
    let mut soup = Soup::of(&cube(0.0, 2.0));
    let [a, b, c] = soup.triangles.remove(0);
    soup.vertices.push(soup.vertices[a as usize].midpoint(soup.vertices[b as usize]));
    soup.triangles.extend([[a, 8, c], [8, b, c]]);
    assert!(shape(&soup.repair()).is_closed());
}

#[test]
fn rays_vote_on_a_solid_with_a_crack_and_one_is_enough_without() {
    let whole = block([0.0; 3], [5.0, 2.0, 3.0]);
    assert!(shape(&whole).mesh.source.is_watertight());
    for missing in 0..whole.facets.len() {
        // The nearest way out of the solid is through the gap.
        let gap = whole.facet(missing as u32);
        let behind_it = shape(&Mesh::point(gap.centre() - gap.normal().unwrap() * 0.3));
        let mut facets = whole.facets.clone();
        facets.remove(missing);
        let cracked = shape(&Mesh::of_one_part(Kind::Solid, whole.vertices.clone(), facets));
        assert_eq!(distance(&behind_it, &cracked), 0.0, "facet {missing}");
    }
}

#[test]
fn a_solid_that_is_no_manifold_is_cut_all_the_same() {
    let mut soup = Soup::of(&cube(0.0, 3.0));
    let [a, b, c] = soup.triangles.remove(0);
    soup.vertices.push(soup.vertices[a as usize].midpoint(soup.vertices[b as usize]));
    soup.triangles.extend([[a, 8, c], [8, b, c]]);
    let abutting_cutters = union([block([1.0, 1.0, 0.0], [2.0; 3]), block([1.0, 1.0, 2.0], [2.0, 2.0, 9.0])]);
    let pierced = minus(soup.repair(), abutting_cutters);
    check_measures(&pierced, 24.0, 64.0, [1.5; 3]);
    assert!(shape(&pierced).is_closed());
}

#[test]
fn a_missing_face_is_covered_but_not_exported() {
    let mut soup = Soup::of(&cube(0.0, 2.0));
    soup.triangles.truncate(10);
    check_measures(&soup.repair(), 8.0, 20.0, [1.0; 3]);
    let open = shape(&soup.repair());
    assert_eq!((open.is_closed(), open.triangles().count()), (false, 10));
}

#[test]
fn terrain_has_no_volume() {
    let hill = shape(&wkt(
        "TIN Z (((0 0 0, 9 0 0, 4 4 1, 0 0 0)), ((9 0 0, 4 9 0, 4 4 1, 9 0 0)), ((4 9 0, 0 0 0, 4 4 1, 4 9 0)))",
    ));
    assert_eq!((hill.volume(), hill.is_closed()), (None, false));
}

#[test]
fn the_centroid_is_that_of_the_highest_dimension() {
    let mixed = shape(&wkt("GEOMETRYCOLLECTION (POINT (9 9), LINESTRING (0 0, 2 0, 2 2))"));
    assert_close(Vector::from(mixed.centroid()).distance(Vector::new(1.5, 0.5, 0.0)), 0.0, 1e-12);
}

#[test]
fn a_footprint_keeps_its_holes_and_islands() {
    let pierced = minus(block([0.0, 0.0, 3.0], [6.0, 6.0, 4.0]), block([1.0, 1.0, 0.0], [3.0, 3.0, 9.0]));
    for (mesh, tag, area) in
        [(pierced.clone(), "POLYGON Z", 32.0), (union([pierced, cube(7.0, 8.0)]), "MULTIPOLYGON Z", 33.0)]
    {
        let text = shape(&mesh).footprint_wkt().unwrap();
        let footprint = Shape::from_wkt(&text).unwrap();
        assert!(text.starts_with(tag), "{text}");
        assert_close(footprint.surface_area(), area, 1e-5);
        assert_eq!((footprint.bounds().min[2], footprint.bounds().max[2]), (3.0, 3.0));
    }
}

#[test]
fn the_footprint_of_a_line_is_a_line_or_a_point() {
    let footprint = |text| shape(&wkt(text)).footprint_wkt().unwrap();
    assert_eq!(footprint("LINESTRING Z (0 0 1, 2 0 5, 2 2 3)"), "LINESTRING Z (0 0 1,2 0 1,2 2 1)");
    assert_eq!(footprint("LINESTRING Z (1 2 3, 1 2 9)"), "POINT Z (1 2 3)");
}

#[test]
fn nested_solids_are_no_distance_apart() {
    let (room, chair) = (shape(&cube(0.0, 5.0)), shape(&cube(2.0, 3.0)));
    assert_eq!(distance(&room, &chair), 0.0);
    assert!(closer_than(&room, &chair, 1e-12) && !closer_than(&room, &chair, 0.0));
    assert_close(distance(&shape(&minus(cube(0.0, 5.0), cube(1.0, 4.0))), &chair), 1.0, 1e-9);
}

#[test]
fn closer_than_excludes_its_limit() {
    let a = shape(&cube(0.0, 1.0));
    let b = shape(&block([3.0, 0.0, 0.0], [4.0, 1.0, 1.0]));
    assert_eq!(
        [2.0, 2.001, f64::NAN, f64::INFINITY].map(|limit| closer_than(&a, &b, limit)),
        [false, true, false, true]
    );
}

#[test]
fn surfaces_that_overlap_count_once_and_not_at_all_in_or_on_a_solid() {
    let sheet = |[x, y]: [f64; 2], z: f64| {
        format!("POLYGON Z (({x} {y} {z},{0} {y} {z},{0} {1} {z},{x} {1} {z},{x} {y} {z}))", x + 2.0, y + 1.0)
    };
    let area = |members: &[String]| {
        Shape::from_wkt(&format!("GEOMETRYCOLLECTION Z ({})", members.join(","))).unwrap().surface_area()
    };
    assert_close(area(&[sheet([0.0, 0.0], 0.0), sheet([0.0, 0.0], 0.0)]), 2.0, 1e-3);
    assert_close(area(&[sheet([0.0, 0.0], 0.0), sheet([1.5, 0.2], 0.0)]), 3.6, 1e-3);
    assert_close(area(&[sheet([0.0, 0.0], 0.0), sheet([0.0, 0.0], 0.001)]), 4.0, 1e-9);
    let solid = shape(&cube(0.0, 1.0)).to_wkt();
    for height in [0.5, 1.0] {
        assert_close(area(&[solid.clone(), sheet([0.0, 0.0], height)]), 7.0, 1e-3);
    }
}
