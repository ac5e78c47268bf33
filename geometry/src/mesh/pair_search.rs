//! Searches of two shapes' trees together, for pairs of facets. Near pairs tend to come first.

use smallvec::SmallVec;

use super::bvh::{Content, LEAF_SIZE, Node};
use super::search::{Boxed, Tree};
use crate::math::{Bounds, Budget, FacetBuffer};

impl Tree<'_> {
    /// Whether `accept` takes a pair of facets whose boxes, and all boxes above them, pass `enter`. It is shown only those
    /// that `is_wanted` takes, which is told whether each is of this tree (0) or of the other (1).
    pub(crate) fn any_pair(
        &self,
        other: &Self,
        budget: &Budget,
        enter: impl Fn(&Bounds, &Bounds) -> bool,
        is_wanted: impl Fn(usize, u32) -> bool,
        accept: impl FnMut(u32, u32) -> bool,
    ) -> bool {
        Search { trees: [self, other], budget, enter, reach: || f64::INFINITY, is_wanted, accept }.run()
    }

    /// Whether `accept` takes a pair of facets. It is shown all that are within `reach`, which may shrink meanwhile.
    pub(crate) fn any_near_pair(
        &self,
        other: &Self,
        budget: &Budget,
        reach: impl Fn() -> f64,
        accept: impl FnMut(u32, u32) -> bool,
    ) -> bool {
        let enter = |a: &Bounds, b: &Bounds| a.distance_squared(b) < reach() * reach();
        Search { trees: [self, other], budget, enter, reach: &reach, is_wanted: |_, _| true, accept }.run()
    }
}

struct Search<'s, 'a, Enter, Reach, Wanted, Accept> {
    trees: [&'s Tree<'a>; 2],
    budget: &'s Budget,
    enter: Enter,
    reach: Reach,
    is_wanted: Wanted,
    accept: Accept,
}

/// One facet, against all under a node of the other tree.
struct Probe {
    /// Which of the two trees it is of.
    side: usize,
    facet: u32,
    bounds: Bounds,
    buffer: FacetBuffer,
}

fn nearer_first<'a>(tree: &Tree<'a>, [left, right]: [&'a Node; 2], to: &Bounds) -> [Boxed<'a>; 2] {
    let (left, right) = (tree.boxed(left), tree.boxed(right));
    if right.bounds.distance_squared(to) < left.bounds.distance_squared(to) { [right, left] } else { [left, right] }
}

impl<'a, Enter, Reach, Wanted, Accept> Search<'_, 'a, Enter, Reach, Wanted, Accept>
where
    Enter: Fn(&Bounds, &Bounds) -> bool,
    Reach: Fn() -> f64,
    Wanted: Fn(usize, u32) -> bool,
    Accept: FnMut(u32, u32) -> bool,
{
    fn run(mut self) -> bool {
        let [a, b] = self.trees.map(|tree| tree.boxed(tree.bvh.root()));
        self.under(&a, &b)
    }

    fn under(&mut self, a: &Boxed<'a>, b: &Boxed<'a>) -> bool {
        if !self.budget.spend(1) || !(self.enter)(&a.bounds, &b.bounds) {
            return false;
        }
        let [first, second] = self.trees;
        let is_first_larger = a.bounds.size().length_squared() >= b.bounds.size().length_squared();
        let has_reach = (self.reach)().is_finite();
        match (first.bvh.content(a.node), second.bvh.content(b.node)) {
            (Content::Facets(of_a), Content::Facets(of_b)) => self.among(of_a, of_b, &b.bounds),
            (Content::Facets(facets), _) if is_first_larger && has_reach => self.each_against(0, facets, b),
            (_, Content::Facets(facets)) if !is_first_larger && has_reach => self.each_against(1, facets, a),
            // A leaf with nothing of use need not be held against all of the other tree.
            (Content::Facets(facets), _) if !facets.iter().any(|&facet| (self.is_wanted)(0, facet)) => false,
            (_, Content::Facets(facets)) if !facets.iter().any(|&facet| (self.is_wanted)(1, facet)) => false,
            (Content::Children(_), Content::Children(children)) if !is_first_larger => {
                nearer_first(second, children, &a.bounds).iter().any(|b| self.under(a, b))
            }
            (Content::Children(children), _) => {
                nearer_first(first, children, &b.bounds).iter().any(|a| self.under(a, b))
            }
            (_, Content::Children(children)) => {
                nearer_first(second, children, &a.bounds).iter().any(|b| self.under(a, b))
            }
        }
    }

    /// Pairs the facets of two leaves.
    fn among(&mut self, of_a: &[u32], of_b: &[u32], box_of_b: &Bounds) -> bool {
        let [first, second] = self.trees;
        let mut near_b = SmallVec::<[_; LEAF_SIZE]>::new();
        for &facet in of_a.iter().filter(|&&facet| (self.is_wanted)(0, facet)) {
            let bounds = first.facet_bounds(facet);
            if (self.enter)(&bounds, box_of_b) {
                near_b.push((facet, bounds));
            }
        }
        self.budget.spend(of_a.len() + near_b.len() * of_b.len())
            && !near_b.is_empty()
            && of_b.iter().filter(|&&facet| (self.is_wanted)(1, facet)).any(|&in_b| {
                let bounds = second.facet_bounds(in_b);
                near_b.iter().any(|(in_a, own)| (self.enter)(own, &bounds) && (self.accept)(*in_a, in_b))
            })
    }

    /// The box of a large, slanted facet is mostly empty, so the facet's own planes lead this search.
    fn each_against(&mut self, side: usize, facets: &[u32], node: &Boxed<'a>) -> bool {
        let tree = self.trees[side];
        facets.iter().any(|&facet| {
            let bounds = tree.facet_bounds(facet);
            (self.enter)(&bounds, &node.bounds)
                && self.budget.spend(8)
                && self.against(
                    &Probe { side, facet, bounds, buffer: FacetBuffer::new(tree.mesh.facet(facet), 0.0) },
                    node,
                )
        })
    }

    fn against(&mut self, probe: &Probe, node: &Boxed<'a>) -> bool {
        let tree = self.trees[1 - probe.side];
        self.may_reach(probe, &node.bounds)
            && match tree.bvh.content(node.node) {
                Content::Children(children) => {
                    nearer_first(tree, children, &probe.bounds).iter().any(|child| self.against(probe, child))
                }
                Content::Facets(facets) => facets.iter().any(|&other| {
                    let (in_a, in_b) = if probe.side == 0 { (probe.facet, other) } else { (other, probe.facet) };
                    self.may_reach(probe, &tree.facet_bounds(other)) && (self.accept)(in_a, in_b)
                }),
            }
    }

    fn may_reach(&self, probe: &Probe, bounds: &Bounds) -> bool {
        self.budget.spend(2) && (self.enter)(&probe.bounds, bounds) && !probe.buffer.is_beyond(bounds, (self.reach)())
    }
}
