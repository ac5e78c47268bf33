//! What one thread keeps while it reads shapes.

use std::rc::Rc;

use purlin_loaders::Instance;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::marks::Marked;
use super::{IfcFile, Mark, Outcome, ShapeError, SourceKey};
use crate::curve::{Fineness, Track};
use crate::math::Transform;

const DEEPEST_NESTING: usize = 64;

/// Instances that are entered for one product. Maps of maps, or curves of curves, can multiply a small file without end.
const MOST_VISITS: usize = 5_000_000;

/// What a product's units of length and of angle are worth.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Units {
    pub(crate) metres: f64,
    pub(crate) radians: f64,
}

impl Units {
    pub(super) fn bits(self) -> [u64; 2] {
        [self.metres, self.radians].map(f64::to_bits)
    }
}

/// What an instance came to, in the units that it was read in.
type Known<'m, T> = FxHashMap<(Instance<'m>, [u64; 2]), Marked<Outcome<T>>>;

pub(crate) struct Reader<'m> {
    pub(crate) file: &'m IfcFile<'m>,
    /// Within a mapped item, the length is multiplied by about the item's scale.
    pub(super) units: Units,
    /// Multiplies the chord error, for an item that would otherwise have too many triangles.
    pub(super) coarseness: f64,
    pub(super) marks: Vec<Mark>,
    /// The mapped shapes that the parent has been sent.
    pub(super) given: FxHashSet<SourceKey>,
    pub(super) placements: Known<'m, Transform>,
    /// Each sleeper of a railway would otherwise read its whole alignment again.
    pub(super) tracks: Known<'m, Rc<Track>>,
    /// The instances that led to the one at hand.
    path: Vec<Instance<'m>>,
    visits: usize,
}

impl<'m> Reader<'m> {
    pub(crate) fn new(file: &'m IfcFile<'m>) -> Self {
        Self {
            file,
            units: Units { metres: 1.0, radians: 1.0 },
            coarseness: 1.0,
            marks: Vec::new(),
            given: FxHashSet::default(),
            placements: Known::default(),
            tracks: Known::default(),
            path: Vec::new(),
            visits: 0,
        }
    }

    /// Turns to the next product.
    pub(crate) fn begin(&mut self, units: Units) {
        self.units = units;
        self.visits = 0;
    }

    /// Runs `read`, unless the instance is among those that led here.
    pub(super) fn within<T>(
        &mut self,
        instance: Instance<'m>,
        read: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.visits += 1;
        if self.path.len() >= DEEPEST_NESTING || self.visits > MOST_VISITS || self.path.contains(&instance) {
            return Err(ShapeError::NestedTooDeeply { instance: instance.id() });
        }
        self.path.push(instance);
        let outcome = read(self);
        self.path.pop();
        outcome
    }

    pub(super) fn in_metres_of<T>(&mut self, metres: f64, read: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.units.metres, metres);
        let value = read(self);
        self.units.metres = before;
        value
    }

    pub(super) fn singly_curved(&self) -> Fineness {
        Fineness::SINGLY_CURVED.times(self.coarseness)
    }

    pub(super) fn doubly_curved(&self) -> Fineness {
        Fineness::DOUBLY_CURVED.times(self.coarseness)
    }
}
