//! The smallest box that stands upright and may be turned.

use geo::{MinimumRotatedRect, MultiPoint};

use crate::mesh::Shape;

impl Shape {
    /// The length, the width and the height of the upright box with the least floor area around it.
    ///
    /// ```
    /// # use purlin_geometry::Shape;
    /// let [length, width, height] = Shape::from_wkt("LINESTRING Z (0 0 0, 3 4 2)")?.upright_size();
    /// assert_eq!([length, width, height].map(f64::round), [5.0, 0.0, 2.0]);
    /// # Ok::<(), purlin_geometry::WktError>(())
    /// ```
    pub fn upright_size(&self) -> [f64; 3] {
        *self.upright_size.get_or_init(|| self.measure_upright_box())
    }

    fn measure_upright_box(&self) -> [f64; 3] {
        let bounds = self.bounds();
        let vertices = self.mesh.source.mesh.vertices.iter().map(|&vertex| self.mesh.to_world(vertex.into()));
        let plan: MultiPoint = vertices.map(|vertex| (vertex - bounds.centre()).truncate().to_array()).collect();
        let rectangle = plan.minimum_rotated_rect();
        let sides = rectangle.iter().flat_map(|rectangle| rectangle.exterior().lines());
        let lengths: Vec<_> = sides.map(|side| side.dx().hypot(side.dy())).collect();
        let [first, second, ..] = lengths[..] else { return [0.0, 0.0, bounds.size().z] };
        [first.max(second), first.min(second), bounds.size().z]
    }
}
