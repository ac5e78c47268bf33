//! Where a model is put among the others. This is part of the data folder's format: only add optional fields.

use super::{Service, StoredModel};
use crate::failure::{Failure, Result};
use purlin_geometry::{MapPosition, Placing};
use purlin_loaders::Model;
use purlin_semantics::Semantics;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// In metres. No map reaches further.
const FURTHEST: f64 = 1e8;
const CACHE: &str = "georeference";

/// What a user asks for. The model is aligned first, then turned, and then moved.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Move {
    /// The name of the model into whose coordinates it goes.
    pub(crate) align: Option<String>,
    pub(crate) offset: Option<[f64; 3]>,
    pub(crate) turn: Option<f64>,
}

impl Move {
    pub(crate) fn parse_offset(text: &str) -> Result<[f64; 3], String> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
        let offset = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok());
        let offset = offset.filter(|offset| offset.iter().all(|metres| metres.abs() <= FURTHEST));
        offset.ok_or_else(|| format!("an offset is X,Y,Z in metres, such as 12.5,-3,0, not {text:?}"))
    }

    pub(crate) fn parse_turn(text: &str) -> Result<f64, String> {
        let degrees = text.trim().parse::<f64>().ok().filter(|degrees| degrees.abs() <= 360.0);
        degrees.ok_or_else(|| format!("a turn is in degrees, from -360 to 360, not {text:?}"))
    }

    pub(super) fn is_by_hand(&self) -> bool {
        self.offset.is_some() || self.turn.is_some()
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placed {
    pub(super) asked: Move,
    /// What that came to, so that the model stays where it is when the one that it was aligned to goes.
    pub(super) motion: Placing,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Georeferencing {
    position: MapPosition,
    stated_scale: Option<f64>,
}

impl Georeferencing {
    pub(super) fn of(model: &Model) -> Option<Self> {
        let semantics = Semantics::new(model);
        Some(Self { position: MapPosition::of(&semantics)?, stated_scale: semantics.georeference()?.scale })
    }
}

impl Service {
    /// `None` if the model is to keep its own coordinates.
    pub(super) fn place(&self, asked: &Move, own: Option<&Georeferencing>) -> Result<Option<Placed>> {
        let aligned = asked.align.as_ref().map(|other| self.aligning(own, other)).transpose()?.unwrap_or_default();
        let by_hand = Placing { offset: asked.offset.unwrap_or_default(), turn: asked.turn.unwrap_or(0.0), scale: 1.0 };
        Ok((*asked != Move::default()).then(|| Placed { asked: asked.clone(), motion: aligned.then(by_hand) }))
    }

    fn aligning(&self, own: Option<&Georeferencing>, other_name: &str) -> Result<Placing> {
        let refused = |cause: &dyn ToString| {
            Failure::invalid(format!("it cannot be aligned to {other_name}: {}", cause.to_string()))
        };
        let lacking =
            |who: &str| refused(&format!("{who} has no georeferencing, so give an offset and a turn instead"));
        let state = self.state();
        let other = state.model(other_name).map_err(|failure| refused(&failure))?;
        let theirs = other.georeferencing().ok_or_else(|| lacking(other_name))?.position;
        let theirs = theirs.after(other.motion().unwrap_or_default());
        own.ok_or_else(|| lacking("it"))?.position.placing_into(&theirs).map_err(|error| refused(&error))
    }
}

impl StoredModel {
    pub(super) fn motion(&self) -> Option<Placing> {
        self.record.placed.as_ref().map(|placed| placed.motion)
    }

    /// A record of the first release has neither this nor a header, so its file is read once more.
    pub(super) fn georeferencing(&self) -> Option<Georeferencing> {
        if self.record.header.is_some() {
            return self.record.georeferencing.clone();
        }
        self.read_json(CACHE).unwrap_or_else(|| {
            let found = Georeferencing::of(&*self.parsed().ok()?);
            self.write(CACHE, &[json!(found).to_string().as_bytes()]);
            found
        })
    }

    /// As its file states it, but in metres and degrees.
    pub(super) fn georeference_summary(&self) -> Option<Value> {
        let Georeferencing { position: MapPosition { crs, to_map }, stated_scale } = self.georeferencing()?;
        let [eastings, northings, height] = to_map.offset;
        Some(json!({
            "crs": crs, "eastings": eastings, "northings": northings, "height": height,
            "rotation": to_map.turn, "scale": stated_scale.unwrap_or(1.0),
        }))
    }

    /// The whole motion, whichever way it was asked for.
    pub(super) fn placing_summary(&self) -> Option<Value> {
        let Placed { asked, motion } = self.record.placed.as_ref()?;
        Some(json!({"align": asked.align, "offset": motion.offset, "turn": motion.turn, "scale": motion.scale}))
    }
}
