//! The axes of a grid, by which people say where something is.

use purlin_loaders::Instance;
use purlin_semantics::attributes::text;

use super::Reader;
use super::values::{class, instances};
use crate::curve::Fineness;
use crate::grid::{Axis, Grid};
use crate::math::Transform;

/// In metres: how far an axis without ends is drawn each way.
const HALF_OF_ENDLESS: f64 = 10_000.0;

impl<'m> Reader<'m> {
    /// `None` unless the product is a grid. An axis without a tag, or whose curve cannot be read, names no place.
    pub(crate) fn grid(&mut self, product: Instance<'m>) -> Option<Grid> {
        if class(product) != "IfcGrid" {
            return None;
        }
        let marks = self.marks.len();
        let grid = self.placement_of(product).ok().map(|placement| Grid {
            families: ["UAxes", "VAxes"].map(|family| {
                instances(product.get(family)).filter_map(|axis| self.grid_axis(axis, &placement)).collect()
            }),
        });
        // Marks are about a product's solid, and a grid has none.
        self.marks.truncate(marks);
        grid
    }

    fn grid_axis(&mut self, axis: Instance<'m>, placement: &Transform) -> Option<Axis> {
        let tag = text(axis, "AxisTag").filter(|tag| !tag.trim().is_empty())?.to_owned();
        let curve = self.curve_at(axis, "AxisCurve").ok()?;
        let points = if curve.is_endless() && curve.is_straight() {
            let [start, end] = curve.ends();
            [-HALF_OF_ENDLESS, HALF_OF_ENDLESS].map(|metres| start + (end - start).normalize_or_zero() * metres).into()
        } else {
            curve.points(Fineness::EIGHTH_TURNS.times(0.05)).ok()?
        };
        let points = points.into_iter().map(|point| placement.transform_point3(point).truncate().into());
        Some(Axis { tag, points: points.collect() })
    }
}
