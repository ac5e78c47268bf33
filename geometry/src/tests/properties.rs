//! Seeded random solids made of grid cells, for which set arithmetic gives the true answers.

use std::collections::BTreeSet;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::assert_close;
use super::solids::*;
use crate::Relation::{self, *};
use crate::math::{Transform, Vector};
use crate::mesh::Mesh;
use crate::{Scene, TOLERANCE, closer_than, distance, lies_toward, relate};

type Cells = BTreeSet<[i32; 3]>;

fn cells(from: [i32; 3], to: [i32; 3]) -> Cells {
    let rows = (from[0]..to[0]).flat_map(|x| (from[1]..to[1]).map(move |y| (x, y)));
    rows.flat_map(|(x, y)| (from[2]..to[2]).map(move |z| [x, y, z])).collect()
}

fn with_halo(solid: &Cells) -> Cells {
    solid.iter().flat_map(|cell| cells(cell.map(|k| k - 1), cell.map(|k| k + 2))).collect()
}

fn random_cells(rng: &mut StdRng) -> Cells {
    let mut some_block = || {
        let from = [(); 3].map(|()| rng.random_range(0..4));
        cells(from, from.map(|start| start + rng.random_range(1..4)))
    };
    let solid = &(&some_block() | &some_block()) - &some_block();
    if solid.is_empty() { random_cells(rng) } else { solid }
}

pub(super) fn random_pair(rng: &mut StdRng) -> (Cells, Cells) {
    let (a, other) = (random_cells(rng), random_cells(rng));
    let b = match rng.random_range(0..8) {
        0 => a.clone(),
        1 => &other | &a,
        2 => &other | &with_halo(&a),
        _ => other,
    };
    if rng.random() { (a, b) } else { (b, a) }
}

/// Either a body of one item for each cell, or a block from which the other cells were cut.
pub(super) fn mesh_of(solid: &Cells, rng: &mut StdRng) -> Mesh {
    let unit = |cell: &[i32; 3]| block(cell.map(f64::from), cell.map(|k| f64::from(k + 1)));
    let items = union(solid.iter().map(unit));
    if rng.random() {
        return items;
    }
    let bounds = items.bounds();
    let others = &cells(bounds.min.map(|k| k as i32), bounds.max.map(|k| k as i32)) - solid;
    minus(Mesh::cuboid(bounds), union(others.iter().map(unit)))
}

pub(super) fn random_motion(rng: &mut StdRng) -> Transform {
    let mut vector = |size: f64| Vector::from([(); 3].map(|()| rng.random_range(-size..size)));
    Transform::from_translation(vector(5e6)) * Transform::from_axis_angle(vector(1.0).normalize(), vector(3.0).x)
}

/// Each relation's own definition, not an order of tests.
fn relations_that_hold(a: &Cells, b: &Cells) -> Vec<Relation> {
    let (clear_in_b, clear_in_a) = (with_halo(a).is_subset(b), with_halo(b).is_subset(a));
    let definitions = [
        (Equals, a == b),
        (Inside, clear_in_b),
        (Contains, clear_in_a),
        (CoveredBy, a != b && a.is_subset(b) && !clear_in_b),
        (Covers, a != b && b.is_subset(a) && !clear_in_a),
        (Overlaps, !a.is_disjoint(b) && !a.is_subset(b) && !b.is_subset(a)),
        (Touches, a.is_disjoint(b) && !with_halo(a).is_disjoint(b)),
        (Disjoint, with_halo(a).is_disjoint(b)),
    ];
    definitions.into_iter().filter(|definition| definition.1).map(|definition| definition.0).collect()
}

fn gap(a: &Cells, b: &Cells) -> f64 {
    let between = |p: &[i32; 3], q: &[i32; 3]| (0..3).map(|k| ((p[k] - q[k]).abs() - 1).max(0).pow(2)).sum::<i32>();
    f64::from(a.iter().flat_map(|p| b.iter().map(move |q| between(p, q))).min().unwrap()).sqrt()
}

#[test]
fn exactly_one_relation_holds_and_it_is_the_one_found() {
    let mut seen = BTreeSet::new();
    for seed in 0..150 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (a, b) = random_pair(rng);
        let (first, second) = (shape(&mesh_of(&a, rng)), shape(&mesh_of(&b, rng)));
        let found = relate(&first, &second, TOLERANCE);
        assert_eq!(relations_that_hold(&a, &b), [found], "seed {seed}");
        assert_close(distance(&first, &second), gap(&a, &b), 1e-3);
        assert_close(first.volume().unwrap(), a.len() as f64, 1e-3 * a.len() as f64);
        seen.insert(found);
    }
    assert_eq!(seen.len(), 8);
}

/// Where each run of cells begins and ends, by the column that it is in.
fn stretches(solid: &Cells) -> Vec<([i32; 2], [i32; 2])> {
    let starts = solid.iter().filter(|&&[x, y, z]| !solid.contains(&[x, y, z - 1]));
    starts.map(|&[x, y, z]| ([x, y], [z, (z..).find(|&end| !solid.contains(&[x, y, end])).unwrap()])).collect()
}

/// Up to four large blocks that overlap, as cells and as the items of one body.
fn random_blocks(rng: &mut StdRng) -> (Cells, Mesh) {
    let mut solid = Cells::new();
    let mut mesh = Mesh::default();
    for _ in 0..rng.random_range(1..5) {
        let from = [(); 3].map(|()| rng.random_range(0..5));
        let to = from.map(|start| rng.random_range(start + 1..8));
        solid.extend(cells(from, to));
        mesh.append(&block(from.map(f64::from), to.map(f64::from)));
    }
    (solid, mesh)
}

#[test]
fn above_holds_exactly_where_some_column_or_every_column_says_so() {
    let mut seen = BTreeSet::new();
    for seed in 4000..5500 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let ((a, first), (b, second), motion) = (random_blocks(rng), random_blocks(rng), random_motion(rng));
        let (of_a, of_b) = (stretches(&a), stretches(&b));
        let in_column = |column: [i32; 2]| of_b.iter().filter(move |other| other.0 == column).map(|other| other.1);
        let loosely = of_a.iter().any(|&(at, own)| in_column(at).any(|other| own[0] > other[0] && own[1] > other[1]));
        let strictly =
            of_a.iter().all(|&(at, own)| in_column(at).map(|other| other[1]).max().is_some_and(|top| own[0] >= top));
        let (first, second) = (shape(&moved(&first, motion)), shape(&moved(&second, motion)));
        let up = motion.transform_vector3(Vector::Z).into();
        let found = [false, true].map(|strictly| lies_toward(&first, &second, up, strictly));
        assert_eq!(found, [loosely, strictly], "seed {seed}");
        seen.insert(found);
    }
    assert_eq!(seen.len(), 3);
}

#[test]
fn a_rigid_motion_changes_nothing_and_nor_does_a_slight_shake() {
    for seed in 1000..1080 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let ((a, b), motion) = (random_pair(rng), random_motion(rng));
        let shaken = shifted(&mesh_of(&b, rng), [(); 3].map(|()| rng.random_range(-2e-4..2e-4)));
        let (first, second) = (shape(&moved(&mesh_of(&a, rng), motion)), shape(&moved(&shaken, motion)));
        assert_eq!(relations_that_hold(&a, &b), [relate(&first, &second, TOLERANCE)], "seed {seed}");
        assert_close(distance(&first, &second), gap(&a, &b), 1e-3);
    }
}

#[test]
fn converses_agree_even_at_the_edge_of_the_tolerance() {
    for seed in 2000..2080 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (a, b) = random_pair(rng);
        let nudged = shifted(&mesh_of(&b, rng), [(); 3].map(|()| f64::from(rng.random_range(-1..=1)) * TOLERANCE));
        let a = shape(&mesh_of(&a, rng));
        let b = shape(&nudged);
        assert_eq!(relate(&a, &b, TOLERANCE).converse(), relate(&b, &a, TOLERANCE), "seed {seed}");
        assert_eq!(distance(&a, &b), distance(&b, &a), "seed {seed}");
    }
}

fn scattered(seed: u64) -> Scene {
    let rng = &mut StdRng::seed_from_u64(seed);
    Scene::from_shapes((0..40).map(|id| {
        let mesh = if id % 4 == 0 { cylinder(2.0, 24, [0.0, 2.0]) } else { mesh_of(&random_cells(rng), rng) };
        (id, shape(&shifted(&mesh, [(); 3].map(|()| f64::from(rng.random_range(0..10))))))
    }))
}

#[test]
fn the_index_finds_what_brute_force_finds() {
    let scene = scattered(3);
    for (tolerance, id) in [TOLERANCE, 1.2].into_iter().flat_map(|t| scene.products().map(move |id| (t, id))) {
        let own = scene.shape(id).unwrap();
        let matches = |&other: &u64| {
            let other = scene.shape(other).unwrap();
            other.bounds() != own.bounds()
                && (closer_than(own, other, tolerance) || relate(own, other, tolerance) != Disjoint)
        };
        let near = scene.near(own.reach_bounds(), tolerance);
        assert!(near.contains(&id));
        assert_eq!(scene.products().filter(|other| !near.contains(other)).find(matches), None);
    }
    assert!(scene.near(scene.shape(0).unwrap().reach_bounds(), TOLERANCE).len() < 30);
}

#[test]
fn the_trees_give_the_distance_that_all_pairs_of_facets_give() {
    for seed in 3000..3030 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut turned = |x: f64| {
            let motion = Transform { translation: Vector::X * x, ..random_motion(rng) };
            shape(&moved(&mesh_of(&random_cells(rng), rng), motion))
        };
        let (a, b) = (turned(0.0), turned(22.0));
        let facets = |mesh: &Mesh| (0..mesh.facets.len() as u32).map(|index| mesh.facet(index)).collect::<Vec<_>>();
        let (of_a, of_b) = (facets(&a.mesh.to_mesh()), facets(&b.mesh.to_mesh()));
        let all = of_a.iter().flat_map(|p| of_b.iter().filter_map(|q| p.distance_within(q, f64::INFINITY)));
        let least = all.fold(f64::INFINITY, f64::min);
        assert_close(distance(&a, &b), least, 1e-9);
        assert!(closer_than(&a, &b, least + 1e-6) && !closer_than(&a, &b, least - 1e-6), "seed {seed}");
    }
}
