//! What a piece of work may use, and how it is told to stop. It knows nothing of what the work is.

mod allowance;
mod clock;
mod memory;
mod stage;

pub use allowance::{Allowance, Limits, Stopped};
pub use clock::Clock;
pub use memory::{CountingAllocator, counted_from_zero, uncounted};
pub use stage::Stage;
