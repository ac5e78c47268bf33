//! Integrals by Gauss and Legendre's rule of five points.

use std::iter::Sum;
use std::ops::Mul;

/// On the range from -1 to 1, each with its weight.
const NODES: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];

/// From 0 to `end`, in equal panels.
pub(super) fn integral<T: Sum + Mul<f64, Output = T>>(function: impl Fn(f64) -> T, end: f64, panels: usize) -> T {
    let half = end / panels as f64 / 2.0;
    let middles = (0..panels).map(|panel| half * (2 * panel + 1) as f64);
    middles.flat_map(|middle| NODES.map(|(node, weight)| function(middle + half * node) * (weight * half))).sum()
}
