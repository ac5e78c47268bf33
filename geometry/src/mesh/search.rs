//! Searches of a shape's facets by their boxes, in world coordinates.

use smallvec::SmallVec;

use super::bvh::{Bvh, Content, Node};
use super::placed::Placed;
use crate::math::{Bounds, Budget, Facet, FacetBuffer, NOISE, Plane, Polygon, Vector};

pub(crate) enum Visit {
    Enter,
    Skip,
    Found,
}

/// A source's BVH, seen through one placement.
pub(crate) struct Tree<'a> {
    pub(super) mesh: &'a Placed,
    pub(super) bvh: &'a Bvh,
    origin: Vector,
}

/// A node with its box.
pub(super) struct Boxed<'a> {
    pub(super) node: &'a Node,
    pub(super) bounds: Bounds,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(mesh: &'a Placed) -> Self {
        Self::with(mesh, mesh.source.bvh())
    }

    pub(crate) fn of_part(mesh: &'a Placed, part: usize) -> Self {
        Self::with(mesh, mesh.source.bvh_of_part(part))
    }

    fn with(mesh: &'a Placed, bvh: &'a Bvh) -> Self {
        Self { mesh, bvh, origin: mesh.to_world(bvh.origin) }
    }

    #[inline]
    pub(super) fn boxed(&self, node: &'a Node) -> Boxed<'a> {
        let (centre, half_size) = match &self.mesh.placement {
            Some(placement) => placement.turned_box(node.centre(), node.half_size()),
            None => (node.centre(), node.half_size()),
        };
        let centre = self.origin + centre;
        Boxed { node, bounds: Bounds::new(centre - half_size, centre + half_size) }
    }

    #[inline]
    pub(super) fn facet_bounds(&self, facet: u32) -> Bounds {
        self.mesh.facet(facet).bounds().grown(NOISE)
    }

    /// Shows `visit` each box, with its facet if it is that of one. Whether it found what it sought.
    pub(crate) fn search(&self, budget: &Budget, mut visit: impl FnMut(&Bounds, Option<u32>) -> Visit) -> bool {
        self.search_from(self.bvh.root(), budget, &mut visit)
    }

    fn search_from(
        &self,
        node: &'a Node,
        budget: &Budget,
        visit: &mut impl FnMut(&Bounds, Option<u32>) -> Visit,
    ) -> bool {
        if !budget.spend(1) {
            return false;
        }
        match (visit(&self.boxed(node).bounds, None), self.bvh.content(node)) {
            (Visit::Skip, _) => false,
            (Visit::Found, _) => true,
            (Visit::Enter, Content::Children([first, second])) => {
                self.search_from(first, budget, visit) || self.search_from(second, budget, visit)
            }
            (Visit::Enter, Content::Facets(facets)) => facets
                .iter()
                .any(|&facet| budget.spend(1) && matches!(visit(&self.facet_bounds(facet), Some(facet)), Visit::Found)),
        }
    }

    /// Whether `accept` takes a facet whose box, and every box above it, passes `enter`.
    pub(crate) fn any(
        &self,
        budget: &Budget,
        enter: impl Fn(&Bounds) -> bool,
        mut accept: impl FnMut(u32) -> bool,
    ) -> bool {
        self.search(budget, |bounds, facet| match facet {
            _ if !enter(bounds) => Visit::Skip,
            Some(facet) if accept(facet) => Visit::Found,
            _ => Visit::Enter,
        })
    }

    /// Shows `visit` the facets whose boxes are nearer to the point than the reach, near ones first. It gives the reach
    /// that is left.
    pub(crate) fn search_outward(&self, point: Vector, budget: &Budget, mut visit: impl FnMut(u32) -> f64) {
        let gap = |node| self.boxed(node).bounds.distance_squared(&Bounds::new(point, point));
        let mut reach = f64::INFINITY;
        let mut pending = SmallVec::<[_; 32]>::from_iter([(self.bvh.root(), 0.0)]);
        while let Some((node, square)) = pending.pop().filter(|_| budget.spend(2)) {
            match self.bvh.content(node) {
                _ if square > reach * reach => {}
                Content::Children(children) => {
                    let [first, second] = children.map(|child| (child, gap(child)));
                    pending.extend(if first.1 < second.1 { [second, first] } else { [first, second] });
                }
                Content::Facets(facets) => {
                    budget.spend(4 * facets.len());
                    facets.iter().for_each(|&facet| reach = visit(facet));
                }
            }
        }
    }

    /// False only if no facet does.
    pub(crate) fn reaches(&self, region: &Bounds, budget: &Budget) -> bool {
        self.search(budget, |bounds, facet| match facet {
            _ if !bounds.intersects(region) => Visit::Skip,
            None if !region.contains(bounds) => Visit::Enter,
            // A slanted facet's box is mostly empty.
            Some(facet) if !self.mesh.facet(facet).plane_passes(region) => Visit::Skip,
            _ => Visit::Found,
        })
    }

    /// Whether a facet is at most `limit` from the point.
    pub(crate) fn is_near(&self, point: Vector, limit: f64, budget: &Budget) -> bool {
        let region = Bounds::new(point, point).grown(limit);
        self.any(budget, |bounds| bounds.intersects(&region), |facet| self.mesh.facet(facet).is_near(point, limit))
    }

    /// The buffers that may reach the polygon. `radius` gives each facet's, at most `largest`, or leaves it out.
    /// The search is in the source's own frame, so that only the facets that it finds need be placed.
    pub(crate) fn buffers(
        &self,
        polygon: &Polygon,
        largest: f64,
        budget: &Budget,
        radius: impl Fn(u32) -> Option<f64>,
    ) -> Vec<FacetBuffer> {
        let (own, source) = (polygon.bounds(), &self.mesh.source.mesh);
        let region = Bounds::around(polygon.0.iter().map(|&corner| self.mesh.to_source(corner)));
        let half_size = region.size() / 2.0 + self.mesh.reach_in_source(largest + NOISE);
        let mut walls = walls_beside(polygon, largest);
        walls.iter_mut().for_each(|wall| *wall = self.mesh.plane_to_source(*wall));
        let is_near = |centre: Vector, half: Vector| (centre - region.centre()).abs().cmple(half + half_size).all();
        let mut buffers = Vec::new();
        let mut pending = SmallVec::<[_; 32]>::from_iter([self.bvh.root()]);
        while let Some(node) = pending.pop().filter(|_| budget.spend(1)) {
            let (centre, half) = (self.bvh.origin + node.centre(), node.half_size());
            if !is_near(centre, half) || walls.iter().any(|wall| wall.height(centre) > wall.normal.abs().dot(half)) {
                continue;
            }
            match self.bvh.content(node) {
                Content::Children([first, second]) => {
                    pending.push(second);
                    pending.push(first);
                }
                Content::Facets(facets) => {
                    for &index in facets.iter().filter(|_| budget.spend(2)) {
                        let Facet([a, b, c]) = source.facet(index);
                        let is_beyond =
                            |wall: &Plane| (wall.height(a) > 0.0) & (wall.height(b) > 0.0) & (wall.height(c) > 0.0);
                        if !walls.iter().any(is_beyond)
                            && let Some(radius) = radius(index).filter(|_| budget.spend(8))
                            && let Some(buffer) = FacetBuffer::reaching(self.mesh.facet(index), radius, polygon, &own)
                        {
                            buffers.push(buffer);
                        }
                    }
                }
            }
        }
        buffers
    }
}

/// The plane on each side of the polygon beyond which nothing is within reach. One that is too small has none.
fn walls_beside(polygon: &Polygon, reach: f64) -> SmallVec<[Plane; 2]> {
    let normal = polygon.fan().find(|facet| facet.area() > 1e-6).and_then(|facet| facet.normal());
    let wall = |normal: Vector| {
        let furthest = polygon.0.iter().map(|&corner| normal.dot(corner)).fold(f64::MIN, f64::max);
        Plane { normal, offset: furthest + reach + NOISE }
    };
    normal.into_iter().flat_map(|normal| [wall(normal), wall(-normal)]).collect()
}
