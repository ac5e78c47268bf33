//! The bound on a comparison's work, and meshes that would exceed a careless one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::assert_close;
use super::solids::*;
use crate::mesh::Mesh;
use crate::{Pair, Relation, TOLERANCE, distance};

/// Upright slats 2 cm thick, side by side along X.
fn slats(count: u32, pitch: f64) -> Mesh {
    union((0..count).map(|slat| shifted(&block([0.0; 3], [0.02, 1.0, 1.0]), [pitch * f64::from(slat), 0.0, 0.0])))
}

#[test]
fn a_beam_through_thin_slats_overlaps_them_under_a_wide_tolerance() {
    let beam = block([-1.0, 0.2, 0.2], [9.0, 0.8, 0.8]);
    check_with(0.1, &slats(60, 0.03), Relation::Overlaps, &beam);
    check_with(0.1, &slats(60, 0.03), Relation::Touches, &shifted(&beam, [0.0, 0.0, 0.75]));
}

#[test]
fn a_wide_tolerance_takes_in_a_fine_mesh_only_if_no_corner_of_it_escapes() {
    let beads = union((0..40).map(|bead| shifted(&cube(0.0, 0.01), [0.02 * f64::from(bead), 0.5, 1.08])));
    check_with(0.1, &beads, Relation::CoveredBy, &cube(0.0, 1.0));
    check_with(
        0.1,
        &union([beads, block([0.41, 0.5, 1.09], [0.415, 0.51, 1.101])]),
        Relation::Touches,
        &cube(0.0, 1.0),
    );
}

#[test]
fn a_stopped_comparison_ends_and_is_not_settled() {
    let (rod, tube) = (cylinder(1.0, 3000, [0.0, 1.0]), cylinder(1.0, 2999, [0.0, 1.0]));
    let rod = shape(&rod);
    let tube = shape(&tube);
    let looks = Arc::new(AtomicUsize::new(0));
    let counted = Arc::clone(&looks);
    let pair = Pair::new(&rod, &tube).until(Arc::new(move || counted.fetch_add(1, Relaxed) == 0));
    pair.relate(TOLERANCE);
    assert_eq!((pair.is_settled(), looks.load(Relaxed)), (false, 1));
}

#[test]
fn facets_that_crowd_toward_one_end_make_no_tree_too_deep_to_search() {
    let places = (0..4000).map(|step| 1e6 * 0.99_f64.powi(step));
    let points = wkt(&format!("MULTIPOINT ({})", places.map(|x| format!("({x} 0)")).collect::<Vec<_>>().join(",")));
    assert_close(distance(&shape(&points), &shape(&wkt("POINT (-3 4)"))), 5.0, 1e-6);
}
