//! What has been learnt of which facets of a mesh lie on its boundary. It holds for all copies that are not stretched.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Of a facet that is all on the boundary, or all buried. One that is partly both is cut up each time.
#[derive(Clone, Copy)]
pub(crate) struct Exposure {
    pub(crate) is_exposed: bool,
    /// What it took to learn. It is spent again at each use, so that no answer depends on what was asked before.
    pub(crate) steps: usize,
}

/// For each facet, 0 until it is known.
#[derive(Debug)]
pub(crate) struct Exposures(Box<[AtomicU32]>);

const KNOWN: u32 = 1 << 31;
const EXPOSED: u32 = 1 << 30;
const STEPS: u32 = EXPOSED - 1;

impl Exposures {
    pub(super) fn of_facets(count: usize) -> Self {
        Self((0..count).map(|_| AtomicU32::new(0)).collect())
    }

    pub(crate) fn get(&self, facet: u32) -> Option<Exposure> {
        let bits = self.0[facet as usize].load(Relaxed);
        (bits & KNOWN != 0).then_some(Exposure { is_exposed: bits & EXPOSED != 0, steps: (bits & STEPS) as usize })
    }

    pub(crate) fn set(&self, facet: u32, Exposure { is_exposed, steps }: Exposure) {
        let bits = KNOWN | if is_exposed { EXPOSED } else { 0 } | steps.min(STEPS as usize) as u32;
        self.0[facet as usize].store(bits, Relaxed);
    }
}
