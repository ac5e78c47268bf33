//! The test bed of Daum and Borrmann, "Processing of Topological BIM Queries using Boundary Representation
//! Based Methods" (2014), section 7: clusters of four objects of 192 triangles each, on one thread.
//!
//! `cargo bench -p purlin-geometry --bench testbed` fails if a pair is wrong or missing, or if ten times the
//! objects take more than twelve times as long.
#![allow(clippy::print_stdout)]

use std::collections::BTreeMap;
use std::error::Error;
use std::time::{Duration, Instant};

use purlin_geometry::{Relation, Scene, Shape, TOLERANCE, WktError, relate};

const CLUSTERS: [usize; 2] = [337, 3375];
const ROUNDS: usize = 5;
const LARGEST_RATIO: f64 = 12.0;

/// Each cube's lowest corner and its side. The second touches the first, the third overlaps both, and the
/// fourth is inside the first.
const CLUSTER: [([f64; 3], f64); 4] =
    [([0.0, 0.0, 0.0], 1.0), ([1.0, 0.0, 0.0], 1.0), ([0.6, 0.6, 0.6], 1.0), ([0.1, 0.1, 0.1], 0.3)];

fn main() -> Result<(), Box<dyn Error>> {
    let mut fastest = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        for (clusters, fastest) in CLUSTERS.into_iter().zip(&mut fastest) {
            let shapes = test_bed(clusters)?;
            let began = Instant::now();
            let scene = Scene::from_shapes((0..).zip(shapes));
            let found = count_relations(&scene);
            *fastest = began.elapsed().min(*fastest);
            let expected =
                [(Relation::Touches, clusters), (Relation::Overlaps, 2 * clusters), (Relation::Contains, clusters)];
            if found != BTreeMap::from(expected) {
                return Err(format!("{clusters} clusters gave {found:?}").into());
            }
        }
    }
    for (clusters, time) in CLUSTERS.into_iter().zip(fastest) {
        println!("{:>6} objects, {:>6} pairs: {time:.1?}", 4 * clusters, 4 * clusters);
    }
    let ratio = fastest[1].div_duration_f64(fastest[0]);
    println!("ten times the objects take {ratio:.1} times as long");
    if ratio > LARGEST_RATIO { Err(format!("that is more than {LARGEST_RATIO} times").into()) } else { Ok(()) }
}

/// Includes building each object's tree, which happens on first use.
fn count_relations(scene: &Scene) -> BTreeMap<Relation, usize> {
    let mut counts = BTreeMap::new();
    for (id, shape) in scene.products().filter_map(|id| Some((id, scene.shape(id)?))) {
        let later = scene.near(shape.reach_bounds(), TOLERANCE).into_iter().filter(|&other| other > id);
        for other in later.filter_map(|other| scene.shape(other)) {
            *counts.entry(relate(shape, other, TOLERANCE)).or_default() += 1;
        }
    }
    counts
}

fn test_bed(clusters: usize) -> Result<Vec<Shape>, WktError> {
    let cluster = |index: usize| {
        let slot = [index % 15, index / 15 % 15, index / 225].map(|step| 3.0 * step as f64);
        CLUSTER.map(|(corner, side)| cube(std::array::from_fn(|axis| slot[axis] + corner[axis]), side))
    };
    (0..clusters).flat_map(cluster).collect()
}

/// Six faces of sixteen squares, each two triangles.
fn cube(corner: [f64; 3], side: f64) -> Result<Shape, WktError> {
    let square = |index: usize| {
        let (axis, level, u, v) = (index / 32, index / 16 % 2 * 4, index / 4 % 4, index % 4);
        let mut ring = [(u, v), (u + 1, v), (u + 1, v + 1), (u, v + 1), (u, v)].map(|(u, v)| {
            let mut steps = [level, u, v];
            steps.rotate_right(axis);
            [0, 1, 2].map(|k| (corner[k] + side * steps[k] as f64 / 4.0).to_string()).join(" ")
        });
        if level == 0 {
            ring.reverse();
        }
        format!("(({}))", ring.join(","))
    };
    Shape::from_wkt(&format!("POLYHEDRALSURFACE Z ({})", (0..96).map(square).collect::<Vec<_>>().join(",")))
}
