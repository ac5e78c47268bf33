//! What of one shape lies outside another.

use super::within::pieces_outside;
use crate::math::{Bounds, SEAM};
use crate::mesh::{Mesh, Shape};
use crate::ops::Pair;

/// The reach is sought at the corners and the middles of so many pieces, the largest first.
const MOST_MEASURED: usize = 32;

/// The part of a shape that is more than a tolerance outside another.
#[derive(Clone, Copy, Debug)]
pub struct Excess {
    /// On the largest face of that part.
    pub point: [f64; 3],
    pub bounds: Bounds,
    /// How far it is from the other at its corners, at most.
    pub reach: f64,
    /// Of all that is outside, also within the tolerance. `None` unless both have solids.
    pub volume: Option<f64>,
}

impl Pair<'_> {
    /// That of the first shape over the second, or `None` if it is within the tolerance of it everywhere.
    pub fn excess(&self, tolerance: f64) -> Option<Excess> {
        let Self { a, b, budget } = self;
        // What is off by just the tolerance passes, whatever the rounding.
        let mut pieces = pieces_outside(a, b, tolerance + SEAM, budget);
        pieces.sort_by(|first, second| second.area().total_cmp(&first.area()));
        let point = pieces.first()?.centre().into();
        let bounds = Bounds::around(pieces.iter().flat_map(|piece| piece.0.iter().copied()));
        let samples =
            pieces.iter().take(MOST_MEASURED).flat_map(|piece| piece.0.iter().copied().chain([piece.centre()]));
        let samples = samples.filter_map(|sample| Shape::new(Mesh::point(sample), false));
        let reach = samples.map(|sample| Pair::new(&sample, b).distance()).fold(0.0, f64::max);
        let volume = a.volume().zip(self.shared_volume()).map(|(own, shared)| (own - shared).max(0.0));
        Some(Excess { point, bounds, reach, volume })
    }
}
