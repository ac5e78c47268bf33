//! The test bed of Daum and Borrmann, "Processing of Topological BIM Queries using Boundary Representation
//! Based Methods" (2014), section 7: clusters of four objects of 192 triangles each, on one thread.
//!
//! `cargo bench -p purlin-geometry --bench testbed` fails if a pair is wrong or missing, or if ten times the
//! objects take more than twelve times as long.
#![allow(clippy::print_stdout)]

use std::collections::BTreeMap;
use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

use purlin_geometry::{Relation, Scene, Shape, TOLERANCE, WktError, relate};

const CLUSTERS: [usize; 2] = [337, 3375];
const CLUSTERS_VARIABLE: &str = "TESTBED_CLUSTERS";
const ROUNDS: usize = 7;
const LARGEST_RATIO: f64 = 12.0;

/// Each cube's lowest corner and its side. The second touches the first, the third overlaps both, and the
/// fourth is inside the first.
const CLUSTER: [([f64; 3], f64); 4] =
    [([0.0, 0.0, 0.0], 1.0), ([1.0, 0.0, 0.0], 1.0), ([0.6, 0.6, 0.6], 1.0), ([0.1, 0.1, 0.1], 0.3)];

fn main() -> Result<(), Box<dyn Error>> {
    if let Ok(clusters) = std::env::var(CLUSTERS_VARIABLE) {
        println!("{}", time_here(clusters.parse()?)?.as_secs_f64());
        return Ok(());
    }
    let mut rounds = (0..ROUNDS).map(|_| round()).collect::<Result<Vec<_>, _>>()?;
    rounds.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
    let median = rounds[ROUNDS / 2];
    for (clusters, seconds) in CLUSTERS.into_iter().zip(median) {
        println!("{:>6} objects, {:>6} pairs: {:.1} ms", 4 * clusters, 4 * clusters, seconds * 1e3);
    }
    let [least, ratio, most] = [rounds[0], median, rounds[ROUNDS - 1]].map(|[small, large]| large / small);
    println!("ten times the objects take {ratio:.1} times as long ({least:.1} to {most:.1} in {ROUNDS} rounds)");
    if ratio > LARGEST_RATIO { Err(format!("that is more than {LARGEST_RATIO} times").into()) } else { Ok(()) }
}

/// The seconds for each size. The small one is the mean of ten runs, so that both meet as much of a machine's noise.
fn round() -> Result<[f64; 2], Box<dyn Error>> {
    let small = (0..10).map(|_| time_in_child(CLUSTERS[0])).sum::<Result<f64, _>>()?;
    Ok([small / 10.0, time_in_child(CLUSTERS[1])?])
}

/// In one process, a small run would reuse the pages that a large one had paid for.
fn time_in_child(clusters: usize) -> Result<f64, Box<dyn Error>> {
    let output = Command::new(std::env::current_exe()?).env(CLUSTERS_VARIABLE, clusters.to_string()).output()?;
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr)?.into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

fn time_here(clusters: usize) -> Result<Duration, Box<dyn Error>> {
    let shapes = test_bed(clusters)?;
    let began = Instant::now();
    let scene = Scene::from_shapes((0..).zip(shapes));
    let found = count_relations(&scene);
    let time = began.elapsed();
    let expected = [(Relation::Touches, clusters), (Relation::Overlaps, 2 * clusters), (Relation::Contains, clusters)];
    if found == BTreeMap::from(expected) { Ok(time) } else { Err(format!("{clusters} clusters gave {found:?}").into()) }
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
        let axis = index / 32;
        let level = index / 16 % 2 * 4;
        let u = index / 4 % 4;
        let v = index % 4;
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
