//! A comparison that can be stopped, and that says whether it came to its end.

use std::sync::Arc;

use crate::math::{Budget, Stop};
use crate::mesh::Shape;

/// Two shapes and a bound on the work of comparing them. Its methods are those of the functions of the same names.
///
/// ```
/// # use purlin_geometry::{Pair, Shape};
/// let (a, b) = (Shape::from_wkt("POINT (0 0)")?, Shape::from_wkt("POINT (3 4)")?);
/// let pair = Pair::new(&a, &b);
/// assert_eq!((pair.distance(), pair.is_settled()), (5.0, true));
/// # Ok::<(), purlin_geometry::WktError>(())
/// ```
pub struct Pair<'a> {
    pub(crate) a: &'a Shape,
    pub(crate) b: &'a Shape,
    pub(crate) budget: Budget,
}

pub(crate) struct FixedOrder<'a> {
    /// It has no more facets than `b`.
    pub(crate) a: &'a Shape,
    pub(crate) b: &'a Shape,
    pub(crate) is_swapped: bool,
}

/// It is equal for pairs of copies of the same two meshes, where one pair is the other shifted.
#[doc(hidden)]
#[derive(PartialEq, Eq, Hash)]
pub struct Arrangement {
    meshes: [usize; 2],
    /// How each is turned, in billionths.
    turns: [[i64; 9]; 2],
    /// From the first to the second, in tenths of a micrometre.
    offset: [i64; 3],
}

impl<'a> Pair<'a> {
    pub fn new(a: &'a Shape, b: &'a Shape) -> Self {
        Self { a, b, budget: Budget::for_facets(a.mesh.facet_count() + b.mesh.facet_count()) }
    }

    pub fn until(self, stop: Stop) -> Self {
        Self { budget: self.budget.until(stop), ..self }
    }

    /// False if the work was stopped or reached its bound, so that the last answer is a guess.
    pub fn is_settled(&self) -> bool {
        !self.budget.is_spent()
    }

    /// `None` unless both are placed copies. It means nothing once the shapes are gone.
    #[doc(hidden)]
    pub fn arrangement(&self) -> Option<Arrangement> {
        let (a, b) = (self.a.mesh.transform()?, self.b.mesh.transform()?);
        Some(Arrangement {
            meshes: [self.a, self.b].map(|shape| Arc::as_ptr(&shape.mesh.source).addr()),
            turns: [a, b].map(|to_world| to_world.matrix3.to_cols_array().map(|entry| (entry * 1e9).round() as i64)),
            offset: ((b.translation - a.translation) * 1e7).round().as_i64vec3().to_array(),
        })
    }

    /// The shapes in an order that depends on them alone, so that rounding cannot favour the first operand.
    pub(crate) fn in_fixed_order(&self) -> FixedOrder<'a> {
        let Self { a, b, .. } = *self;
        let summary = |shape: &Shape| (shape.mesh.facet_count(), shape.bounds().min, shape.bounds().max);
        let detail = |shape: &'a Shape| {
            (0..shape.mesh.facet_count() as u32).map(|facet| shape.mesh.facet(facet).0.map(<[f64; 3]>::from))
        };
        let is_swapped = if summary(a) == summary(b) { detail(a).gt(detail(b)) } else { summary(a) > summary(b) };
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        FixedOrder { a, b, is_swapped }
    }
}
