//! Compares the two sides of a match: each element with all of the other side that is near it.

use super::Measures;
use super::products::{Body, Product, Products};
use super::workers::Workers;
use purlin_geometry::{Bounds, Shape};
use purlin_query::QueryError;
use std::collections::HashMap;

/// What shares less than this much of its volume with the other side only touches it.
const NEXT_TO_NOTHING: f64 = 0.01;

/// An element that is more than the tolerance outside the other side.
pub(super) struct Deviation {
    pub(super) element: Product,
    /// The element of the other side with which it shares the most, unless it shares nothing.
    pub(super) counterpart: Option<Product>,
    /// How far it is outside.
    pub(super) reach: Option<f64>,
    pub(super) measures: Measures,
}

pub(super) fn deviations(
    own: &[Body<'_>],
    others: &[Body<'_>],
    tolerance: f64,
    products: &Products<'_>,
    workers: &Workers<'_>,
) -> Result<Vec<Deviation>, QueryError> {
    let others: HashMap<_, _> = others.iter().map(|&body| (body.product, body)).collect();
    let facets = |body: &Body<'_>| body.shape.facet_count();
    workers.each("comparing element", own.to_vec(), facets, |Body { product, shape }| {
        let near = products.near(shape.reach_bounds(), tolerance, 0).filter(|&other| other != product);
        let near: Vec<_> = near.filter_map(|other| others.get(&other).copied()).collect();
        let Some(all) = Shape::union(near.iter().map(|body| body.shape)) else { return Some(whole(product, shape)) };
        let pair = workers.pair([shape, &all]);
        let Some(excess) = pair.excess(tolerance) else {
            // What could not be compared to the end is not passed.
            let Deviation { measures, .. } = whole(product, shape);
            let measures = Measures { volume: None, is_approximate: true, ..measures };
            let counterpart = Some(near[0].product);
            return (!pair.is_settled()).then_some(Deviation {
                element: product,
                counterpart,
                reach: Some(0.0),
                measures,
            });
        };
        let shares = near.iter().map(|body| (workers.pair([shape, body.shape]).shared_volume(), body.product));
        let (_, counterpart) = shares.max_by(|(a, _), (b, _)| a.unwrap_or(0.0).total_cmp(&b.unwrap_or(0.0)))?;
        let is_apart = excess.volume.zip(shape.volume()).is_some_and(|(out, own)| out > (1.0 - NEXT_TO_NOTHING) * own);
        if is_apart {
            return Some(whole(product, shape));
        }
        let measures = at(excess.point, excess.bounds, excess.volume);
        let measures = Measures { is_approximate: !pair.is_settled(), ..measures };
        Some(Deviation { element: product, counterpart: Some(counterpart), reach: Some(excess.reach), measures })
    })
}

/// For an element that shares nothing with the other side.
fn whole(element: Product, shape: &Shape) -> Deviation {
    Deviation {
        element,
        counterpart: None,
        reach: None,
        measures: at(shape.centroid(), shape.bounds(), shape.volume()),
    }
}

fn at(point: [f64; 3], bounds: Bounds, volume: Option<f64>) -> Measures {
    Measures { depth: None, volume, crossing: None, point, bounds, is_other_intruding: false, is_approximate: false }
}
