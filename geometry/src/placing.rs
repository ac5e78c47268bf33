//! Moving a whole model: by a turn about Z and an offset, or through the map into another model's coordinates.

use glam::DMat3;
use serde::{Deserialize, Serialize};

use crate::math::{Transform, Vector};
use crate::wkt;

/// Scales, turns anticlockwise about Z, and then moves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placing {
    /// In metres.
    pub offset: [f64; 3],
    /// In degrees.
    pub turn: f64,
    /// Of level lengths. It is 1 but for the slight distortion of a map.
    pub scale: f64,
}

impl Default for Placing {
    fn default() -> Self {
        Self { offset: [0.0; 3], turn: 0.0, scale: 1.0 }
    }
}

impl Placing {
    pub(crate) fn transform(self) -> Transform {
        let scale = DMat3::from_diagonal(Vector::new(self.scale, self.scale, 1.0));
        Transform::from_mat3_translation(DMat3::from_rotation_z(self.turn.to_radians()) * scale, self.offset.into())
    }

    pub fn apply(self, point: [f64; 3]) -> [f64; 3] {
        self.transform().transform_point3(point.into()).into()
    }

    /// This, and then the other.
    pub fn then(self, next: Self) -> Self {
        Self { offset: next.apply(self.offset), turn: self.turn + next.turn, scale: self.scale * next.scale }
    }

    pub fn inverse(self) -> Self {
        let back = Self { offset: [0.0; 3], turn: -self.turn, scale: self.scale.recip() };
        Self { offset: back.apply(self.offset.map(|coordinate| -coordinate)), ..back }
    }

    /// For text that this crate wrote.
    pub fn apply_to_wkt(self, text: &str) -> String {
        let transform = self.transform();
        wkt::with_positions(text, |position| Some(wkt::position_text(transform.transform_point3(position))))
            .unwrap_or_default()
    }
}
