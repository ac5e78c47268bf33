//! A placed copy of a shared mesh answers as a mesh of its own does.

use std::collections::BTreeSet;

use super::assert_close;
use super::solids::*;
use crate::math::{Transform, Vector};
use crate::mesh::placed::Placed;
use crate::mesh::shared::Source;
use crate::mesh::{Kind, Mesh};
use crate::{Pair, Relation, Shape, TOLERANCE, distance, lies_toward, relate};

fn copy(mesh: &Mesh, placement: Transform) -> Shape {
    Shape::placed(Placed::new(Source::new(mesh.clone()).unwrap(), Some(placement)).unwrap(), false).unwrap()
}

/// A hollow block with a second item beside it.
fn cabinet() -> Mesh {
    union([minus(cube(0.0, 5.0), cube(2.0, 3.0)), block([5.0, 0.0, 0.0], [7.0, 1.0, 1.0])])
}

fn placements() -> [Transform; 5] {
    let scaled = |factors: [f64; 3]| Transform::from_scale(factors.into());
    [
        Transform::from_translation(Vector::new(3.0, -8.0, 1.0)),
        far_and_turned(),
        far_and_turned() * scaled([-1.0, 1.0, 1.0]),
        scaled([2.0; 3]),
        far_and_turned() * scaled([0.5, -3.0, 1.5]),
    ]
}

#[test]
fn a_copy_has_the_relations_of_its_moved_mesh() {
    let others = [
        cabinet(),
        cube(-1.0, 9.0),
        cube(0.0, 9.0),
        cube(0.5, 1.5),
        cube(0.0, 1.0),
        cube(1.0, 4.0),
        cube(2.0, 3.0),
        cube(2.2, 2.8),
    ];
    for placement in placements() {
        let (placed, own) = (copy(&cabinet(), placement), shape(&moved(&cabinet(), placement)));
        let mut seen = BTreeSet::<Relation>::new();
        for mesh in &others {
            let other = shape(&moved(mesh, placement));
            let expected = relate(&own, &other, TOLERANCE);
            assert_eq!(relate(&placed, &other, TOLERANCE), expected, "{placement}");
            assert_eq!(relate(&placed, &copy(mesh, placement), TOLERANCE), expected, "{placement}");
            assert_close(distance(&placed, &other), distance(&own, &other), 1e-6);
            let up = [0.0, 0.0, 1.0];
            assert_eq!(lies_toward(&placed, &other, up, false), lies_toward(&own, &other, up, false));
            seen.insert(expected);
        }
        assert_eq!(seen.len(), 8, "{placement}");
    }
}

#[test]
fn a_copy_has_the_measures_of_its_moved_mesh() {
    for placement in placements() {
        let (placed, own) = (copy(&cabinet(), placement), shape(&moved(&cabinet(), placement)));
        assert_close(placed.volume().unwrap(), 126.0 * placement.matrix3.determinant().abs(), 1e-5);
        assert_close(placed.surface_area(), own.surface_area(), 1e-5);
        assert_close(Vector::from(placed.centroid()).distance(own.centroid().into()), 0.0, 1e-6);
        assert_close(placed.girth(), own.girth(), 1e-5);
        assert_close(placed.thickness(), own.thickness(), 1e-5);
        assert_eq!(placed.bounds(), own.bounds());
    }
}

#[test]
fn what_one_copy_has_learnt_of_its_buried_faces_holds_for_the_next() {
    // The second item is sunk in the first, and the third stands partly out of it.
    let first = block([0.0; 3], [5.0, 3.0, 2.0]);
    let mesh = union([first, block([1.0; 3], [2.0, 1.5, 1.5]), block([4.0, 1.0, 0.5], [6.0, 2.0, 1.0])]);
    let source = Source::new(mesh).unwrap();
    for placement in placements() {
        let copy = Shape::placed(Placed::new(source.clone(), Some(placement)).unwrap(), false).unwrap();
        let slab = shape(&moved(&block([-1.0, -1.0, 0.25], [7.0, 4.0, 1.75]), placement));
        let [(volume, steps), again] = [(); 2].map(|()| {
            let pair = Pair::new(&copy, &slab);
            (pair.shared_volume().unwrap(), pair.budget.left())
        });
        assert_close(volume, (15.0 * 1.5 + 0.5) * placement.matrix3.determinant().abs(), 1e-5);
        assert_eq!((volume, steps), again);
    }
}

#[test]
fn a_copy_has_the_depths_of_its_moved_mesh() {
    let others = [block([5.5, -2.0, 0.7], [6.0, 3.0, 1.4]), block([-1.0, 1.0, 0.5], [9.0, 1.2, 0.8])];
    for (placement, other) in placements().into_iter().flat_map(|placement| others.each_ref().map(|it| (placement, it)))
    {
        let other = shape(&moved(other, placement));
        let [placed, own] = [copy(&cabinet(), placement), shape(&moved(&cabinet(), placement))]
            .map(|cabinet| Pair::new(&cabinet, &other).overlap().unwrap());
        assert_close(placed.depth, own.depth, 1e-4);
        assert_eq!(placed.pierces, own.pierces, "{placement}");
    }
}

#[test]
fn a_copy_that_is_pressed_flat_still_has_a_place() {
    let flat = copy(&cube(0.0, 1.0), Transform::from_scale(Vector::new(1.0, 1.0, 0.0)));
    assert_close(distance(&flat, &shape(&block([0.0, 0.0, 2.0], [1.0, 1.0, 3.0]))), 2.0, 1e-9);
    assert_eq!(relate(&flat, &shape(&cube(-1.0, 2.0)), TOLERANCE), Relation::Inside);
}

#[test]
fn a_fingerprint_tells_any_other_mesh_or_place_apart() {
    let taller = union([minus(cube(0.0, 5.0), cube(2.0, 3.0)), block([5.0, 0.0, 0.0], [7.0, 1.0, 1.000_001])]);
    let surface = Mesh::of_one_part(Kind::Surface, cube(0.0, 1.0).vertices, cube(0.0, 1.0).facets);
    let meshes = [cabinet(), taller, cube(0.0, 1.0), surface];
    let all = || meshes.iter().flat_map(|mesh| placements().map(|placement| copy(mesh, placement).fingerprint()));
    assert!(all().eq(all()));
    assert_eq!(BTreeSet::from_iter(all()).len(), 20);
}
