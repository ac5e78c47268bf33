//! The rounds of the matching that go by shape and place.
//!
//! Each puts the free new products into an R-tree by their middles, and looks only at a few that are nearest to an
//! old one. The pairs that a round finds are then taken in the order of their merit.

use super::matching::{Matching, Side};
use super::product::Product;
use glam::DVec3;
use purlin_geometry::{Bounds, Motion, Pair, Shape, TOLERANCE};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::sync::Arc;

/// So many new products are looked at for an old one.
const NEAREST: usize = 16;
/// What is left when its nearest are taken gets so many more tries.
const TRIES: usize = 8;
/// In metres. Another triangulation of a curved face moves a box by up to this.
const SAME_BOX: f64 = 3.0 * TOLERANCE;
/// Of their union, the share that two boxes must have in common: with one name, and with two.
const LEAST_OVERLAP: [f64; 2] = [0.2, 0.6];
/// Fewer products that have made one shift may have done so by chance.
const LEAST_SHIFTED: usize = 10;

/// What another shape adds to the merit of a pair in one place. It outweighs all else.
const RESHAPED: f64 = 4.0;

/// An old and a new product, after their merit. The lowest is the best.
type Offer = (f64, usize, usize);

impl<'p, 'm> Matching<'p, 'm> {
    pub(super) fn by_place(&mut self) {
        let in_place = |matching: &Self, shift| {
            let buckets = matching.buckets(|_, _, it| it.shape.map(|_| it.class));
            matching.offers(&buckets, shift, |old, new| matching.merit_in_place(old, new, shift))
        };
        self.take(in_place(self, DVec3::ZERO), "place");
        // A new origin moves everything alike. Most products are then shifted as the median of them is.
        let [Some((old, count)), Some((new, _))] = [Side::Old, Side::New].map(|side| self.median_middle(side)) else {
            return;
        };
        let shifted = in_place(self, new - old);
        if shifted.len() >= LEAST_SHIFTED.max(count / 2) {
            self.take(shifted, "place");
        }
    }

    /// Only among those that have tags, which would otherwise pair them.
    pub(super) fn by_same_shape_in_place(&mut self) {
        let buckets = self.buckets(|_, _, it| it.shape.and(it.tag).map(|_| it.class));
        let merit = |old: &Product<'m>, new: &Product<'m>| self.merit_in_place(old, new, DVec3::ZERO);
        self.take(self.offers(&buckets, DVec3::ZERO, |old, new| merit(old, new).filter(|it| *it < RESHAPED)), "place");
    }

    /// A wall that has become a proxy is the same wall, but it is not the opening that was made in its place.
    pub(super) fn by_place_in_any_class(&mut self) {
        let is_a = |it: &Product<'_>, class| it.instance.schema().is_a(it.instance.entity(), class);
        let buckets =
            self.buckets(|_, _, it| it.shape.map(|_| [is_a(it, "IfcElement"), is_a(it, "IfcFeatureElement")]));
        let is_same_shape = |merit: &f64| *merit < RESHAPED;
        let offers = self
            .offers(&buckets, DVec3::ZERO, |old, new| self.merit_in_place(old, new, DVec3::ZERO).filter(is_same_shape));
        self.take(offers, "place");
    }

    pub(super) fn by_nearest_twin(&mut self, reach: f64) {
        for _ in 0..TRIES {
            let buckets = self.buckets(|_, _, it| it.shape.map(|_| (it.class, it.name)));
            let offers = self.offers(&buckets, DVec3::ZERO, |old, new| {
                let (a, b) = (old.shape?, new.shape?);
                let is_as_large = || (a.surface_area() - b.surface_area()).abs() <= 0.02 * a.surface_area();
                let is_possible = middle(old)?.distance(middle(new)?) <= reach && is_as_large();
                let Motion { shift, .. } = is_possible.then(|| self.motion(a, b))??;
                Some(DVec3::from(shift).length() + if old.content == new.content { 0.0 } else { TOLERANCE })
            });
            if offers.is_empty() {
                return;
            }
            self.take(offers, "shape");
        }
    }

    pub(super) fn by_overlap(&mut self) {
        let buckets = self.buckets(|_, _, it| it.shape.map(|_| it.class));
        let offers = self.offers(&buckets, DVec3::ZERO, |old, new| {
            let share = overlap(old.shape?.bounds(), new.shape?.bounds());
            (share >= LEAST_OVERLAP[usize::from(old.name != new.name)]).then_some(-share)
        });
        self.take(offers, "overlap");
    }

    fn motion(&self, a: &Shape, b: &Shape) -> Option<Motion> {
        Pair::new(a, b).until(Arc::clone(&self.stop)).motion()
    }

    /// Two braces that cross have one box, so the shape counts most.
    fn merit_in_place(&self, old: &Product<'_>, new: &Product<'_>, shift: DVec3) -> Option<f64> {
        let (a, b) = (old.shape?, new.shape?);
        have_one_box(a, b, shift).then(|| {
            let is_same_shape = self.motion(a, b).is_some_and(|motion| motion.degrees == 0.0);
            let differences =
                [(!is_same_shape, RESHAPED), (old.name != new.name, 2.0), (old.content != new.content, 1.0)];
            differences.iter().filter(|(differs, _)| *differs).map(|(_, weight)| weight).sum()
        })
    }

    fn offers(
        &self,
        buckets: &[[Vec<usize>; 2]],
        shift: DVec3,
        merit: impl Fn(&Product<'m>, &Product<'m>) -> Option<f64> + Sync,
    ) -> Vec<Offer> {
        let of_bucket = |[old, new]: &[Vec<usize>; 2]| {
            let entry = |&index: &usize| Some(GeomWithData::new(middle(&self.new.all[index])?.to_array(), index));
            let tree = RTree::bulk_load(new.iter().filter_map(entry).collect());
            let of_product = |&index: &usize| {
                let product = &self.old.all[index];
                let from = middle(product).filter(|_| !(self.stop)()).map(|middle| (middle + shift).to_array());
                let nearest = from.into_iter().flat_map(|from| tree.nearest_neighbor_iter(from)).take(NEAREST);
                nearest
                    .filter_map(|near| Some((merit(product, &self.new.all[near.data])?, index, near.data)))
                    .collect::<Vec<_>>()
            };
            old.par_iter().flat_map_iter(of_product).collect::<Vec<_>>()
        };
        buckets.par_iter().flat_map_iter(of_bucket).collect()
    }

    fn take(&mut self, mut offers: Vec<Offer>, round: &'static str) {
        offers.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        offers.into_iter().for_each(|(_, old, new)| self.pair(old, new, round));
    }

    /// Of the free products, with their count.
    fn median_middle(&self, side: Side) -> Option<(DVec3, usize)> {
        let mut middles: Vec<_> = self.free(side).filter_map(|(_, it)| middle(it)).collect();
        let count = middles.len();
        let mut median =
            |axis: usize| middles.select_nth_unstable_by(count / 2, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
        (count > 0).then(|| (DVec3::new(median(0), median(1), median(2)), count))
    }
}

pub(super) fn is_in_place(old: &Product<'_>, new: &Product<'_>) -> bool {
    old.shape.zip(new.shape).is_some_and(|(a, b)| have_one_box(a, b, DVec3::ZERO))
}

fn have_one_box(a: &Shape, b: &Shape, shift: DVec3) -> bool {
    let is_near = |a: [f64; 3], b: [f64; 3]| (DVec3::from(a) + shift).abs_diff_eq(b.into(), SAME_BOX);
    is_near(a.bounds().min, b.bounds().min) && is_near(a.bounds().max, b.bounds().max)
}

fn middle(product: &Product<'_>) -> Option<DVec3> {
    product.shape.map(Shape::bounds).map(|Bounds { min, max }| DVec3::from(min).midpoint(max.into()))
}

/// What the boxes have in common, as a share of their union. Each is given a little thickness, for a flat one.
fn overlap(a: Bounds, b: Bounds) -> f64 {
    let [a, b] = [a, b].map(|it| it.grown(SAME_BOX)).map(|it| [it.min, it.max].map(DVec3::from));
    let volume = |[min, max]: [DVec3; 2]| (max - min).max(DVec3::ZERO).element_product();
    let common = volume([a[0].max(b[0]), a[1].min(b[1])]);
    common / (volume(a) + volume(b) - common)
}
