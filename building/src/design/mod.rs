//! What the design rules measure, from shapes alone. Whether a measure is enough is for the rules to say.

mod circle;
mod clearance;
mod doorway;
mod guarding;
mod headroom;
mod ramp;
mod room;
mod stair;
mod support;
mod tops;

pub use headroom::vertical_gap;
