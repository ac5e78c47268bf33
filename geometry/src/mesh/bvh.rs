//! Nested boxes over one mesh's facets, in that mesh's own frame.
//!
//! Boxes are single precision around the mesh's centre, and a leaf holds several facets. That takes a sixth of
//! the memory of a general library's tree, and most trees are built to answer only a few questions.

use std::ops::Range;

use glam::Vec3A;

use super::Mesh;
use crate::math::{Bounds, Budget, NOISE, Vector};

pub(crate) const LEAF_SIZE: usize = 4;
const BINS: usize = 8;
/// Fewer facets than this are not worth sorting into bins.
const FEWEST_BINNED: usize = 17;
/// Below this level ranges are halved, so that no mesh makes a tree too deep to recurse through.
const DEEPEST_UNEVEN_LEVEL: u32 = 40;
const MOST_LEVELS: usize = (DEEPEST_UNEVEN_LEVEL + u32::BITS) as usize;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Node {
    centre: [f32; 3],
    half_size: [f32; 3],
    /// The first of its two children, or of its facets' indexes in the order.
    first: u32,
    /// 0 unless it is a leaf.
    count: u32,
}

impl Node {
    /// From the hierarchy's origin.
    pub(crate) fn centre(&self) -> Vector {
        self.centre.map(f64::from).into()
    }

    pub(crate) fn half_size(&self) -> Vector {
        self.half_size.map(f64::from).into()
    }
}

pub(crate) enum Content<'a> {
    Children([&'a Node; 2]),
    Facets(&'a [u32]),
}

#[derive(Debug)]
pub(crate) struct Bvh {
    pub(crate) origin: Vector,
    nodes: Box<[Node]>,
    order: Box<[u32]>,
}

impl Bvh {
    /// Over some of the facets, which lie within the bounds. There must be one.
    pub(crate) fn new(mesh: &Mesh, facets: Range<u32>, bounds: Bounds) -> Self {
        let origin = bounds.centre();
        let item = |facet: u32| {
            let [a, b, c] = mesh.facets[facet as usize].map(|vertex| (mesh.vertex(vertex) - origin).as_vec3a());
            Item { span: Span { low: a.min(b).min(c), high: a.max(b).max(c) }, facet }
        };
        let mut items: Vec<Item> = facets.map(item).collect();
        // The margin covers all that is lost in rounding to single precision.
        let margin = (NOISE + bounds.size().max_element() * 2.0 * f64::from(f32::EPSILON)) as f32;
        let mut builder = Builder { nodes: Vec::with_capacity(items.len()), margin };
        builder.nodes.push(Node::default());
        builder.fill(0, &mut items, 0, 0);
        Self { origin, nodes: builder.nodes[..].into(), order: items.iter().map(|item| item.facet).collect() }
    }

    pub(crate) fn root(&self) -> &Node {
        &self.nodes[0]
    }

    #[inline]
    pub(crate) fn content(&self, node: &Node) -> Content<'_> {
        let first = node.first as usize;
        match node.count as usize {
            0 => Content::Children([&self.nodes[first], &self.nodes[first + 1]]),
            count => Content::Facets(&self.order[first..first + count]),
        }
    }

    /// Shows `visit` the facets of each leaf whose box comes within `reach` of the line, from `from` times the direction
    /// on. A box's three axes are tested at once, in single precision, so a few more may be shown.
    #[inline]
    pub(crate) fn along(
        &self,
        [point, direction]: [Vector; 2],
        from: f64,
        reach: Vector,
        budget: &Budget,
        mut visit: impl FnMut(u32),
    ) {
        let start = point - self.origin;
        let rounding = (start.abs() + self.root().half_size()).max_element() * 8.0 * f64::from(f32::EPSILON);
        let (start, reach) = (start.as_vec3a(), (reach + rounding).as_vec3a());
        // Not infinity, whose product with 0 is no number.
        let inverse = direction.as_vec3a().recip().clamp(Vec3A::splat(-1e18), Vec3A::splat(1e18));
        let (pace, from) = (inverse.abs(), Vec3A::splat(from as f32));
        let is_met = |node: &Node| {
            let middle = (Vec3A::from(node.centre) - start) * inverse;
            let half = (Vec3A::from(node.half_size) + reach) * pace;
            (middle - half).max(from).max_element() <= (middle + half).min_element()
        };
        let mut pending = [0; MOST_LEVELS];
        let mut count = usize::from(!budget.is_spent() && is_met(self.root()));
        let mut steps = 1;
        while count > 0 {
            count -= 1;
            let node = &self.nodes[pending[count] as usize];
            match self.content(node) {
                Content::Children([first, second]) => {
                    steps += 2;
                    // Without a branch, since nothing predicts it.
                    pending[count] = node.first + 1;
                    count += usize::from(is_met(second));
                    pending[count] = node.first;
                    count += usize::from(is_met(first));
                }
                Content::Facets(facets) => {
                    steps += facets.len();
                    facets.iter().for_each(|&facet| visit(facet));
                }
            }
        }
        budget.spend(steps);
    }
}

#[derive(Clone, Copy)]
struct Span {
    low: Vec3A,
    high: Vec3A,
}

impl Span {
    const EMPTY: Self = Self { low: Vec3A::INFINITY, high: Vec3A::NEG_INFINITY };

    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn centre(self) -> Vec3A {
        (self.low + self.high) * 0.5
    }

    /// In proportion to the chance that a search enters the box.
    fn half_area(self) -> f32 {
        let size = (self.high - self.low).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

#[derive(Clone, Copy)]
struct Item {
    span: Span,
    facet: u32,
}

struct Builder {
    nodes: Vec<Node>,
    margin: f32,
}

impl Builder {
    /// Makes the node at `index` hold the items, which begin at `start` in the order.
    fn fill(&mut self, index: usize, items: &mut [Item], start: usize, level: u32) {
        let (mut span, mut centres) = (Span::EMPTY, Span::EMPTY);
        for item in items.iter() {
            let centre = item.span.centre();
            (span, centres) = (span.union(item.span), centres.union(Span { low: centre, high: centre }));
        }
        let centre = span.centre().into();
        let half_size = ((span.high - span.low) * 0.5 + self.margin).into();
        if items.len() <= LEAF_SIZE {
            self.nodes[index] = Node { centre, half_size, first: start as u32, count: items.len() as u32 };
            return;
        }
        let first = self.nodes.len();
        self.nodes[index] = Node { centre, half_size, first: first as u32, count: 0 };
        self.nodes.extend([Node::default(); 2]);
        let axis = (centres.high - centres.low).max_position();
        let is_binned = items.len() >= FEWEST_BINNED && level < DEEPEST_UNEVEN_LEVEL;
        let middle = is_binned.then(|| split_by_area(items, axis, centres)).flatten();
        let middle = middle.unwrap_or_else(|| split_in_half(items, axis));
        let (left, right) = items.split_at_mut(middle);
        self.fill(first, left, start, level + 1);
        self.fill(first + 1, right, start + middle, level + 1);
    }
}

/// Puts the items that go left first, and gives their number, which fills whole leaves.
fn split_in_half(items: &mut [Item], axis: usize) -> usize {
    let middle = (items.len() / 2).next_multiple_of(LEAF_SIZE);
    items.select_nth_unstable_by(middle, |a, b| a.span.centre()[axis].total_cmp(&b.span.centre()[axis]));
    middle
}

/// The same, at the plane that the surface area heuristic picks. `None` if the centres coincide.
fn split_by_area(items: &mut [Item], axis: usize, centres: Span) -> Option<usize> {
    let from = centres.low[axis];
    let scale = BINS as f32 / (centres.high[axis] - centres.low[axis]);
    let bin = |item: &Item| (((item.span.centre()[axis] - from) * scale) as usize).min(BINS - 1);
    let mut bins = [(Span::EMPTY, 0_usize); BINS];
    for item in items.iter() {
        let (span, count) = &mut bins[bin(item)];
        (*span, *count) = (span.union(item.span), *count + 1);
    }
    let (mut left, mut right) = (bins, bins);
    for step in 1..BINS {
        let join = |a: (Span, usize), b: (Span, usize)| (a.0.union(b.0), a.1 + b.1);
        left[step] = join(left[step], left[step - 1]);
        right[BINS - 1 - step] = join(right[BINS - 1 - step], right[BINS - step]);
    }
    let cost = |(span, count): (Span, usize)| span.half_area() * count as f32;
    let cuts = (1..BINS).filter(|&cut| left[cut - 1].1 > 0 && right[cut].1 > 0);
    let (cut, _) = cuts.map(|cut| (cut, cost(left[cut - 1]) + cost(right[cut]))).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let mut middle = 0;
    for index in 0..items.len() {
        let goes_left = bin(&items[index]) < cut;
        items.swap(middle, index);
        middle += usize::from(goes_left);
    }
    Some(middle)
}
