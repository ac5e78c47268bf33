//! The pairs that the matrix's tests apply to, as far as their boxes are near enough in the R-trees.

use super::check::PairKind;
use super::matrix::{Bulk, Test};
use super::products::{Body, Product, Products};
use purlin_geometry::{Pair, Shape};
use purlin_query::{Budget, QueryError};
use std::collections::{BTreeMap, HashMap};

/// By the index of each test that an element is in, whether it is in its first set, and in its second.
type Roles = BTreeMap<usize, [bool; 2]>;

/// Two elements, the one with the lower IRI first.
pub(super) struct Neighbours<'a> {
    pub(super) iris: [String; 2],
    pub(super) products: [Product; 2],
    pub(super) shapes: [&'a Shape; 2],
    /// Those of the first pair that is these two but for a shift. They are measured for all such pairs.
    pub(super) like: [&'a Shape; 2],
    /// The first test that has both.
    pub(super) test: &'a Test<'a>,
    /// Which of the two alone is in that test's first set, if just one is.
    pub(super) named_first: Option<usize>,
}

impl Neighbours<'_> {
    pub(super) fn is_of_one_model(&self) -> bool {
        self.products[0].model == self.products[1].model
    }

    /// The test's limits for two models, if they are of two.
    pub(super) fn bulk(&self) -> Option<Bulk> {
        self.test.between_models.filter(|_| !self.is_of_one_model())
    }

    /// The depth up to which they pass, whatever they share.
    pub(super) fn allowed_depth(&self) -> f64 {
        self.bulk().map_or(self.test.metres, |bulk| bulk.depth.min(self.test.metres))
    }

    /// Takes a point from where [`like`](Self::like) is to where these two are.
    pub(super) fn to_own_place(&self, point: [f64; 3]) -> [f64; 3] {
        let (own, like) = (self.shapes[0].bounds().min, self.like[0].bounds().min);
        std::array::from_fn(|axis| point[axis] + (own[axis] - like[axis]))
    }

    pub(super) fn facet_count(&self) -> usize {
        self.shapes.iter().map(|shape| shape.facet_count()).sum()
    }
}

/// The elements of the tests' sets.
pub(super) struct Tested<'a> {
    products: &'a Products<'a>,
    tests: &'a [Test<'a>],
    elements: BTreeMap<Product, (&'a Shape, Roles)>,
}

impl<'a> Tested<'a> {
    pub(super) fn new(tests: &'a [Test<'a>], products: &'a Products<'a>) -> Self {
        Self { products, tests, elements: BTreeMap::new() }
    }

    /// `side` is 0 for the test's first set.
    pub(super) fn add(&mut self, bodies: &[Body<'a>], test: usize, side: usize) {
        for body in bodies {
            let (_, roles) = self.elements.entry(body.product).or_insert((body.shape, Roles::new()));
            roles.entry(test).or_default()[side] = true;
        }
    }

    pub(super) fn bodies(&self) -> Vec<Body<'a>> {
        self.elements.iter().map(|(&product, &(shape, _))| Body { product, shape }).collect()
    }

    /// With `between_only`, the two of a pair are of different models.
    pub(super) fn neighbours(
        &self,
        kind: PairKind,
        between_only: bool,
        is_left_out: impl Fn([Product; 2]) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Neighbours<'a>>, QueryError> {
        let mut found = Vec::<Neighbours<'a>>::new();
        for (&own, (shape, roles)) in &self.elements {
            budget.check()?;
            let distances = roles.keys().filter(|_| kind == PairKind::Clearance).map(|&test| self.tests[test].metres);
            let reach = distances.fold(0.0, f64::max);
            for other in self.products.near(shape.reach_bounds(), reach, own.model + usize::from(between_only)) {
                if other > own && !is_left_out([own, other]) {
                    found.extend(self.pair([own, other]));
                }
            }
        }
        let mut firsts = HashMap::new();
        for neighbours in &mut found {
            if let Some(arrangement) = Pair::new(neighbours.shapes[0], neighbours.shapes[1]).arrangement() {
                neighbours.like = *firsts.entry(arrangement).or_insert(neighbours.shapes);
            }
        }
        Ok(found)
    }

    fn pair(&self, mut products: [Product; 2]) -> Option<Neighbours<'a>> {
        let (own_shape, own_roles) = self.elements.get(&products[0])?;
        let (other_shape, other_roles) = self.elements.get(&products[1])?;
        let (test, mut is_in_first_set) = own_roles.iter().find_map(|(&test, own)| {
            let other = other_roles.get(&test)?;
            (own[0] && other[1] || own[1] && other[0]).then_some((test, [own[0], other[0]]))
        })?;
        let mut iris = products.map(|product| self.products.iri(product));
        let mut shapes = [*own_shape, *other_shape];
        if iris[0] > iris[1] {
            iris.reverse();
            products.reverse();
            shapes.reverse();
            is_in_first_set.reverse();
        }
        let named_first = (is_in_first_set[0] != is_in_first_set[1]).then_some(usize::from(is_in_first_set[1]));
        Some(Neighbours { iris, products, shapes, like: shapes, test: &self.tests[test], named_first })
    }
}
