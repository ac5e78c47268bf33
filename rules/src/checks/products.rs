//! The models' products, with their solids.

use super::Resource;
use super::members::Iris;
use super::subjects::Subjects;
use purlin_geometry::{Bounds, Shape};
use purlin_query::{Budget, QueryError, Solids};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Product {
    /// Its index among the subjects.
    pub(super) model: usize,
    id: u64,
}

/// A product that has a Body.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub(super) product: Product,
    pub(super) shape: &'a Shape,
}

pub(super) struct Products<'a> {
    pub(super) subjects: &'a Subjects,
    solids: Vec<Arc<Solids>>,
}

impl<'a> Products<'a> {
    pub(super) fn new(subjects: &'a Subjects, budget: &Budget) -> Result<Self, QueryError> {
        let solids = subjects.models.iter().map(|model| model.solids(budget)).collect::<Result<_, _>>()?;
        Ok(Self { subjects, solids })
    }

    /// Those of the elements that have a Body. The ones without any shape are added to `shapeless`. An assembly without a
    /// Body is in neither: its parts stand for it.
    pub(super) fn bodies<'i>(&self, iris: impl IntoIterator<Item = &'i String>, shapeless: &mut Iris) -> Vec<Body<'_>> {
        let mut bodies = Vec::new();
        for iri in iris {
            match self.find(iri) {
                Some(body) if body.shape.is_derived() => {}
                Some(body) => bodies.push(body),
                None => drop(shapeless.insert(iri.clone())),
            }
        }
        bodies
    }

    fn find(&self, iri: &str) -> Option<Body<'_>> {
        let model = self.subjects.model_of(iri)?;
        self.body(Product { model, id: self.solids[model].product(iri.rsplit('/').next()?)? })
    }

    fn body(&self, product: Product) -> Option<Body<'_>> {
        Some(Body { product, shape: self.solids[product.model].scene().shape(product.id)? })
    }

    pub(super) fn iri(&self, Product { model, id }: Product) -> String {
        format!("{}/{}", self.subjects.models[model].iri(), self.solids[model].name(id).unwrap_or_default())
    }

    pub(super) fn describe(&self, product: Product) -> Resource {
        self.subjects.describe(&self.iri(product))
    }

    /// Those of the models from `first_model` on whose boxes come within `reach` of this one, in their order.
    pub(super) fn near(&self, bounds: Bounds, reach: f64, first_model: usize) -> impl Iterator<Item = Product> {
        let models = self.solids.iter().enumerate().skip(first_model);
        models.flat_map(move |(model, solids)| {
            solids.scene().near(bounds, reach).into_iter().map(move |id| Product { model, id })
        })
    }
}
