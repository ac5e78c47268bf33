//! How thick a shape is, and how wide across, however it lies or bends.
//!
//! From a face, a line goes straight into the shape, to its far side. At its middle two more lines cross it at right
//! angles, one of them the shortest way. Their three lengths are the shape's thickness, girth and length at that place,
//! in some order. Faces are sampled by their area, and the value that most of them keep to is taken.
//!
//! A line goes on across a bore, so that a tube is as wide as its outside.

use std::sync::Arc;

use super::stretches::{Stretch, stretches};
use crate::TOLERANCE;
use crate::math::{Budget, Facet, SEAM, Vector};
use crate::mesh::placed::Placed;
use crate::mesh::{Kind, Shape};

const SAMPLES: usize = 24;
/// Of the samples, so many are no larger than the answer. It is over a half, since the faces of a tube's bore, which are
/// half of them, see only its wall.
const SHARE: f64 = 0.7;

impl Shape {
    /// Its size across, the larger way: a pipe's diameter, or the wider side of a duct.
    ///
    /// ```
    /// # use purlin_geometry::Shape;
    /// let strip = Shape::from_wkt("POLYGON Z ((0 0 0, 4 0 0, 4 0.5 0, 0 0.5 0, 0 0 0))")?;
    /// assert_eq!((strip.girth(), strip.thickness()), (0.5, 0.0));
    /// # Ok::<(), purlin_geometry::WktError>(())
    /// ```
    pub fn girth(&self) -> f64 {
        self.across()[1]
    }

    /// Its size across, the smaller way: that of most of a wall or a slab.
    pub fn thickness(&self) -> f64 {
        self.across()[0]
    }

    /// Whether it is drawn around the other, as insulation is: it is wider, and has the same middle.
    pub fn wraps(&self, other: &Self) -> bool {
        let apart = Vector::from(self.centroid()).distance(other.centroid().into());
        apart <= other.thickness() / 2.0 && self.girth() > other.girth() + TOLERANCE
    }

    fn across(&self) -> [f64; 2] {
        *self.across.get_or_init(|| {
            let source = &self.mesh.source;
            let of_source = || Self::placed(Placed::unmoved(Arc::clone(source)), false)?.sampled_across();
            let found =
                if self.mesh.is_rigid() { *source.across.get_or_init(of_source) } else { self.sampled_across() };
            found.unwrap_or_else(|| {
                let [thickness, girth, _] = sorted(self.upright_size());
                [thickness, girth]
            })
        })
    }

    /// `None` for a sheet or a line, which has no far side.
    fn sampled_across(&self) -> Option<[f64; 2]> {
        let budget = Budget::for_facets(self.mesh.facet_count());
        let (samples, mut sizes) = (Vec::from_iter(self.sampled_facets()), Vec::new());
        for same in samples.chunk_by(u32::eq) {
            sizes.extend(self.sizes_under(same[0], &budget).into_iter().cycle().take(same.len()));
        }
        (!sizes.is_empty()).then(|| {
            [0, 1].map(|side| {
                sizes.sort_by(|a, b| a[side].total_cmp(&b[side]));
                sizes[(sizes.len() as f64 * SHARE) as usize][side]
            })
        })
    }

    /// At even steps of area, so that a large facet may come several times.
    fn sampled_facets(&self) -> impl Iterator<Item = u32> {
        let mut total = 0.0;
        let mut areas_so_far = Vec::with_capacity(self.mesh.facet_count());
        for index in 0..self.mesh.facet_count() as u32 {
            total += self.mesh.facet(index).area();
            areas_so_far.push(total);
        }
        (0..SAMPLES).map(move |sample| {
            let wanted = total * (sample as f64 + 0.5) / SAMPLES as f64;
            areas_so_far.partition_point(|&area| area < wanted).min(areas_so_far.len() - 1) as u32
        })
    }

    /// The three lengths, the shortest first.
    fn sizes_under(&self, index: u32, budget: &Budget) -> Option<[f64; 3]> {
        let facet = self.mesh.facet(index);
        let inward = -facet.normal()?;
        let found = self.sizes_toward(&facet, inward, budget);
        // A surface may face either way.
        let is_surface = self.mesh.kind(index) != Kind::Solid;
        if found.is_none() && is_surface { self.sizes_toward(&facet, -inward, budget) } else { found }
    }

    fn sizes_toward(&self, facet: &Facet, inward: Vector, budget: &Budget) -> Option<[f64; 3]> {
        let start = facet.centre();
        let ahead = self.stretches_from(start, inward, budget);
        let under_face = ahead.iter().filter(|[from, _]| *from <= 2.0 * SEAM).map(|[_, to]| *to).fold(0.0, f64::max);
        let across_bore = ahead.iter().find(|[from, _]| *from > under_face + TOLERANCE).and_then(|&[from, to]| {
            let [first, second] = self.sideways(start + inward * under_face.midpoint(from), facet, inward, budget);
            // Between the legs of a bend nothing closes the sides.
            first.is_finite().then(|| sorted([to, first, second]))
        });
        across_bore.or_else(|| {
            let [first, second] = self.sideways(start + inward * under_face / 2.0, facet, inward, budget);
            (under_face > SEAM && first.is_finite()).then(|| sorted([under_face, first, second]))
        })
    }

    /// The shortest way across at the point, in the facet's plane, and the way at right angles to that. A facet of a tube
    /// or a box has an edge along it or around it, so those are the directions to try.
    fn sideways(&self, point: Vector, facet: &Facet, inward: Vector, budget: &Budget) -> [f64; 2] {
        let edges = facet.edges().map(|[from, to]| (to - from).normalize());
        let mut shortest = [f64::INFINITY; 2];
        for (index, &along) in edges.iter().enumerate() {
            // An edge at right angles to an earlier one gives the same two ways.
            if edges[..index].iter().any(|earlier| earlier.dot(along).abs() <= 1e-9) {
                continue;
            }
            let [a, b] = [along, along.cross(inward)].map(|direction| self.way_across(point, direction, budget));
            if a.min(b) < shortest[0] {
                shortest = [a.min(b), a.max(b)];
            }
        }
        shortest
    }

    /// Through the solid that the point is in, or through the walls to either side of it. Infinite if one side is open.
    fn way_across(&self, point: Vector, direction: Vector, budget: &Budget) -> f64 {
        let met = self.stretches_from(point, direction, budget);
        let behind = met.iter().rfind(|[from, _]| *from <= 0.0);
        let ahead = met.iter().find(|[_, to]| *to >= 0.0);
        behind.zip(ahead).map_or(f64::INFINITY, |([from, _], [_, to])| to - from)
    }

    /// In their order, measured from the point.
    fn stretches_from(&self, point: Vector, direction: Vector, budget: &Budget) -> Vec<Stretch> {
        let mut met = stretches(self, point, direction, budget);
        met.iter_mut().flatten().for_each(|height| *height -= point.dot(direction));
        met.sort_by(|a, b| a[0].total_cmp(&b[0]));
        met
    }
}

fn sorted(mut lengths: [f64; 3]) -> [f64; 3] {
    lengths.sort_by(f64::total_cmp);
    lengths
}
