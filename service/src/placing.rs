//! Where a model is put among the others. This is part of the data folder's format: only add optional fields.

use purlin_geometry::{MapPosition, Placing};
use purlin_loaders::Model;
use purlin_semantics::Semantics;
use serde::{Deserialize, Serialize};

/// In metres. No map reaches further.
const FURTHEST: f64 = 1e8;

/// What a user asks for. The model is aligned first, then turned, and then moved.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Move {
    /// The name of the model into whose coordinates it goes.
    pub align: Option<String>,
    pub offset: Option<[f64; 3]>,
    pub turn: Option<f64>,
}

impl Move {
    pub fn parse_offset(text: &str) -> Result<[f64; 3], String> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
        let offset = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok());
        let offset = offset.filter(|offset| offset.iter().all(|metres| metres.abs() <= FURTHEST));
        offset.ok_or_else(|| format!("an offset is X,Y,Z in metres, such as 12.5,-3,0, not {text:?}"))
    }

    pub fn parse_turn(text: &str) -> Result<f64, String> {
        let degrees = text.trim().parse::<f64>().ok().filter(|degrees| degrees.abs() <= 360.0);
        degrees.ok_or_else(|| format!("a turn is in degrees, from -360 to 360, not {text:?}"))
    }

    pub(crate) fn is_by_hand(&self) -> bool {
        self.offset.is_some() || self.turn.is_some()
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placed {
    pub(crate) asked: Move,
    /// What that came to, so that the model stays where it is when the one that it was aligned to goes.
    pub(crate) motion: Placing,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Georeferencing {
    pub(crate) position: MapPosition,
    pub(crate) stated_scale: Option<f64>,
    /// The [`READING`] that made it.
    #[serde(default)]
    pub(crate) reading: u32,
}

/// Raise it when the same file would give another georeferencing. What is stored is then read again.
pub(crate) const READING: u32 = 1;

impl Georeferencing {
    pub(crate) fn of(model: &Model) -> Option<Self> {
        let semantics = Semantics::new(model);
        Some(Self {
            position: MapPosition::of(&semantics)?,
            stated_scale: semantics.georeference()?.scale,
            reading: READING,
        })
    }
}
