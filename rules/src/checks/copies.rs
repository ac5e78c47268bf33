//! Finds the elements that are drawn more than once: those of one class that have the same solid.
//!
//! Elements whose boxes agree are heaped together first. In each heap, an element is then compared with the first of each
//! family so far, so a thousand in one place cost a thousand comparisons.

use super::pairs::relation;
use super::products::{Body, Product, Products};
use super::workers::Workers;
use purlin_geometry::{Bounds, Relation, TOLERANCE, may_be_within};
use purlin_query::QueryError;
use std::collections::{BTreeMap, BTreeSet, HashMap};

pub(super) struct Copies {
    /// Each has two or more equals, in the order of their GlobalIds, which outlasts another export.
    families: Vec<Vec<Product>>,
    /// The models that have a member of each family.
    models: Vec<BTreeSet<usize>>,
    family_of: HashMap<Product, usize>,
}

impl Copies {
    pub(super) fn among(
        bodies: &[Body<'_>],
        products: &Products<'_>,
        workers: &Workers<'_>,
    ) -> Result<Self, QueryError> {
        let facets = |heap: &Vec<Body<'_>>| heap.iter().map(|body| body.shape.facet_count()).sum();
        let of_heap = |heap| Some(families_in(heap, products, workers));
        let families = workers.each("comparing place", heaps(bodies, products), facets, of_heap)?.concat();
        let members = families.iter().enumerate().flat_map(|(index, family)| family.iter().map(move |&it| (it, index)));
        Ok(Self {
            family_of: members.collect(),
            models: families.iter().map(|family| family.iter().map(|member| member.model).collect()).collect(),
            families,
        })
    }

    /// Each element with the first of its equals in its own model or, if it is that one, in all models.
    pub(super) fn pairs(&self) -> Vec<[Product; 2]> {
        let mut pairs = Vec::new();
        for family in &self.families {
            let mut firsts = BTreeMap::from([(family[0].model, family[0])]);
            for &member in &family[1..] {
                let first = *firsts.entry(member.model).or_insert(member);
                pairs.push([if first == member { family[0] } else { first }, member]);
            }
        }
        pairs
    }

    pub(super) fn are_equal(&self, [a, b]: [Product; 2]) -> bool {
        self.family_of.get(&a).is_some_and(|family| self.family_of.get(&b) == Some(family))
    }

    /// Whether they are equals of which neither is the first. Such a pair says nothing new.
    pub(super) fn are_later_equals(&self, pair: [Product; 2]) -> bool {
        self.are_equal(pair) && !pair.contains(&self.families[self.family_of[&pair[0]]][0])
    }

    /// Whether both have equals in the first model that has the pair, and are not themselves that model's pair.
    pub(super) fn is_repeated(&self, [a, b]: [Product; 2]) -> bool {
        let Some((&of_a, &of_b)) = self.family_of.get(&a).zip(self.family_of.get(&b)) else { return false };
        let first = self.models[of_a].intersection(&self.models[of_b]).next();
        of_a != of_b && first.is_some_and(|&first| a.model != first || b.model != first)
    }
}

/// The sets of two or more whose boxes agree, directly or through others.
fn heaps<'a>(bodies: &[Body<'a>], products: &Products<'_>) -> Vec<Vec<Body<'a>>> {
    let mut unheaped: HashMap<_, _> = bodies.iter().map(|&body| (body.product, body)).collect();
    let mut heaps = Vec::new();
    for first in bodies {
        let mut heap = Vec::from_iter(unheaped.remove(&first.product));
        let mut next = 0;
        while let Some(&Body { shape, .. }) = heap.get(next) {
            next += 1;
            if next > 1 && shape.bounds() == first.shape.bounds() {
                continue;
            }
            let corner = shape.bounds().min;
            for product in products.near(Bounds { min: corner, max: corner }, 3.0 * TOLERANCE, 0) {
                let agrees = |other: &Body<'_>| {
                    may_be_within(shape, other.shape, TOLERANCE) && may_be_within(other.shape, shape, TOLERANCE)
                };
                if unheaped.get(&product).is_some_and(agrees) {
                    heap.extend(unheaped.remove(&product));
                }
            }
        }
        if heap.len() > 1 {
            heaps.push(heap);
        }
    }
    heaps
}

fn families_in(heap: Vec<Body<'_>>, products: &Products<'_>, workers: &Workers<'_>) -> Vec<Vec<Product>> {
    let mut described: Vec<_> = heap.into_iter().map(|body| (products.describe(body.product), body)).collect();
    described.sort_by(|(a, _), (b, _)| (&a.class, &a.global_id, &a.iri).cmp(&(&b.class, &b.global_id, &b.iri)));
    let mut found = Vec::new();
    for of_one_class in described.chunk_by(|(a, _), (b, _)| a.class == b.class) {
        let mut families = Vec::<Vec<Body<'_>>>::new();
        for &(_, body) in of_one_class {
            let is_own =
                |family: &&mut Vec<Body<'_>>| relation([family[0].shape, body.shape], workers) == Relation::Equals;
            match families.iter_mut().find(is_own) {
                Some(family) => family.push(body),
                None => families.push(vec![body]),
            }
        }
        let repeated = families.into_iter().filter(|family| family.len() > 1);
        found.extend(repeated.map(|family| family.into_iter().map(|body| body.product).collect()));
    }
    found
}
