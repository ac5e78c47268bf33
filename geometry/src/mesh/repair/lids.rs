//! Covering the holes of a shell, so that it has an inside.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::CRACK;
use super::junctions::Stops;
use crate::math::{Budget, Facet, Vector};

/// Triangles that cover the holes with this rim. Cracks with no width, as at T-junctions, need none.
pub(super) fn cover(rim: &[[u32; 2]], vertices: &mut Vec<Vector>, budget: &Budget) -> Vec<[u32; 3]> {
    let mut lids = Vec::new();
    for ring in rings(without_junctions(rim, vertices, budget)) {
        let at = |vertex: u32| vertices[vertex as usize];
        let sides = || ring.iter().copied().zip(ring.iter().copied().cycle().skip(1));
        let centre = ring.iter().map(|&vertex| at(vertex)).sum::<Vector>() / ring.len() as f64;
        let area: f64 = sides().map(|(from, to)| Facet([centre, at(to), at(from)]).area()).sum();
        if 2.0 * area > CRACK * sides().map(|(from, to)| at(from).distance(at(to))).sum::<f64>() {
            lids.extend(sides().map(|(from, to)| [vertices.len() as u32, to, from]));
            vertices.push(centre);
        }
    }
    lids
}

/// Splits the rim's edges at its vertices, so that a long edge cancels the short ones that run back along it.
fn without_junctions(rim: &[[u32; 2]], vertices: &[Vector], budget: &Budget) -> Vec<[u32; 2]> {
    let stops = Stops::new(vertices, rim.iter().map(|edge| edge[0]));
    let mut surplus = BTreeMap::<[u32; 2], isize>::new();
    for &[from, to] in rim {
        let mut last = from;
        for next in stops.along([from, to], budget).into_iter().chain([to]) {
            *surplus.entry([last.min(next), last.max(next)]).or_default() += if last < next { 1 } else { -1 };
            last = next;
        }
    }
    let directed = |([low, high], count): ([u32; 2], isize)| {
        std::iter::repeat_n(if count > 0 { [low, high] } else { [high, low] }, count.unsigned_abs())
    };
    surplus.into_iter().flat_map(directed).collect()
}

/// Strings the edges into rings that pass no vertex twice. As many edges leave each vertex as reach it.
fn rings(edges: Vec<[u32; 2]>) -> Vec<Vec<u32>> {
    let mut onward = FxHashMap::<u32, Vec<u32>>::default();
    edges.iter().for_each(|&[from, to]| onward.entry(from).or_default().push(to));
    let mut rings = Vec::new();
    for [start, _] in edges {
        let mut path = Vec::new();
        let mut indexes = FxHashMap::default();
        let mut here = start;
        while let Some(next) = onward.get_mut(&here).and_then(Vec::pop) {
            indexes.insert(here, path.len());
            path.push(here);
            if let Some(&index) = indexes.get(&next) {
                let ring = path.split_off(index);
                for vertex in &ring {
                    indexes.remove(vertex);
                }
                rings.push(ring);
            }
            here = next;
        }
    }
    rings
}
