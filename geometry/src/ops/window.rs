//! What a shape has within a box.
//!
//! An upright line that meets a solid between two heights is inside it at the lower one, or enters it by a face that looks
//! down. So the shadow of that slice is the section at its foot, and those faces, cut to the two heights.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::footprint::united;
use super::section::{Outline, flattened};
use crate::math::{Bounds, Budget, Facet, Vector};
use crate::mesh::shared::Shadow;
use crate::mesh::{Kind, Shape};

/// In metres: half the width of the shadow of a line, or of an upright surface.
const HAIR: f64 = 0.001;
/// The upward part of the normal of a face that casts no shadow, and of one whose shadow is as thin as that of a line.
const UPRIGHT: f64 = 1e-6;
const NEARLY_UPRIGHT: f64 = 1e-3;

impl Shape {
    /// The facets whose boxes meet the window, each with whether it bounds a solid. Those of lines and points repeat corners.
    pub fn facets_in(&self, window: &Bounds) -> Vec<([[f64; 3]; 3], bool)> {
        let mut found = Vec::new();
        self.each_facet_in(window, |index, facet| {
            found.push((facet.0.map(Into::into), self.mesh.kind(index) == Kind::Solid))
        });
        found
    }

    /// What it covers in plan between the window's two heights. Outside the window's own plan, some may be left out.
    /// `None` if it is too tangled.
    pub fn shadow_in(&self, window: &Bounds) -> Option<Vec<Outline>> {
        let (low, high) = (window.min[2], window.max[2]);
        let mut by_part = BTreeMap::<usize, Edges>::new();
        let level = Bounds::new(self.bounds().low().with_z(low), self.bounds().high().with_z(low));
        self.each_facet_in(&level, |index, facet| {
            let crossed = |is_rising: bool| {
                let crosses = |[from, to]: &[Vector; 2]| (to.z > low) == is_rising && (from.z > low) != is_rising;
                facet.edges().into_iter().find(crosses).map(|edge| at_height(edge, low))
            };
            if let (Kind::Solid, Some(down), Some(up)) = (self.mesh.kind(index), crossed(false), crossed(true)) {
                by_part.entry(self.mesh.part_index(index)).or_default().add(down, up);
            }
        });
        let (mut shadows, mut strips) = (Vec::new(), FxHashSet::default());
        self.each_facet_in(window, |index, facet| {
            let (up, is_solid) = (facet.normal().map_or(0.0, |it| it.z), self.mesh.kind(index) == Kind::Solid);
            if is_solid && up > -UPRIGHT {
                return;
            }
            let mut ring = above(&above(&facet.0, low, 1.0), high, -1.0);
            if !is_solid && up.abs() < NEARLY_UPRIGHT {
                let is_new = |ring: &Vec<Vector>| {
                    let [a, b] = [ring[0].midpoint(ring[3]), ring[1].midpoint(ring[2])]
                        .map(|end| (end / HAIR).as_i64vec3().to_array());
                    strips.insert([a.min(b), a.max(b)])
                };
                return shadows.extend(strip(&ring).filter(is_new).map(|ring| vec![ring]));
            }
            if up < 0.0 {
                ring.reverse();
            }
            let edges = by_part.entry(self.mesh.part_index(index)).or_default();
            ring.iter().zip(ring.iter().cycle().skip(1)).for_each(|(&from, &to)| edges.add(from, to));
        });
        shadows.extend(by_part.into_values().map(Edges::into_loops));
        for loops in &mut shadows {
            loops.retain(|ring| Bounds::around(ring.iter().map(|corner| corner.with_z(low))).intersects(window));
        }
        united_by_turns(shadows, self.bounds().centre()).as_ref().map(flattened)
    }

    fn each_facet_in(&self, window: &Bounds, mut visit: impl FnMut(u32, Facet)) {
        if !self.bounds().intersects(window) {
            return;
        }
        let budget = Budget::for_facets(self.mesh.facet_count());
        let meets = |bounds: &Bounds| bounds.intersects(window);
        self.tree().any(&budget, meets, |index| {
            visit(index, self.mesh.facet(index));
            false
        });
    }
}

/// A few at a time, and then their unions. Thousands of sides that nearly lie on each other, as those of louvres or of a stack of
/// panels do, would cross millions of times if all were united at once.
fn united_by_turns(mut shadows: Vec<Vec<Vec<Vector>>>, origin: Vector) -> Option<Shadow> {
    const AT_ONCE: usize = 8;
    /// Per metre. On such a grid, sides that nearly coincide mostly do.
    const STEPS: f64 = 65_536.0;
    let unite = |some: &[Vec<Vec<Vector>>]| {
        let in_plan = |corner: &Vector| (((*corner - origin).truncate() * STEPS).round() / STEPS).to_array();
        united(&Vec::from_iter(some.iter().flatten().map(|ring| ring.iter().map(in_plan).collect())), origin)
    };
    while shadows.len() > AT_ONCE {
        shadows = shadows.chunks(AT_ONCE).map(|some| Some(unite(some)?.concat())).collect::<Option<_>>()?;
    }
    unite(&shadows)
}

/// The same bits whichever way the edge runs, so that neighbouring facets agree.
fn at_height([a, b]: [Vector; 2], height: f64) -> Vector {
    let (lower, upper) = if a.z < b.z { (a, b) } else { (b, a) };
    lower.lerp(upper, (height - lower.z) / (upper.z - lower.z)).with_z(height)
}

/// The part of a ring above the height or, with a `side` of -1, below it.
fn above(ring: &[Vector], height: f64, side: f64) -> Vec<Vector> {
    let is_kept = |corner: Vector| (corner.z - height) * side > 0.0;
    let mut kept = Vec::new();
    for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        if is_kept(from) {
            kept.push(from);
        }
        if is_kept(from) != is_kept(to) {
            kept.push(at_height([from, to], height));
        }
    }
    kept
}

/// A narrow rectangle around corners that are in line in plan.
fn strip(corners: &[Vector]) -> Option<Vec<Vector>> {
    let pairs = corners.iter().flat_map(|a| corners.iter().map(move |b| [a.with_z(0.0), b.with_z(0.0)]));
    let [from, to] = pairs.max_by(|[a, b], [c, d]| a.distance_squared(*b).total_cmp(&c.distance_squared(*d)))?;
    let ahead = (to - from).normalize_or(Vector::X) * HAIR;
    let left = Vector::Z.cross(ahead);
    Some(vec![from - ahead - left, to + ahead - left, to + ahead + left, from - ahead + left])
}

/// Edges in plan, by the bits of their ends. One that is run both ways cancels out.
#[derive(Default)]
struct Edges {
    onward: FxHashMap<[u64; 2], SmallVec<[[u64; 2]; 2]>>,
    starts: Vec<[u64; 2]>,
}

impl Edges {
    fn add(&mut self, from: Vector, to: Vector) {
        let [from, to] = [from, to].map(|end| [end.x.to_bits(), end.y.to_bits()]);
        if let Some(back) = self.onward.get_mut(&to)
            && let Some(opposite) = back.iter().position(|&next| next == from)
        {
            back.swap_remove(opposite);
        } else if from != to {
            self.onward.entry(from).or_default().push(to);
            self.starts.push(from);
        }
    }

    fn into_loops(mut self) -> Vec<Vec<Vector>> {
        let mut loops = Vec::new();
        for mut at in self.starts {
            let mut ring = Vec::new();
            while let Some(next) = self.onward.get_mut(&at).and_then(SmallVec::pop) {
                ring.push(Vector::new(f64::from_bits(next[0]), f64::from_bits(next[1]), 0.0));
                at = next;
            }
            if ring.len() > 2 {
                loops.push(ring);
            }
        }
        loops
    }
}
