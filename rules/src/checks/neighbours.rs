//! The pairs that the matrix's tests apply to, as far as their boxes are near enough in the R-trees.

use super::check::PairKind;
use super::matrix::Test;
use super::members::{Iris, Members};
use super::subjects::Subjects;
use purlin_geometry::Shape;
use purlin_query::{Budget, QueryError, Solids};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Product {
    model: usize,
    id: u64,
}

/// By the index of each test that an element is in, whether it is in its first set, and in its second.
type Roles = BTreeMap<usize, [bool; 2]>;

/// Two elements, the one with the lower IRI first.
pub(super) struct Neighbours<'a> {
    pub(super) iris: [String; 2],
    pub(super) shapes: [&'a Shape; 2],
    /// The first test that has both.
    pub(super) test: &'a Test<'a>,
    /// Which of the two alone is in that test's first set, if just one is.
    pub(super) named_first: Option<usize>,
}

/// The elements of the tests' sets.
pub(super) struct Tested<'a> {
    subjects: &'a Subjects,
    tests: &'a [Test<'a>],
    solids: Vec<Arc<Solids>>,
    roles: BTreeMap<Product, Roles>,
    pub(super) shapeless: Iris,
    pub(super) warnings: Vec<String>,
}

impl<'a> Tested<'a> {
    /// Call it inside [`Budget::run`].
    pub(super) fn find(
        tests: &'a [Test<'a>],
        members: &mut Members<'a>,
        voids: &Iris,
        subjects: &'a Subjects,
        budget: &Budget,
    ) -> Result<Self, QueryError> {
        let mut sets = Vec::new();
        for test in tests {
            sets.push([members.of(test.sets[0])?, members.of(test.sets[1])?]);
        }
        let solids = subjects.models.iter().map(|model| model.solids(budget)).collect::<Result<_, _>>()?;
        let mut tested =
            Self { subjects, tests, solids, roles: BTreeMap::new(), shapeless: Iris::new(), warnings: Vec::new() };
        for (index, (test, sets)) in tests.iter().zip(sets).enumerate() {
            if let Some(side) = sets.iter().position(|set| set.is_empty()) {
                let warning = format!("the matrix's set {} has no element, so its tests find nothing", test.sets[side]);
                if !test.is_default && !tested.warnings.contains(&warning) {
                    tested.warnings.push(warning);
                }
                continue;
            }
            for (side, set) in sets.iter().enumerate() {
                set.difference(voids).for_each(|iri| tested.add(iri, index, side));
            }
        }
        Ok(tested)
    }

    fn add(&mut self, iri: &str, test: usize, side: usize) {
        let find = || {
            let model = self.subjects.model_of(iri)?;
            let product = Product { model, id: self.solids[model].product(iri.rsplit('/').next()?)? };
            Some((product, self.shape(product)?.is_derived()))
        };
        match find() {
            // An assembly without a Body clashes through its parts.
            Some((_, true)) => {}
            Some((product, false)) => self.roles.entry(product).or_default().entry(test).or_default()[side] = true,
            None => drop(self.shapeless.insert(iri.to_owned())),
        }
    }

    fn shape(&self, Product { model, id }: Product) -> Option<&Shape> {
        self.solids[model].scene().shape(id)
    }

    /// With `between_only`, the two of a pair are of different models.
    pub(super) fn neighbours(
        &self,
        kind: PairKind,
        between_only: bool,
        budget: &Budget,
    ) -> Result<Vec<Neighbours<'_>>, QueryError> {
        let mut found = Vec::new();
        for (&own, roles) in &self.roles {
            budget.check()?;
            let Some(shape) = self.shape(own) else { continue };
            let distances = roles.keys().filter(|_| kind == PairKind::Clearance).map(|&test| self.tests[test].metres);
            let reach = distances.fold(0.0, f64::max);
            for model in own.model + usize::from(between_only)..self.solids.len() {
                let near = self.solids[model].scene().near(shape.reach_bounds(), reach).into_iter();
                let later = near.map(|id| Product { model, id }).filter(|&other| other > own);
                found.extend(later.filter_map(|other| self.pair([own, other])));
            }
        }
        Ok(found)
    }

    fn pair(&self, products: [Product; 2]) -> Option<Neighbours<'_>> {
        let [own_roles, other_roles] = [self.roles.get(&products[0])?, self.roles.get(&products[1])?];
        let (test, mut is_in_first_set) = own_roles.iter().find_map(|(&test, own)| {
            let other = other_roles.get(&test)?;
            (own[0] && other[1] || own[1] && other[0]).then_some((test, [own[0], other[0]]))
        })?;
        let iri = |Product { model, id }| {
            Some(format!("{}/{}", self.subjects.models[model].iri(), self.solids[model].name(id)?))
        };
        let mut iris = [iri(products[0])?, iri(products[1])?];
        let mut shapes = [self.shape(products[0])?, self.shape(products[1])?];
        if iris[0] > iris[1] {
            iris.reverse();
            shapes.reverse();
            is_in_first_set.reverse();
        }
        let named_first = (is_in_first_set[0] != is_in_first_set[1]).then_some(usize::from(is_in_first_set[1]));
        Some(Neighbours { iris, shapes, test: &self.tests[test], named_first })
    }
}
