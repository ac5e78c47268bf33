//! Which triangles share each edge, and turning them to agree.

use super::Soup;

/// One triangle's use of an edge.
pub(super) struct EdgeUse {
    key: u64,
    pub(super) triangle: u32,
    /// It runs from the lower vertex number to the higher.
    pub(super) rising: bool,
}

impl EdgeUse {
    pub(super) fn ends(&self) -> [u32; 2] {
        [(self.key >> 32) as u32, self.key as u32]
    }
}

pub(super) struct Edges(Vec<EdgeUse>);

impl Edges {
    pub(super) fn of(triangles: &[[u32; 3]]) -> Self {
        let mut uses = Vec::with_capacity(3 * triangles.len());
        for (&[a, b, c], triangle) in triangles.iter().zip(0..) {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let key = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
                uses.push(EdgeUse { key, triangle, rising: from < to });
            }
        }
        uses.sort_unstable_by_key(|edge| edge.key);
        Self(uses)
    }

    /// The edges, once neighbouring triangles face the same way: the way that most of their area did.
    pub(super) fn after_aligning(soup: &mut Soup) -> Self {
        let edges = Self::of(&soup.triangles);
        if edges.pairs().all(|[a, b]| a.rising != b.rising) {
            return edges;
        }
        // Each triangle has a front, 2n, and a back, 2n + 1. Sides that continue each other are joined.
        let mut sides = Sets::new(2 * soup.triangles.len());
        for [a, b] in edges.pairs() {
            let front = 2 * a.triangle;
            let next = 2 * b.triangle + u32::from(a.rising == b.rising);
            if sides.root(front) != sides.root(next ^ 1) {
                sides.join(front, next);
                sides.join(front ^ 1, next ^ 1);
            }
        }
        let mut front_area = vec![0.0; 2 * soup.triangles.len()];
        for (&corners, triangle) in soup.triangles.iter().zip(0..) {
            front_area[sides.root(2 * triangle) as usize] += soup.facet(corners).area();
        }
        for (corners, triangle) in soup.triangles.iter_mut().zip(0..) {
            let [front, back] = [2 * triangle, 2 * triangle + 1].map(|side| sides.root(side) as usize);
            if (front_area[back], back) > (front_area[front], front) {
                corners.swap(1, 2);
            }
        }
        Self::of(&soup.triangles)
    }

    /// The uses of each edge.
    pub(super) fn groups(&self) -> impl Iterator<Item = &[EdgeUse]> {
        self.0.chunk_by(|a, b| a.key == b.key)
    }

    /// The edges that exactly two triangles share.
    pub(super) fn pairs(&self) -> impl Iterator<Item = &[EdgeUse; 2]> {
        self.groups().filter_map(|uses| uses.try_into().ok())
    }
}

/// Disjoint sets of numbers.
pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(super) fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    pub(super) fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
