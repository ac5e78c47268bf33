//! Searches of a shape's facets by their boxes, in world coordinates.

use smallvec::SmallVec;

use super::hierarchy::{Content, Hierarchy, LEAF_SIZE, Node};
use super::{Budget, NOISE, Plane, Polygon, Sleeve, Vector};
use crate::Bounds;
use crate::placed::Placed;

pub(crate) enum Visit {
    Enter,
    Skip,
    Found,
}

/// A source's hierarchy, seen through one placement.
pub(crate) struct Tree<'a> {
    mesh: &'a Placed,
    hierarchy: &'a Hierarchy,
    origin: Vector,
}

/// A node with its box.
type Boxed<'a> = (&'a Node, Bounds);

impl<'a> Tree<'a> {
    pub(crate) fn new(mesh: &'a Placed) -> Self {
        let hierarchy = mesh.source.hierarchy();
        Self { mesh, hierarchy, origin: mesh.to_world(hierarchy.origin) }
    }

    #[inline]
    fn boxed(&self, node: &'a Node) -> Boxed<'a> {
        let (centre, half_size) = match &self.mesh.placement {
            Some(placement) => placement.turned_box(node.centre(), node.half_size()),
            None => (node.centre(), node.half_size()),
        };
        let centre = self.origin + centre;
        (node, Bounds::new(centre - half_size, centre + half_size))
    }

    #[inline]
    fn facet_bounds(&self, facet: u32) -> Bounds {
        self.mesh.facet(facet).bounds().grown(NOISE)
    }

    /// Shows `visit` each box, with its facet if it is that of one. Whether it found what it sought.
    pub(crate) fn search(&self, budget: &Budget, mut visit: impl FnMut(&Bounds, Option<u32>) -> Visit) -> bool {
        self.search_from(self.hierarchy.root(), budget, &mut visit)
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
        match (visit(&self.boxed(node).1, None), self.hierarchy.content(node)) {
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

    /// Whether `accept` takes a pair of facets whose boxes, and all boxes above them, pass `enter`.
    /// Near pairs tend to come first.
    pub(crate) fn any_pair(
        &self,
        other: &Self,
        budget: &Budget,
        enter: impl Fn(&Bounds, &Bounds) -> bool,
        accept: impl FnMut(u32, u32) -> bool,
    ) -> bool {
        let roots = [self, other].map(|tree| tree.boxed(tree.hierarchy.root()));
        PairSearch { trees: [self, other], budget, enter, accept }.under(&roots[0], &roots[1])
    }

    /// The sleeves that may reach the polygon. `radius` gives each facet's, at most `largest`, or leaves it out.
    pub(crate) fn sleeves(
        &self,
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
            let sleeve = radius(facet).map(|radius| Sleeve::new(self.mesh.facet(facet), radius));
            sleeves.extend(sleeve.filter(|sleeve| sleeve.may_reach(polygon, &own)));
            !budget.spend(8)
        });
        sleeves
    }
}

struct PairSearch<'s, 'a, Enter, Accept> {
    trees: [&'s Tree<'a>; 2],
    budget: &'s Budget,
    enter: Enter,
    accept: Accept,
}

impl<'a, Enter: Fn(&Bounds, &Bounds) -> bool, Accept: FnMut(u32, u32) -> bool> PairSearch<'_, 'a, Enter, Accept> {
    fn under(&mut self, a: &Boxed<'a>, b: &Boxed<'a>) -> bool {
        if !self.budget.spend(1) || !(self.enter)(&a.1, &b.1) {
            return false;
        }
        let [first, second] = self.trees;
        let nearer_first = |tree: &Tree<'a>, [left, right]: [&'a Node; 2], to: &Bounds| {
            let (left, right) = (tree.boxed(left), tree.boxed(right));
            if right.1.distance_squared(to) < left.1.distance_squared(to) { [right, left] } else { [left, right] }
        };
        match (first.hierarchy.content(a.0), second.hierarchy.content(b.0)) {
            (Content::Facets(of_a), Content::Facets(of_b)) => self.among(of_a, of_b, [&a.1, &b.1]),
            (Content::Children(_), Content::Children(children))
                if b.1.size().length_squared() > a.1.size().length_squared() =>
            {
                nearer_first(second, children, &a.1).iter().any(|b| self.under(a, b))
            }
            (Content::Children(children), _) => nearer_first(first, children, &b.1).iter().any(|a| self.under(a, b)),
            (_, Content::Children(children)) => nearer_first(second, children, &a.1).iter().any(|b| self.under(a, b)),
        }
    }

    /// Pairs the facets of two leaves, which have these boxes.
    fn among(&mut self, of_a: &[u32], of_b: &[u32], leaves: [&Bounds; 2]) -> bool {
        let [first, second] = self.trees;
        let near_b = of_a.iter().map(|&facet| (facet, first.facet_bounds(facet)));
        let near_b: SmallVec<[_; LEAF_SIZE]> = near_b.filter(|(_, bounds)| (self.enter)(bounds, leaves[1])).collect();
        self.budget.spend(of_a.len() + near_b.len() * of_b.len())
            && !near_b.is_empty()
            && of_b.iter().any(|&in_b| {
                let bounds = second.facet_bounds(in_b);
                near_b.iter().any(|(in_a, own)| (self.enter)(own, &bounds) && (self.accept)(*in_a, in_b))
            })
    }
}
