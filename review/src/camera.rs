//! Where to stand to see a finding.

use purlin_geometry::Bounds;

/// In degrees: the widest that BCF 2.1 allows.
pub(super) const FIELD_OF_VIEW: f64 = 60.0;
/// In metres. A small thing is shown with some of its surroundings.
const LEAST_RADIUS: f64 = 1.0;

pub(super) struct Camera {
    pub(super) position: [f64; 3],
    pub(super) direction: [f64; 3],
    pub(super) up: [f64; 3],
}

impl Camera {
    /// Looks down from the south-west, from far enough for the sphere around the boxes to fit. `None` without a box.
    pub(super) fn showing(boxes: impl Iterator<Item = Bounds>) -> Option<Self> {
        let Bounds { min, max } = boxes.reduce(|a, b| Bounds {
            min: each_axis(|axis| a.min[axis].min(b.min[axis])),
            max: each_axis(|axis| a.max[axis].max(b.max[axis])),
        })?;
        let radius = (length(each_axis(|axis| max[axis] - min[axis])) / 2.0).max(LEAST_RADIUS);
        let range = 1.1 * radius / (FIELD_OF_VIEW / 2.0).to_radians().sin();
        let (direction, up) = (unit([1.0, 1.0, -1.0]), unit([1.0, 1.0, 2.0]));
        let position = each_axis(|axis| f64::midpoint(min[axis], max[axis]) - range * direction[axis]);
        Some(Self { position, direction, up })
    }
}

fn each_axis(component: impl FnMut(usize) -> f64) -> [f64; 3] {
    std::array::from_fn(component)
}

fn length([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

fn unit(vector: [f64; 3]) -> [f64; 3] {
    vector.map(|component| component / length(vector))
}
