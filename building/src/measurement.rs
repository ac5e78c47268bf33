//! A measured value with a drawing of what was measured, or the reason why there can be none.

use crate::figure::{Figure, Ring};
use glam::DVec3;
use purlin_geometry::Shape;

pub type Measured = Result<Measurement, Lack>;

/// Why something cannot be measured. It follows the product's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lack(pub &'static str);

impl Lack {
    pub const NO_SHAPE: Self = Self("has no shape");
    pub(crate) const TANGLED: Self = Self("is too tangled to be measured, or lies beside a shape that is");
    pub(crate) const STOPPED: Self = Self("was not measured in time");
}

/// The default says that there is nothing to measure, as when a slab has no open edge.
#[derive(Clone, Default)]
pub struct Measurement {
    pub value: Option<f64>,
    pub drawing: Drawing,
}

impl Measurement {
    /// To four decimals, so that the noise in a mesh decides no verdict.
    pub(crate) fn new(value: f64, drawing: Drawing) -> Self {
        Self { value: Some((value * 1e4).round() / 1e4 + 0.0), drawing }
    }

    /// The distance between two points, with the line that joins them.
    pub(crate) fn between(from: DVec3, to: DVec3) -> Self {
        Self::new(from.distance(to), Drawing::line(vec![from, to]))
    }
}

#[derive(Clone, Default)]
pub struct Drawing {
    pub(crate) lines: Vec<Vec<DVec3>>,
    /// Each from one height to another. It is flat if they are the same.
    pub(crate) prisms: Vec<(Figure, [f64; 2])>,
}

impl Drawing {
    pub(crate) fn line(points: Vec<DVec3>) -> Self {
        Self { lines: vec![points], prisms: Vec::new() }
    }

    pub(crate) fn area(figure: Figure, height: f64) -> Self {
        Self { lines: Vec::new(), prisms: vec![(figure, [height; 2])] }
    }

    /// `None` if it is empty.
    pub fn to_wkt(&self) -> Option<String> {
        let mut parts = Vec::new();
        for line in &self.lines {
            let kind = if line.len() == 1 { "POINT" } else { "LINESTRING" };
            parts.push(format!("{kind} Z {}", positions(line.iter().copied())));
        }
        for (figure, [low, high]) in &self.prisms {
            // A sliver's sides would cross once they are rounded.
            let figure = figure.simplified(1e-4);
            if low < high {
                parts.extend(Shape::prism(&figure.0, [*low, *high]).map(|solid| solid.to_wkt()));
                continue;
            }
            let ring = |ring: &Ring| positions(ring.iter().chain(ring.first()).map(|&[x, y]| DVec3::new(x, y, *low)));
            let polygons = Vec::from_iter(figure.0.iter().map(|outline| listed(outline.iter().map(ring))));
            match &polygons[..] {
                [] => {}
                [only] => parts.push(format!("POLYGON Z {only}")),
                _ => parts.push(format!("MULTIPOLYGON Z {}", listed(polygons))),
            }
        }
        if parts.len() > 1 { Some(format!("GEOMETRYCOLLECTION Z {}", listed(parts))) } else { parts.pop() }
    }
}

fn positions(points: impl Iterator<Item = DVec3>) -> String {
    listed(points.map(|point| (point * 1e6).round() / 1e6 + 0.0).map(|DVec3 { x, y, z }| format!("{x} {y} {z}")))
}

fn listed(members: impl IntoIterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(members).join(","))
}
