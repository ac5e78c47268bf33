//! What can be seen from a point of a sheet.
//!
//! The sheet is cut into triangles. From the triangle that holds the point, the view spreads through each side that has a
//! neighbour, and narrows to the angle that this side leaves open. Its cost is that of the triangles in view.

use crate::figure::{Figure, bounds_of};
use glam::DVec2;
use purlin_geometry::triangulated;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;

pub(super) struct Sheet {
    pub(super) level: f64,
    pub(super) figure: Figure,
    /// Anticlockwise.
    triangles: Vec<[DVec2; 3]>,
    /// The triangle across each side, with its own index for that side. Side n starts at corner n.
    neighbours: Vec<[Option<(usize, usize)>; 3]>,
    index: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

/// The directions from its right edge anticlockwise to its left. Zero vectors leave every direction open.
#[derive(Clone, Copy, Default)]
pub(super) struct Angle {
    right: DVec2,
    left: DVec2,
}

impl Angle {
    pub(super) fn holds(&self, direction: DVec2) -> bool {
        self.right.perp_dot(direction) >= 0.0 && self.left.perp_dot(direction) <= 0.0
    }
}

impl Sheet {
    /// The figure is one piece.
    pub(super) fn new(level: f64, figure: Figure) -> Option<Self> {
        let (corners, indexes) = triangulated(figure.0.first()?)?;
        let ends = |triangle: usize, side: usize| [indexes[triangle][side], indexes[triangle][(side + 1) % 3]];
        let all_sides = (0..indexes.len()).flat_map(|triangle| (0..3).map(move |side| (triangle, side)));
        let by_ends: FxHashMap<_, _> =
            all_sides.map(|(triangle, side)| (ends(triangle, side), (triangle, side))).collect();
        let across = |[from, to]: [u32; 2]| by_ends.get(&[to, from]).copied();
        let neighbours =
            (0..indexes.len()).map(|triangle| [0, 1, 2].map(|side| across(ends(triangle, side)))).collect();
        let triangles = Vec::from_iter(indexes.iter().map(|it| it.map(|corner| corners[corner as usize])));
        let entry = |(index, corners)| {
            let [low, high] = bounds_of(corners);
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), index)
        };
        let index = RTree::bulk_load(triangles.iter().enumerate().map(entry).collect());
        Some(Self {
            level,
            figure,
            triangles: triangles.iter().map(|it| it.map(DVec2::from)).collect(),
            neighbours,
            index,
        })
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    pub(super) fn triangle_at(&self, point: DVec2) -> Option<usize> {
        let holds = |&triangle: &usize| {
            let [a, b, c] = self.triangles[triangle].map(|corner| corner - point);
            a.perp_dot(b) >= 0.0 && b.perp_dot(c) >= 0.0 && c.perp_dot(a) >= 0.0
        };
        self.index.locate_all_at_point(point.into()).map(|entry| entry.data).find(holds)
    }

    /// Shows each triangle that is in view, with the angle in which it is. One may be shown through several.
    pub(super) fn look(&self, point: DVec2, start: usize, mut show: impl FnMut(usize, Angle)) {
        // From a point on a side, that side would leave no angle open.
        let [a, b, c] = self.triangles[start].map(|corner| corner - point);
        let nudge = (a + b + c).normalize_or_zero() * 1e-7;
        let ends = |triangle: usize, side: usize| {
            [side, (side + 1) % 3].map(|it| self.triangles[triangle][it] - point - nudge)
        };
        show(start, Angle::default());
        let opening = |side: usize| {
            let [right, left] = ends(start, side);
            Some((self.neighbours[start][side]?, Angle { right, left }))
        };
        let mut pending = Vec::from_iter((0..3).filter_map(opening));
        // Rounding could otherwise lead the view round and round among slivers.
        for _ in 0..100 * self.triangles.len() {
            let Some(((triangle, entry), angle)) = pending.pop() else { break };
            show(triangle, angle);
            for side in [(entry + 1) % 3, (entry + 2) % 3] {
                let [right, left] = ends(triangle, side);
                let right = if angle.right.perp_dot(right) > 0.0 { right } else { angle.right };
                let left = if angle.left.perp_dot(left) < 0.0 { left } else { angle.left };
                if let Some(next) = self.neighbours[triangle][side].filter(|_| right.perp_dot(left) > 0.0) {
                    pending.push((next, Angle { right, left }));
                }
            }
        }
    }
}
