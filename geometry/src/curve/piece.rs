//! One smooth stretch of a curve. A *share* says where on it a point is: 0 at its start and 1 at its end.

use std::f64::consts::TAU;
use std::rc::Rc;

use super::fineness::{Fineness, MOST_STEPS, PROBES, TooFine, even_shares, lerp, subdivide};
use super::quadrature::integral;
use crate::math::{Transform, Vector};

/// Newton's method doubles its correct digits with each.
pub(crate) const NEWTON_STEPS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) point: Vector,
    /// The derivative of the point.
    pub(crate) velocity: Vector,
}

impl Sample {
    /// For a function whose derivative is not known.
    pub(crate) fn by_differences(point: impl Fn(f64) -> Vector, at: f64, step: f64) -> Self {
        Self { point: point(at), velocity: (point(at + step) - point(at - step)) / (2.0 * step) }
    }
}

#[derive(Clone)]
enum Basis {
    Line {
        origin: Vector,
        step: Vector,
    },
    /// Its points are `centre + x cos t + y sin t`.
    Ellipse {
        centre: Vector,
        x: Vector,
        y: Vector,
    },
    Function(Rc<dyn Fn(f64) -> Sample>),
}

#[derive(Clone)]
pub(crate) struct Piece {
    basis: Basis,
    /// The basis's own parameters at the ends.
    from: f64,
    to: f64,
    /// Whether equal shares have equal lengths.
    is_even: bool,
    /// How much of its curve's parameter it takes up.
    pub(crate) span: f64,
}

/// What the number of chords of a circle or an ellipse depends on.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub(crate) centre: Vector,
    /// No point is farther from the centre.
    pub(crate) radius: f64,
    pub(crate) angle: f64,
}

impl Arc {
    pub(crate) fn shares(self, fineness: Fineness) -> Result<Vec<f64>, TooFine> {
        let steps = (self.angle / fineness.angle_at(self.radius) - 1e-9).ceil().max(1.0);
        if steps > MOST_STEPS as f64 {
            return Err(TooFine);
        }
        // Half and whole circles keep their extreme points, and so their boxes.
        let quarters = self.angle / (TAU / 4.0);
        let multiple = if (quarters - quarters.round()).abs() < 1e-6 { quarters.round().clamp(1.0, 4.0) } else { 1.0 };
        Ok(even_shares((steps as usize).max(1).next_multiple_of(multiple as usize)))
    }
}

impl Piece {
    pub(crate) fn line(from: Vector, to: Vector) -> Self {
        Self { basis: Basis::Line { origin: from, step: to - from }, from: 0.0, to: 1.0, is_even: true, span: 1.0 }
    }

    /// From `centre + x` toward `centre + y`, through an angle that is also its span.
    pub(crate) fn arc(centre: Vector, x: Vector, y: Vector, angle: f64) -> Self {
        let is_even = is_round(x, y);
        Self { basis: Basis::Ellipse { centre, x, y }, from: 0.0, to: angle, is_even, span: angle.abs() }
    }

    /// `None` if the points are in line.
    pub(crate) fn arc_through(start: Vector, middle: Vector, end: Vector) -> Option<Self> {
        let (a, b) = (middle - start, end - start);
        let normal = a.cross(b);
        if normal.length() <= 1e-9 * a.length() * b.length() {
            return None;
        }
        let x = (a * b.length_squared() - b * a.length_squared()).cross(normal) / (2.0 * normal.length_squared());
        let y = normal.normalize().cross(x);
        let angle = (b + x).dot(y).atan2((b + x).dot(x)).rem_euclid(TAU);
        Some(Self::arc(start - x, x, y, angle))
    }

    pub(crate) fn function(sample: impl Fn(f64) -> Sample + 'static, from: f64, to: f64) -> Self {
        Self { basis: Basis::Function(Rc::new(sample)), from, to, is_even: false, span: (to - from).abs() }
    }

    /// For a function whose speed is constant.
    pub(crate) fn even(self) -> Self {
        Self { is_even: true, ..self }
    }

    pub(crate) fn spanning(self, span: f64) -> Self {
        Self { span, ..self }
    }

    pub(crate) fn is_straight(&self) -> bool {
        matches!(self.basis, Basis::Line { .. })
    }

    pub(crate) fn as_arc(&self) -> Option<Arc> {
        let Basis::Ellipse { centre, x, y } = self.basis else { return None };
        let radius = (x.length_squared().max(y.length_squared()) + x.dot(y).abs()).sqrt();
        Some(Arc { centre, radius, angle: (self.to - self.from).abs() })
    }

    /// Shares below 0 and above 1 continue it.
    pub(crate) fn sample(&self, share: f64) -> Sample {
        let at = lerp(self.from, self.to, share);
        let Sample { point, velocity } = match &self.basis {
            &Basis::Line { origin, step } => Sample { point: origin + step * at, velocity: step },
            &Basis::Ellipse { centre, x, y } => {
                let (sin, cos) = at.sin_cos();
                Sample { point: centre + x * cos + y * sin, velocity: y * cos - x * sin }
            }
            Basis::Function(sample) => sample(at),
        };
        Sample { point, velocity: velocity * (self.to - self.from) }
    }

    pub(crate) fn point(&self, share: f64) -> Vector {
        self.sample(share).point
    }

    pub(crate) fn tangent(&self, share: f64) -> Vector {
        let velocity = self.sample(share).velocity;
        // A spline stands still where its control points repeat.
        if velocity.length() > 1e-9 {
            return velocity.normalize();
        }
        self.sample(lerp(share, 0.5, 1e-4)).velocity.normalize_or(Vector::X)
    }

    /// What lies between two shares. It runs backwards if they do.
    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        let [first, last] = [from, to].map(|share| lerp(self.from, self.to, share));
        Self { from: first, to: last, span: self.span * (to - from).abs(), ..self.clone() }
    }

    pub(crate) fn moved(&self, transform: Transform) -> Self {
        let (axes, mut is_even) = (transform.matrix3, self.is_even);
        let basis = match self.basis.clone() {
            Basis::Line { origin, step } => {
                Basis::Line { origin: transform.transform_point3(origin), step: axes * step }
            }
            Basis::Ellipse { centre, x, y } => {
                is_even = is_round(axes * x, axes * y);
                Basis::Ellipse { centre: transform.transform_point3(centre), x: axes * x, y: axes * y }
            }
            Basis::Function(sample) => {
                is_even &= is_round(axes.x_axis, axes.y_axis) && is_round(axes.x_axis, axes.z_axis);
                Basis::Function(Rc::new(move |at| {
                    let Sample { point, velocity } = sample(at);
                    Sample { point: transform.transform_point3(point), velocity: axes * velocity }
                }))
            }
        };
        Self { basis, is_even, ..*self }
    }

    /// Moved by `distance` to its left, as seen from `up`.
    pub(crate) fn offset(&self, distance: f64, up: Vector) -> Self {
        let aside = move |piece: &Self, share: f64| up.cross(piece.tangent(share)).normalize_or_zero() * distance;
        match self.basis {
            Basis::Line { .. } => self.moved(Transform::from_translation(aside(self, 0.0))),
            Basis::Ellipse { centre, x, y } if self.is_even && x.cross(y).normalize().cross(up).length() < 1e-9 => {
                let radial = self.point(0.0) - centre;
                let scale = 1.0 + aside(self, 0.0).dot(radial) / radial.length_squared();
                Self { basis: Basis::Ellipse { centre, x: x * scale, y: y * scale }, ..*self }
            }
            _ => {
                let piece = self.clone();
                let point = move |share| piece.point(share) + aside(&piece, share);
                Self::function(move |share| Sample::by_differences(&point, share, 1e-5), 0.0, 1.0).spanning(self.span)
            }
        }
    }

    /// The shares at which its chords end, 0 and 1 among them.
    pub(crate) fn shares(&self, fineness: Fineness) -> Result<Vec<f64>, TooFine> {
        if self.is_straight() {
            return Ok(vec![0.0, 1.0]);
        }
        if let Some(arc) = self.as_arc() {
            return arc.shares(fineness);
        }
        subdivide(&[0.0, 1.0], MOST_STEPS, |from, to| {
            let at = |share| self.point(lerp(from, to, share));
            fineness.steps([at(0.0), at(1.0)], PROBES.map(at))
        })
    }

    pub(crate) fn length(&self) -> f64 {
        self.length_to(1.0)
    }

    pub(super) fn length_to(&self, share: f64) -> f64 {
        const PANELS: usize = 8;
        let speed = |share| self.sample(share).velocity.length();
        if self.is_even { speed(0.0) * share } else { integral(speed, share, PANELS) }
    }

    /// The share that lies so far along it.
    pub(crate) fn share_at(&self, length: f64) -> f64 {
        let mut share = length / self.length();
        for _ in (0..NEWTON_STEPS).take_while(|_| !self.is_even) {
            let short = length - self.length_to(share);
            let speed = self.sample(share).velocity.length();
            if short.abs() < 1e-9 || speed == 0.0 {
                break;
            }
            share += short / speed;
        }
        if share.is_finite() { share } else { 0.0 }
    }

    /// The share of the nearest point, for a point that is on it or near it. Only a line is continued beyond its ends.
    pub(crate) fn nearest(&self, point: Vector) -> f64 {
        const SEEDS: usize = 16;
        if let Basis::Line { .. } = self.basis {
            let Sample { point: start, velocity } = self.sample(0.0);
            return (point - start).dot(velocity) / velocity.length_squared().max(f64::MIN_POSITIVE);
        }
        let gap = |share: f64| self.point(share).distance_squared(point);
        let refined = |mut share: f64| {
            for _ in 0..NEWTON_STEPS {
                let here = self.sample(share);
                let step = (point - here.point).dot(here.velocity) / here.velocity.length_squared();
                if step.is_nan() || step.abs() < 1e-13 {
                    break;
                }
                share = (share + step.clamp(-0.1, 0.1)).clamp(0.0, 1.0);
            }
            share
        };
        let seed = even_shares(SEEDS).into_iter().min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0.0);
        // Where the ends meet, a seed at one of them may belong to the other.
        let other = if seed == 0.0 || seed == 1.0 { 1.0 - seed } else { seed };
        [seed, other].map(refined).into_iter().min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(seed)
    }
}

fn is_round(x: Vector, y: Vector) -> bool {
    let size = x.length_squared();
    (size - y.length_squared()).abs() <= 1e-9 * size && x.dot(y).abs() <= 1e-9 * size
}
