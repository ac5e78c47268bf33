//! A bounding-volume tree over one mesh's facets.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy, BvhNode, TraversalAction};

use super::{Budget, NOISE, Plane, Polygon, Sleeve};
use crate::Bounds;
use crate::mesh::Mesh;

pub(crate) enum Visit {
    Enter,
    Skip,
    Found,
}

#[derive(Debug)]
pub(crate) struct Tree(Bvh);

fn bounds_of(node: &BvhNode) -> Bounds {
    Bounds::new(node.mins(), node.maxs())
}

impl Tree {
    pub(crate) fn new(mesh: &Mesh) -> Self {
        // The builder weighs boxes by volume, which flat ones would lack.
        let boxes = (0..mesh.facets.len()).map(|facet| {
            let bounds = mesh.facet(facet as u32).bounds().grown(NOISE);
            (facet, Aabb::new(bounds.low(), bounds.high()))
        });
        Self(Bvh::from_iter(BvhBuildStrategy::Binned, boxes))
    }

    /// Shows `visit` each box, with its facet if it is a leaf. Whether it found what it sought.
    pub(crate) fn search(&self, budget: &Budget, mut visit: impl FnMut(&Bounds, Option<u32>) -> Visit) -> bool {
        let mut found = false;
        self.0.traverse(|node| {
            if found || !budget.spend(1) {
                return TraversalAction::EarlyExit;
            }
            match visit(&bounds_of(node), node.leaf_data()) {
                Visit::Enter => TraversalAction::Continue,
                Visit::Skip => TraversalAction::Prune,
                Visit::Found => {
                    found = true;
                    TraversalAction::EarlyExit
                }
            }
        });
        found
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

    pub(crate) fn reaches(&self, region: &Bounds, budget: &Budget) -> bool {
        self.any(budget, |bounds| bounds.intersects(region), |_| true)
    }

    /// The pairs of facets whose boxes, and all boxes above them, pass `enter`. A few others may come too.
    pub(crate) fn pairs<'a>(
        &'a self,
        other: &'a Self,
        budget: &'a Budget,
        enter: impl Fn(&Bounds, &Bounds) -> bool + 'a,
    ) -> impl Iterator<Item = (u32, u32)> + 'a {
        self.0.leaf_pairs(&other.0, move |a, b| budget.spend(1) && enter(&bounds_of(a), &bounds_of(b)))
    }

    /// The sleeves that may reach the polygon. `radius` gives each facet's, at most `largest`, or leaves it out.
    pub(crate) fn sleeves(
        &self,
        mesh: &Mesh,
        polygon: &Polygon,
        largest: f64,
        budget: &Budget,
        radius: impl Fn(u32) -> Option<f64>,
    ) -> Vec<Sleeve> {
        let own = polygon.bounds();
        let region = own.grown(largest);
        let plane = polygon.fan().find(|facet| facet.area() > 1e-6).and_then(|facet| facet.normal());
        let plane = plane.map(|normal| Plane::through(polygon.0[0], normal));
        let near = |bounds: &Bounds| bounds.intersects(&region) && plane.is_none_or(|p| p.passes_near(bounds, largest));
        let mut sleeves = Vec::new();
        self.any(budget, near, |facet| {
            let sleeve = radius(facet).map(|radius| Sleeve::new(mesh.facet(facet), radius));
            sleeves.extend(sleeve.filter(|sleeve| sleeve.may_reach(polygon, &own)));
            !budget.spend(8)
        });
        sleeves
    }
}
