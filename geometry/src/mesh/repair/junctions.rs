//! T-junctions: places where the corners of some triangles lie along an edge of another.

use rustc_hash::FxHashMap;

use super::edges::Edges;
use super::{CRACK, Soup};
use crate::math::{Budget, Vector, closest_on_segment};

/// Vertices in an order in which those near an edge are quickly found.
pub(super) struct Stops<'a> {
    vertices: &'a [Vector],
    sorted: Vec<u32>,
}

impl<'a> Stops<'a> {
    pub(super) fn new(vertices: &'a [Vector], stops: impl Iterator<Item = u32>) -> Self {
        let mut sorted: Vec<u32> = stops.collect();
        sorted.sort_unstable_by(|&a, &b| {
            level(vertices[a as usize]).total_cmp(&level(vertices[b as usize])).then(a.cmp(&b))
        });
        sorted.dedup();
        Self { vertices, sorted }
    }

    /// Those that lie along the edge between its ends, in order.
    pub(super) fn along(&self, [from, to]: [u32; 2], budget: &Budget) -> Vec<u32> {
        let at = |vertex: u32| self.vertices[vertex as usize];
        let (low, high) = (level(at(from)).min(level(at(to))), level(at(from)).max(level(at(to))));
        let first = self.sorted.partition_point(|&stop| level(at(stop)) < low - CRACK);
        let last = self.sorted.partition_point(|&stop| level(at(stop)) <= high + CRACK);
        let near = if budget.spend(last - first) { &self.sorted[first..last] } else { &[] };
        let is_between = |&stop: &u32| {
            let foot = closest_on_segment([at(from), at(to)], at(stop));
            stop != from && stop != to && foot != at(from) && foot != at(to) && foot.distance(at(stop)) <= CRACK
        };
        let mut path: Vec<u32> = near.iter().copied().filter(is_between).collect();
        path.sort_by(|&a, &b| at(a).distance_squared(at(from)).total_cmp(&at(b).distance_squared(at(from))));
        path
    }
}

fn level(vertex: Vector) -> f64 {
    vertex.dot(Vector::new(0.48, 0.6, 0.64))
}

/// The welded triangles, split at their T-junctions. Faces that meet only there can then be turned to agree.
/// `None` if there is no such junction.
pub(super) fn split(soup: &Soup, budget: &Budget) -> Option<Soup> {
    let edges = Edges::of(&soup.triangles);
    let loose: Vec<[u32; 2]> = edges.groups().filter(|uses| uses.len() == 1).map(|uses| uses[0].ends()).collect();
    let stops = Stops::new(&soup.vertices, loose.iter().flatten().copied());
    let paths = loose.iter().map(|&ends| (ends, stops.along(ends, budget)));
    let paths: FxHashMap<[u32; 2], Vec<u32>> = paths.filter(|(_, path)| !path.is_empty()).collect();
    if paths.is_empty() {
        return None;
    }
    let mut mended = Soup { vertices: soup.vertices.clone(), triangles: Vec::new(), curved: soup.curved };
    for &[a, b, c] in &soup.triangles {
        let mut ring = Vec::new();
        for (from, to, apex) in [(a, b, c), (b, c, a), (c, a, b)] {
            let mut path = paths.get(&[from.min(to), from.max(to)]).cloned().unwrap_or_default();
            path.retain(|&stop| stop != apex);
            if from > to {
                path.reverse();
            }
            ring.extend([from].into_iter().chain(path));
        }
        if ring.len() == 3 {
            mended.triangles.push([a, b, c]);
            continue;
        }
        let centre = mended.vertices.len() as u32;
        mended.vertices.push(soup.facet([a, b, c]).centre());
        mended.triangles.extend(ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to, centre]));
    }
    Some(mended)
}
