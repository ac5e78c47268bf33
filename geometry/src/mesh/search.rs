//! Searches of a shape's facets by their boxes, in world coordinates.

use smallvec::SmallVec;

use super::bvh::{Bvh, Content, Node};
use super::placed::Placed;
use crate::math::{Bounds, Budget, FacetBuffer, Line, NOISE, Plane, Polygon, Vector};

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

    /// Shows `visit` the facets of each leaf whose box the line meets. The boxes are tested in the source's own frame,
    /// where they are tight and need no moving.
    pub(crate) fn along(&self, point: Vector, direction: Vector, budget: &Budget, mut visit: impl FnMut(u32)) {
        let start = self.mesh.to_source(point) - self.bvh.origin;
        let inverse = Line::inverse_of(self.mesh.direction_to_source(direction));
        let mut pending = SmallVec::<[_; 32]>::from_iter([self.bvh.root()]);
        while let Some(node) = pending.pop().filter(|_| budget.spend(1)) {
            let middle = (node.centre() - start) * inverse;
            let half = node.half_size() * inverse.abs();
            match self.bvh.content(node) {
                _ if (middle - half).max_element() > (middle + half).min_element() => {}
                Content::Children([first, second]) => pending.extend([second, first]),
                Content::Facets(facets) => {
                    budget.spend(facets.len());
                    facets.iter().copied().for_each(&mut visit);
                }
            }
        }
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
    pub(crate) fn buffers(
        &self,
        polygon: &Polygon,
        largest: f64,
        budget: &Budget,
        radius: impl Fn(u32) -> Option<f64>,
    ) -> Vec<FacetBuffer> {
        let own = polygon.bounds();
        let region = own.grown(largest);
        let plane = polygon.fan().find(|facet| facet.area() > 1e-6).and_then(|facet| facet.normal());
        let plane = plane.map(|normal| Plane::through(polygon.0[0], normal));
        let near = |bounds: &Bounds| bounds.intersects(&region) && plane.is_none_or(|p| p.passes_near(bounds, largest));
        let mut buffers = Vec::new();
        self.any(budget, near, |index| {
            let facet = self.mesh.facet(index);
            let is_clear = |plane: Plane, radius: f64| {
                let [low, high] = facet.span(plane.normal);
                low - plane.offset > radius + NOISE || plane.offset - high > radius + NOISE
            };
            let radius = radius(index).filter(|&radius| !plane.is_some_and(|plane| is_clear(plane, radius)));
            buffers.extend(radius.and_then(|radius| FacetBuffer::reaching(facet, radius, polygon, &own)));
            !budget.spend(8)
        });
        buffers
    }
}
