//! Rational B-splines, by de Boor's algorithm.
//!
//! A control point is homogeneous: its coordinates times its weight, and then its weight.

use std::rc::Rc;

use glam::DVec4;
use smallvec::SmallVec;

use super::{Curve, Piece, Sample};

/// The work for a point grows with the square of the degree.
const HIGHEST_DEGREE: usize = 25;

pub(crate) struct Knots {
    degree: usize,
    /// Each as often as its multiplicity says.
    values: Vec<f64>,
}

impl Knots {
    /// `None` unless they rise, and suit that many control points.
    pub(crate) fn new(degree: usize, values: Vec<f64>, controls: usize) -> Option<Self> {
        let fits = (1..=HIGHEST_DEGREE).contains(&degree) && controls > degree && values.len() == controls + degree + 1;
        (fits && values.is_sorted() && values[degree] < values[controls]).then_some(Self { degree, values })
    }

    /// The different knots between which the spline is defined.
    pub(crate) fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.values[self.degree..self.values.len() - self.degree].to_vec();
        breaks.dedup();
        breaks
    }

    /// The index of the knot at which the parameter's span starts. Beyond the ends it is the nearest span's.
    pub(crate) fn span(&self, parameter: f64) -> usize {
        let (low, high) = (self.values[self.degree], self.values[self.values.len() - self.degree - 1]);
        let parameter = parameter.max(low);
        self.values.partition_point(|&knot| knot <= parameter && knot < high) - 1
    }

    /// The spline's value and derivative.
    pub(crate) fn blend(&self, span: usize, parameter: f64, control: impl Fn(usize) -> DVec4) -> [DVec4; 2] {
        let first = span - self.degree;
        let mut points: SmallVec<[DVec4; 6]> = (first..=span).map(control).collect();
        let mut derivative = DVec4::ZERO;
        for round in 1..=self.degree {
            for index in (round..=self.degree).rev() {
                let (low, high) = (self.values[first + index], self.values[span + index + 1 - round]);
                // What the last round leaves here is the spline's own.
                derivative = (points[index] - points[index - 1]) * (self.degree as f64 / (high - low));
                points[index] = points[index - 1].lerp(points[index], (parameter - low) / (high - low));
            }
        }
        [points[self.degree], derivative]
    }
}

/// It has a piece for each span, and the knots' parameter.
pub(crate) fn spline(knots: Knots, controls: Vec<DVec4>) -> Option<Curve> {
    let breaks = knots.breaks();
    let shared = Rc::new((knots, controls));
    let pieces = breaks.windows(2).map(|range| {
        let span = shared.0.span(range[0]);
        let shared = Rc::clone(&shared);
        let sample = move |parameter| {
            let (knots, controls) = &*shared;
            let [value, derivative] = knots.blend(span, parameter, |index| controls[index]);
            let point = value.truncate() / value.w;
            Sample { point, velocity: (derivative.truncate() - point * derivative.w) / value.w }
        };
        Piece::function(sample, range[0], range[1])
    });
    Some(Curve::new(pieces.collect())?.starting_at(breaks[0]))
}
