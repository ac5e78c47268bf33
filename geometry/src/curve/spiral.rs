//! Curves that are stated by their curvature, as the transitions of roads and railways are.

use super::quadrature::integral;
use super::{Piece, Sample};
use crate::math::Vector;

/// It leaves the origin along X. At the distance s its curvature is a polynomial in s, plus
/// `cosine · cos(frequency · s) + sine · sin(frequency · s)`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spiral {
    /// The coefficients, lowest first.
    pub(crate) polynomial: [f64; 8],
    pub(crate) cosine: f64,
    pub(crate) sine: f64,
    pub(crate) frequency: f64,
}

impl Spiral {
    pub(crate) fn curvature(&self, distance: f64) -> f64 {
        let (sin, cos) = (self.frequency * distance).sin_cos();
        self.polynomial.iter().rev().fold(0.0, |sum, term| sum * distance + term) + self.cosine * cos + self.sine * sin
    }

    /// The integral of the curvature.
    fn heading(&self, distance: f64) -> f64 {
        let terms = self.polynomial.iter().enumerate().rev();
        let polynomial = terms.fold(0.0, |sum, (power, term)| (sum + term / (power + 1) as f64) * distance);
        if self.frequency == 0.0 {
            return polynomial;
        }
        let (sin, cos) = (self.frequency * distance).sin_cos();
        polynomial + (self.cosine * sin + self.sine * (1.0 - cos)) / self.frequency
    }

    /// Its first `length` metres.
    pub(crate) fn piece(self, length: f64) -> Piece {
        let ahead = move |distance| {
            let (sin, cos) = self.heading(distance).sin_cos();
            Vector::new(cos, sin, 0.0)
        };
        let sample = move |distance: f64| {
            let panels = 3 + (4.0 * self.heading(distance).abs()).min(1000.0) as usize;
            Sample { point: integral(ahead, distance, panels), velocity: ahead(distance) }
        };
        Piece::function(sample, 0.0, length).even()
    }
}
