//! Works out a model's placing from its georeferencing, and describes both.

use crate::failure::{Failure, Result};
use crate::placing::{Georeferencing, Move, Placed};
use crate::{Service, StoredModel};
use purlin_geometry::{MapPosition, Placing};
use serde_json::{Value, json};

const CACHE: &str = "georeference";

impl Service {
    /// `None` if the model is to keep its own coordinates.
    pub(crate) fn place(&self, asked: &Move, own: Option<&Georeferencing>) -> Result<Option<Placed>> {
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
    pub(crate) fn motion(&self) -> Option<Placing> {
        self.record.placed.as_ref().map(|placed| placed.motion)
    }

    /// A record of the first release has neither this nor a header, so its file is read once more.
    pub(crate) fn georeferencing(&self) -> Option<Georeferencing> {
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
    pub(crate) fn georeference_summary(&self) -> Option<Value> {
        let Georeferencing { position: MapPosition { crs, to_map }, stated_scale } = self.georeferencing()?;
        let [eastings, northings, height] = to_map.offset;
        Some(json!({
            "crs": crs, "eastings": eastings, "northings": northings, "height": height,
            "rotation": to_map.turn, "scale": stated_scale.unwrap_or(1.0),
        }))
    }

    /// The whole motion, whichever way it was asked for.
    pub(crate) fn placing_summary(&self) -> Option<Value> {
        let Placed { asked, motion } = self.record.placed.as_ref()?;
        Some(json!({
            "align": asked.align, "offset": motion.offset, "turn": motion.turn, "scale": motion.scale,
            "byHand": {"offset": asked.offset, "turn": asked.turn},
        }))
    }
}
