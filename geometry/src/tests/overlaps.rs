//! Depths, shared volumes and contacts that are known by construction.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::assert_close;
use super::properties::{mesh_of, random_motion, random_pair};
use super::solids::*;
use crate::math::{Transform, Vector};
use crate::mesh::repair::Soup;
use crate::mesh::{Kind, Mesh};
use crate::{Overlap, Pair, Relation, Shape, TOLERANCE, distance, relate};

/// Asks both ways round, as it stands and after a rigid motion, and gives what all four agree on.
#[track_caller]
fn overlap(a: &Mesh, b: &Mesh) -> (f64, [bool; 2]) {
    let answers = [Transform::IDENTITY, far_and_turned()].map(|motion| {
        let (a, b) = (shape(&moved(a, motion)), shape(&moved(b, motion)));
        let pair = Pair::new(&a, &b);
        let overlap = pair.overlap();
        assert!(pair.is_settled());
        assert_eq!(Pair::new(&b, &a).overlap().map(Overlap::converse), overlap);
        let pierces = [pair.pierces(), Pair::new(&b, &a).pierces()];
        assert_eq!(pierces, overlap.map_or([false; 2], |overlap| overlap.pierces));
        let point = point(pair.contact_point());
        assert!(distance(&a, &point) + distance(&b, &point) - distance(&a, &b) < 2e-4);
        overlap.map_or((0.0, [false; 2]), |overlap| (overlap.depth, overlap.pierces))
    });
    assert_close(answers[1].0, answers[0].0, 1e-4 + 0.01 * answers[0].0);
    assert_eq!(answers[1].1, answers[0].1);
    answers[0]
}

#[track_caller]
fn check_depth(a: &Mesh, b: &Mesh, depth: f64, margin: f64, a_pierces: bool) {
    let (found, [pierces, _]) = overlap(a, b);
    assert_close(found, depth, margin);
    assert_eq!(pierces, a_pierces);
}

fn point([x, y, z]: [f64; 3]) -> Shape {
    Shape::from_wkt(&format!("POINT Z ({x} {y} {z})")).unwrap()
}

/// 0.3 m thick along Z, the way that the pipes run, and 0.6 m across.
fn beam() -> Mesh {
    block([-2.0, -0.3, 0.0], [4.0, 0.3, 0.3])
}

/// An I-section with an 8 mm web across Z, and 14 mm flanges.
fn steel_beam() -> Mesh {
    let pocket = |from, to| block([-3.0, -0.236, from], [5.0, 0.236, to]);
    minus(block([-2.0, -0.25, -0.1], [4.0, 0.25, 0.1]), union([pocket(-1.0, -0.004), pocket(0.004, 1.0)]))
}

fn tube(radius: f64, wall: f64, span: [f64; 2]) -> Mesh {
    minus(cylinder(radius, 32, span), cylinder(radius - wall, 32, [-9.0, 9.0]))
}

fn duct([x, y]: [f64; 2], [from, to]: [f64; 2]) -> Mesh {
    block([-x / 2.0, -y / 2.0, from], [x / 2.0, y / 2.0, to])
}

fn sheet_duct([x, y]: [f64; 2], span: [f64; 2]) -> Mesh {
    minus(duct([x, y], span), duct([x - 0.0012, y - 0.0012], [-9.0, 9.0]))
}

/// Without its ends, as some exporters write it.
fn open_duct(size: [f64; 2], span: [f64; 2]) -> Mesh {
    let mut soup = Soup::of(&duct(size, span));
    soup.triangles.truncate(8);
    soup.into_surface()
}

const THROUGH: [f64; 2] = [-2.0, 3.0];

#[test]
fn what_is_sunk_is_as_deep_as_it_went_in() {
    for sunk in [0.002, 0.02, 0.13, 0.2] {
        let span = [0.3 - sunk, 3.0];
        let size = [0.2, 0.1];
        for end in [cylinder(0.05, 32, span), tube(0.05, 0.001, span), sheet_duct(size, span), open_duct(size, span)] {
            check_depth(&end, &beam(), sunk, 1e-4, false);
        }
        check_depth(&block([-9.0, 0.0, span[0]], [9.0, 0.01, 3.0]), &beam(), sunk, 1e-4, false);
    }
}

#[test]
fn what_is_sunk_by_just_the_tolerance_only_touches() {
    for (sunk, expected) in [(TOLERANCE, Relation::Touches), (1.1 * TOLERANCE, Relation::Overlaps)] {
        for motion in [Transform::IDENTITY, far_and_turned()] {
            let [end, beam] = [duct([0.2, 0.1], [0.3 - sunk, 3.0]), beam()].map(|mesh| shape(&moved(&mesh, motion)));
            assert_eq!(relate(&end, &beam, TOLERANCE), expected);
        }
    }
}

#[test]
fn what_is_too_large_for_its_hole_is_as_deep_as_the_excess() {
    for thickness in [0.3, 0.008] {
        let wall = block([-2.0, -1.0, 0.0], [3.0, 1.5, thickness]);
        let bored = minus(wall.clone(), cylinder(0.1, 48, THROUGH));
        check_depth(&cylinder(0.105, 48, THROUGH), &bored, 0.005, 6e-4, false);
        // All of a thin pipe's wall runs through the solid around the hole.
        check_depth(&tube(0.105, 0.001, THROUGH), &bored, 0.005, TOLERANCE, true);
        let framed = minus(wall, duct([0.9, 0.4], THROUGH));
        for frame in
            [duct([0.91, 0.4], [0.0, thickness]), sheet_duct([0.91, 0.39], THROUGH), open_duct([0.91, 0.39], THROUGH)]
        {
            assert_close(overlap(&frame, &framed).0, 0.005, 1e-4);
        }
    }
}

#[test]
fn what_passes_through_is_as_deep_as_the_move_that_frees_it() {
    for (host, half_height) in [(beam(), 0.3), (steel_beam(), 0.25)] {
        for pipe in [cylinder(0.011, 32, THROUGH), tube(0.0075, 0.001, THROUGH), tube(0.1, 0.003, THROUGH)] {
            check_depth(&pipe, &host, half_height + pipe.bounds().max[1], 0.003, true);
        }
        let size = [0.2, 0.1];
        for duct in [duct(size, THROUGH), sheet_duct(size, THROUGH), open_duct(size, THROUGH)] {
            check_depth(&duct, &host, half_height + 0.05, 0.002, true);
        }
        check_depth(&wkt("LINESTRING Z (0 0.1 -2, 0 0.1 3)"), &host, half_height - 0.1, 0.002, true);
    }
    check(&tube(0.0075, 0.001, THROUGH), Relation::Overlaps, &beam());
    assert_eq!(overlap(&beam(), &tube(0.1, 0.003, THROUGH)).1, [false, true]);
}

#[test]
fn a_bar_of_any_section_is_cut_through_before_it_is_shaved_away() {
    for sides in [3, 4, 5, 7] {
        let bar = cylinder(0.04, sides, THROUGH);
        let (depth, [pierces, _]) = overlap(&bar, &beam());
        assert!(pierces && (0.31..=0.341).contains(&depth), "{sides}: {depth}, {pierces}");
        assert_close(overlap(&cylinder(0.04, sides, [0.1, 0.16]), &beam()).0, 0.16, 1e-4);
    }
}

#[test]
fn thin_things_that_cross_at_a_slant_do_not_slip_free() {
    for degrees in [15.0_f64, 45.0, 80.0] {
        let slant = Transform::from_rotation_y(degrees.to_radians());
        for service in [sheet_duct([0.2, 0.1], THROUGH), tube(0.05, 0.001, THROUGH), open_duct([0.2, 0.1], THROUGH)] {
            let (depth, [pierces, _]) = overlap(&moved(&service, slant), &steel_beam());
            assert!(pierces && (0.29..0.31).contains(&depth), "{degrees}°: {depth}, {pierces}");
        }
    }
}

#[test]
fn what_grazes_is_shallow_however_thin_both_are() {
    let size = [0.2, 0.1];
    for duct in [duct(size, THROUGH), sheet_duct(size, THROUGH), open_duct(size, THROUGH)] {
        assert_close(overlap(&shifted(&duct, [0.0, 0.34, 0.0]), &beam()).0, 0.01, 1e-4);
        assert_close(overlap(&shifted(&duct, [0.0, 0.29, 0.0]), &steel_beam()).0, 0.01, 1e-4);
    }
    assert_eq!(overlap(&shifted(&duct(size, THROUGH), [0.0, 0.34, 0.0]), &beam()).1, [false; 2]);
    // From within the section, where moving on would meet the other flange.
    let under_the_flange = shifted(&sheet_duct([0.2, 0.466], [0.03, 3.0]), [0.0, 0.013, 0.0]);
    assert_close(overlap(&under_the_flange, &steel_beam()).0, 0.01, 1e-4);
}

#[test]
fn the_worst_place_counts_and_layers_count_as_one() {
    let legs = union([duct([0.1; 2], [0.29, 1.0]), shifted(&duct([0.1; 2], [0.26, 1.0]), [1.0, 0.0, 0.0])]);
    check_depth(&legs, &beam(), 0.04, 1e-4, false);
    let layer = |index| shifted(&block([-2.0, -1.0, 0.0], [3.0, 1.0, 0.02]), [0.0, 0.0, 0.02 * f64::from(index)]);
    let wall = union((0..10).map(layer));
    for end in [duct([0.3; 2], [0.13, 2.0]), open_duct([0.3; 2], [0.13, 2.0])] {
        check_depth(&end, &wall, 0.07, 1e-4, false);
    }
    check_depth(&duct([0.3; 2], THROUGH), &wall, 1.15, 1e-4, true);
}

#[test]
fn what_is_within_must_come_all_the_way_out() {
    check_depth(&block([0.0, 0.0, 0.1], [0.5, 0.04, 0.14]), &beam(), 0.14, 1e-4, false);
    check_depth(&beam(), &beam(), 0.3, 1e-4, false);
    check_depth(&wkt("POINT Z (1 0 0.25)"), &beam(), 0.05, 1e-4, false);
}

#[test]
fn contacts_have_a_dimension_and_an_area() {
    let post = |x: f64, y: f64, gap: f64| block([x, y, 0.3 + gap], [x + 0.2, y + 0.1, 2.0]);
    let lying = moved(&cylinder(0.1, 32, [-1.0, 1.0]), Transform::from_rotation_y(std::f64::consts::FRAC_PI_2));
    let lying = shifted(&lying, [0.0, 0.0, 0.3 - lying.bounds().min[2]]);
    let cases = [
        (post(0.0, 0.0, -0.01), 3, 0.0),
        (post(0.0, 0.0, 0.0), 2, 0.02),
        (post(3.9, 0.0, 0.0006), 2, 0.01),
        (post(0.0, 0.0, -0.0006), 2, 0.02),
        (post(0.0, 0.3, 0.0), 1, 0.0),
        (post(0.0, 0.2995, 0.0), 1, 0.0),
        (lying, 1, 0.0),
        (post(4.0, 0.3, 0.0), 0, 0.0),
        (post(0.0, 0.0, 0.002), -1, 0.0),
        (wkt("LINESTRING Z (0 0 0.1, 0 0 2)"), 1, 0.0),
        (wkt("LINESTRING Z (0 0 0.3, 1 0 2)"), 0, 0.0),
    ];
    for (index, (other, dimension, area)) in cases.iter().enumerate() {
        for motion in [Transform::IDENTITY, far_and_turned()] {
            let (a, b) = (shape(&moved(&beam(), motion)), shape(&moved(other, motion)));
            assert_eq!(Pair::new(&a, &b).contact_dimension(), *dimension, "case {index}");
            assert_close(Pair::new(&b, &a).contact_area(), *area, 1e-6);
        }
    }
    let sleeve = shape(&minus(beam(), cylinder(0.1, 36, THROUGH)));
    let pipe = shape(&cylinder(0.1, 24, THROUGH));
    assert_close(Pair::new(&pipe, &sleeve).contact_area(), 0.2 * std::f64::consts::PI * 0.3, 0.004);
    assert_eq!(overlap(&post(7.0, 1.0, 0.5), &beam()).0, 0.0);
}

#[test]
fn solids_of_cells_share_their_common_cells_and_touch_in_their_common_faces() {
    for seed in 6000..6150 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (a, b) = random_pair(rng);
        // Lopsided cells, so that a swapped axis shows.
        let sides = [0.7, 1.1, 0.4];
        let motion = random_motion(rng) * Transform::from_scale(sides.into());
        let [first, second] = [&a, &b].map(|cells| shape(&moved(&mesh_of(cells, rng), motion)));
        let pair = Pair::new(&first, &second);
        let cell: f64 = sides.iter().product();
        let volume = a.intersection(&b).count() as f64 * cell;
        assert_close(pair.shared_volume().unwrap(), volume, 2e-3);
        assert_close(pair.intersection().and_then(|shared| shared.volume()).unwrap_or(0.0), volume, 1e-2);

        let mut area = 0.0;
        for (own, axis, step) in
            a.difference(&b).flat_map(|own| (0..6).map(move |face| (own, face / 2, face as i32 % 2 * 2 - 1)))
        {
            let beside = std::array::from_fn(|k| own[k] + step * i32::from(k == axis));
            area += if b.contains(&beside) && !a.contains(&beside) { cell / sides[axis] } else { 0.0 };
        }
        assert_close(pair.contact_area(), area, 1e-2);

        // A common cell takes at least half its least side to clear.
        let depth = pair.overlap().map_or(0.0, |overlap| overlap.depth);
        assert!(if volume > 0.0 { depth > 0.199 } else { depth < TOLERANCE }, "seed {seed}: {depth}");
        assert_eq!(
            depth > TOLERANCE,
            !matches!(relate(&first, &second, TOLERANCE), Relation::Touches | Relation::Disjoint)
        );
    }
}

#[test]
fn random_services_are_as_deep_as_they_were_pushed_into_a_hollow_section() {
    for seed in 7000..7060 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let wall = rng.random_range(0.004..0.05);
        let section = minus(
            block([-2.0, -0.6, -0.5], [3.0, 0.7, 0.0]),
            block([-9.0, wall - 0.6, wall - 0.5], [9.0, 0.7 - wall, -wall]),
        );
        let pushed = rng.random_range(0.002..0.3);
        let size = [rng.random_range(0.05..0.4), rng.random_range(0.05..0.3)];
        let span = [-pushed, 2.0];
        let (service, area) = match seed % 3 {
            0 => (duct(size, span), size[0] * size[1]),
            1 => (sheet_duct(size, span), size[0] * size[1] - (size[0] - 0.0012) * (size[1] - 0.0012)),
            _ => (open_duct(size, span), 0.0),
        };
        let service = moved(&service, Transform::from_rotation_z(rng.random_range(0.0..3.0)));
        let motion = random_motion(rng);
        let (a, b) = (shape(&moved(&service, motion)), shape(&moved(&section, motion)));
        let pair = Pair::new(&a, &b);
        let overlap = pair.overlap().unwrap();
        assert!((overlap.depth - pushed).abs() < 2e-4, "seed {seed}: {} for {pushed}", overlap.depth);
        assert_eq!(overlap.pierces[0], pushed > wall, "seed {seed}");
        assert_eq!(pair.shared_volume().is_some(), service.has(Kind::Solid));
        assert_close(pair.shared_volume().unwrap_or(0.0), area * pushed.min(wall), 1e-7);
    }
}

#[test]
fn the_upright_box_turns_with_the_shape() {
    let motion = Transform::from_translation(Vector::new(5e5, 5.4e6, 30.0)) * Transform::from_rotation_z(2.2);
    let found = shape(&moved(&block([0.0; 3], [0.3, 4.0, 2.5]), motion)).upright_size();
    found.into_iter().zip([4.0, 0.3, 2.5]).for_each(|(side, expected)| assert_close(side, expected, 1e-6));
    assert_eq!(point([1.0, 2.0, 3.0]).upright_size(), [0.0; 3]);
}
