//! Works out a model's placing from its georeferencing.

use crate::failure::{Failure, Result};
use crate::placing::{Georeferencing, Move, Placed, READING};
use crate::{Service, StoredModel};
use purlin_geometry::Placing;
use serde_json::json;

/// Maps of one region differ less in their scales.
const MOST_STRETCH: f64 = 0.01;

impl Service {
    /// `None` if the model is to keep its own coordinates. With a warning if aligning it is doubtful.
    pub(crate) fn place(&self, asked: &Move, own: Option<&Georeferencing>) -> Result<(Option<Placed>, Option<String>)> {
        let (aligned, doubt) =
            asked.align.as_ref().map(|other| self.aligning(own, other)).transpose()?.unwrap_or_default();
        let by_hand = Placing { offset: asked.offset.unwrap_or_default(), turn: asked.turn.unwrap_or(0.0), scale: 1.0 };
        let placed = Placed { asked: asked.clone(), motion: aligned.then(by_hand) };
        Ok(((*asked != Move::default()).then_some(placed), doubt))
    }

    fn aligning(&self, own: Option<&Georeferencing>, other_name: &str) -> Result<(Placing, Option<String>)> {
        let refused = |cause: &dyn ToString| {
            Failure::invalid(format!("it cannot be aligned to {other_name}: {}", cause.to_string()))
        };
        let lacking = |who: &str| {
            refused(&format!("{who} has no georeferencing that can be used, so give an offset and a turn instead"))
        };
        let state = self.state();
        let other = state.model(other_name).map_err(|failure| refused(&failure))?;
        let theirs = other.georeferencing().ok_or_else(|| lacking(other_name))?.position;
        let theirs = theirs.after(other.motion().unwrap_or_default());
        let own = &own.ok_or_else(|| lacking("it"))?.position;
        let placing = own.placing_into(&theirs).map_err(|error| refused(&error))?;
        let doubt = if (placing.scale - 1.0).abs() > MOST_STRETCH {
            Some(format!("the scales that the two files state make it {:.3} times as large in plan", placing.scale))
        } else {
            own.doubt_of_placing_into(&theirs)
        };
        Ok((placing, doubt.map(|doubt| format!("it is aligned to {other_name}, but {doubt}"))))
    }
}

impl StoredModel {
    pub(crate) fn motion(&self) -> Option<Placing> {
        self.record.placed.as_ref().map(|placed| placed.motion)
    }

    /// A record of the first release has neither this nor a header. Its file is read once more, as is one that an earlier release
    /// may have misread.
    pub(crate) fn georeferencing(&self) -> Option<Georeferencing> {
        let stored = &self.record.georeferencing;
        if self.record.header.is_some() && stored.as_ref().is_none_or(|it| it.reading == READING) {
            return stored.clone();
        }
        let cache = &format!("georeference-{READING}");
        self.read_json(cache).unwrap_or_else(|| {
            let found = Georeferencing::of(&*self.parsed().ok()?);
            self.write(cache, &[json!(found).to_string().as_bytes()]);
            found
        })
    }
}
