//! How closely chords must follow a curve, and dividing a range until they do.

use std::f64::consts::FRAC_PI_4;

use crate::math::{Vector, closest_on_segment};

/// The chord error: how far a chord may lie from its curve, in metres. It is a share of the radius, so that round
/// things keep their volume, but within bounds, so that a tank keeps the tolerance and a thin pipe gets few sides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    share_of_radius: f64,
    smallest: f64,
    pub(crate) largest: f64,
}

/// Following a curve so closely would take too many points.
#[derive(Debug)]
pub(crate) struct TooFine;

/// For one range.
pub(crate) const MOST_STEPS: usize = 100_000;

/// Where between its ends a chord is held against its curve. The middle alone would miss a reverse curve.
pub(crate) const PROBES: [f64; 3] = [0.25, 0.5, 0.75];

impl Fineness {
    /// For lines, and for surfaces that are straight in one direction.
    pub(crate) const SINGLY_CURVED: Self = Self { share_of_radius: 0.004, smallest: 1e-4, largest: 5e-4 };
    /// For each direction of a surface whose two errors add up.
    pub(crate) const DOUBLY_CURVED: Self = Self { share_of_radius: 0.002, smallest: 5e-5, largest: 4e-4 };
    /// Steps that turn by about 45° at most.
    pub(crate) const EIGHTH_TURNS: Self = Self { share_of_radius: 0.08, smallest: 1e-6, largest: f64::INFINITY };

    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            share_of_radius: self.share_of_radius * factor,
            smallest: self.smallest * factor,
            largest: self.largest * factor,
        }
    }

    fn error_at(self, radius: f64) -> f64 {
        (radius * self.share_of_radius).max(self.smallest).min(self.largest)
    }

    /// The largest angle that one chord of a circle may span.
    pub(crate) fn angle_at(self, radius: f64) -> f64 {
        (8.0 * self.error_at(radius) / radius).sqrt().min(FRAC_PI_4)
    }

    /// About how many chords should replace this one, given points of the curve between its ends.
    pub(crate) fn steps(self, chord: [Vector; 2], between: [Vector; 3]) -> f64 {
        let sag = between.iter().map(|&point| closest_on_segment(chord, point).distance(point)).fold(0.0, f64::max);
        let radius = chord[0].distance_squared(chord[1]) / (8.0 * sag) + sag / 2.0;
        // Halving a chord quarters its error.
        (sag / self.error_at(radius)).sqrt()
    }
}

/// The `breaks`, with at most `most` values in all. `steps` says into how many equal steps a range should be divided,
/// and is asked again for each of those.
pub(crate) fn subdivide(breaks: &[f64], most: usize, steps: impl Fn(f64, f64) -> f64) -> Result<Vec<f64>, TooFine> {
    /// A jump in a curve would otherwise be divided without end.
    const DEEPEST: u32 = 12;
    /// A step that is a hair too long would be halved.
    const MARGIN: f64 = 1.05;
    let mut values: Vec<f64> = breaks.first().copied().into_iter().collect();
    let mut pending: Vec<_> = breaks.windows(2).rev().map(|range| (range[0], range[1], 0)).collect();
    while let Some((from, to, depth)) = pending.pop() {
        let wanted = if depth < DEEPEST { steps(from, to) } else { 1.0 };
        if wanted > 1.0 {
            let count = (wanted * MARGIN).ceil();
            if count + (values.len() + pending.len()) as f64 > most as f64 {
                return Err(TooFine);
            }
            let at = |step: u32| if f64::from(step) == count { to } else { lerp(from, to, f64::from(step) / count) };
            pending.extend((0..count as u32).rev().map(|step| (at(step), at(step + 1), depth + 1)));
        } else {
            values.push(to);
        }
    }
    Ok(values)
}

pub(crate) fn lerp(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

/// The ends of `count` equal steps from 0 to 1.
pub(crate) fn even_shares(count: usize) -> Vec<f64> {
    (0..=count).map(|step| step as f64 / count as f64).collect()
}
