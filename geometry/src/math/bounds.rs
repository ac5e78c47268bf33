//! Axis-aligned boxes.

use super::Vector;

/// An axis-aligned box in world metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: [f64; 3],
    pub max: [f64; 3],
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { min: [f64::INFINITY; 3], max: [f64::NEG_INFINITY; 3] };

    pub(crate) fn new(low: Vector, high: Vector) -> Self {
        Self { min: low.into(), max: high.into() }
    }

    pub(crate) fn around(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self::new(point, point)))
    }

    pub(crate) fn low(&self) -> Vector {
        self.min.into()
    }

    pub(crate) fn high(&self) -> Vector {
        self.max.into()
    }

    pub(crate) fn centre(&self) -> Vector {
        (self.low() + self.high()) * 0.5
    }

    pub(crate) fn size(&self) -> Vector {
        self.high() - self.low()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.low().cmpgt(self.high()).any()
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self::new(self.low() - margin, self.high() + margin)
    }

    pub fn union(&self, other: Self) -> Self {
        Self::new(self.low().min(other.low()), self.high().max(other.high()))
    }

    pub(crate) fn intersection(&self, other: Self) -> Self {
        Self::new(self.low().max(other.low()), self.high().min(other.high()))
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.low().cmple(other.high()).all() && other.low().cmple(self.high()).all()
    }

    pub(crate) fn contains(&self, other: &Self) -> bool {
        self.low().cmple(other.low()).all() && other.high().cmple(self.high()).all()
    }

    pub fn distance_squared(&self, other: &Self) -> f64 {
        (self.low() - other.high()).max(other.low() - self.high()).max(Vector::ZERO).length_squared()
    }
}
