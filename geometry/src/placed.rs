//! A mesh in world coordinates that may be one of many copies of a shared one.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::Bounds;
use crate::kernel::Transform;
use crate::mesh::{Chord, Mesh};

/// Dereferences to the mesh in world coordinates. A copy gets vertices of its own only then, so the thousands of
/// sleepers of a railway cost one mesh until a query looks at them.
#[derive(Debug)]
pub(crate) struct Placed {
    pub(crate) source: Arc<Mesh>,
    /// `None` if the source is in world coordinates.
    pub(crate) placement: Option<Transform>,
    copy: OnceLock<Mesh>,
}

impl Placed {
    pub(crate) fn new(source: Arc<Mesh>, placement: Option<Transform>) -> Self {
        Self { source, placement, copy: OnceLock::new() }
    }

    pub(crate) fn facet_count(&self) -> usize {
        self.source.facets.len()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let Some(placement) = self.placement else { return self.source.bounds() };
        Bounds::around(self.source.vertices.iter().map(|&vertex| placement.transform_point3(vertex.into())))
    }

    pub(crate) fn largest_chord(&self) -> Chord {
        let largest = self.source.chords.iter().copied().fold(Chord::default(), Chord::max);
        self.placement.map_or(largest, |placement| largest.scaled(&placement))
    }
}

impl Deref for Placed {
    type Target = Mesh;

    fn deref(&self) -> &Mesh {
        match &self.placement {
            Some(placement) => self.copy.get_or_init(|| self.source.moved(placement)),
            None => &self.source,
        }
    }
}
